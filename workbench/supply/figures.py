"""The supply report's own charts."""

from plotly.graph_objects import Figure

from workbench.core.drawing import DrawnPlan
from workbench.plots.charts import calendar_chart, share_chart
from workbench.plots.loads import load_chart
from workbench.plots.style import hover, vessel_lines


def deck_chart(result: DrawnPlan) -> Figure:
    """Draw the share of the deck that each voyage fills.

    With backload or bulk, the deck is drawn leg by leg, and each commodity's tanks under it.

    Args:
        result: A supply result that has a plan, or a verdict.

    Returns:
        A Plotly figure in which each voyage has its vessel's colour.
    """
    lines = vessel_lines(result.visits["vessel"])
    if "deck_loads" in result.tables:
        by_vessel = {vessel: line["color"] for vessel, line in lines.items()}
        tanks = result.tables.get("bulk_loads")
        return load_chart(result.tables["deck_loads"], tanks, by_vessel, result.timeline)
    voyages = result.tables["voyages"]
    voyages = voyages[voyages["route"].astype(str).str.count(" → ") > 1]  # a transfer has one leg
    names = []
    colours = []
    tips = []
    for voyage in voyages.itertuples():
        name = f"{voyage.vessel}, {result.timeline.day(voyage.day)}"
        names.append(name)
        colours.append(lines[voyage.vessel]["color"])
        tips.append(hover(name, voyage.route, f"{voyage.load_m2:,.0f} m²"))
    shares = voyages["deck_utilisation"]
    return share_chart(names, shares, colours, tips, "Deck filled", voyages["vessel"])


def calendar(result: DrawnPlan) -> Figure:
    """Draw the days on which a voyage leaves for each platform.

    Args:
        result: A supply result that has a plan, or a verdict.

    Returns:
        A Plotly figure of platforms against the days of the cycle.
    """
    platforms = list(result.tables["calendar"]["platform"])
    return calendar_chart(result.visits, platforms, result.timeline)

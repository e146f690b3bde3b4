"""The dispatch report's own charts, and the map of a live voyage."""

from typing import cast

import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from workbench.core.drawing import DrawnPlan
from workbench.dispatch.fleet_charts import fleet_simulation_chart
from workbench.dispatch.fleet_maps import fleet_decision_map
from workbench.dispatch.instance import BASE, DispatchInstance
from workbench.dispatch.map_controls import add_slider, with_views
from workbench.geography.sites import Sites
from workbench.plots.routes import base_map, route_trace, site_traces
from workbench.plots.style import PALETTE, hover, styled, text

_PLANNED_LINE = {"color": "#b5c0c8", "dash": "solid", "width": 5}
_HINDSIGHT_LINE = {"color": PALETTE[2], "dash": "dot", "width": 1.6}
_SAILED_LINE = {"color": PALETTE[0], "dash": "solid", "width": 2.2}
_AHEAD_LINE = {"color": PALETTE[6], "dash": "dash", "width": 2.2}
_LABEL_LETTERS = 60  # of a decision's requests, on the slider


def decision_map(result: DrawnPlan) -> go.Figure:
    """Map the planned route, the one sailed and the one in hindsight.

    For a fleet, each decision shows where the vessels were, and the routes that it replaced.

    Args:
        result: From `workbench.solve` on a dispatch instance, or from a live voyage or fleet.
            A verdict knows no decisions, and gives the map of its own route.

    Returns:
        A map with a slider over the decisions.
    """
    if cast(DispatchInstance, result.instance).has_fleet:
        return fleet_decision_map(result) if "routes" in result.tables else result.map()
    if "routes" not in result.tables:
        return with_views(result.map(), result.instance.sites)
    sites = result.instance.sites
    routes = dict(iter(result.tables["routes"].groupby("route", sort=False)))
    hindsight = routes.pop("hindsight")
    figure = base_map(sites, 660)
    for name, stops, line in (
        ("Planned", routes["planned"], _PLANNED_LINE),
        ("Hindsight", hindsight, _HINDSIGHT_LINE),
    ):
        figure.add_trace(_stops_trace(sites, _with_length(sites, name, stops), stops, line))

    stages = list(routes.values())
    traces_by_stage = [_traces_under_way(sites, stops) for stops in stages]
    sailed = stages[-1]
    title = _with_length(sites, "Sailed", sailed)
    traces_by_stage.append([_stops_trace(sites, title, sailed, _SAILED_LINE)])
    decisions = [
        f"Stop {decision.stop}: {text(decision.requests)[:_LABEL_LETTERS]}"
        for decision in result.tables["decisions"].itertuples()
    ]
    labels = ["At the base", *decisions, "As sailed"]
    add_slider(figure, labels, traces_by_stage, opening=len(labels) - 1)
    figure.add_traces(site_traces(sites, {}))
    return with_views(figure, sites)


def _traces_under_way(sites: Sites, stops: pd.DataFrame) -> list[go.Scatter]:
    """A route's part that is sailed and its part ahead."""
    made = int(stops["made"].sum())
    behind = _stops_trace(sites, "Sailed so far", stops.iloc[:made], _SAILED_LINE)
    title = _with_length(sites, "Ahead; in all", stops)
    ahead = _stops_trace(sites, title, stops.iloc[made - 1 :], _AHEAD_LINE)
    return [behind, ahead]


def _stops_trace(
    sites: Sites, name: str, stops: pd.DataFrame, line: dict[str, object]
) -> go.Scatter:
    """A line through some rows of the result's table of routes."""
    tips = [hover(name, f"call {row.stop}: {row.site}") for row in stops.iloc[1:].itertuples()]
    return route_trace(sites, list(stops["site"]), line, tips, name=name)


def _with_length(sites: Sites, name: str, stops: pd.DataFrame) -> str:
    path = [sites.index[site] for site in stops["site"]]
    length = sites.distance[path[:-1], path[1:]].sum()
    return f"{name}, {length:,.1f} nm"


def simulation_chart(simulated: pd.DataFrame) -> go.Figure:
    """Chart the spread of the competitive ratio and of the degree of dynamism.

    Args:
        simulated: The table that `simulate` returns.

    Returns:
        Two histograms side by side, with a colour for each direction. For a fleet there are three,
        of the distance, the lateness and the ratio.
    """
    if "direction" not in simulated:
        return fleet_simulation_chart(simulated)
    figure = make_subplots(1, 2, horizontal_spacing=0.08)
    for colour, (direction, voyages) in zip(PALETTE, simulated.groupby("direction"), strict=False):
        for column, measure in enumerate(("competitive_ratio", "dynamism"), 1):
            histogram = go.Histogram(
                x=voyages[measure].round(6),
                name=f"{direction}: {text(voyages['first_call'].iloc[0])} first",
                nbinsx=25,
                marker_color=colour,
                legendgroup=direction,
                showlegend=column == 1,
                bingroup=measure,
            )
            figure.add_trace(histogram, row=1, col=column)
    styled(figure, 320, barmode="group")
    figure.update_yaxes(title_text="Voyages", col=1)
    figure.update_xaxes(title_text="Competitive ratio (sailed / hindsight)", col=1)
    figure.update_xaxes(
        title_text="Degree of dynamism (extra / planned calls)", tickformat=".0%", col=2
    )
    return figure


def voyage_map(sites: Sites, made: list[str], ahead: list[str], before: list[str]) -> go.Figure:
    """Map a voyage under way. `before` is what lay ahead until a request that has just come."""
    base = sites.names[BASE]
    sailed = [base, *made] if ahead else [base, *made, base]
    here = sailed[-1]
    figure = base_map(sites, 520)
    for name, calls, line in (
        ("Before the request", [here, *before], _PLANNED_LINE),
        ("Sailed", sailed, _SAILED_LINE),
        ("Ahead", [here, *ahead], _AHEAD_LINE),
    ):
        if len(calls) > 1:
            tips = [hover(name, f"to {site}") for site in calls[1:]]
            figure.add_trace(route_trace(sites, calls, line, tips, name=name))
    x, y = sites.points[[sites.index[here]]].T
    ring = {"symbol": "circle-open", "size": 20, "color": PALETTE[0], "line": {"width": 3}}
    figure.add_scatter(x=x, y=y, mode="markers", marker=ring, name="Vessel", hoverinfo="skip")
    figure.add_traces(site_traces(sites, {}))
    return with_views(figure, sites)

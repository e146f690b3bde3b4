"""A fleet's charts: what each decision adds, how full the decks are, and the simulation."""

from textwrap import shorten, wrap
from typing import cast

import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from workbench.basics.errors import InputError
from workbench.basics.wording import counted, number
from workbench.core.drawing import DrawnPlan
from workbench.dispatch.fleet_maps import shown_decisions
from workbench.dispatch.instance import DispatchInstance, expect_fleet
from workbench.plots.charts import share_chart
from workbench.plots.style import PALETTE, hover, named_rows, styled, text, vessel_lines

_LABEL_LETTERS = 46
_SIMULATED = {
    "distance_nm": "Distance (nm)",
    "late_hours": "Lateness (hours)",
    "competitive_ratio": "Cost ÷ cost in hindsight",
}
_ONE_ABOVE_ANOTHER = {
    "height": 600,
    "dragmode": False,
    **{f"{axis}.domain": [0, 1] for axis in ("xaxis", "xaxis2", "xaxis3")},
    "yaxis.domain": [0.75, 1],
    "yaxis2.domain": [0.375, 0.625],
    "yaxis3.domain": [0, 0.25],
}


def decision_chart(result: DrawnPlan) -> go.Figure:
    """Chart what each of a fleet's decisions adds to the distance and to the cost of lateness.

    Args:
        result: From `workbench.solve` on an instance with a fleet, or from `LiveFleet.result`.

    Returns:
        A bar for each decision. Of more than 40, those that add most are shown.

    Raises:
        InputError: If the instance has no fleet, or the plan is a verdict, which has no decisions.
    """
    expect_fleet(cast(DispatchInstance, result.instance), "decision_chart", "decision_map")
    if "decisions" not in result.tables:
        raise InputError("decision_chart needs the decisions of a solve, and this plan has none")
    decisions = shown_decisions(result)
    rows = list(decisions.itertuples())
    figure = go.Figure()
    for name, colour, added in (
        ("Distance", PALETTE[0], decisions["added_nm"]),
        ("Lateness", PALETTE[1], decisions["added_cost"] - decisions["added_nm"]),
    ):
        tips = [
            hover(f"{name}: {miles:+,.1f} nm", *wrap(row.decision, 50))
            for miles, row in zip(added, rows, strict=True)
        ]
        bars = go.Bar(x=list(added), y=list(range(len(rows))), name=name, orientation="h")
        figure.add_trace(bars.update(marker_color=colour, hovertext=tips, hoverinfo="text"))
    styled(figure, 130 + 26 * len(rows), "Added to the cost (nm)", barmode="relative")
    names = [
        shorten(f"{row.number}. {row.event}", _LABEL_LETTERS, placeholder=" …") for row in rows
    ]
    numbers_alone = {"yaxis.ticktext": [f"{row.number}." for row in rows], "dragmode": False}
    figure.update_layout(meta={"narrow": numbers_alone})
    return figure.update_yaxes(named_rows(map(text, names)))


def deck_chart(result: DrawnPlan) -> go.Figure:
    """Chart the share of the deck that each of a fleet's voyages fills as it leaves the base.

    Args:
        result: A result or a verdict of an instance with a fleet.

    Returns:
        A bar for each voyage, in its vessel's colour.

    Raises:
        InputError: If the instance has no fleet.
    """
    expect_fleet(cast(DispatchInstance, result.instance), "deck_chart", "an instance with one")
    voyages = list(result.tables["voyages"].itertuples())
    lines = vessel_lines(result.visits["vessel"])
    vessels = [voyage.vessel for voyage in voyages]
    names = [f"{voyage.vessel}, voyage {voyage.voyage}" for voyage in voyages]
    shares = [voyage.cargo_m2 / voyage.deck_m2 if voyage.deck_m2 else 0 for voyage in voyages]
    tips = [
        hover(
            name,
            f"{number(voyage.cargo_m2)} of {number(voyage.deck_m2)} m²",
            counted(voyage.calls, "call"),
        )
        for name, voyage in zip(names, voyages, strict=True)
    ]
    colours = [lines[vessel]["color"] for vessel in vessels]
    figure = share_chart(names, shares, colours, tips, "Deck filled", vessels)
    return figure.update_layout(meta={"narrow": {"xaxis.tickangle": -90, "dragmode": False}})


def fleet_simulation_chart(simulated: pd.DataFrame) -> go.Figure:
    """A histogram each of the distance, the lateness and the ratio to hindsight."""
    figure = make_subplots(1, len(_SIMULATED), horizontal_spacing=0.06)
    for column, (measure, title) in enumerate(_SIMULATED.items(), 1):
        values = simulated[measure].round(6)
        histogram = go.Histogram(x=values, name=title, nbinsx=15, marker_color=PALETTE[0])
        histogram.xbins.start = values.min()  # or the first bar would reach below 0, or below 1
        figure.add_trace(histogram, row=1, col=column)
        figure.update_xaxes(title={"text": title, "standoff": 6}, col=column)
    styled(figure, 300, showlegend=False, bargap=0.08, meta={"narrow": _ONE_ABOVE_ANOTHER})
    return figure.update_yaxes(title_text="Runs", col=1)

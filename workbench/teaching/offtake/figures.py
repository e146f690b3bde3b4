"""Pictures of the tiny instance and its plans. Time is in hours, as it is in the formulas."""

import cvxpy as cp
import numpy as np
import pandas as pd
import plotly.graph_objects as go

from workbench.core.drawing import DrawnPlan
from workbench.plots import gantt
from workbench.plots.style import ALERT, INK, MUTED, PALETTE, named_rows, styled
from workbench.teaching import charts
from workbench.teaching.offtake.shuttle import (
    CAPACITY,
    DEMAND,
    HORIZON,
    LEG_HOURS,
    MAX_STOCK,
    MILES,
    MIN_STOCK,
    PRODUCTION,
    SERVICE_HOURS,
    Calls,
)

# A trip's stages: name, colour, first hour counted from the start of the lift, and duration.
_STAGES = (
    ("sailing out", PALETTE[5], -LEG_HOURS, LEG_HOURS),
    ("lifting", PALETTE[1], 0, SERVICE_HOURS),
    ("sailing back", PALETTE[0], SERVICE_HOURS, LEG_HOURS),
    ("discharging", PALETTE[2], SERVICE_HOURS + LEG_HOURS, SERVICE_HOURS),
)


def sketch() -> go.Figure:
    """Draw the two sites, and the vessel's trip between them."""
    figure = go.Figure()
    figure.add_scatter(
        x=[0, MILES],
        y=[0, 0],
        mode="markers+text",
        marker={"size": 34, "symbol": ["square", "circle"], "color": [PALETTE[2], PALETTE[1]]},
        text=[
            f"<b>Terminal</b><br>wants {DEMAND:,} m³",
            f"<b>Platform</b><br>produces {PRODUCTION} m³ an hour",
        ],
        textposition="bottom center",
        hoverinfo="skip",
    )
    near = 0.12 * MILES
    far = MILES - near
    _arrow(figure, near, far, 0.3, f"out empty: {LEG_HOURS:g} hours")
    _arrow(figure, far, near, -0.3, f"back with up to {CAPACITY:,} m³: {LEG_HOURS:g} hours")
    styled(figure, 220, showlegend=False)
    figure.update_xaxes(visible=False, range=[-0.25 * MILES, 1.25 * MILES])
    return figure.update_yaxes(visible=False, range=[-1, 0.8])


def _arrow(figure: go.Figure, tail: float, head: float, y: float, label: str) -> None:
    look = {"axref": "x", "ayref": "y", "arrowhead": 2, "arrowwidth": 2, "arrowcolor": PALETTE[0]}
    figure.add_annotation(x=head, y=y, ax=tail, ay=y, text="", **look)
    figure.add_annotation(x=(tail + head) / 2, y=y, yshift=12, text=label, showarrow=False)


def stock_chart(verdict: DrawnPlan, read_every: float | None = None) -> go.Figure:
    """Draw the tiny platform's stock as the checker follows it, with red beyond its limits.

    With `read_every`, dots show what a reading of the tank at that interval in hours would find.
    """
    stocks = verdict.tables["stocks"]
    hours = stocks["hour"]
    stock = stocks["stock_m3"]
    beyond_limits = 0.15 * MAX_STOCK
    top = max(stock.max(), MAX_STOCK) + beyond_limits
    bottom = min(stock.min(), MIN_STOCK) - beyond_limits
    figure = go.Figure()
    figure.add_scatter(x=hours, y=stock, name="stock", mode="lines", line_color=INK)
    if read_every:
        readings = np.arange(0, HORIZON + 1, read_every)
        figure.add_scatter(
            x=readings,
            y=np.interp(readings, hours, stock),
            name=f"a reading every {read_every:g} hours",
            mode="markers",
            marker={"size": 9, "color": PALETTE[0]},
        )
    for limit, edge, name in ((MAX_STOCK, top, "too full"), (MIN_STOCK, bottom, "too empty")):
        figure.add_hrect(limit, edge, fillcolor=ALERT, opacity=0.12, line_width=0)
        figure.add_annotation(
            x=0, y=(limit + edge) / 2, text=name, xanchor="left", showarrow=False, font_color=ALERT
        )
    styled(figure, x="Hour", y="Stock at the platform (m³)", showlegend=bool(read_every))
    figure.update_xaxes(range=[0, HORIZON], dtick=24)
    return figure.update_yaxes(range=[bottom, top], tickformat=",")


def lift_chart(made: cp.Variable, lift: cp.Variable) -> go.Figure:
    """Draw what each call of a solved model lifts, and whether the call is made."""
    calls = [
        f"{call}: made" if round(is_made) else f"{call}: not made"
        for call, is_made in enumerate(made.value, start=1)
    ]
    lifts = pd.DataFrame({"lifted": lift.value.round()}, pd.Index(calls, name="Call"))
    return charts.bars(lifts, "Lifted (m³)")


def trip_chart(calls: Calls) -> go.Figure:
    """Draw a row for each call's trip at the hours given, even if no vessel could keep them."""
    figure = go.Figure()
    for stage, colour, offset, hours in _STAGES if calls else ():
        spans = [
            (row, start + offset, start + offset + hours, stage)
            for row, (start, _) in enumerate(calls)
        ]
        figure.add_trace(gantt.bars(stage, colour, spans))
    figure.add_vline(0, line={"color": MUTED, "dash": "dot"})
    styled(figure, 240, x="Hour", barmode="overlay")
    figure.update_xaxes(range=[-LEG_HOURS - 5, HORIZON], dtick=24)
    return figure.update_yaxes(named_rows(f"Trip {row + 1}" for row in range(len(calls))))

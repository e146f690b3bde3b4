"""The lesson's figures. They draw variables' values, which need not make a plan yet."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from workbench.basics.arrays import Floats
from workbench.basics.wording import counted
from workbench.plots.style import ALERT, INK, MUTED, PALETTE, named_rows, styled
from workbench.teaching.charts import lines
from workbench.teaching.products.tiny import (
    CAPACITY_T,
    DAYS,
    PORTS,
    POSITIONS,
    TRACE,
    Step,
    action_at,
    legs,
    tanks,
)

_DAYS = np.arange(1, DAYS + 1)
_DAY_AXIS = {"dtick": 1, "range": [0.4, DAYS + 0.6], "showgrid": False}
_VESSEL_COLOURS = ["#f6f8fa", PALETTE[5]]  # from none of the vessel to all of it


def sea_map() -> go.Figure:
    """The ports with what they make or burn, and the days at sea between them."""
    places = pd.DataFrame(POSITIONS, index=PORTS)
    figure = go.Figure()
    for origin, destination, days in legs().itertuples(index=False):
        if origin < destination:
            ends = places.loc[[origin, destination]]
            figure.add_scatter(x=ends["x"], y=ends["y"], mode="lines", line_color=MUTED)
            middle = ends.mean().to_dict()
            label = counted(days, "day")
            figure.add_annotation(**middle, text=label, showarrow=False, bgcolor="white")
    figure.add_scatter(
        x=places["x"],
        y=places["y"],
        mode="markers+text",
        text=[_port_label(port) for port in PORTS],
        textposition=["middle left", "middle right", "middle right"],
        marker={"size": 16, "color": PALETTE[0]},
        cliponaxis=False,
    )
    styled(figure, 360, showlegend=False, hovermode=False)
    return figure.update_xaxes(visible=False).update_yaxes(visible=False, scaleanchor="x")


def _port_label(port: str) -> str:
    rates = [
        f"{'makes' if tank.gain_t > 0 else 'burns'} {abs(tank.gain_t):,} t of {tank.product} a day"
        for tank in tanks().itertuples()
        if tank.port == port
    ]
    return "<br>".join([f"<b>{port}</b>", *rates])


def hold_chart(aboard: Floats) -> go.Figure:
    """The tonnes of each product aboard, between an empty vessel and a full one."""
    products = tanks()["product"].unique()
    table = pd.DataFrame(aboard.T.round(), pd.Index(_DAYS, name="Day"), products)
    figure = lines(table, "Aboard at the day's end (t)")
    for level, name in ((0, "empty"), (CAPACITY_T, "full")):
        figure.add_hline(level, line={"dash": "dot", "color": ALERT}, annotation_text=name)
    return figure.update_xaxes(_DAY_AXIS)


def diary(in_port: Floats | None, move: Floats) -> go.Figure:
    """A square for each port and day: blue if the vessel is there, and marked if cargo moves."""
    figure = go.Figure(_squares(np.zeros((len(PORTS), DAYS)) if in_port is None else in_port))
    by_port = pd.DataFrame(move, columns=_DAYS).groupby(tanks()["port"]).sum().stack()
    for action, symbol in (("load", "triangle-up"), ("discharge", "triangle-down")):
        is_wanted = by_port.index.get_level_values("port").map(action_at) == action
        tonnes = by_port[is_wanted & (by_port > TRACE)]
        figure.add_scatter(
            x=[day for _, day in tonnes.index],
            y=[PORTS.index(port) for port, _ in tonnes.index],
            text=[f"{amount:,.0f}" for amount in tonnes],
            name=f"{action} (t)",
            mode="markers+text",
            textposition="bottom center",
            textfont_size=10,
            marker={"symbol": symbol, "size": 10, "color": INK},
        )
    styled(figure, 250, x="Day", hovermode=False)
    return figure.update_xaxes(_DAY_AXIS).update_yaxes(named_rows(PORTS))


def share_chart(in_port: Floats) -> go.Figure:
    """The share of the vessel that is in each port on each day."""
    figure = styled(go.Figure(_shares(in_port)), 220, x="Day", hovermode=False)
    return figure.update_xaxes(_DAY_AXIS).update_yaxes(named_rows(PORTS))


def window_chart(steps: Sequence[Step]) -> go.Figure:
    """The vessel's whereabouts in each step, in per cent, with the step's window framed."""
    titles = [
        f"Window of days {step.first_day} to {min(step.last_day, DAYS)}: cost {step.cost:,.0f}"
        for step in steps
    ]
    spacing = 0.3 / len(steps)
    figure = make_subplots(
        len(steps), shared_xaxes=True, subplot_titles=titles, vertical_spacing=spacing
    )
    for row, step in enumerate(steps, start=1):
        figure.add_trace(_shares(step.in_port), row=row, col=1)
        begin = step.first_day - 0.5
        end = min(step.last_day, DAYS) + 0.5
        figure.add_vrect(0.5, begin, fillcolor=MUTED, opacity=0.3, line_width=0, row=row, col=1)
        frame = {"color": PALETTE[1], "width": 3}
        figure.add_vrect(begin, end, fillcolor=None, opacity=1, line=frame, row=row, col=1)
    styled(figure, 90 + 125 * len(steps), hovermode=False).update_annotations(
        font_size=13, yshift=3
    )
    figure.update_xaxes(title_text="Day", row=len(steps), col=1)
    return figure.update_xaxes(_DAY_AXIS).update_yaxes(named_rows(PORTS))


def _shares(in_port: Floats) -> go.Heatmap:
    labels = [[f"{share:.0%}" if share > 0.005 else "" for share in port] for port in in_port]
    return _squares(in_port).update(text=labels, texttemplate="%{text}")


def _squares(in_port: Floats) -> go.Heatmap:
    return go.Heatmap(
        z=in_port,
        x=_DAYS,
        zmin=0,
        zmax=1,
        colorscale=_VESSEL_COLOURS,
        showscale=False,
        xgap=2,
        ygap=2,
        textfont={"size": 10, "color": INK},
    )

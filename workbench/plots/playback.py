"""The playback: a map and a Gantt chart in one figure, with a play button and a time slider.

A frame moves the vessels, the cursor and the gauges, and Plotly draws nothing else again. It can
do that only for scatter traces, and drops all others, so the bars here are thick lines.
"""

import math
from collections.abc import Sequence
from itertools import cycle, product
from typing import NamedTuple

import numpy as np
import plotly.graph_objects as go

from workbench.basics.arrays import Floats
from workbench.plots import tanks as gauges
from workbench.plots.gantt import activity_colour, activity_spells, time_axis, vessel_rows
from workbench.plots.incidents import gantt_incidents, moving_incidents
from workbench.plots.labels import name_sites, pixels_per_unit
from workbench.plots.legs import Leg, Tracks, plan_legs
from workbench.plots.marks import gantt_marks
from workbench.plots.picking import with_vessel_menu
from workbench.plots.plan_map import chart_of, leg_paths, plan_sites
from workbench.plots.routes import legs_trace
from workbench.plots.style import GRID, INK, MUTED, PALETTE, Attributes, text, vessel_lines
from workbench.plots.tanks import Tank
from workbench.plots.view import PlanView

_STEP_HOURS = (0.25, 0.5, 1, 2, 3, 4, 6, 12, 24)
_MOST_FRAMES = 360
_FEWEST_FRAMES = 24
_MOST_MOVING_POINTS = 90_000  # over all frames, which keeps the figure small
_FRAME_MILLISECONDS = 60

# In pixels.
_CONTROLS_HEIGHT = 112
_LEGEND_HEIGHT = 62  # with the ticks of time above it
_MAP_SIZE = (470, 440)
_NARROW_MAP_HEIGHT = 330
_ROW_HEIGHT = 17
_THICKEST_BAR = 16
_GAUGES_HEIGHT = 85
_BUTTONS_WIDTH = 150

_MAP_SHARE = 0.46  # of the width
_SYMBOLS = {"circle": "●", "diamond": "◆", "square": "■", "triangle-up": "▲"}
_ON_GANTT = {"xaxis": "x2", "yaxis": "y2"}
_ON_GAUGES = {"xaxis": "x3", "yaxis": "y3"}
# The vessels' names stand within the plots' width, so that the map above them has all of it.
_NARROW_WIDTHS = {
    "xaxis.domain": [0, 1],
    "xaxis2.domain": [0.02, 0.72],
    "xaxis2.tickfont.size": 9,
    "yaxis2.automargin": False,
    "dragmode": False,  # or a finger could not scroll the page past the figure
}
_AT_ONCE = {
    "mode": "immediate",
    "frame": {"duration": 0, "redraw": False},
    "transition": {"duration": 0},
}

_Frame = list[Attributes]  # what changes in each moving trace


def playback(view: PlanView, tanks: Sequence[Tank], focus: Floats | None = None) -> go.Figure:
    """Play a plan through its time.

    Args:
        view: The plan.
        tanks: The stocks to show, if any.
        focus: The points that the map opens on, if not all.
    """
    legs = plan_legs(view)
    figure = chart_of(view, legs, focus)
    scale = pixels_per_unit(figure, _MAP_SIZE)
    figure.add_traces([*_routes(view, legs, scale), *plan_sites(view, legs)])
    name_sites(figure.update_traces(showlegend=False), _MAP_SIZE)
    figure.add_traces([trace.update(_ON_GANTT) for trace in _schedule(view)])
    _lay_out(figure, view, tanks)

    moving = [_vessel_markers(view.vessels), _cursor(len(view.vessels))]
    if tanks:
        figure.add_trace(gauges.empty_gauges(tanks).update(_ON_GAUGES))
        moving += [trace.update(_ON_GAUGES) for trace in gauges.filled_gauges(tanks)]
    hours = _frame_hours(view.timeline.horizon, len(view.vessels) + 2 * len(tanks))
    tracks = Tracks(view)
    positions = np.array([tracks.positions(vessel, hours) for vessel in view.vessels])
    frames = _frames(positions, tanks, hours, scale)
    for trace, changes in moving_incidents(view, hours, positions):
        moving.append(trace)
        frames = [[*frame, change] for frame, change in zip(frames, changes, strict=True)]
    numbers = list(range(len(figure.data), len(figure.data) + len(moving)))
    figure.add_traces([trace.update(first) for trace, first in zip(moving, frames[0], strict=True)])
    if tanks:
        figure.add_trace(gauges.least_marks(tanks).update(_ON_GAUGES))
    figure.frames = [
        {"name": str(name), "data": frame, "traces": numbers} for name, frame in enumerate(frames)
    ]
    clock = view.clock()
    # The horizon itself belongs to the day after the last.
    last_hour = view.timeline.horizon - (0 if clock.has_hours else 1)
    labels = [clock.at(min(hour, last_hour)) for hour in hours]
    figure.update_layout(updatemenus=[_buttons()], sliders=[_slider(labels)])
    return with_vessel_menu(figure, pad={"b": _CONTROLS_HEIGHT - 40, "l": _BUTTONS_WIDTH})


def _routes(view: PlanView, legs: list[Leg], scale: Floats) -> list[go.Scatter]:
    """A thin line for each vessel, through each leg that it sails once or more."""
    by_course = {(leg.vessel, leg.origin, leg.destination, leg.share): leg for leg in legs}
    distinct = list(by_course.values())
    paths = leg_paths(view.sites, distinct, scale)
    traces = []
    for vessel, line in vessel_lines(view.vessels).items():
        own = [path for path, leg in zip(paths, distinct, strict=True) if leg.vessel == vessel]
        if own:
            thin = {"color": line["color"], "width": 0.7}
            route = legs_trace(view.sites, own, thin, None, scale, meta={"vessel": vessel})
            traces.append(route.update(mode="lines", marker=None, hovertext=None))
    return traces


def _schedule(view: PlanView) -> list[go.Scatter]:
    """The Gantt chart: a trace for each activity, and a veil for each vessel's row."""
    vessels = view.vessels
    thickness = min(_THICKEST_BAR, 0.7 * _ROW_HEIGHT * max(1, 12 / max(len(vessels), 1)))
    traces = []
    for activity, spans in activity_spells(vessels, view.activities, view.timeline).items():
        x: list[float | None] = []
        y: list[float | None] = []
        tips = []
        for span in spans:
            x += [round(hour, 2) for hour in (span.start, (span.start + span.end) / 2, span.end)]
            x.append(None)
            y += [span.row] * 3 + [None]
            tips += ["", span.tip, "", ""]
        line = {"color": activity_colour(activity), "width": thickness}
        bars = go.Scatter(x=x, y=y, name=activity, mode="lines", line=line)
        traces.append(bars.update(hovertext=tips, hoverinfo="text"))
    for row, vessel in enumerate(vessels):
        veil = go.Scatter(x=[0, view.timeline.horizon], y=[row, row], mode="lines", opacity=0)
        veil.update(line={"color": "white", "width": thickness + 1}, hoverinfo="skip")
        traces.append(veil.update(showlegend=False, meta={"vessel": vessel, "veil": True}))
    return [*traces, *gantt_incidents(view, offset=0.2), *gantt_marks(view)]


def _symbols(vessels: list[str]) -> list[str]:
    """Shapes tell the vessels apart once colours run out, as dashes do on the map."""
    styles = cycle(product(_SYMBOLS, PALETTE))
    return [symbol for _, (symbol, _colour) in zip(vessels, styles, strict=False)]


def _vessel_markers(vessels: list[str]) -> go.Scatter:
    return go.Scatter(
        name="vessels",
        mode="markers",
        marker={
            "size": 13,
            "symbol": _symbols(vessels),
            "color": [line["color"] for line in vessel_lines(vessels).values()],
            "line": {"color": "white", "width": 1.5},
        },
        unselected={"marker": {"opacity": 0.15}},
        hovertext=[text(vessel) for vessel in vessels],
        hoverinfo="text",
        showlegend=False,
        meta={"vessels": vessels},
    )


def _cursor(rows: int) -> go.Scatter:
    line = {"color": INK, "width": 2}
    cursor = go.Scatter(name="now", y=[-1, rows], mode="lines", line=line, **_ON_GANTT)
    return cursor.update(hoverinfo="skip", showlegend=False)


def _frame_hours(horizon: float, moving_points: int) -> Floats:
    """From 0 to the horizon, in the shortest round step that keeps the figure small."""
    most = np.clip(_MOST_MOVING_POINTS // (2 * moving_points + 1), _FEWEST_FRAMES, _MOST_FRAMES)
    whole_days = 24 * math.ceil(horizon / most / 24)
    step = next((step for step in _STEP_HOURS if horizon / step <= most), whole_days)
    return np.append(np.arange(0, horizon, step), horizon)


def _frames(positions: Floats, tanks: Sequence[Tank], hours: Floats, scale: Floats) -> list[_Frame]:
    decimals = max(0, math.ceil(math.log10(100 * scale.max())))  # to a hundredth of a pixel
    by_hour = positions.reshape(-1, len(hours), 2).round(decimals).transpose(1, 2, 0).tolist()
    frames: list[_Frame] = [
        [{"x": x, "y": y}, {"x": [hour, hour]}]
        for hour, (x, y) in zip(hours.tolist(), by_hour, strict=True)
    ]
    if tanks:
        for frame, levels in zip(frames, gauges.gauge_levels(tanks, hours), strict=True):
            frame += [{"y": heights} for heights in levels]
    return frames


def _buttons() -> Attributes:
    frame = {"duration": _FRAME_MILLISECONDS, "redraw": False}
    play = {**_AT_ONCE, "frame": frame, "fromcurrent": True}
    return {
        "type": "buttons",
        "direction": "right",
        "showactive": False,
        "buttons": [
            {"label": "Play", "method": "animate", "args": [None, play]},
            {"label": "Pause", "method": "animate", "args": [[None], _AT_ONCE]},
        ],
        "x": 0,
        "xanchor": "left",
        "y": 1,
        "yanchor": "bottom",
        "pad": {"b": _CONTROLS_HEIGHT - 40},
        "bgcolor": "white",
    }


def _slider(labels: list[str]) -> Attributes:
    steps = [
        {"label": label, "method": "animate", "args": [[str(name)], _AT_ONCE]}
        for name, label in enumerate(labels)
    ]
    return {
        "steps": steps,
        "currentvalue": {"font": {"size": 14, "color": INK}, "xanchor": "left", "offset": 6},
        "font": {"size": 1, "color": "rgba(0,0,0,0)"},  # the Gantt chart has the ticks
        "ticklen": 0,
        "minorticklen": 0,
        "tickwidth": 0,
        "transition": {"duration": 0},
        "bgcolor": GRID,
        "bordercolor": MUTED,
        "y": 1,
        "yanchor": "bottom",
        "pad": {"b": 0, "t": 0},
    }


class _Band(NamedTuple):
    """A panel's place, in pixels down from the top of the plots."""

    top: float
    height: float

    @property
    def bottom(self) -> float:
        return self.top + self.height

    def domain(self, whole: float) -> list[float]:
        return [max(0, 1 - self.bottom / whole), 1 - self.top / whole]


def _lay_out(figure: go.Figure, view: PlanView, tanks: Sequence[Tank]) -> None:
    """The map is left of the Gantt chart, or above it on a narrow page. The gauges are below."""
    vessels = view.vessels
    symbols = [_SYMBOLS[symbol] for symbol in _symbols(vessels)]
    plain = {"zeroline": False, "gridcolor": GRID, "automargin": True}
    timeline = view.timeline
    hours = time_axis(timeline.horizon, timeline.start, ticks=7, has_weekdays=timeline.has_weekdays)
    rows = {**vessel_rows(vessels, symbols, symbol_first=True), "side": "right", "fixedrange": True}
    figure.update_layout(
        xaxis={"visible": False, "domain": [0, _MAP_SHARE]},
        yaxis={"visible": False},
        xaxis2={**plain, **hours, "anchor": "y2", "domain": [_MAP_SHARE + 0.03, 1], "tickangle": 0},
        yaxis2={**plain, **rows, "anchor": "x2", "tickfont": {"size": 11}},
        margin={"t": _CONTROLS_HEIGHT, "l": 8, "r": 8, "b": _LEGEND_HEIGHT},
        showlegend=True,
    )
    if tanks:
        across, upwards = gauges.gauge_axes(tanks)
        figure.update_layout(
            xaxis3={**plain, **across, "anchor": "y3"},
            yaxis3={**plain, **upwards, "anchor": "x3", "side": "right"},
        )
    rows_height = _ROW_HEIGHT * len(vessels)
    beside = _Band(0, max(_MAP_SIZE[1], rows_height))
    wide = _stacked(beside, beside, tanks, _LEGEND_HEIGHT)
    above = _Band(0, _NARROW_MAP_HEIGHT)
    below = _Band(above.bottom + 12, max(rows_height, 2 * _ROW_HEIGHT * min(len(vessels), 6)))
    narrow = _stacked(above, below, tanks, 2 * _LEGEND_HEIGHT)
    narrow |= _NARROW_WIDTHS
    if tanks:
        narrow |= gauges.narrow_axes(tanks, "xaxis3", "yaxis3")
    figure.update_layout(legend={"orientation": "h", "x": 1, "xanchor": "right"})
    figure.update_layout(wide)
    figure.layout.meta = {"narrow": narrow}


def _stacked(
    chart: _Band, schedule: _Band, tanks: Sequence[Tank], legend_height: float
) -> dict[str, object]:
    """The heights of the panels. The legend is under the Gantt chart, and then come the gauges."""
    levels = _Band(schedule.bottom + legend_height + 8, _GAUGES_HEIGHT)
    whole = levels.bottom if tanks else schedule.bottom
    longest_name = max((len(tank.name) for tank in tanks), default=0)
    foot = 20 + 6 * min(longest_name, 25) if tanks else legend_height
    places: dict[str, object] = {
        "height": _CONTROLS_HEIGHT + whole + foot,
        "margin.b": foot,
        "yaxis.domain": chart.domain(whole),
        "yaxis2.domain": schedule.domain(whole),
        "legend.y": 1 - (schedule.bottom + 32) / whole,
    }
    return places | {"yaxis3.domain": levels.domain(whole)} if tanks else places

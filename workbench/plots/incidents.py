"""The marks of what befalls a fleet: requests, late calls and breakdowns."""

import math
from collections.abc import Iterable, Sequence

import numpy as np
import plotly.graph_objects as go

from workbench.basics.arrays import Flags, Floats
from workbench.basics.wording import number
from workbench.plots.legs import onto_the_map, part_of
from workbench.plots.style import ALERT, INK, Attributes, hover
from workbench.plots.view import Halt, PlanView, TimedCall

REQUEST_MARKER = {"symbol": "star", "color": "#F0E442", "line": {"color": INK, "width": 1}}
HALT_MARKER = {"symbol": "x-thin", "size": 15, "line": {"color": ALERT, "width": 3}}
_LATE_MARKER = {"symbol": "triangle-down", "size": 10, "color": ALERT}
_ON_TIME = 1 / 120  # hours; the charts tell the time in minutes


def gantt_incidents(view: PlanView, offset: float = 0.4) -> list[go.Scatter]:
    """A star where a request comes in, in the row of the vessel that serves it, and late calls.

    The stars are below the middle of their row, and the late calls above it, by `offset` rows.
    """
    rows = {vessel: row for row, vessel in enumerate(view.vessels)}
    made = [call for call in view.timed_calls if call.vessel in rows]
    requests = [call for call in made if call.is_request]
    late = [call for call in made if call.start > call.due + _ON_TIME]
    stars = _marks("request comes in", requests, view, {**REQUEST_MARKER, "size": 10}).update(
        x=[call.known for call in requests],
        y=[rows[call.vessel] + offset for call in requests],
    )
    triangles = _marks("late call", late, view, _LATE_MARKER).update(
        x=[call.start for call in late],
        y=[rows[call.vessel] - offset for call in late],
    )
    return [trace for trace in (stars, triangles) if trace.x]


def _marks(name: str, calls: list[TimedCall], view: PlanView, marker: Attributes) -> go.Scatter:
    return go.Scatter(
        name=name,
        mode="markers",
        marker=marker,
        meta={"vessels": [call.vessel for call in calls]},
        cliponaxis=False,
        hovertext=[_tip(call, view) for call in calls],
        hoverinfo="text",
    )


def _tip(call: TimedCall, view: PlanView) -> str:
    clock = view.clock()
    late_hours = call.start - call.due
    return hover(
        f"{call.name} at {call.site}",
        call.is_request and f"comes in {clock.at(call.known)}",
        np.isfinite(call.due) and f"due {clock.at(call.due)}",
        f"starts {clock.at(call.start)}" if np.isfinite(call.start) else "never made",
        late_hours > _ON_TIME and f"{number(round(late_hours, 1))} hours late",
    )


def halt_marks(view: PlanView, halts: Sequence[Halt]) -> list[go.Scatter]:
    """A cross on the map where each of these breakdowns happens."""
    if not halts:
        return []
    sites = view.sites
    clock = view.clock()
    points = []
    tips = []
    for halt in halts:
        points.append(part_of(sites.path(halt.origin, halt.destination), 0, halt.share)[-1])
        until = "for good" if halt.end == math.inf else f"until {clock.at(halt.end)}"
        tips.append(hover(f"{halt.vessel} breaks down", clock.at(halt.start), until))
    x, y = onto_the_map(np.array(points), sites).T
    crosses = go.Scatter(x=x, y=y, name="breakdown", mode="markers", marker=HALT_MARKER)
    return [crosses.update(hovertext=tips, hoverinfo="text")]


def moving_incidents(
    view: PlanView, hours: Floats, positions: Floats
) -> list[tuple[go.Scatter, list[Attributes]]]:
    """The playback's marks on the map, each with its points at every hour.

    A star stands on a site from its request until the call starts, and a cross on a vessel while
    it is broken down.

    Args:
        view: The plan.
        hours: Those of the frames.
        positions: A point for each of the plan's vessels and each hour.
    """
    moving = []
    requests = [call for call in view.timed_calls if call.is_request]
    if requests:
        sites = list(dict.fromkeys(call.site for call in requests))
        is_waiting = {site: np.zeros(len(hours), bool) for site in sites}
        for call in requests:
            is_waiting[call.site] |= _during(hours, call.known, call.start)
        points = view.sites.points[[view.sites.index[site] for site in sites]]
        frames = _shown(points[:, None].repeat(len(hours), axis=1), is_waiting.values())
        moving.append((_on_the_map("open request", {**REQUEST_MARKER, "size": 13}), frames))
    vessels = view.vessels
    if halts := [halt for halt in view.halts if halt.vessel in vessels]:
        is_halted = {vessel: np.zeros(len(hours), bool) for vessel in vessels}
        for halt in halts:
            is_halted[halt.vessel] |= _during(hours, halt.start, halt.end)
        frames = _shown(positions, is_halted.values())
        moving.append((_on_the_map("broken down", HALT_MARKER), frames))
    return moving


def _during(hours: Floats, start: float, end: float) -> Flags:
    """The frames of a spell, which has no end if that is NaN. A short one still gets a frame."""
    first = np.searchsorted(hours, start)
    frames = np.arange(len(hours))
    return (frames >= first) & ((frames == first) | ~(hours >= end))


def _shown(points: Floats, is_shown: Iterable[Flags]) -> list[Attributes]:
    """By frame, the x and y of each mark. One that is hidden keeps its place in the lists."""
    shown = points.round(5).astype(object)
    shown[~np.array(list(is_shown))] = None
    return [{"x": x, "y": y} for x, y in shown.transpose(1, 2, 0).tolist()]


def _on_the_map(name: str, marker: Attributes) -> go.Scatter:
    return go.Scatter(name=name, mode="markers", marker=marker, hoverinfo="skip", showlegend=False)

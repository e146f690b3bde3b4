"""The Gantt chart, and the time axis and bars that other charts share with it."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime, time
from typing import NamedTuple

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from workbench.basics.wording import LAST_DATED_HOUR
from workbench.plots.incidents import gantt_incidents
from workbench.plots.legs import UNDER_WAY
from workbench.plots.marks import gantt_marks
from workbench.plots.picking import with_vessel_menu
from workbench.plots.style import (
    INK,
    LEGEND_BELOW,
    PALETTE,
    Attributes,
    cargo,
    hover,
    named_rows,
    styled,
    text,
    vessel_lines,
)
from workbench.plots.timeline import Timeline
from workbench.plots.view import BREAKDOWN, WHOLE_DAY, Clock, PlanView
from workbench.tables.schema import Row

# In the order of the legend.
_ACTIVITY_COLOURS = {
    "loading": "#E69F00",
    "sailing": "#56B4E9",
    "ballast": "#A9D6F0",
    "laden": "#0072B2",
    "service": "#009E73",
    "discharging": "#009E73",
    "route": "#0072B2",
    "transfer": "#AA4499",
    "waiting": "#9aa5ad",
    BREAKDOWN: "#882255",
    "idle": "#e9edf0",
}
_OTHER_COLOUR = PALETTE[3]
_DARK = ("laden", "service", "discharging", "route", "transfer", BREAKDOWN)  # with white text
_TICK_HOURS = (2, 6, 12, 24, 48, 120, 240)  # round steps, from two hours to ten days
_ROUNDING = 1e-6  # hours


class Span(NamedTuple):
    """One horizontal bar, with its hover text."""

    row: float
    start: float
    end: float
    tip: str


class Spell(NamedTuple):
    """A `Span` of one vessel's activity, with the text that stands in its bar."""

    row: int
    start: float
    end: float
    tip: str
    place: str


def time_axis(
    horizon: float, start: datetime | None = None, ticks: int = 16, has_weekdays: bool = False
) -> Attributes:
    """An x axis in hours, with at most so many `ticks`: days, or dates if hour 0 has one."""
    step = _hours_between_ticks(horizon, ticks)
    if horizon > LAST_DATED_HOUR:
        start = None
    timeline = Timeline(horizon, start and datetime.combine(start, time()), has_weekdays)
    # Ticks stand at midnight and at round times of day, even if hour 0 does not.
    past_midnight = 0 if start is None else start.hour + start.minute / 60
    first = -past_midnight % min(step, 24)
    hours = np.arange(first, horizon - _ROUNDING, step).tolist()
    labels = []
    for hour in hours:
        days, of_day = divmod(round(hour + past_midnight), 24)
        day = timeline.day_title(days + 1)
        if step >= 24:
            labels.append(day)
        else:
            opens_a_day = of_day == 0 or hour == first
            labels.append(f"{of_day:02d}:00<br>{day}" if opens_a_day else f"{of_day:02d}:00")
    return {"tickvals": hours, "ticktext": labels, "range": [0, horizon]}


def _hours_between_ticks(horizon: float, most_ticks: int) -> int:
    for step in _TICK_HOURS:
        if horizon / step <= most_ticks:
            return step
    longest = _TICK_HOURS[-1]
    return longest * math.ceil(horizon / longest / most_ticks)


def bars(
    name: str, colour: str, spans: Iterable[tuple[float, float, float, str]], **more: object
) -> go.Bar:
    """A trace of horizontal bars.

    Args:
        name: Its name in the legend.
        colour: The colour of every bar.
        spans: At least one `Span`, or a plain tuple like it.
        **more: Attributes of the trace, which win over the usual ones.
    """
    rows, starts, ends, tips = zip(*spans, strict=True)
    look = {"width": 0.62, "marker": {"color": colour, "line": {"width": 0}}, **more}
    return go.Bar(
        name=name,
        y=rows,
        base=starts,
        x=np.subtract(ends, starts).round(4),
        orientation="h",
        hovertext=tips,
        hoverinfo="text",
        **look,
    )


def activity_colour(activity: str) -> str:
    """The colour of an activity's bars."""
    return _ACTIVITY_COLOURS.get(activity, _OTHER_COLOUR)


def plan_gantt(view: PlanView) -> go.Figure:
    """A plan's Gantt chart, with its broken rules marked."""
    figure = gantt_chart(view.visits, view.activities, view.timeline)
    if view.periodic:
        # For those who put further marks on the chart.
        figure.update_layout(meta={"next_rosters": list(view.next_rosters.items())})
    return figure.add_traces([*gantt_incidents(view), *gantt_marks(view)])


def gantt_chart(visits: pd.DataFrame, activities: pd.DataFrame, timeline: Timeline) -> go.Figure:
    """A row for each vessel in the plan, with a bar for each of its activities and idle spells."""
    vessels = list(dict.fromkeys(visits["vessel"]))
    keys = []
    spells_of: list[dict[str, list[Spell]]] = [defaultdict(list) for _ in vessels]
    for activity, spells in activity_spells(vessels, activities, timeline).items():
        # The legend has traces of its own, which do not fade with any vessel.
        look = {"marker_color": activity_colour(activity), "legendgroup": activity}
        keys.append(go.Bar(name=activity, x=[None], y=[None], orientation="h", **look))
        for spell in spells:
            spells_of[spell.row][activity].append(spell)
    traces = [
        _vessel_bars(vessel, activity, spells)
        for vessel, own in zip(vessels, spells_of, strict=True)
        for activity, spells in own.items()
    ]
    figure = go.Figure([*traces, *keys])
    styled(figure, 135 + 28 * max(len(vessels), 2), barmode="overlay", showlegend=True)
    # A name is hidden where its bar is too short, until the reader zooms in.
    figure.update_layout(uniformtext={"mode": "hide", "minsize": 10}, legend=LEGEND_BELOW)
    figure.update_yaxes(vessel_rows(vessels, ["■"] * len(vessels)))
    figure.update_xaxes(
        time_axis(timeline.horizon, timeline.start, has_weekdays=timeline.has_weekdays)
    )
    return with_vessel_menu(figure)


def vessel_rows(
    vessels: Sequence[str], symbols: Sequence[str], symbol_first: bool = False
) -> Attributes:
    """A y axis that names each vessel, with a symbol in its colour."""
    names = []
    for (vessel, line), symbol in zip(vessel_lines(vessels).items(), symbols, strict=True):
        key = f'<span style="color:{line["color"]}">{symbol}</span>'
        names.append(f"{key} {text(vessel)}" if symbol_first else f"{text(vessel)} {key}")
    return named_rows(names)


def _vessel_bars(vessel: str, activity: str, spells: list[Spell]) -> go.Bar:
    return bars(
        activity,
        activity_colour(activity),
        [Span(spell.row, spell.start, spell.end, spell.tip) for spell in spells],
        width=0.68,
        text=[text(spell.place) for spell in spells],
        textposition="inside",
        insidetextanchor="middle",
        textangle=0,
        textfont={"size": 10, "color": "white" if activity in _DARK else INK},
        legendgroup=activity,
        showlegend=False,
        meta={"vessel": vessel},
    )


def activity_spells(
    vessels: list[str], activities: pd.DataFrame, timeline: Timeline
) -> dict[str, list[Spell]]:
    """The bars of each activity that occurs, idle spells among them."""
    clock = Clock(timeline, has_hours=WHOLE_DAY not in set(activities.get("activity", ())))
    busy: dict[str, list[Row]] = {vessel: [] for vessel in vessels}
    for bar in activities.itertuples():
        busy[bar.vessel].append(bar)
    spells: dict[str, list[Spell]] = {activity: [] for activity in _ACTIVITY_COLOURS}
    for row, (vessel, own) in enumerate(busy.items()):
        for bar in own:
            spells.setdefault(bar.activity, []).append(_busy_spell(row, bar, clock))
        for start, end, site in _idle_spells(own, timeline.horizon) if clock.has_hours else ():
            tip = hover(vessel, f"idle at {site}" if site else "idle", _period(start, end, clock))
            spells["idle"].append(Spell(row, start, end, tip, site))
    return {activity: own for activity, own in spells.items() if own}


def _busy_spell(row: int, bar: Row, clock: Clock) -> Spell:
    voyage = f"voyage {bar.voyage}" if bar.voyage else "voyage from the cycle before"
    if bar.activity in UNDER_WAY:
        doing = f"{bar.activity} to {bar.site}"
        place = f"→ {bar.site}"
    elif bar.activity == BREAKDOWN:
        doing = place = "broken down"
    elif bar.activity == WHOLE_DAY:
        doing = f"route from {bar.site}"
        place = f"from {bar.site}"
    else:
        doing = f"{bar.activity} at {bar.site}"
        place = bar.site
    period = _period(bar.start, bar.end, clock)
    tip = hover(f"{bar.vessel}, {voyage}", doing, period, cargo(bar.item, bar.quantity))
    return Spell(row, bar.start, bar.end, tip, place)


def _period(start: float, end: float, clock: Clock) -> str:
    if not clock.has_hours:
        return clock.at(start)
    hours = end - start
    lasts = f"{hours:.1f} hours" if hours < 48 else f"{hours / 24:,.1f} days"
    return f"{clock.between(start, end)} ({lasts})"


def _idle_spells(busy: list[Row], horizon: float) -> Iterator[tuple[float, float, str]]:
    """The start and end of each gap between one vessel's activities, and its site if known."""
    free_from = 0.0
    site = ""
    for bar in sorted(busy, key=lambda bar: bar.start):
        if bar.start > free_from + _ROUNDING:
            yield free_from, bar.start, site if bar.activity in UNDER_WAY else bar.site
        free_from = max(free_from, bar.end)
        site = bar.site
    if horizon > free_from + _ROUNDING:
        yield free_from, horizon, site

"""Requests and breakdowns that are entered at the desk, held to the rules of their tables."""

import math
import re
from collections.abc import Sequence
from datetime import time
from typing import Any, TypeAlias

import pandas as pd

from workbench.basics.errors import Fault, InputError, announce, unknown
from workbench.basics.wording import moment
from workbench.dispatch.fleet import Breakdown, Fleet
from workbench.dispatch.fleet_schema import DUE_AT_ONCE, due_too_soon, ends_too_soon, too_large
from workbench.dispatch.instance import DispatchInstance
from workbench.tables.cells import Style, parse
from workbench.tables.schema import Column, Kind

# A row of the table `requests` or of the table `breakdowns`, by column.
Event: TypeAlias = dict[str, Any]

_TIME_OF_DAY = re.compile(r"\d{1,2}:\d\d(:[\d.]+)?")


def hour_of(instance: DispatchInstance, name: str, value: object, now: float) -> float:
    """An argument as an hour, which is now if it is None. Raises InputError if it has passed."""
    hour = _read(instance, name, "time", value)
    if hour is not None and hour < now:
        cause = f"{_when(instance, hour)} has passed, as it is now {_when(instance, now)}"
        raise InputError(f"{name}: {cause}; undo goes back")
    return float(now if hour is None else hour)


def request_event(
    instance: DispatchInstance,
    now: float,
    site: object,
    at_hour: object,
    area_m2: object,
    due: object,
    priority: object,
) -> Event:
    """A request, from the arguments of `LiveFleet.request`. Raises InputError for a bad one."""
    name = instance.sites.names[instance.platform_number(site)]
    hour = hour_of(instance, "at_hour", at_hour, now)
    area = _read(instance, "area_m2", "number", area_m2) or 0.0
    due_hour = _read(instance, "due", "time", due)
    is_priority = bool(_read(instance, "priority", "flag", priority))
    largest_deck = max(vessel.deck_m2 for vessel in instance.fleet.vessels)
    if area > largest_deck:
        raise InputError(f"area_m2: {too_large(area, largest_deck)}")
    if due_hour is not None and due_hour < hour:
        raise InputError(f"due: {due_too_soon(hour, due_hour)}")
    if is_priority and due_hour is not None:
        announce([Fault(f"due {DUE_AT_ONCE}")] if due_hour > hour else [])
        due_hour = None
    return {
        "site": name,
        "at_hour": hour,
        "area_m2": area,
        "due": due_hour,
        "priority": is_priority,
    }


def breakdown_event(
    instance: DispatchInstance, now: float, vessel: object, at_hour: object, until: object
) -> Event:
    """A breakdown, from the arguments of `LiveFleet.breakdown`. Raises InputError for a bad one."""
    names = [own.name for own in instance.fleet.vessels]
    if str(vessel) not in names:
        raise InputError(unknown("vessel", str(vessel), names))
    hour = hour_of(instance, "at_hour", at_hour, now)
    end = _read(instance, "until", "time", until)
    if end is not None and end <= hour:
        raise InputError(f"until: {ends_too_soon(hour, end)}")
    return {"vessel": str(vessel), "at_hour": hour, "until": end}


def with_event(fleet: Fleet, event: Event) -> Fleet:
    """What is known once this has happened."""
    if "site" in event:
        site = fleet.site_names.index(event["site"])
        due = math.inf if event["due"] is None else event["due"]
        return fleet.with_request(site, event["at_hour"], event["area_m2"], due, event["priority"])
    vessel = [own.name for own in fleet.vessels].index(event["vessel"])
    until = math.inf if event["until"] is None else event["until"]
    return fleet.with_breakdown(Breakdown(vessel, event["at_hour"], until))


def with_events(instance: DispatchInstance, events: Sequence[Event]) -> DispatchInstance:
    """The instance with these events in place of its own."""
    requests = [event for event in events if "site" in event]
    breakdowns = [event for event in events if "vessel" in event]
    return instance.replace(
        requests=pd.DataFrame(requests) if requests else None,
        breakdowns=pd.DataFrame(breakdowns) if breakdowns else None,
    )


def _when(instance: DispatchInstance, hour: float) -> str:
    start = instance.settings["start"]
    return f"hour {hour:g} ({moment(hour, start)})" if start else f"hour {hour:g}"


def _is_time_of_day(value: object) -> bool:
    return isinstance(value, str | time) and bool(_TIME_OF_DAY.fullmatch(str(value).strip()))


def _read(instance: DispatchInstance, name: str, kind: Kind, value: object) -> Any:
    start = instance.settings["start"]
    if kind == "time" and start and _is_time_of_day(value):
        # It would be read as so many hours after the start, and a dispatcher means the clock.
        example = f"{start:%Y-%m-%d} {str(value).strip()}"
        raise InputError(f"{name}: '{value}' has no date; write it like '{example}', or give hours")
    column = Column(name, kind, "", {"time": "hours", "number": "m²"}.get(kind, ""), default=None)
    try:
        return parse(value, column, Style(start=start))
    except ValueError as error:
        raise InputError(f"{name}: {error}") from None

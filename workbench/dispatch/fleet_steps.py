"""The steps of a live fleet, and the entries in which a saved file keeps them."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from workbench.dispatch.fleet_events import (
    Event,
    breakdown_event,
    hour_of,
    request_event,
    with_event,
)
from workbench.dispatch.instance import DispatchInstance
from workbench.dispatch.models.fleet.schedule import Schedule
from workbench.dispatch.models.fleet.situation import Situation


class Step(NamedTuple):
    """The start, an advance of the clock or an event, with the plan that then holds."""

    hour: float
    schedule: Schedule
    event: Event | None = None
    hurried: bool = False

    def advanced(self, instance: DispatchInstance, hour: object) -> "Step":
        """The same plan at a later hour. Raises InputError if that hour has passed."""
        return Step(hour_of(instance, "hour", hour, self.hour), self.schedule)

    def situation_at(self, event: Event) -> Situation:
        """What is left to plan, if this event is the next."""
        fleet = with_event(self.schedule.fleet, event)
        return Situation.of(self.schedule, fleet, event["at_hour"])


def to_entries(steps: Sequence[Step]) -> list[dict[str, object]]:
    """The steps in plain types. The start and each event keep the routes that were planned."""
    entries = []
    for step in steps:
        entry: dict[str, object] = {"hour": step.hour}
        if step.event or step is steps[0]:
            entry |= {"event": step.event, "routes": step.schedule.routes}
            entry |= {"proved": step.schedule.proved, "hurried": step.hurried}
        entries.append(entry)
    return entries


def from_entries(instance: DispatchInstance, entries: Sequence[dict[str, Any]]) -> list[Step]:
    """Enter the saved steps again, with their saved routes in place of a search."""
    first, *others = entries
    steps = [_as_saved(Situation.at_first(instance.fleet.without_events()), first, None)]
    for entry in others:
        last = steps[-1]
        if "event" in entry:
            read = request_event if "site" in entry["event"] else breakdown_event
            event = read(instance, last.hour, **entry["event"])
            steps.append(_as_saved(last.situation_at(event), entry, event))
        else:
            steps.append(last.advanced(instance, entry["hour"]))
    return steps


def _as_saved(situation: Situation, entry: dict[str, Any], event: Event | None) -> Step:
    routes = [tuple(map(tuple, route)) for route in entry["routes"]]
    if not situation.admits(routes):
        raise ValueError("the saved routes do not fit the saved events")
    schedule = situation.schedule(routes, bool(entry["proved"]))
    return Step(situation.hour, schedule, event, bool(entry["hurried"]))

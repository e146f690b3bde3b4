"""Where each vessel is at an hour, and what it is doing."""

import math
from typing import NamedTuple

from workbench.dispatch.instance import BASE
from workbench.dispatch.models.fleet.schedule import Schedule
from workbench.dispatch.models.fleet.situation import has_begun, hours_sailed


class Whereabouts(NamedTuple):
    """A vessel at an hour. At a site, `origin` and `destination` are the same.

    Attributes:
        doing: `at the base`, `loading`, `sailing`, `waiting`, `calling`, `broken down` or `lost`.
        share: How much of the way it has sailed.
        aboard_m2: The cargo of the calls that it has not begun.
        ahead: The sites that it has yet to reach or to call at, with the base after each voyage.
    """

    doing: str
    origin: int
    destination: int
    share: float
    aboard_m2: float
    ahead: list[int]


def whereabouts(schedule: Schedule, vessel: int, hour: float) -> Whereabouts:
    """A vessel at an hour that is no earlier than the schedule's own."""
    fleet = schedule.fleet
    stops = schedule.stops[vessel]
    breakdowns = [each for each in fleet.breakdowns if each.vessel == vessel]
    begun = [stop for stop in stops if has_begun(stop.start, hour) and stop.action != "lost"]
    coming = stops[len(begun) :]
    origin = begun[-1].site if begun else BASE
    destination = origin
    share = 1.0
    aboard = 0.0
    doing = "at the base"
    if begun and begun[-1].action != "end":
        last = begun[-1]
        voyage = [stop for stop in begun if stop.voyage == last.voyage]
        left = set(voyage[0].cargo) - {stop.order for stop in voyage}
        aboard = sum(fleet.orders[order].area_m2 for order in left)
        doing = "waiting"
        if hour < last.done:
            doing = "loading" if last.action == "start" else "calling"
        elif has_begun(last.end, hour):
            destination = coming[0].site
            miles = hours_sailed(last.end, hour, breakdowns) * fleet.vessels[vessel].speed_knots
            whole_way = fleet.distance[origin, destination]
            if has_begun(miles, whole_way):
                doing = "sailing"
                share = float(miles / whole_way)
            else:
                origin = destination
                doing = "at the base" if destination == BASE else "waiting"
    until = max((each.until for each in breakdowns), default=0)
    if hour < until and doing not in ("loading", "calling"):
        doing = "lost" if until == math.inf else "broken down"
    ahead = [stop.site for stop in coming if stop.action in ("serve", "pass", "end")]
    if coming and coming[0].action == "pass" and ahead[1:2] == ahead[:1]:
        del ahead[0]  # it makes a call there
    return Whereabouts(doing, origin, destination, share, aboard, ahead)

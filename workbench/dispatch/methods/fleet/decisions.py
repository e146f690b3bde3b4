"""A replan in words: what happened, who takes it on, who is now later, and the extra miles."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from workbench.basics.wording import listing, moment, number
from workbench.dispatch.fleet import Breakdown, Fleet, Order
from workbench.dispatch.models.fleet.schedule import Schedule

_NOTICEABLE = 0.05  # hours or nautical miles; less would be shown as 0


@dataclass(frozen=True, repr=False)
class FleetDecision:
    """The answer to a request or a breakdown. It prints as its `words`.

    Attributes:
        hour: When it was made.
        event: What happened, in a few words.
        vessel: Who takes the request. None for a breakdown, or if no vessel is left that can.
        later: For each call that now starts later, by how many hours.
        added: The nautical miles by which the fleet's plan has grown.
        added_cost: The same, with the price of lateness.
        proved: Whether this plan and each before it was proved to be the cheapest.
        words: All of that in sentences.
    """

    hour: float
    event: str
    vessel: str | None
    later: dict[str, float]
    added: float
    added_cost: float
    proved: bool
    words: str

    def __repr__(self) -> str:
        return self.words


def decision_of(before: Schedule, after: Schedule, start: datetime | None) -> FleetDecision:
    """What has changed from one schedule to the next. `start` is the date of hour 0, if any."""
    fleet = after.fleet
    requests = range(len(before.fleet.orders), len(fleet.orders))
    breakdowns = fleet.breakdowns[len(before.fleet.breakdowns) :]
    events = [_request(fleet, fleet.orders[order]) for order in requests]
    events += [_breakdown(fleet, breakdown, start) for breakdown in breakdowns]
    taken = [order for order in requests if order in after.starts]
    takers = dict.fromkeys(fleet.vessels[after.vessel_of[order]].name for order in taken)
    delays = _delays(before, after)
    sentences = [
        f"{_capital(moment(after.hour, start))}: {'; '.join(events)}.",
        *_already_out(before.fleet, breakdowns, start),
        *(_taking(after, order, start, is_alone=len(events) == 1) for order in taken),
        *_cargo_left_aboard(before, after),
        *_handovers(before, after),
        *unserved_in_words(after, [own for own in after.unserved if own not in before.unserved]),
        _who_is_later(after, delays),
        _extra_miles(after.distance - before.distance),
    ]
    return FleetDecision(
        hour=after.hour,
        event="; ".join(events),
        vessel=", ".join(takers) or None,
        later={fleet.orders[order].name: hours for order, hours in delays.items()},
        added=after.distance - before.distance,
        added_cost=after.cost - before.cost,
        proved=after.proved,
        words=" ".join(sentences),
    )


def unserved_in_words(schedule: Schedule, orders: list[int]) -> list[str]:
    """A sentence on these calls, which no vessel can make, or none if there are none."""
    if not orders:
        return []
    fleet = schedule.fleet
    lost = {each.vessel for each in fleet.breakdowns if each.until == math.inf}
    cause = (
        "no vessel is left"
        if len(lost) == len(fleet.vessels)
        else "no deck is left that is large enough"
    )
    return [f"Not served, as {cause}: {listing([_call(fleet, order) for order in orders])}."]


def _request(fleet: Fleet, order: Order) -> str:
    wanted = f"{number(order.area_m2)} m²" if order.area_m2 else "a call"
    return f"{fleet.site_names[order.site]} asks for {wanted}" + (
        " (priority)" if order.priority else ""
    )


def _breakdown(fleet: Fleet, breakdown: Breakdown, start: datetime | None) -> str:
    return f"{fleet.vessels[breakdown.vessel].name} breaks down {_how_long(breakdown.until, start)}"


def _how_long(until: float, start: datetime | None) -> str:
    return "for good" if until == math.inf else f"until {moment(until, start)}"


def _already_out(fleet: Fleet, new: Sequence[Breakdown], start: datetime | None) -> list[str]:
    """A further breakdown cannot shorten one that is known, though it may be meant to."""
    sentences = []
    for breakdown in new:
        ends = [known.until for known in fleet.breakdowns if known.vessel == breakdown.vessel]
        if ends and max(ends) >= breakdown.until:
            name = fleet.vessels[breakdown.vessel].name
            sentences.append(f"{name} was already out {_how_long(max(ends), start)}, and stays so.")
    return sentences


def _call(fleet: Fleet, number: int) -> str:
    """A call by its name in the tables. That of a request does not say where it is."""
    order = fleet.orders[number]
    return f"{order.name} at {fleet.site_names[order.site]}" if order.requested else order.name


def _taking(schedule: Schedule, order: int, start: datetime | None, is_alone: bool) -> str:
    fleet = schedule.fleet
    vessel = fleet.vessels[schedule.vessel_of[order]].name
    what = "it" if is_alone else _call(fleet, order)
    late = schedule.lateness(order)
    timeliness = f", {_hours(late)} after it is due" if late >= _NOTICEABLE else ""
    return (
        f"{vessel} takes {what}, and calls on {moment(schedule.starts[order], start)}{timeliness}."
    )


def _cargo_left_aboard(before: Schedule, after: Schedule) -> list[str]:
    sentences = []
    for vessel, old, new in zip(after.fleet.vessels, before.stops, after.stops, strict=True):
        if not new or new[-1].action != "lost" or old[-1].action == "lost":
            continue
        resent = [_call(after.fleet, order) for order in new[-1].cargo if order in after.starts]
        if resent:
            sentences.append(
                f"The cargo aboard {vessel.name} for {listing(resent)} is sent again from the base."
            )
    return sentences


def _handovers(before: Schedule, after: Schedule) -> list[str]:
    """Who makes the calls that another vessel was to make."""
    fleet = after.fleet
    taken_over: dict[int, list[str]] = {}
    for order, vessel in after.vessel_of.items():
        if before.vessel_of.get(order, vessel) != vessel:
            taken_over.setdefault(vessel, []).append(_call(fleet, order))
    return [
        f"{fleet.vessels[vessel].name} takes over {listing(calls)}."
        for vessel, calls in taken_over.items()
    ]


def _delays(before: Schedule, after: Schedule) -> dict[int, float]:
    """By how much calls are put off: first those that are now past due, and then the longest."""
    delays = {
        order: after.starts[order] - hour
        for order, hour in before.starts.items()
        if after.starts.get(order, hour) - hour >= _NOTICEABLE
    }
    ranked = sorted(delays, key=lambda order: (-after.lateness(order), -delays[order]))
    return {order: delays[order] for order in ranked}


def _who_is_later(schedule: Schedule, delays: dict[int, float]) -> str:
    if not delays:
        return "Nobody is later."
    calls = []
    for order, hours in delays.items():
        late = schedule.lateness(order)
        overdue = f" ({_hours(late)} past due)" if late >= _NOTICEABLE else ""
        calls.append(f"{_call(schedule.fleet, order)} by {_hours(hours)}{overdue}")
    return f"Now later: {listing(calls)}."


def _extra_miles(added: float) -> str:
    if abs(added) < _NOTICEABLE:
        return "The fleet sails no further."
    return f"The fleet sails {abs(added):,.1f} nm {'more' if added > 0 else 'less'}."


def _hours(hours: float) -> str:
    return f"{hours:,.1f} h"


def _capital(words: str) -> str:
    return words[0].upper() + words[1:]

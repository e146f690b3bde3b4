"""Where a fleet stands at an hour: what is settled, and what a replan may still change."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

from workbench.core.verdict import TOLERANCE
from workbench.dispatch.fleet import Breakdown, Fleet
from workbench.dispatch.instance import BASE
from workbench.dispatch.models.fleet.schedule import Route, Schedule, Stop

DECK_NOISE = 1e-7  # m²; cargoes that fill a deck exactly may add up to this much more


class Standing(NamedTuple):
    """One vessel at the hour of a replan.

    Attributes:
        past: The stops that stay. The last is where it lies or is bound for.
        free: The hour from which it can go on from there. Infinite if it is out for good.
        aboard: The orders whose cargo it has loaded and not yet delivered.
        ahead: What it was to do next.
    """

    past: tuple[Stop, ...]
    free: float
    aboard: tuple[int, ...] = ()
    ahead: Route = ((),)

    @property
    def site(self) -> int:
        """Where it goes on from."""
        return self.past[-1].site if self.past else BASE

    @property
    def on_voyage(self) -> bool:
        """Whether it has begun a voyage, and is not yet on the way home."""
        return bool(self.past) and self.past[-1].action not in ("end", "lost")


@dataclass(frozen=True, eq=False)
class Situation:
    """A replan as a problem of its own. It holds nothing that is not known at its hour.

    Attributes:
        fleet: What is known.
        hour: Nothing that it plans begins sooner.
        standings: One for each vessel.
    """

    fleet: Fleet
    hour: float
    standings: tuple[Standing, ...]

    @classmethod
    def at_first(cls, fleet: Fleet) -> Self:
        """At hour 0, with nothing planned."""
        return cls.of(Schedule(fleet, 0, ((),) * len(fleet.vessels)), fleet, 0)

    @classmethod
    def of(cls, schedule: Schedule, fleet: Fleet, hour: float) -> Self:
        """When a schedule has been followed until an hour, at which `fleet` is what is known."""
        standings = [_standing(fleet, *own, hour) for own in enumerate(schedule.stops)]
        return cls(fleet, hour, tuple(standings))

    @cached_property
    def working(self) -> list[int]:
        """The vessels that are not out for good."""
        return [vessel for vessel, own in enumerate(self.standings) if own.free < math.inf]

    @cached_property
    def pending(self) -> list[int]:
        """The orders to plan: those not begun, unless no vessel is left that could take them."""
        begun = {stop.order for standing in self.standings for stop in standing.past}
        decks = [self.fleet.vessels[vessel].deck_m2 for vessel in self.working]
        largest_deck = max(decks, default=-math.inf)
        return [
            number
            for number, order in enumerate(self.fleet.orders)
            if number not in begun and order.area_m2 <= largest_deck
        ]

    @cached_property
    def carrier(self) -> dict[int, int]:
        """The vessel that has an order's cargo aboard, and so must make its call."""
        return {order: vessel for vessel, own in enumerate(self.standings) for order in own.aboard}

    @property
    def settled(self) -> Schedule:
        """The stops that stay, whose cost no replan changes."""
        return Schedule(self.fleet, self.hour, tuple(own.past for own in self.standings))

    def admits(self, routes: Sequence[Route]) -> bool:
        """Whether routes make each pending call once, with every cargo on a voyage that has it."""
        made = sorted(order for route in routes for voyage in route for order in voyage)
        if made != self.pending or len(routes) != len(self.standings):
            return False
        return all(self._suits(*own) for own in enumerate(routes))

    def schedule(
        self,
        routes: Sequence[Route],
        proved: bool = False,
        not_before: Mapping[int, float] | None = None,
    ) -> Schedule:
        """The whole plan if each vessel goes on by its route.

        Each call starts as early as it can, unless its order has an hour in `not_before`.
        """
        stops = tuple(_timetable(self, *own, not_before or {}) for own in enumerate(routes))
        return Schedule(self.fleet, self.hour, stops, tuple(routes), proved)

    def _suits(self, vessel: int, route: Route) -> bool:
        if vessel not in self.working:
            return route == ((),)
        orders = self.fleet.orders
        in_hand = {order for order in route[0] if orders[order].area_m2}
        loads = [sum(orders[order].area_m2 for order in voyage) for voyage in route[1:]]
        fits = max(loads, default=0) <= self.fleet.vessels[vessel].deck_m2 + DECK_NOISE
        return fits and all(route[1:]) and in_hand == set(self.standings[vessel].aboard)


def has_begun(start: float, hour: float) -> bool:
    """Whether something is under way or over. What would begin at that very hour is not."""
    return start < hour - TOLERANCE


def hours_sailed(leaves: float, hour: float, breakdowns: Sequence[Breakdown]) -> float:
    """The hours between two, less those of a vessel's breakdowns."""
    sailed = 0.0
    for breakdown in breakdowns:
        sailed += max(0, min(breakdown.at_hour, hour) - leaves)
        leaves = max(leaves, breakdown.until)
    return sailed + max(0, hour - leaves)


def _standing(fleet: Fleet, vessel: int, stops: Sequence[Stop], hour: float) -> Standing:
    if stops and stops[-1].action == "lost":
        return Standing(tuple(stops), math.inf)
    breakdowns = [each for each in fleet.breakdowns if each.vessel == vessel]
    repaired = max([hour, fleet.vessels[vessel].ready, *(each.until for each in breakdowns)])
    past = list(stops[: _stops_that_stay(stops, hour)])
    if not past:
        return Standing((), repaired, ahead=_route_of(stops))

    last = past[-1]
    if last.action in ("end", "pass") or not has_begun(last.start, hour):
        last = _without_its_call(fleet, vessel, past[-2], last, breakdowns)
    past[-1] = last
    aboard = _aboard(past)
    if repaired == math.inf:
        return Standing(_until_lost(fleet, vessel, past, breakdowns, hour), math.inf)
    ahead = stops[len(past) - 1 :] if last.action == "pass" else stops[len(past) :]
    return Standing(tuple(past), max(last.done, repaired), aboard, _route_of(ahead))


def _stops_that_stay(stops: Sequence[Stop], hour: float) -> int:
    """How many there are, up to the last whose work has begun or whose leg has."""
    for place in reversed(range(len(stops))):
        stop = stops[place]
        if stop.action in ("start", "serve") and has_begun(stop.start, hour):
            return place + 1
        previous = stops[place - 1]
        if stop.action != "start" and stop.site != previous.site and has_begun(previous.end, hour):
            return place + 1
    return 0


def _without_its_call(
    fleet: Fleet, vessel: int, previous: Stop, stop: Stop, breakdowns: Sequence[Breakdown]
) -> Stop:
    """The bare end of a leg that stays, which a breakdown on the way may have put off."""
    hours_left = stop.miles / fleet.vessels[vessel].speed_knots
    clock = previous.end
    for breakdown in breakdowns:
        if clock + hours_left <= max(clock, breakdown.at_hour + TOLERANCE):
            break
        hours_left -= max(0, breakdown.at_hour - clock)
        clock = max(clock, breakdown.until)
    arrival = clock + hours_left
    action = "end" if stop.action == "end" else "pass"
    return Stop(stop.voyage, stop.site, action, arrival, arrival, arrival, arrival, stop.miles)


def _aboard(past: Sequence[Stop]) -> tuple[int, ...]:
    voyage = [stop for stop in past if stop.voyage == past[-1].voyage]
    delivered = {stop.order for stop in voyage}
    return tuple(order for order in voyage[0].cargo if order not in delivered)


def _until_lost(
    fleet: Fleet, vessel: int, past: list[Stop], breakdowns: Sequence[Breakdown], hour: float
) -> tuple[Stop, ...]:
    """The stops of a vessel that breaks down for good at this hour."""
    *earlier, last = past
    if last.action == "end" and last.arrival < math.inf:
        return tuple(past)
    miles = last.miles
    if last.action in ("start", "serve"):
        hour = max(hour, last.done)
        earlier.append(last._replace(end=hour))
        miles = 0
    elif last.arrival == math.inf:
        miles = hours_sailed(earlier[-1].end, hour, breakdowns) * fleet.vessels[vessel].speed_knots
    lost = Stop(last.voyage, last.site, "lost", hour, hour, hour, hour, miles, cargo=_aboard(past))
    return (*earlier, lost)


def _route_of(ahead: Sequence[Stop]) -> Route:
    voyages: list[list[int]] = [[]]
    for stop in ahead:
        if stop.action == "start":
            voyages.append([])
        elif stop.order is not None:
            voyages[-1].append(stop.order)
    return tuple(map(tuple, voyages))


def _timetable(
    situation: Situation, vessel: int, route: Route, not_before: Mapping[int, float]
) -> tuple[Stop, ...]:
    standing = situation.standings[vessel]
    stops = list(standing.past)
    clock = standing.free
    for place, orders in enumerate(route):
        if place == 0 and standing.on_voyage:
            stops[-1] = stops[-1]._replace(end=clock)
        elif orders:
            voyage = stops[-1].voyage + 1 if stops else 1
            stops.append(_loading(situation.fleet, vessel, voyage, orders, clock))
        else:
            continue
        for order in (*orders, None):
            stops.append(_next_stop(situation.fleet, vessel, stops[-1], order, not_before))
        clock = stops[-1].end
    return tuple(stops)


def _loading(fleet: Fleet, vessel: int, voyage: int, orders: Sequence[int], clock: float) -> Stop:
    """A vessel waits at the base, where it can still take more cargo, and not at its first call."""
    cargo = tuple(order for order in orders if fleet.orders[order].area_m2)
    hours = fleet.loading_hours if cargo else 0
    first = fleet.orders[orders[0]]
    passage = float(fleet.distance[BASE, first.site]) / fleet.vessels[vessel].speed_knots
    start = max(clock, first.opens - passage - hours, *(fleet.orders[own].ready for own in cargo))
    return Stop(voyage, BASE, "start", start, start, start + hours, start + hours, cargo=cargo)


def _next_stop(
    fleet: Fleet, vessel: int, previous: Stop, order: int | None, not_before: Mapping[int, float]
) -> Stop:
    """The stop that makes a call or, with None, ends the voyage."""
    site = BASE if order is None else fleet.orders[order].site
    miles = float(fleet.distance[previous.site, site])
    arrival = previous.end + miles / fleet.vessels[vessel].speed_knots
    if order is None:
        return Stop(previous.voyage, BASE, "end", arrival, arrival, arrival, arrival, miles)
    start = max(arrival, fleet.orders[order].opens, not_before.get(order, 0))
    done = start + fleet.service_hours
    return Stop(previous.voyage, site, "serve", arrival, start, done, done, miles, order)

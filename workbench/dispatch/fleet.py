"""A fleet's facts: its vessels, the calls to make, and its breakdowns."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import pandas as pd

from workbench.basics.arrays import Floats
from workbench.basics.blanks import is_blank
from workbench.geography.sites import Sites

PRIORITY_WEIGHT = 10  # an hour's lateness of a priority request counts as so many


@dataclass(frozen=True)
class Vessel:
    """A vessel, which can begin to load at the hour `ready`."""

    name: str
    deck_m2: float
    speed_knots: float
    ready: float


@dataclass(frozen=True)
class Order:
    """A call to make, whether planned or requested.

    Attributes:
        name: The plan's `item`: `A #1` for the first planned call at A, or `request 1`.
        site: The platform's number.
        area_m2: Its deck cargo, if any.
        known: The hour from which the desk knows of it.
        ready: The hour from which its cargo can be loaded.
        opens: The hour from which the call may start.
        due: The hour after which its start is late. Infinite if there is none.
        priority: Whether its lateness counts ten times.
        requested: Whether it is a request.
    """

    name: str
    site: int
    area_m2: float
    known: float = 0
    ready: float = 0
    opens: float = 0
    due: float = math.inf
    priority: bool = False
    requested: bool = False

    @property
    def weight(self) -> int:
        """How many times its lateness counts."""
        return PRIORITY_WEIGHT if self.priority else 1


@dataclass(frozen=True)
class Breakdown:
    """A vessel, by its number, is out of action. `until` is infinite if that is for good."""

    vessel: int
    at_hour: float
    until: float = math.inf


@dataclass(frozen=True, eq=False)
class Fleet:
    """All that a fleet is planned by. Events are in the order of their hours.

    Attributes:
        site_names: The base, and then the platforms.
        distance: Nautical miles from site to site.
        service_hours: The time of a call.
        loading_hours: The time to load a voyage that has cargo.
        late_cost_per_hour: The nautical miles that an hour's lateness is worth.
        vessels: The vessels.
        orders: The planned calls, and then the requests.
        breakdowns: The breakdowns.
    """

    site_names: tuple[str, ...]
    distance: Floats
    service_hours: float
    loading_hours: float
    late_cost_per_hour: float
    vessels: tuple[Vessel, ...]
    orders: tuple[Order, ...]
    breakdowns: tuple[Breakdown, ...] = ()

    @property
    def requests(self) -> tuple[Order, ...]:
        """The orders that were not planned."""
        return tuple(order for order in self.orders if order.requested)

    @property
    def event_hours(self) -> list[float]:
        """The hours at which a request or a breakdown becomes known, in order."""
        hours = {request.known for request in self.requests}
        return sorted(hours | {breakdown.at_hour for breakdown in self.breakdowns})

    def without_events(self) -> Self:
        """The planned calls alone."""
        planned = tuple(order for order in self.orders if not order.requested)
        return replace(self, orders=planned, breakdowns=())

    def known_at(self, hour: float) -> Self:
        """Without the events that come after this hour."""
        orders = tuple(order for order in self.orders if order.known <= hour)
        breakdowns = tuple(each for each in self.breakdowns if each.at_hour <= hour)
        return replace(self, orders=orders, breakdowns=breakdowns)

    def foreseen(self) -> Self:
        """With every request known at hour 0. Its cargo is ready no sooner."""
        return replace(self, orders=tuple(replace(order, known=0) for order in self.orders))

    def with_request(
        self,
        site: int,
        hour: float,
        area_m2: float = 0,
        due: float = math.inf,
        priority: bool = False,
    ) -> Self:
        """With a further request, which is no earlier than the others."""
        request = _request(len(self.requests) + 1, site, hour, area_m2, due, priority)
        return replace(self, orders=(*self.orders, request))

    def with_breakdown(self, breakdown: Breakdown) -> Self:
        """With a further breakdown, which is no earlier than the others."""
        return replace(self, breakdowns=(*self.breakdowns, breakdown))


def fleet_of(
    frames: Mapping[str, pd.DataFrame], settings: Mapping[str, Any], sites: Sites
) -> Fleet:
    """The fleet that an instance's tables describe."""
    vessels = tuple(
        Vessel(row.name, row.deck_m2, _or(row.speed_knots, settings["speed_knots"]), row.ready)
        for row in frames["vessels"].itertuples()
    )
    platforms = frames["sites"][frames["sites"]["name"] != settings["base"]]
    numbers = {vessel.name: number for number, vessel in enumerate(vessels)}
    breakdowns = tuple(
        Breakdown(numbers[row.vessel], row.at_hour, _or(row.until, math.inf))
        for row in frames["breakdowns"].sort_values("at_hour", kind="stable").itertuples()
    )
    return Fleet(
        site_names=tuple(sites.names),
        distance=sites.distance,
        service_hours=float(settings["service_hours"]),
        loading_hours=float(settings["loading_hours"]),
        late_cost_per_hour=float(settings["late_cost_per_hour"]),
        vessels=vessels,
        orders=(*_planned_calls(platforms, sites), *_requests(frames["requests"], sites)),
        breakdowns=breakdowns,
    )


def _planned_calls(platforms: pd.DataFrame, sites: Sites) -> list[Order]:
    return [
        Order(
            name=f"{row.name} #{number}",
            site=sites.index[row.name],
            area_m2=_or(row.demand_m2, 0),
            opens=_or(row.opens, 0),
            due=_or(row.due, math.inf),
        )
        for row in platforms.itertuples()
        for number in range(1, row.calls + 1)
    ]


def _requests(table: pd.DataFrame, sites: Sites) -> list[Order]:
    requests = []
    for number, row in enumerate(table.sort_values("at_hour", kind="stable").itertuples(), 1):
        site = sites.index[row.site]
        area = _or(row.area_m2, 0)
        due = _or(row.due, math.inf)
        requests.append(_request(number, site, row.at_hour, area, due, row.priority))
    return requests


def _request(number: int, site: int, hour: float, area: float, due: float, priority: bool) -> Order:
    return Order(
        name=f"request {number}",
        site=site,
        area_m2=area,
        known=hour,
        ready=hour,
        due=hour if priority else due,
        priority=priority,
        requested=True,
    )


def _or(cell: float, if_empty: float) -> float:
    return float(if_empty if is_blank(cell) else cell)

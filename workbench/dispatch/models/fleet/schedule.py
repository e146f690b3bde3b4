"""A fleet's timetable: what each vessel has done, and what it is to do."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import takewhile
from typing import NamedTuple, TypeAlias

from workbench.core.plan import Call
from workbench.dispatch.fleet import Fleet

# A vessel's voyages, each as the numbers of its orders. The first loads nothing more: it is the
# rest of the voyage in hand or, from the base, one without cargo. It alone may be empty.
Route: TypeAlias = tuple[tuple[int, ...], ...]


class Stop(NamedTuple):
    """A vessel at a site. `action` is that of the plan's row.

    Attributes:
        done: When its work there ends.
        end: When it leaves.
        miles: Those that it sailed to get there.
        order: The number of the call that it makes.
        cargo: The orders that a `start` loads, or that a `lost` leaves aboard.
    """

    voyage: int
    site: int
    action: str
    arrival: float
    start: float
    done: float
    end: float
    miles: float = 0
    order: int | None = None
    cargo: tuple[int, ...] = ()


@dataclass(frozen=True, eq=False)
class Schedule:
    """The plan of a whole fleet, from hour 0, as it was made at some hour.

    Attributes:
        fleet: What was known by then.
        hour: When it was made.
        stops: Each vessel's, in order.
        routes: Each vessel's voyages from where it then stood.
        proved: Whether this plan and each before it was proved to be the cheapest.
    """

    fleet: Fleet
    hour: float
    stops: tuple[tuple[Stop, ...], ...]
    routes: tuple[Route, ...] = ()
    proved: bool = True

    @cached_property
    def starts(self) -> dict[int, float]:
        """The hour at which each call starts, by its order's number."""
        return {order: stop.start for _, order, stop in self._served()}

    @cached_property
    def vessel_of(self) -> dict[int, int]:
        """The number of the vessel that makes each call."""
        return {order: vessel for vessel, order, _ in self._served()}

    @property
    def unserved(self) -> list[int]:
        """The orders that no vessel is left to take."""
        return [order for order in range(len(self.fleet.orders)) if order not in self.starts]

    @cached_property
    def distance(self) -> float:
        """The nautical miles of the whole fleet."""
        return float(sum(stop.miles for stops in self.stops for stop in stops))

    @property
    def late_hours(self) -> float:
        """The sum of the hours by which calls start after they are due."""
        return sum(map(self.lateness, self.starts))

    @cached_property
    def cost(self) -> float:
        """Distance plus lateness, in nautical miles."""
        orders = self.fleet.orders
        weighted = sum(orders[order].weight * self.lateness(order) for order in self.starts)
        return self.distance + self.fleet.late_cost_per_hour * weighted

    def lateness(self, order: int) -> float:
        """The hours by which a call starts after it is due."""
        return max(0.0, self.starts[order] - self.fleet.orders[order].due)

    def calls(self, since: float = 0) -> list[Call]:
        """The rows of the plan, without the voyages that end before the hour `since`."""
        calls = []
        for vessel, stops in zip(self.fleet.vessels, self.stops, strict=True):
            voyages = {stop.voyage for stop in stops if stop.end >= since}
            shown = [stop for stop in stops if stop.voyage in voyages]
            for stop in self._without_needless_passes(shown):
                site = self.fleet.site_names[stop.site]
                times = (stop.arrival, stop.start, stop.end)
                for item in self._items(stop):
                    calls.append(
                        Call(vessel.name, stop.voyage, site, stop.action, item, None, *times)
                    )
        return calls

    def _served(self) -> Iterator[tuple[int, int, Stop]]:
        for vessel, stops in enumerate(self.stops):
            for stop in stops:
                if stop.order is not None:
                    yield vessel, stop.order, stop

    def _items(self, stop: Stop) -> Sequence[str | None]:
        if stop.order is not None:
            return [self.fleet.orders[stop.order].name]
        if stop.action == "lost" and stop.cargo:
            return [self.fleet.orders[order].name for order in stop.cargo]
        return [None]

    def _without_needless_passes(self, stops: Sequence[Stop]) -> Iterator[Stop]:
        """A leg under way at an event ends in a `pass`, which goes if it calls there after all."""
        dropped = None
        for place, stop in enumerate(stops):
            if dropped is not None:
                yield stop._replace(arrival=dropped.arrival, miles=dropped.miles)
                dropped = None
            elif stop.action == "pass" and self._calls_after_all(stops, place):
                dropped = stop
            else:
                yield stop

    def _calls_after_all(self, stops: Sequence[Stop], place: int) -> bool:
        set_out = stops[place - 1].end
        stay = takewhile(lambda stop: stop.site == stops[place].site, stops[place + 1 :])
        orders = [self.fleet.orders[stop.order] for stop in stay if stop.order is not None]
        return any(order.known <= set_out for order in orders)

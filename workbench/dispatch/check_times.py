"""The fleet checker's clock: follows one vessel, and checks or fills in the times of its rows."""

import math
from collections.abc import Mapping
from itertools import takewhile
from typing import NamedTuple

from workbench.core.plan import Call
from workbench.core.verdict import ROUNDING, TOLERANCE, Audit, Passage
from workbench.dispatch.fleet import Fleet, Order
from workbench.dispatch.instance import BASE


class Leg(NamedTuple):
    """The way to a row, of which less than the whole `share` is sailed if the vessel is lost."""

    origin: str
    call: Call
    start: float
    end: float
    miles: float
    share: float


class Work(NamedTuple):
    """Loading or a call, which a breakdown does not interrupt."""

    call: Call
    start: float
    end: float


class Passing(NamedTuple):
    """A row at a platform that makes no call, and the hour at which the vessel set out for it."""

    call: Call
    set_out: float


class Watch:
    """One vessel's plan, followed voyage by voyage.

    Attributes:
        vessel: The vessel.
        breakdowns: Its own.
        lost_at: The hour of its first breakdown for good. Infinite if it has none.
        voyages: Those followed so far. `legs`, `works` and `passings` are theirs.
    """

    def __init__(
        self, fleet: Fleet, number: int, audit: Audit, orders: Mapping[str, Order]
    ) -> None:
        self.vessel = fleet.vessels[number]
        self.breakdowns = [each for each in fleet.breakdowns if each.vessel == number]
        for_good = [each.at_hour for each in self.breakdowns if each.until == math.inf]
        self.lost_at = min(for_good, default=math.inf)
        self.voyages: list[list[Call]] = []
        self.legs: list[Leg] = []
        self.works: list[Work] = []
        self.passings: list[Passing] = []
        self._fleet = fleet
        self._audit = audit
        self._orders = orders
        self._repairs = [each for each in self.breakdowns if each.until < math.inf]
        self._clock = self.vessel.ready
        self._overran = False

    def order_of(self, call: Call) -> Order | None:
        """The call that a row makes, or whose cargo it leaves aboard."""
        return self._orders.get(call.item or "") if call.action in ("serve", "lost") else None

    def cargo_of(self, voyage: list[Call]) -> list[Order]:
        """The calls whose cargo a voyage loads."""
        return [order for order in map(self.order_of, voyage) if order and order.area_m2]

    def working_spells(self, start: float, end: float) -> list[tuple[float, float]]:
        """The parts of a span of time in which the vessel is not being repaired."""
        spells = []
        for repair in self._repairs:
            if start < min(repair.at_hour, end):
                spells.append((start, min(repair.at_hour, end)))
            start = max(start, repair.until)
        return [*spells, (start, end)] if start < end else spells

    def hours_under_way(self, start: float, end: float) -> float:
        """The length of the `working_spells`."""
        return sum(stop - begin for begin, stop in self.working_spells(start, end))

    def follow(self, voyage: list[Call], sent_again_at: float) -> None:
        """Time the next voyage. Some of its cargo may replace what was lost at `sent_again_at`."""
        self.voyages.append(voyage)
        self._load(voyage, sent_again_at)
        for place, call in enumerate(voyage[1:], 1):
            previous = voyage[place - 1]
            if previous.action != "lost":
                self._leave(previous, voyage[place:])
                self._sail(previous, call)
            if call.action == "serve":
                self._serve(call)
            elif call.action == "lost":
                for column in ("arrival", "start", "end"):
                    self._audit.derive(call, column, self._clock)
            else:
                self._clock = self._audit.not_before(call, "start", self._clock)
        self._clock = self._audit.not_before(voyage[-1], "end", self._clock)

    def _load(self, voyage: list[Call], sent_again_at: float) -> None:
        first = voyage[0]
        cargo = self.cargo_of(voyage)
        earliest = self._audit.not_before(first, "arrival", self._clock)
        if not cargo:
            self._clock = self._audit.not_before(first, "start", earliest)
            return
        last = max(cargo, key=lambda order: order.ready)
        self._refuse_sooner(first, "start", last.ready, f"loads {last.name}", "it is known")
        self._refuse_sooner(first, "start", sent_again_at, "loads a cargo again", "it is lost")
        self._work(first, max(earliest, last.ready, sent_again_at), self._fleet.loading_hours)

    def _leave(self, call: Call, ahead: list[Call]) -> None:
        """A vessel sets out for a platform only when a call that it makes there is known."""
        site = ahead[0].site
        earliest = self._clock
        if site != call.site and ahead[0].action == "serve":
            stay = takewhile(lambda row: row.site == site and row.action == "serve", ahead)
            known = min((order.known for order in map(self.order_of, stay) if order), default=0)
            self._refuse_sooner(call, "end", known, f"leaves for {site}", "its request is known")
            earliest = max(earliest, known)
        if call.end is None and ahead[0].action != "lost":
            earliest = self._repaired(earliest)
        self._clock = self._audit.not_before(call, "end", earliest)

    def _sail(self, previous: Call, call: Call) -> None:
        index = self._audit.instance.sites.index
        miles = float(self._fleet.distance[index[previous.site], index[call.site]])
        hours = miles / self.vessel.speed_knots
        leaves = self._clock
        arrival = self._arrival(leaves, hours)
        share = 1.0
        if call.action != "lost":
            arrival = self._audit.not_before(call, "arrival", arrival)
            if hours:
                self._require_afloat(call, arrival > self.lost_at + TOLERANCE)
        elif self.lost_at == math.inf:
            message = f"{call.vessel} is lost, but has no breakdown without an end"
            self._audit.breaks("breakdown", message, call)
        else:
            if arrival > self.lost_at + TOLERANCE and hours:
                share = self.hours_under_way(leaves, self.lost_at) / hours
            arrival = max(leaves, self.lost_at)
        self._clock = arrival
        if call.action != "serve" and call.site not in (previous.site, self._base):
            self.passings.append(Passing(call, leaves))
        if call.site == previous.site:
            return
        self.legs.append(Leg(previous.site, call, leaves, arrival, share * miles, share))
        if share * hours > TOLERANCE:
            taken = (
                hours * share if call.action == "lost" else self.hours_under_way(leaves, arrival)
            )
            self._audit.passages.append(Passage(call, share * hours, taken))

    def _serve(self, call: Call) -> None:
        earliest = self._clock
        if order := self.order_of(call):
            self._refuse_sooner(call, "start", order.known, f"makes {order.name}", "it is known")
            earliest = max(earliest, order.known, order.opens)
        self._work(call, earliest, self._fleet.service_hours)

    def _work(self, call: Call, earliest: float, hours: float) -> None:
        is_given = call.start is not None
        wanted = self._audit.not_before(call, "start", earliest)
        start = self._repaired(wanted)
        if is_given and start > wanted + ROUNDING:
            begins = f"{call.vessel} begins work at {call.site} at hour {wanted:g}"
            self._audit.breaks("breakdown", f"{begins}, but is broken down until {start:g}", call)
        self._require_afloat(call, start >= self.lost_at - TOLERANCE)
        call.start = start
        self._clock = start + hours
        self.works.append(Work(call, start, self._clock))

    def _refuse_sooner(self, call: Call, column: str, hour: float, act: str, cause: str) -> None:
        """Note a time that anticipates an event, and empty it, to report the slip just once."""
        given = getattr(call, column)
        if given is not None and given < hour - ROUNDING:
            message = f"{call.vessel} {act} at hour {given:g}, before {cause} at {hour:g}"
            self._audit.breaks("not yet known", message, call)
            setattr(call, column, None)

    def _require_afloat(self, call: Call, is_too_late: bool) -> None:
        if is_too_late and not self._overran:
            self._overran = True
            lost = f"though it breaks down for good at hour {self.lost_at:g}"
            self._audit.breaks("breakdown", f"{call.vessel} goes on to {call.site}, {lost}", call)

    def _repaired(self, hour: float) -> float:
        """The first hour from this one at which the vessel is not being repaired."""
        for repair in self._repairs:
            if repair.at_hour - TOLERANCE <= hour < repair.until:
                hour = repair.until
        return hour

    def _arrival(self, leaves: float, hours: float) -> float:
        for start, end in self.working_spells(leaves, math.inf):
            if not hours or hours <= end - start + TOLERANCE:
                return start + hours if hours else leaves
            hours -= end - start
        raise AssertionError("the last spell has no end")

    @property
    def _base(self) -> str:
        return self._fleet.site_names[BASE]

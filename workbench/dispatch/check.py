"""Measures a dispatch plan and lists the rules that it breaks."""

from collections import Counter, defaultdict
from itertools import pairwise
from types import SimpleNamespace
from typing import cast

from workbench.core.fuel import engine_of
from workbench.core.plan import Call
from workbench.core.verdict import Audit
from workbench.dispatch.check_fleet import check_fleet
from workbench.dispatch.instance import BASE, DispatchInstance, Request
from workbench.tables.schema import Row


def check(instance: DispatchInstance, audit: Audit) -> None:
    """Note the plan's distance, times and key figures in the audit, and each broken rule."""
    if instance.has_fleet:
        check_fleet(instance, instance.fleet, audit)
    else:
        _check_one_vessel(instance, audit)


def _check_one_vessel(instance: DispatchInstance, audit: Audit) -> None:
    voyages = audit.round_trips([instance.settings["base"]])
    if len(voyages) != 1:
        audit.breaks("voyage", "the plan must be one voyage, from the base and back")
    distance = 0.0
    for voyage in voyages:
        distance += _sail(instance, audit, voyage)
    audit.costs["distance_nm"] = distance
    audit.kpis["online"] = distance
    if len(voyages) != 1:
        return

    voyage = voyages[0]
    calls_made = len(voyage) - 2  # the first row and the last are at the base
    if instance.has_order:
        _check_planned_order(instance, audit, voyage)
    _check_calls(instance, audit, voyage)
    _check_every_request_is_heard(instance, audit, calls_made)
    calls_planned = len(instance.planned_calls)
    audit.kpis["dynamism"] = (calls_made - calls_planned) / calls_planned
    vessel = cast(Row, SimpleNamespace(**instance.planning_settings))
    audit.count_fuel({voyage[0].vessel: engine_of(vessel, ready=voyage[0].start or 0)})


def _sail(instance: DispatchInstance, audit: Audit, voyage: list[Call]) -> float:
    """Check or fill in a voyage's times, and return its length."""
    sites = instance.sites
    settings = instance.planning_settings
    leaves = 0.0
    for column in ("arrival", "start", "end"):
        leaves = audit.not_before(voyage[0], column, leaves)

    length = 0.0
    for previous, call in pairwise(voyage):
        leg = float(sites.distance[sites.index[previous.site], sites.index[call.site]])
        length += leg
        hours = leg / settings["speed_knots"]
        arrival = audit.not_before(call, "arrival", leaves + hours)
        audit.passage(call, "sailing", leaves, arrival, hours)
        start = audit.not_before(call, "start", arrival)
        service_hours = settings["service_hours"] if call.action == "serve" else 0
        leaves = audit.not_before(call, "end", start + service_hours)
        audit.activity(call, "service", start, leaves)
    return length


def _check_planned_order(instance: DispatchInstance, audit: Audit, voyage: list[Call]) -> None:
    """The vessel keeps to the planned order until the first request."""
    first_request = min((request.at_stop for request in instance.requests), default=None)
    planned_sites = instance.names_of(instance.planned_calls[:first_request])
    for number, (call, planned) in enumerate(zip(voyage[1:], planned_sites, strict=False), 1):
        if call.site != planned:
            message = f"call {number} is at {call.site}; {planned} was planned"
            audit.breaks("planned order", message, call)
            return


def _check_calls(instance: DispatchInstance, audit: Audit, voyage: list[Call]) -> None:
    """Follow the voyage, and at each stop hold the next call against what is owed by then."""
    requests_at: defaultdict[int, list[Request]] = defaultdict(list)
    for request in instance.requests:
        requests_at[request.at_stop].append(request)
    owed = _CallsOwed(instance, audit)
    for stop, (previous, call) in enumerate(pairwise(voyage)):
        for request in requests_at[stop]:
            owed.receive(request)
        owed.make(stop + 1, call, previous)
    for name in instance.names_of(owed.ordinary):
        audit.breaks("calls", f"a call at {name} is never made")


def _check_every_request_is_heard(
    instance: DispatchInstance, audit: Audit, calls_made: int
) -> None:
    for request in instance.requests:
        if request.at_stop > calls_made:
            name = instance.sites.names[request.site]
            message = f"the voyage ends before stop {request.at_stop}, where {name} asks"
            audit.breaks("calls", message)


class _CallsOwed:
    """The calls still to make: a count of ordinary ones by site, and a queue of urgent ones."""

    def __init__(self, instance: DispatchInstance, audit: Audit) -> None:
        self._sites = instance.sites
        self._audit = audit
        self.ordinary = Counter(instance.planned_calls)
        self.urgent: list[int] = []
        self._passed_over: set[int] = set()  # sites whose calls a call elsewhere failed to part

    def receive(self, request: Request) -> None:
        """Owe a further call, or with priority bring forward one that is owed already."""
        if not request.priority:
            self.ordinary[request.site] += 1
        elif self.ordinary[request.site] or request.site not in self.urgent:
            self._strike_off(request.site)
            self.urgent.append(request.site)

    def make(self, number: int, call: Call, previous: Call) -> None:
        """Strike off the voyage's next call, and note it if that is not one to make now."""
        site = self._sites.index[call.site]
        if self.urgent:
            if site == self.urgent[0]:
                self.urgent.pop(0)
                return
            message = f"{self._sites.names[self.urgent[0]]} must be call {number}, not {call.site}"
            self._audit.breaks("priority", message, call)
            # They count as ordinary from here on, so that one slip is reported once.
            self.ordinary.update(self.urgent)
            self.urgent.clear()
        if site == BASE:
            return

        if not self.ordinary[site]:
            self._audit.breaks("calls", f"nobody has asked for call {number}, at {call.site}", call)
        elif call.site != previous.site:
            self._note_passed_over(site, self._sites.index[previous.site])
        elif site in self._passed_over or not self._outnumbers_the_rest(site):
            message = f"two calls at {call.site} follow each other, with others to put between"
            self._audit.breaks("consecutive", message, call)
        self._strike_off(site)

    def _outnumbers_the_rest(self, site: int) -> bool:
        """Whether a site is owed more calls than all the others, so that it needs each of those."""
        return 2 * self.ordinary[site] > self.ordinary.total()

    def _note_passed_over(self, site: int, previous_site: int) -> None:
        """Remember a third site that needed this call between two of its own."""
        busiest = max(self.ordinary, key=self.ordinary.__getitem__)
        if busiest not in (site, previous_site) and self._outnumbers_the_rest(busiest):
            self._passed_over.add(busiest)

    def _strike_off(self, site: int) -> None:
        self.ordinary -= Counter([site])  # which leaves out a site that is owed nothing
        if not self.ordinary[site]:
            self._passed_over.discard(site)

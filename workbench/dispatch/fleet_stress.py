"""What the stress test and slow steaming need to know of a fleet's plan."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from workbench.core.plan import Call, by_voyage
from workbench.core.verdict import ROUNDING
from workbench.dispatch.fleet import Fleet
from workbench.dispatch.instance import DispatchInstance
from workbench.studies.simulation import Failures, Runs, StressRules
from workbench.studies.study import Plan
from workbench.studies.timetable import Outage, Stop, Timetable, calls_of, distance


def _timetable(instance: DispatchInstance, plan: Plan) -> Timetable:
    fleet = instance.fleet
    voyages = [calls for _, calls in sorted(by_voyage(calls_of(plan.visits)).items())]
    stops = [stop for calls in voyages for stop in _stops(instance, calls)]

    # Slower legs would move a vessel from where a breakdown, or a change of plan, finds it.
    fixed_until: defaultdict[str, float] = defaultdict(float)
    outages: defaultdict[str, list[Outage]] = defaultdict(list)
    for breakdown in fleet.breakdowns:
        vessel = fleet.vessels[breakdown.vessel].name
        fixed_until[vessel] = max(fixed_until[vessel], breakdown.until)
        if breakdown.until < math.inf:
            _add_outage(outages[vessel], Outage(breakdown.at_hour, breakdown.until))
    for stop in stops:
        if stop.call.action == "pass" or stop.end > stop.start + stop.work_hours + ROUNDING:
            fixed_until[stop.call.vessel] = max(fixed_until[stop.call.vessel], stop.end)
    ready = {vessel.name: vessel.ready for vessel in fleet.vessels}
    return Timetable(stops, ready, outages=outages, fixed_until=fixed_until)


def _add_outage(earlier: list[Outage], outage: Outage) -> None:
    """Two that overlap become one."""
    if earlier and outage.begins <= earlier[-1].ends:
        last = earlier.pop()
        outage = Outage(last.begins, max(last.ends, outage.ends))
    earlier.append(outage)


def _stops(instance: DispatchInstance, voyage: list[Call]) -> Iterator[Stop]:
    """None is sooner than planned, as what it answers may not be known before."""
    fleet = instance.fleet
    due = {order.name: order.due for order in fleet.orders}
    first = voyage[0]
    speed = next(vessel.speed_knots for vessel in fleet.vessels if vessel.name == first.vessel)
    site = first.site
    for call in voyage:
        leg_hours = distance(instance, site, call.site) / speed
        site = call.site
        start = call.start or 0
        if call.action == "start":
            yield Stop([call], work_hours=fleet.loading_hours if call.load else 0, earliest=start)
        elif call.action == "serve":
            latest = due.get(call.item or "", math.inf)
            yield Stop([call], leg_hours, fleet.service_hours, True, earliest=start, latest=latest)
        elif call.action == "pass":  # the vessel waits there until it is sent on
            yield Stop([replace(call, start=call.end)], leg_hours)
        elif call.action == "end":
            yield Stop([call], leg_hours)


def _failures(instance: DispatchInstance, timetable: Timetable, runs: Runs) -> dict[str, Failures]:
    calls = [stop for stop in timetable.stops if stop.call.action == "serve"]
    late = Failures(runs)
    for stop in calls:
        if stop.start <= stop.latest + ROUNDING:
            late.add(runs.start[stop] - max(stop.latest, stop.start), stop)
    failures = {"hours_late": late, "overflow_m2": _overflows(instance.fleet, timetable, runs)}
    if lost_at := _losses(instance.fleet):
        unmade = failures["calls_not_made"] = Failures(runs)
        for stop in calls:
            is_too_late = runs.start[stop] > lost_at.get(stop.call.vessel, math.inf)
            unmade.add(is_too_late.astype(float), stop)
    return failures


def _overflows(fleet: Fleet, timetable: Timetable, runs: Runs) -> Failures:
    """Each voyage's cargo, with the demand of its calls varied, against its deck."""
    decks = {vessel.name: vessel.deck_m2 for vessel in fleet.vessels}
    voyages = defaultdict(list)
    for stop in timetable.stops:
        voyages[stop.call.vessel, stop.call.voyage].append(stop)
    overflow = Failures(runs)
    for (vessel, _), (loading, *others) in voyages.items():
        cargo = np.full(runs.size, loading.call.load or 0.0)
        for stop in others:
            if stop.call.action == "serve":
                cargo += stop.quantity * (runs.demand[stop.call.site] - 1)
        overflow.add(cargo - decks[vessel], loading)
    return overflow


def _losses(fleet: Fleet) -> dict[str, float]:
    """The hour at which each vessel that breaks down for good first does so."""
    return {
        fleet.vessels[breakdown.vessel].name: breakdown.at_hour
        for breakdown in reversed(fleet.breakdowns)
        if breakdown.until == math.inf
    }


def fleet_rules(instance: DispatchInstance) -> StressRules:
    """The rules for an instance with a fleet."""
    fleet = instance.fleet
    ways = ["a call that was on time starts after it is due", "a deck overflows"]
    if _losses(fleet):
        ways.append("a vessel breaks down for good before a call that it was to make")
    return StressRules(
        _timetable,
        _failures,
        least_hours=_least_hours,
        fails_when=f"{', '.join(ways[:-1])}, or {ways[-1]}",
        remark=(
            "Requests and breakdowns keep their hours, and the decisions are held. "
            "A call that is late in the plan fails no run by being later."
        ),
    )


def _least_hours(instance: DispatchInstance) -> float:
    fleet = instance.fleet
    if _losses(fleet):  # some calls may then never be made
        return 0
    return max((max(order.ready, order.opens) for order in fleet.orders), default=0)

"""What the stress test and slow steaming need to know of a supply plan."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import pairwise

import numpy as np

from workbench.core.plan import Call, by_voyage
from workbench.core.verdict import TOLERANCE
from workbench.studies.simulation import Failures, Runs, StressRules
from workbench.studies.study import Plan
from workbench.studies.timetable import Opening, Stop, Timetable, calls_of, distance
from workbench.supply.instance import HOURS_NOISE, Platform, Port, SupplyInstance, VesselType


def _timetable(instance: SupplyInstance, plan: Plan) -> Timetable:
    trips = sorted(by_voyage(calls_of(plan.visits)).values(), key=lambda calls: calls[0].start or 0)
    # A vessel's place on standby is no trip.
    sailed = [calls for calls in trips if len(calls) > 2 or calls[0].site != calls[-1].site]
    rosters = plan.tables["rosters"]
    next_roster = dict(zip(rosters["vessel"], rosters["next_roster"], strict=True))
    serving = {calls[0].vessel for calls in sailed if len(calls) > 2}
    return Timetable(
        [stop for calls in sailed for stop in _stops(instance, calls)],
        cycle_hours=24 * instance.cycle_days,
        next_roster=next_roster,
        lead_in=max((_cycles_to_next(own, next_roster, serving) for own in serving), default=1),
    )


def _cycles_to_next(vessel: str, next_roster: Mapping[str, str], serving: set[str]) -> int:
    """The cycles until the vessel of a roster has a voyage again."""
    cycles = 1
    while (vessel := next_roster[vessel]) not in serving:
        cycles += 1
    return cycles


def _stops(instance: SupplyInstance, calls: list[Call]) -> Iterator[Stop]:
    """A trip begins when it was planned to, and may last to the end of its last day."""
    first = calls[0]
    start = first.start or 0
    port = _port(instance, first)
    setup_hours = port.setup_hours if len(calls) > 2 else 0
    loading_hours = setup_hours + (first.load or 0) * port.loading_hours_per_m2
    yield Stop([first], work_hours=loading_hours, earliest=start, latest=start)

    speed = _type_of(instance, first.vessel).km_per_hour
    for before, call in pairwise(calls):
        leg_hours = distance(instance, before.site, call.site) / speed
        if call.action == "serve":
            yield _call(call, leg_hours, _platform(instance, call))
        else:
            day_begins = _port(instance, call).loading_starts
            last_day = math.ceil(((call.end or 0) - day_begins - HOURS_NOISE) / 24)
            yield Stop([call], leg_hours, latest=day_begins + 24 * last_day)


def _call(call: Call, leg_hours: float, platform: Platform) -> Stop:
    """Slow steaming keeps a call within the opening for which it was planned."""
    stop = Stop([call], leg_hours, platform.call_hours, offshore=True)
    if not platform.ever_closes:
        return stop
    opened = platform.opens + 24 * math.floor((stop.start - platform.opens + TOLERANCE) / 24)
    return replace(
        stop,
        earliest=opened,
        end_by=opened + platform.open_hours,
        opening=Opening(platform.opens, platform.open_hours),
    )


def _failures(instance: SupplyInstance, timetable: Timetable, runs: Runs) -> dict[str, Failures]:
    late = Failures(runs)
    on_deck = Failures(runs)
    in_tanks = Failures(runs)
    for in_port, served in _voyages(instance, timetable).items():
        day_begins = _port(instance, in_port.call).loading_starts - TOLERANCE
        day = np.floor((runs.start[in_port] - day_begins) / 24)
        late.add(day - (in_port.start - day_begins) // 24, in_port)

        vessel_type = _type_of(instance, in_port.call.vessel)
        factors = np.column_stack([runs.demand[platform.name] for platform in served])
        cargo = factors * [platform.visit_m2 for platform in served]
        gains = (factors * [platform.backload_m2 for platform in served] - cargo).cumsum(axis=1)
        fullest = cargo.sum(axis=1) + gains.max(axis=1, initial=0)
        on_deck.add(fullest - vessel_type.deck_m2, in_port)
        bulk = factors @ np.array([platform.bulk_m3 for platform in served])
        for excess in (bulk - vessel_type.tanks_m3).T:
            in_tanks.add(excess, in_port)
    failures = {"days_late": late, "overflow_m2": on_deck}
    return failures | {"overflow_m3": in_tanks} if instance.commodities else failures


def _voyages(instance: SupplyInstance, timetable: Timetable) -> dict[Stop, list[Platform]]:
    """The platforms of each voyage, by its stop in port."""
    voyages: dict[Stop, list[Platform]] = {}
    for stop in timetable.stops:
        if stop.call.action == "start":
            in_port = stop
        elif stop.call.action == "serve":
            voyages.setdefault(in_port, []).append(_platform(instance, stop.call))
    return voyages


def _port(instance: SupplyInstance, call: Call) -> Port:
    return instance.ports[instance.sites.index[call.site]]


def _platform(instance: SupplyInstance, call: Call) -> Platform:
    return instance.platforms[instance.platform_number(call.site)]


def _type_of(instance: SupplyInstance, vessel: str) -> VesselType:
    return instance.vessel_types[instance.type_of(vessel) or 0]


def rules(instance: SupplyInstance) -> StressRules:
    """How the instance's plans are timed, and when one fails."""
    holds = "a deck or a tank" if instance.commodities else "a deck"
    return StressRules(
        _timetable,
        _failures,
        least_hours=lambda instance: 2 * 24 * instance.cycle_days,
        fails_when=f"a voyage leaves on a later day than planned, or {holds} overflows",
        remark="A run is one cycle, which inherits the delays of the cycle before it.",
    )

"""Following a timetable under chance, in many runs at once. An array has an entry for each run."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from workbench.basics.arrays import Flags, Floats
from workbench.core.instance import Instance
from workbench.core.verdict import TOLERANCE
from workbench.studies.conditions import Conditions
from workbench.studies.openings import while_open
from workbench.studies.queues import Berths, DailyBerths
from workbench.studies.study import Plan
from workbench.studies.timetable import Outage, Stop, Timetable

_DAY_NOISE = 1e-8  # so that exactly two days are not rounded up to three


class Runs(NamedTuple):
    """What happened in some runs.

    Attributes:
        size: How many there are.
        start, end: The hours of each stop.
        demand: The factor on each site's demand or production.
    """

    size: int
    start: Mapping[Stop, Floats]
    end: Mapping[Stop, Floats]
    demand: Mapping[str, Floats]


class Failures:
    """One way to fail: how badly each run does, and at which stops that shows."""

    def __init__(self, runs: Runs) -> None:
        self.size = np.zeros(runs.size)
        self.at: dict[Stop, Flags] = {}

    def add(self, excess: Floats, *stops: Stop, tolerance: float = TOLERANCE) -> None:
        """Count by how much a limit is exceeded, in the runs in which it is."""
        self.size += np.where(excess > tolerance, excess, 0)
        for stop in stops:
            self.blame(stop, excess > tolerance)

    def blame(self, stop: Stop, failed: Flags) -> None:
        """Note the runs in which the failure shows at a stop."""
        self.at[stop] = self.at.get(stop, False) | failed


@dataclass(frozen=True)
class StressRules:
    """What a problem adds to the stress test.

    Attributes:
        timetable: Takes an instance and a plan, and times the plan's stops by that instance.
            Slow steaming reads it too.
        failures: Takes the instance, the timetable and some `Runs`. It gives each way to fail,
            under the name of its column in the table of runs.
        least_hours: Takes an instance, and gives the hours that a weather record must cover.
        fails_when: Ends the sentence "A run fails when". Empty if no run can.
        remark: What else the reader of a stress test should know.
        has_hours: Whether its plans are in continuous time, so that legs can be slowed.
    """

    timetable: Callable[[Any, Plan], Timetable]
    failures: Callable[[Any, Timetable, Runs], dict[str, Failures]]
    least_hours: Callable[[Any], float]
    fails_when: str
    remark: str = ""
    has_hours: bool = True


def as_planned(instance: Instance, timetable: Timetable) -> Runs:
    """The plan itself, as one run."""
    return Runs(
        size=1,
        start={stop: np.array([stop.start]) for stop in timetable.stops},
        end={stop: np.array([stop.end]) for stop in timetable.stops},
        demand=dict.fromkeys(instance.sites.names, np.ones(1)),
    )


class Simulation:
    """Draws runs of a timetable. Raises InputError if the weather record is too short for it."""

    def __init__(self, instance: Instance, timetable: Timetable, conditions: Conditions) -> None:
        self._sites = instance.sites.names
        self._timetable = timetable
        self._conditions = conditions
        # Separate streams, so that two plans of one instance meet the same demands.
        streams = np.random.default_rng(conditions.seed).spawn(3)
        self._time_draws, self._demand_draws, self._weather_draws = streams
        self._sailing = None
        self._working = None
        self._spare_hours = 0.0
        if conditions.weather is not None:
            needed = max(timetable.hours, instance.stress_rules.least_hours(instance))
            self._spare_hours = conditions.weather.spare_hours(needed)
            self._sailing = conditions.weather.sailing()
            self._working = conditions.weather.working(conditions.wave_limit_m)

    def draw(self, size: int) -> Runs:
        """So many further runs. Of a plan that repeats, they show the cycle after the lead-in."""
        timetable = self._timetable
        shape = (size, len(self._sites))
        demand = _factors(self._demand_draws, self._conditions.demand, shape).T
        hour_in_record = self._weather_draws.uniform(0, self._spare_hours, size)
        free_from = {vessel: np.full(size, float(hour)) for vessel, hour in timetable.ready.items()}
        for cycle in range(timetable.lead_in + 1):
            start, end = self._follow(free_from, hour_in_record + cycle * timetable.cycle_hours)
            free_from = {
                following: np.maximum(free_from[vessel] - timetable.cycle_hours, 0)
                for vessel, following in timetable.next_roster.items()
                if vessel in free_from
            }
        return Runs(size, start, end, dict(zip(self._sites, demand, strict=True)))

    def _follow(
        self, free_from: dict[str, Floats], hour_in_record: Floats
    ) -> tuple[dict[Stop, Floats], dict[Stop, Floats]]:
        """The start and the end of each stop in one cycle. `free_from` is kept up to date."""
        timetable = self._timetable
        size = len(hour_in_record)
        queues: dict[str, Berths | DailyBerths] = {
            **{site: Berths(count, size) for site, count in timetable.berths.items()},
            **{site: DailyBerths(counts, size) for site, counts in timetable.daily_berths.items()},
        }
        starts = {}
        ends = {}
        for stop in timetable.in_turn:
            leaves = free_from.get(stop.call.vessel, np.zeros(size))
            arrival = self._arrival(stop, leaves, hour_in_record)
            start = _start_after(timetable.outages.get(stop.call.vessel, ()), leaves, arrival, stop)
            hours = self._hours(stop.work_hours, self._conditions.handling, size)
            if timetable.whole_days and stop.is_work:
                hours = np.maximum(_in_whole_days(hours), 24)
            queue = queues.get(stop.call.site) if stop.takes_berth else None
            if queue is not None:
                start = queue.admit(start, hours)
            work = partial(self._work, stop, hour_in_record)
            if stop.opening is None:
                start, end = work(start, hours)
            else:
                start, end = while_open(stop.opening, work, start, hours)
            if queue is not None:
                queue.hold(start, end)
            starts[stop] = start
            ends[stop] = free_from[stop.call.vessel] = end
        return starts, ends

    def _work(
        self, stop: Stop, hour_in_record: Floats, ready: Floats, hours: Floats
    ) -> tuple[Floats, Floats]:
        """The start and the end of a stop's work, which offshore waits for calm seas."""
        if not stop.offshore or self._working is None:
            return ready, ready + hours
        start = self._working.resumes(ready + hour_in_record) - hour_in_record
        return start, self._working.finishes(start + hour_in_record, hours) - hour_in_record

    def _arrival(self, stop: Stop, leaves: Floats, hour_in_record: Floats) -> Floats:
        hours = self._hours(stop.leg_hours, self._conditions.sailing, len(leaves))
        if self._sailing is not None:
            sets_out = leaves + hour_in_record
            hours = self._sailing.finishes(sets_out, hours) - sets_out
        return leaves + (_in_whole_days(hours) if self._timetable.whole_days else hours)

    def _hours(self, usual: float, variation: float, size: int) -> Floats:
        return usual * _factors(self._time_draws, variation, (size,))


def _start_after(outages: Sequence[Outage], leaves: Floats, arrival: Floats, stop: Stop) -> Floats:
    """The first hour for a stop. A breakdown halts the leg to it, and no work begins during one."""
    start = np.maximum(arrival, stop.start)
    for begins, ends in outages:
        halted = np.maximum(ends - np.maximum(begins, leaves), 0)
        arrival = arrival + np.where(arrival > begins + TOLERANCE, halted, 0)
        start = np.maximum(start, arrival)
        start = np.where(start > begins + TOLERANCE, np.maximum(start, ends), start)
    return start


def _factors(draws: np.random.Generator, variation: float, shape: tuple[int, ...]) -> Floats:
    """Log-normal, with mean 1 and this coefficient of variation."""
    variance = math.log1p(variation**2)
    return draws.lognormal(-variance / 2, math.sqrt(variance), shape)


def _in_whole_days(hours: Floats) -> Floats:
    return 24 * np.ceil(hours / 24 - _DAY_NOISE)

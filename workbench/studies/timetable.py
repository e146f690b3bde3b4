"""A plan as a timetable: what the stress test and slow steaming need to know of any problem."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple, Self

import pandas as pd

from workbench.basics.arrays import Integers
from workbench.basics.blanks import is_blank
from workbench.core.instance import Instance
from workbench.core.plan import Call
from workbench.core.verdict import ROUNDING


class Opening(NamedTuple):
    """The hour after midnight at which a site opens every day, and how long it stays open."""

    opens: float
    hours: float


class Outage(NamedTuple):
    """The hours between which a vessel is broken down. It still finishes the work in hand."""

    begins: float
    ends: float


@dataclass(frozen=True, eq=False)
class Stop:
    """A vessel's leg to a site, and its work there.

    Attributes:
        calls: Its rows in the plan, which share their times.
        leg_hours: The time that the leg takes at the vessel's full speed.
        work_hours: The time that the work takes.
        offshore: Whether the work waits for calm seas.
        earliest, latest: Between these it may start, with no rule broken and at no higher cost.
        end_by: By this hour it must be over.
        queues: Whether a call for cargo needs one of the site's berths.
        opening: The hours within which the work must lie, if the site ever closes.
    """

    calls: list[Call]
    leg_hours: float = 0
    work_hours: float = 0
    offshore: bool = False
    earliest: float = 0
    latest: float = math.inf
    end_by: float = math.inf
    queues: bool = True
    opening: Opening | None = None

    @property
    def call(self) -> Call:
        """The first of its rows."""
        return self.calls[0]

    @property
    def start(self) -> float:
        """Its planned start."""
        return self.call.start or 0

    @property
    def end(self) -> float:
        """Its planned end."""
        return self.call.end or 0

    @property
    def quantity(self) -> float:
        """All that it moves."""
        return sum(call.quantity or 0 for call in self.calls)

    @property
    def is_work(self) -> bool:
        """Whether it is a call for cargo."""
        return self.call.action not in ("start", "end")

    @property
    def takes_berth(self) -> bool:
        """Whether it waits for a berth, and holds one."""
        return self.is_work and self.queues


@dataclass(frozen=True, eq=False)
class Timetable:
    """A plan's stops, and what ties them together.

    Attributes:
        stops: Each vessel's are in sailing order.
        ready: The hour from which each vessel can sail, if that is not 0.
        berths: The number at each site that has a limit.
        daily_berths: Likewise by day from 0, in a plan of whole days. Later days have no limit.
        whole_days: Whether each leg and each piece of work is rounded up to whole days.
        cycle_hours: After these the plan repeats. 0 if it does not.
        next_roster: By vessel, the one whose stops it makes in the next cycle.
        lead_in: The cycles before this one from which a delay can reach it directly.
        outages: By vessel, its breakdowns that end, in order of time. None overlaps another.
        fixed_until: By vessel, the hour until which slow steaming must leave it as it is.
    """

    stops: list[Stop]
    ready: Mapping[str, float] = field(default_factory=dict)
    berths: Mapping[str, int] = field(default_factory=dict)
    daily_berths: Mapping[str, Integers] = field(default_factory=dict)
    whole_days: bool = False
    cycle_hours: float = 0
    next_roster: Mapping[str, str] = field(default_factory=dict)
    lead_in: int = 0
    outages: Mapping[str, Sequence[Outage]] = field(default_factory=dict)
    fixed_until: Mapping[str, float] = field(default_factory=dict)

    def free_to_slow(self) -> Self:
        """Without the stops for which a vessel sets out before its `fixed_until`."""
        ready = dict(self.ready)
        stops = []
        for stop in self.stops:
            vessel = stop.call.vessel
            if ready.get(vessel, 0) < self.fixed_until.get(vessel, -math.inf):
                ready[vessel] = stop.end
            else:
                stops.append(stop)
        return replace(self, stops=stops, ready=ready)

    @cached_property
    def in_turn(self) -> list[Stop]:
        """The stops in order of time, so that each comes after all that it may wait for."""
        turns = {}
        turn_of_vessel: dict[str, float] = {}
        for stop in self.stops:
            # Of two stops that start together, one that takes no time comes first.
            turn = min(stop.end, stop.start + ROUNDING)
            vessel = stop.call.vessel
            turns[stop] = turn_of_vessel[vessel] = max(turn, turn_of_vessel.get(vessel, 0))
        return sorted(self.stops, key=turns.__getitem__)

    @property
    def hours(self) -> float:
        """The time from the start of the lead-in to the end of the plan."""
        if self.cycle_hours:
            return (self.lead_in + 1) * self.cycle_hours
        return max((stop.end for stop in self.stops), default=0)


def calls_of(visits: pd.DataFrame) -> list[Call]:
    """The calls of a checked plan. Each one's `row` is its position in the table."""
    return [
        Call(**{name: cell for name, cell in cells.items() if not is_blank(cell)}, row=position)
        for position, cells in enumerate(visits.to_dict("records"))
    ]


def rows_by_stop(calls: Iterable[Call], can_share: Callable[[Call], bool]) -> list[list[Call]]:
    """One vessel's rows, grouped if they `can_share` a stop and have one site and start."""
    stops: list[list[Call]] = []
    for call in calls:
        first = stops[-1][0] if stops else None
        is_same = first is not None and (first.site, first.start) == (call.site, call.start)
        if first is not None and is_same and can_share(first) and can_share(call):
            stops[-1].append(call)
        else:
            stops.append([call])
    return stops


def distance(instance: Instance, origin: str, destination: str) -> float:
    """From one site to another, in the problem's unit."""
    sites = instance.sites
    return float(sites.distance[sites.index[origin], sites.index[destination]])

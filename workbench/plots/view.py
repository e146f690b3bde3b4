"""What the figures of a plan are drawn from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from workbench.geography.sites import Sites
from workbench.plots.timeline import Timeline

WHOLE_DAY = "route"  # the activity of a problem that has days, and no hours
BREAKDOWN = "breakdown"  # an activity too


class Flaw(NamedTuple):
    """A broken rule, and as much of its place as is known. Only a call has an `hour`."""

    words: str
    vessel: str | None
    site: str | None
    hour: float | None


class Halt(NamedTuple):
    """A vessel lies broken down, a `share` of the way along a leg. For good, its `end` is inf."""

    vessel: str
    start: float
    end: float
    origin: str
    destination: str
    share: float


class TimedCall(NamedTuple):
    """A call that is asked for. An hour that it does not have is NaN."""

    name: str
    site: str
    vessel: str
    known: float
    due: float
    start: float

    @property
    def is_request(self) -> bool:
        """Whether it became known on the way."""
        return not pd.isna(self.known)


@dataclass(frozen=True)
class PlanView:
    """A checked plan. If it breaks rules, some of its times may be missing.

    Attributes:
        sites: The instance's sites.
        visits: The calls.
        activities: The bars of the Gantt chart.
        timeline: The time that the charts cover.
        periodic: Whether the plan repeats at the horizon.
        start_sites: Where each vessel lies before its first call, if the instance says.
        next_rosters: Whose voyages each vessel sails in the next cycle, if not its own.
        flaws: The rules that the plan breaks.
        halts: The breakdowns, even of vessels that never sail.
        timed_calls: The calls, if they have due times or are asked for by the hour.
    """

    sites: Sites
    visits: pd.DataFrame
    activities: pd.DataFrame
    timeline: Timeline
    periodic: bool
    start_sites: Mapping[str, str]
    next_rosters: Mapping[str, str]
    flaws: Sequence[Flaw]
    halts: Sequence[Halt] = ()
    timed_calls: Sequence[TimedCall] = ()

    @property
    def vessels(self) -> list[str]:
        """Those in the plan, in the order of their rows and colours."""
        return list(dict.fromkeys(self.visits["vessel"]))

    @property
    def has_hours(self) -> bool:
        """Whether a call has a time of day, and not only a day."""
        return WHOLE_DAY not in set(self.activities["activity"])

    def clock(self) -> "Clock":
        """What words this plan's times."""
        return Clock(self.timeline, self.has_hours)


class Clock(NamedTuple):
    """Times in words."""

    timeline: Timeline
    has_hours: bool = True

    def at(self, hour: float) -> str:
        """One time. It is empty if the checker could not work the hour out."""
        if pd.isna(hour):
            return ""
        if self.has_hours:
            return self.timeline.moment(hour)
        return self.timeline.day(hour // 24 + 1)

    def between(self, start: float, end: float) -> str:
        """From one time to another."""
        times = dict.fromkeys([self.at(start), self.at(end)])
        return " to ".join(filter(None, times))


def within_cycle(
    vessel: str, hour: float, cycle: float, next_rosters: Mapping[str, str]
) -> tuple[str, float]:
    """The row and the hour at which the Gantt chart of a repeating plan shows a time."""
    cycles, hour = divmod(hour, cycle)
    rotation = [vessel]
    while (following := next_rosters.get(rotation[-1], vessel)) not in rotation:
        rotation.append(following)
    return rotation[int(cycles) % len(rotation)], hour

"""What a checker finds: the cost of a plan and the rules that it breaks."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from workbench.basics.errors import unknown
from workbench.basics.wording import counted
from workbench.core.display import verdict_html
from workbench.core.drawing import DrawnPlan, cost_unit
from workbench.core.flaws import locate
from workbench.core.fuel import Engine
from workbench.core.instance import Instance
from workbench.core.plan import Call, by_vessel, by_voyage, plan_file, read_plan, to_frame
from workbench.plots.view import Flaw
from workbench.tables.patterns import Pattern
from workbench.tables.schema import Row

TOLERANCE = 1e-5  # hours and quantities; ten times what the solvers allow themselves
ROUNDING = 0.011  # a planner's figures, cut to two decimals, still agree
_FLOAT_NOISE = 1e-9  # as a share of a large figure
_NO_DELAY = 1e-8  # hours; a saved plan's times are rounded to nine decimals


class Activity(NamedTuple):
    """A bar of the Gantt chart. Voyage 0 is the end of one that began in the cycle before."""

    vessel: str
    voyage: int
    activity: str
    start: float
    end: float
    site: str
    item: str | None
    quantity: float | None


class Passage(NamedTuple):
    """The leg to a call, with its time at the vessel's speed and its time in the plan."""

    call: Call
    least_hours: float
    hours: float


def exceeds(value: float, limit: float) -> bool:
    """Whether a value is above its limit by more than rounding explains."""
    return value > limit + TOLERANCE + _FLOAT_NOISE * abs(limit)


@dataclass(frozen=True)
class BrokenRule:
    """The name of a rule, how the plan breaks it, and in which row of the plan if in one."""

    rule: str
    message: str
    row: int | None = None

    def __str__(self) -> str:
        return f"{self.rule}: {self.message}" + ("" if self.row is None else f" (row {self.row})")


@dataclass(frozen=True, repr=False, eq=False)
class Verdict(DrawnPlan):
    """A plan as its checker sees it. It is `valid` if it breaks no rule.

    Attributes:
        broken: The rules that it breaks, each with its `rule`, `message` and `row`.
        objective: What the plan costs.
        costs: That cost, with a row for each `item`.
        kpis: The problem's key figures, by name.
        tables: The problem's further tables, by name.
        visits: The plan, with its empty times and loads worked out.
        instance: What it was checked against.
        file: The file that it was read from, if any.
        rows: The row of the user's plan that each of the visits came from.
    """

    broken: list[BrokenRule]
    objective: float
    costs: pd.DataFrame
    kpis: dict[str, Any]
    tables: dict[str, pd.DataFrame]
    visits: pd.DataFrame
    instance: Instance
    file: Path | None = None
    rows: tuple[int | None, ...] = ()

    @property
    def valid(self) -> bool:
        """Whether the plan breaks no rule."""
        return not self.broken

    def _flaws(self) -> list[Flaw]:
        calls = self.visits.assign(row=pd.Series(self.rows, dtype=object))
        return list(locate(self.broken, calls, self.instance))

    def _repr_html_(self) -> str:
        cost = cost_unit(self.instance).words(self.objective)
        sentence = f"The plan costs {cost} and breaks {self._rules_in_words()}."
        return verdict_html(sentence, pd.DataFrame(self.broken, dtype=object))

    def _rules_in_words(self) -> str:
        count = len(self.broken)
        return f"{count} rules" if count > 1 else f"{count or 'no'} rule"

    def __repr__(self) -> str:
        rules = self._rules_in_words()
        lines = [f"  {broken}" for broken in self.broken]
        return "\n".join([f"The plan costs {self.objective:,.2f} and breaks {rules}.", *lines])


class Audit:
    """A checker's notes on one plan. Making one runs the checker on a copy of the calls."""

    def __init__(self, instance: Instance, calls: Iterable[Call]) -> None:
        self.instance = instance
        self.calls = [replace(call) for call in calls]
        self.broken: list[BrokenRule] = []
        self.costs: dict[str, float] = {}
        self.kpis: dict[str, Any] = {}
        self.activities: list[Activity] = []
        self.passages: list[Passage] = []
        self.engines: Mapping[str, Engine] = {}
        self._tables: dict[str, tuple[list[str], list[Any]]] = {}
        instance.definition.check(instance, self)

    @property
    def objective(self) -> float:
        """The sum of the costs."""
        return float(sum(self.costs.values()))

    def breaks(self, rule: str, message: str, call: Call | None = None) -> None:
        """Note a broken rule, at the call where it shows if there is one."""
        self.broken.append(BrokenRule(rule, message, call.row if call else None))

    def table(self, name: str, columns: str = "") -> list[Any]:
        """The rows of one of the result's tables, to append to. The first use names its columns."""
        return self._tables.setdefault(name, (columns.split(), []))[1]

    def activity(self, call: Call, what: str, start: float, end: float) -> None:
        """Note what a vessel does at or on the way to this call."""
        if end > start + TOLERANCE:
            self.activities.append(
                Activity(
                    call.vessel, call.voyage, what, start, end, call.site, call.item, call.quantity
                )
            )

    def derive(self, call: Call, column: str, value: float) -> float:
        """Fill in a figure that follows from the rest of the plan. One that is given must agree."""
        given = getattr(call, column)
        if given is not None and abs(given - value) > ROUNDING + _FLOAT_NOISE * abs(value):
            self._disagrees(column, call, column, f"the plan gives {value:g}")
        setattr(call, column, value)
        return value

    def not_before(self, call: Call, column: str, earliest: float) -> float:
        """Fill in a time that may be later than the earliest possible, but not sooner."""
        given = getattr(call, column)
        if given is not None and given < earliest - ROUNDING:
            self._disagrees("timing", call, column, f"the earliest is {earliest:g}")
        time = earliest if given is None or given < earliest + _NO_DELAY else given
        setattr(call, column, time)
        return time

    def _disagrees(self, rule: str, call: Call, column: str, instead: str) -> None:
        given = f"{call.vessel} at {call.site} has {column} {getattr(call, column):g}"
        self.breaks(rule, f"{given}, but {instead}; an empty cell is worked out", call)

    def sail(self, call: Call, leaves: float, hours: float, laden: bool) -> float:
        """Bring a cargo vessel to a call, and return its arrival."""
        arrival = self.not_before(call, "arrival", leaves + hours)
        if hours:
            self.passage(call, "laden" if laden else "ballast", leaves, arrival, hours)
        return arrival

    def passage(
        self, call: Call, what: str, leaves: float, arrival: float, least_hours: float
    ) -> None:
        """Note the leg to a call. One that takes more than its least hours is sailed slowly."""
        self.activity(call, what, leaves, arrival)
        if least_hours > TOLERANCE:
            self.passages.append(Passage(call, least_hours, arrival - leaves))

    def count_fuel(self, fleet: Mapping[str, Engine], cycle_hours: float = 0) -> None:
        """Note `fuel_t` and `co2_t`, if the fuel is known of every vessel that the plan uses.

        A vessel burns fuel from when it is ready until its last activity ends. In a plan that
        repeats after `cycle_hours`, the whole fleet burns it for the whole cycle.
        """
        self.engines = fleet
        if all(math.isnan(engine.fuel_t_per_day) for engine in fleet.values()):
            return
        last_hour = dict.fromkeys(fleet if cycle_hours else (), cycle_hours)
        for bar in self.activities:
            last_hour[bar.vessel] = max(bar.end, last_hour.get(bar.vessel, 0))
        if any(math.isnan(fleet[vessel].fuel_t_per_day) for vessel in last_hour):
            return
        fuel = 0.0
        for vessel, hour in last_hour.items():
            fuel += fleet[vessel].idle_fuel_t_per_day * (hour - fleet[vessel].ready) / 24
        for call, least_hours, hours in self.passages:
            engine = fleet[call.vessel]
            fuel += engine.under_way(least_hours, hours) - engine.idle_fuel_t_per_day * hours / 24
        self.kpis["fuel_t"] = float(fuel)
        self.kpis["co2_t"] = float(fuel * self.instance.settings["co2_per_fuel_t"])

    def work(self, call: Call, earliest: float, hours: float) -> float:
        """Start a cargo vessel's call once it may, and return its end."""
        start = self.not_before(call, "start", earliest)
        end = self.not_before(call, "end", start + hours)
        if call.action in ("load", "discharge"):
            self.activity(call, "waiting", start if call.arrival is None else call.arrival, start)
            self.activity(call, "loading" if call.action == "load" else "discharging", start, end)
        return end

    def itineraries(self, vessels: Sequence[Row]) -> list[list[Call]]:
        """Each cargo vessel's calls, without those that are out of place.

        They are a `start` row at its start site or none, cargo work, and an `end` row or none.
        """
        listed = by_vessel(self.calls)
        found = [self._calls_in_place(vessel, listed.pop(vessel.name, [])) for vessel in vessels]
        for name, calls in listed.items():
            known = [vessel.name for vessel in vessels]
            self.breaks("vessel", unknown("vessel", name, known), calls[0])
        return found

    def _calls_in_place(self, vessel: Row, calls: list[Call]) -> list[Call]:
        in_place = []
        for call in calls:
            allowed = ["load", "discharge"]
            if call is calls[0] and call.site == vessel.start_site:
                allowed.append("start")
            if call is calls[-1]:
                allowed.append("end")
            if call.action in allowed:
                in_place.append(call)
            else:
                order = f"starts at {vessel.start_site}, then loads and discharges, then ends"
                message = f"this {call.action} row is out of place: {vessel.name} {order}"
                self.breaks("voyage", message, call)
        return in_place

    def round_trips(self, bases: Iterable[str]) -> list[list[Call]]:
        """The voyages that are a `start` at a base, `serve` rows elsewhere and an `end` at one."""
        bases = set(bases)
        sound = []
        for (vessel, voyage), calls in by_voyage(self.calls).items():
            shape = [(call.action, call.site in bases) for call in calls]
            served = [("serve", False)] * (len(calls) - 2)
            if shape == [("start", True), *served, ("end", True)]:
                sound.append(calls)
            else:
                wanted = "a start row at a base, serve rows elsewhere and an end row at a base"
                self.breaks("voyage", f"voyage {voyage} of {vessel} must be {wanted}", calls[0])
        return sound

    def day_of(self, first: Call) -> int | None:
        """The day, counted from 0, on which a voyage begins."""
        hour = first.arrival if first.start is None else first.start
        if hour is None:
            self.breaks(
                "timing", f"voyage {first.voyage} of {first.vessel} needs its start hour", first
            )
            return None
        return int((hour + TOLERANCE) // 24)

    def follows_pattern(self, site: str, days: list[int], patterns: tuple[Pattern, ...]) -> Pattern:
        """The days on which a site is served, in order. They must be one of its patterns."""
        served = tuple(sorted(days))
        if served not in patterns:
            self.breaks("pattern", _off_pattern(site, served, len(patterns[0])))
        return served

    def verdict(self) -> Verdict:
        """The notes as the user gets them."""
        costs = pd.DataFrame(list(self.costs.items()), columns=["item", "cost"])
        tables = {
            name: pd.DataFrame(rows, columns=columns)
            for name, (columns, rows) in self._tables.items()
        }
        tables["activities"] = pd.DataFrame(self.activities, columns=Activity._fields)
        return Verdict(
            broken=self.broken,
            objective=self.objective,
            costs=costs.astype({"cost": float}),
            kpis=dict(self.kpis),
            tables=tables,
            visits=to_frame(self.calls),
            instance=self.instance,
            rows=tuple(call.row for call in self.calls),
        )


def _off_pattern(site: str, served: Pattern, frequency: int) -> str:
    needs = f"it needs {counted(frequency, 'visit')} a cycle"
    if not served:
        return f"{site} is served on no day, but {needs}"
    when = f"{'day' if len(served) == 1 else 'days'} {' '.join(map(str, served))}"
    if len(served) != frequency:
        return f"{site} is served on {when}, but {needs}"
    return f"{site} is served on {when}, which is not one of its patterns"


def check_plan(instance: Instance, plan: object) -> Verdict:
    """Read a plan in any of the forms that `read_plan` takes, and check it."""
    verdict = Audit(instance, read_plan(instance, plan)).verdict()
    return replace(verdict, file=plan_file(plan) if isinstance(plan, str | Path) else None)

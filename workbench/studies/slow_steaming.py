"""Slow steaming: the same routes at the speeds that burn least."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from workbench.basics.errors import InputError
from workbench.basics.wording import listing, number
from workbench.core.fuel import Engine
from workbench.core.instance import Instance
from workbench.core.verdict import Audit, Passage, Verdict, exceeds
from workbench.studies.speeds import Slowing
from workbench.studies.study import Plan, Section, Study, expect_plan, files_of
from workbench.studies.timetable import calls_of

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

_LEG_COLUMNS = (
    "vessel voyage site speed_before_knots speed_knots hours_before hours fuel_before_t fuel_t"
)
_SLOWER = 0.01  # knots; a smaller change is the solver's rounding


@dataclass(frozen=True, repr=False, eq=False)
class SlowSteaming(Study):
    """A plan beside itself at lower speeds. Draw it with `chart` and `gantt`.

    Attributes:
        before: The plan that was given.
        after: The checker's verdict on the slowed plan.
        legs: A row for each leg, named by the `site` that it leads to, with its `speed_knots`,
            `hours` and `fuel_t`, and those before.
        min_speed_knots: No leg was slowed below this.
    """

    kind = "Slow steaming"

    before: Plan
    after: Verdict
    legs: pd.DataFrame
    min_speed_knots: float
    mishaps: list[str] = field(default_factory=list)

    @property
    def visits(self) -> pd.DataFrame:
        """The slowed plan."""
        return self.after.visits

    @property
    def fuel_saved_t(self) -> float:
        """How much less the slowed plan burns, under way and lying still."""
        return self.before.kpis["fuel_t"] - self.after.kpis["fuel_t"]

    def chart(self) -> "Figure":
        """Each vessel's speed on each leg, beside its speed before."""
        from workbench.plots.speeds import speed_chart

        return speed_chart(self.legs, self.min_speed_knots)

    def gantt(self) -> "Figure":
        """The Gantt chart of the slowed plan."""
        return self.after.gantt()

    @property
    def title(self) -> str:
        """The name of the instance."""
        return self.after.instance.name

    @property
    def answer(self) -> str:
        """How many legs are slower, and what that saves."""
        slower = (self.legs["speed_knots"] < self.legs["speed_before_knots"] - _SLOWER).sum()
        if not slower:
            return "No leg can be sailed more slowly."
        fuel = self.before.kpis["fuel_t"]
        co2 = self.before.kpis["co2_t"] - self.after.kpis["co2_t"]
        return (
            f"Sailing {slower:,} of {len(self.legs):,} legs more slowly saves "
            f"{number(self.fuel_saved_t)} t of the plan's {number(fuel)} t of fuel "
            f"({number(self.fuel_saved_t / fuel, 'share')}), and {number(co2)} t of CO₂."
        )

    @property
    def notes(self) -> list[str]:
        """What was assumed, and what the saving costs."""
        return [
            *self.mishaps,
            "Fuel a day is taken to go with the cube of speed, down to "
            f"{number(self.min_speed_knots)} knots. The plan's cost does not count the saving.",
            "Slower legs use up the plan's slack, so test the slowed plan under stress.",
        ]

    @property
    def instances(self) -> list[Instance]:
        """That of the plan."""
        return [self.after.instance]

    @property
    def inputs(self) -> list[Path]:
        """The files of the instance and the plan."""
        return files_of(self.before)

    def sheets(self) -> dict[str, pd.DataFrame]:
        """The legs, and the slowed plan."""
        return {"legs": self.legs, "visits": self.visits}

    def sections(self) -> list[Section]:
        """The speeds, the slowed schedule and the legs."""
        if self.legs.empty:
            return []
        return [
            Section(
                "Speeds", "Each dot is a leg, and is larger the more it saves.", [self.chart()]
            ),
            Section("The slowed plan", "", [self.gantt()]),
            Section("Every leg", "A leg is named by the site that it leads to.", [self.legs]),
        ]


def slow_steam(plan: Plan, min_speed_knots: float = 8) -> SlowSteaming:
    """Choose each leg's speed so that a plan burns least, and still keeps every rule.

    Routes, quantities and the order at each berth are held, and the cost does not rise.

    Args:
        plan: A `Result` or a valid `Verdict` of `supply`, `dispatch`, `tanker` or `offtake`, whose
            vessels have `fuel_t_per_day`.
        min_speed_knots: No leg is sailed more slowly.

    Returns:
        A `SlowSteaming`, with the `legs`, the `fuel_saved_t` and the slowed plan's `visits`.

    Raises:
        InputError: If the plan is not valid, is of another problem, or lacks a vessel's fuel.
    """
    plan = expect_plan(plan, "slow_steam")
    instance = plan.instance
    check_slow_steaming(instance, min_speed_knots)
    before = Audit(instance, calls_of(plan.visits))
    broken = getattr(plan, "broken", before.broken)
    if broken:
        raise InputError(f"slow_steam needs a valid plan, and this one breaks the rule {broken[0]}")
    if "fuel_t" not in before.kpis:
        used = plan.visits["vessel"].unique()
        lacking = [name for name in used if math.isnan(before.engines[name].fuel_t_per_day)]
        raise InputError(_how_to_add_fuel(instance, listing(lacking)))

    # With a time margin, the planned speeds are below those that the vessel is told to make.
    unslowed = 1 + instance.settings["time_margin"]
    speeds = {name: engine.speed_knots * unslowed for name, engine in before.engines.items()}
    after = _slowed(plan, before, {name: min(1, min_speed_knots / speeds[name]) for name in speeds})
    mishaps = []
    if after is None:
        after = before
        mishaps.append("The solver found no slower plan that passes the checker.")
    legs = _legs(before.passages, after.passages, before.engines, speeds)
    return SlowSteaming(plan, after.verdict(), legs, min_speed_knots, mishaps)


def check_slow_steaming(instance: Instance, min_speed_knots: float) -> None:
    """Raise the InputError that `slow_steam` would, whatever the plan."""
    is_number = isinstance(min_speed_knots, Real) and not isinstance(min_speed_knots, bool)
    if not (is_number and 0 < min_speed_knots < math.inf):
        raise InputError(f"min_speed_knots must be a number above 0, not {min_speed_knots!r}")
    if not instance.stress_rules.has_hours:
        raise InputError(
            f"a {instance.problem} plan is in whole days, so its legs cannot be slowed; "
            "slow steaming is for supply, dispatch, tanker and offtake"
        )
    in_tables = any("fuel_t_per_day" in table for table in instance.tables.values())
    if not in_tables and instance.settings.get("fuel_t_per_day") is None:
        raise InputError(_how_to_add_fuel(instance, "the vessels"))


def _how_to_add_fuel(instance: Instance, vessels: str) -> str:
    tables = [name for name, frame in instance.frames.items() if "fuel_t_per_day" in frame]
    key = ".".join([*tables, "fuel_t_per_day"])
    return (
        f"slow steaming needs the fuel_t_per_day of {vessels}. Add it to the data, or for 20 t a "
        f'day use instance.replace(**{{"{key}": 20}}) and check or solve that copy. '
        f"On the command line, use --set {key}=20"
    )


def _slowed(plan: Plan, before: Audit, least_shares: Mapping[str, float]) -> Audit | None:
    """The checker's notes on the slowed plan, if there is one that is valid and no dearer."""
    if not before.passages:
        return before
    instance = plan.instance
    timetable = instance.stress_rules.timetable(instance, plan).free_to_slow()
    if not timetable.stops:
        return before
    slowing = Slowing(timetable, before.engines, least_shares)
    hours = slowing.best_hours()
    if hours is None:
        return None
    changed = {call.row: call for call in slowing.calls(hours)}
    after = Audit(instance, [changed.get(call.row, call) for call in before.calls])
    return None if after.broken or exceeds(after.objective, before.objective) else after


def _legs(
    before: list[Passage],
    after: list[Passage],
    engines: Mapping[str, Engine],
    speeds: Mapping[str, float],
) -> pd.DataFrame:
    slowed = {passage.call.row: passage.hours for passage in after}
    rows = []
    for call, least_hours, hours_before in sorted(before, key=lambda leg: leg.call.row or 0):
        both = (hours_before, slowed[call.row])
        knots = [speeds[call.vessel] * least_hours / hours for hours in both]
        fuel = [engines[call.vessel].under_way(least_hours, hours) for hours in both]
        rows.append((call.vessel, call.voyage, call.site, *knots, *both, *fuel))
    return pd.DataFrame(rows, columns=_LEG_COLUMNS.split())

"""The answer of a stress test: how often the plan fails, how badly, and where."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from workbench.basics.errors import InputError, unknown
from workbench.basics.wording import label, number
from workbench.core.instance import Instance
from workbench.studies.conditions import Conditions
from workbench.studies.study import Plan, Section, Study, files_of

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

_NORMAL_95 = 1.959964  # standard deviations either side of the mean that hold 95 %
_WEAK_LINKS_SHOWN = 10
_MOST_RUNS_SAVED = 1_000_000  # a sheet has few more rows


@dataclass(frozen=True, repr=False, eq=False)
class Stress(Study):
    """How a plan fares under chance. Draw it with `chart` and `gantt`.

    Attributes:
        plan: The plan that was followed.
        conditions: The options of the test.
        table: A row for each `run`: whether it `failed`, the size of each kind of failure, and
            the `longest_delay_hours` of any call.
        calls: A row for each of the plan's, with the share of runs in which it starts late
            (`late_share`), its `mean_delay_hours`, and the share in which a failure shows at it.
    """

    kind = "Stress test"

    plan: Plan
    conditions: Conditions
    table: pd.DataFrame
    calls: pd.DataFrame

    @property
    def failure_share(self) -> float:
        """The share of runs that fail."""
        return float(self.table["failed"].mean())

    @property
    def interval(self) -> tuple[float, float]:
        """The 95 % interval of `failure_share`, by Wilson's formula."""
        share = self.failure_share
        weight = _NORMAL_95**2 / len(self.table)
        middle = (share + weight / 2) / (1 + weight)
        half = math.sqrt(weight * share * (1 - share) + weight**2 / 4) / (1 + weight)
        return min(share, max(0.0, middle - half)), max(share, min(1.0, middle + half))

    @property
    def left_out(self) -> int:
        """How many runs were not made, as the test was stopped."""
        return self.conditions.runs - len(self.table)

    def chart(self, figure: str | None = None) -> "Figure":
        """A histogram of the runs, with those that fail in their own colour.

        Args:
            figure: A column of `table`. By default it is the size of the commonest kind of
                failure, or the longest delay if no run fails.

        Raises:
            InputError: If the table has no such column.
        """
        from workbench.plots.risks import runs_chart

        sizes = self._sizes()
        if figure is None:
            failures = (sizes.iloc[:, :-1] > 0).sum()
            figure = str(failures.idxmax()) if failures.any() else "longest_delay_hours"
        if figure not in sizes:
            raise InputError(unknown("figure", str(figure), sizes.columns))
        return runs_chart(sizes[figure], self.table["failed"])

    def gantt(self) -> "Figure":
        """The plan's Gantt chart, with marks on the calls that start late or fail."""
        from workbench.plots.risks import with_weak_links

        return with_weak_links(self.plan.gantt(), self.calls, self.plan.view())

    @property
    def title(self) -> str:
        """The name of the instance."""
        return self.plan.instance.name

    @property
    def answer(self) -> str:
        """How often the plan fails, with the interval, and what counts as a failure."""
        fails_when = self.plan.instance.stress_rules.fails_when
        if not fails_when:
            delays = self.table["longest_delay_hours"]
            return (
                "No run can fail, as the plan has no due times. The longest "
                f"delay of a run is {delays.mean():.1f} hours on average, and over "
                f"{delays.quantile(0.95):.1f} hours in one run of twenty."
            )
        low, high = (f"{100 * share:.1f} %" for share in self.interval)
        return (
            f"The plan fails in {self.table['failed'].sum():,} of {len(self.table):,} runs, or "
            f"{100 * self.failure_share:.1f} % (95 % interval: {low} to {high}). "
            f"A run fails when {fails_when}."
        )

    @property
    def notes(self) -> list[str]:
        """What was assumed, and what else bears on the answer."""
        instance = self.plan.instance
        notes = [self.conditions.note, instance.stress_rules.remark]
        if self.left_out:
            notes.append(f"The test was stopped early. Runs not made: {self.left_out:,}.")
        if instance.settings["time_margin"]:
            margin = number(instance.settings["time_margin"], "share")
            notes.append(f"The plan has a time margin of {margin}. The runs use the true times.")
        broken = getattr(self.plan, "broken", [])
        if broken:
            notes.append(f"Even as planned, it breaks the rule {broken[0]}.")
        if self.conditions.weather is not None:
            doubts = self.conditions.weather.doubts
            notes += [f"Weather record: {doubt.cause}." for doubt in doubts]
        return [note for note in notes if note]

    @property
    def instances(self) -> list[Instance]:
        """That of the plan."""
        return [self.plan.instance]

    @property
    def inputs(self) -> list[Path]:
        """The files of the instance, the plan and the weather record."""
        return [*files_of(self.plan), *self.conditions.files]

    def sheets(self) -> dict[str, pd.DataFrame]:
        """The weakest calls, the runs, and all the calls."""
        table = self.table.head(_MOST_RUNS_SAVED)
        return {"weak_links": self._weak_links(), "table": table, "calls": self.calls}

    def sections(self) -> list[Section]:
        """How bad the runs are, and where the plan is weak."""
        marks = (
            "A circle marks a call that may start late, and is darker the more often it does. "
            "A diamond marks a call at which runs fail, and is larger the more often they do."
        )
        weak_links = self._weak_links()
        listed = [weak_links] if len(weak_links) else []
        return [
            Section("The runs", "", [self.chart(), self._summary()]),
            Section("Weak links", marks, [self.gantt(), *listed] if len(self.calls) else []),
        ]

    def _sizes(self) -> pd.DataFrame:
        return self.table.drop(columns=["run", "failed"])

    def _summary(self) -> pd.DataFrame:
        rows = [
            (label(name), (size > 0).mean(), size.mean(), size.quantile(0.95), size.max())
            for name, size in self._sizes().items()
        ]
        columns = ["figure", "above_zero_share", "mean", "95th_percentile", "worst"]
        return pd.DataFrame(rows, columns=columns)

    def _weak_links(self) -> pd.DataFrame:
        order = ["failure_share", "mean_delay_hours"]
        weak = self.calls[self.calls[order].any(axis=1)]
        return weak.sort_values(order, ascending=False).head(_WEAK_LINKS_SHOWN)

"""The answer of a sweep: a row for each point, and its charts."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from workbench.basics.errors import InputError, unknown
from workbench.basics.wording import listing, number
from workbench.core.drawing import cost_unit
from workbench.core.instance import Instance
from workbench.core.result import Result
from workbench.core.units import Measure, Units
from workbench.studies.conditions import Conditions
from workbench.studies.points import in_words
from workbench.studies.study import Section, Study

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

_PROOF = ("status", "objective", "bound")
_WIDE_GAP = 0.01  # from which the reader is told that the search may hide or feign an effect


@dataclass(frozen=True, repr=False, eq=False)
class Sweep(Study):
    """The plans for each combination of some values. Draw them with `chart`.

    Attributes:
        instance: The instance before any change.
        keys: What was varied.
        points: Each point's value for each key.
        results: The `Result` of each point, in the order of the rows of `table`.
        failures: With a stress test, each point's share of runs that fail and its 95 % interval.
        left_out: How many points were not solved, as the sweep was stopped.
        mishaps: A sentence on each solve that failed.
        conditions: The options of the stress test, if there was one.
    """

    kind = "Sweep"

    instance: Instance
    keys: list[str]
    points: list[dict[str, object]]
    results: list[Result]
    failures: list[dict[str, float]] = field(default_factory=list)
    left_out: int = 0
    mishaps: list[str] = field(default_factory=list)
    conditions: Conditions | None = None

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each point: the keys, `status`, `objective`, `bound` and the key figures.

        A key figure that has the name of a key ends in `_in_plan`.
        """
        rows = []
        for place, (values, result) in enumerate(zip(self.points, self.results, strict=True)):
            kpis = {
                f"{name}_in_plan" if name in self.keys else name: value
                for name, value in result.kpis.items()
            }
            proof = {name: getattr(result, name) for name in _PROOF}
            rows.append(values | proof | (self.failures[place] if self.failures else {}) | kpis)
        table = pd.DataFrame(rows, columns=None if rows else [*self.keys, *_PROOF])
        return table.astype({"objective": float, "bound": float})

    def chart(self, figure: str | None = None) -> "Figure":
        """A column of `table` over the values. A point with no plan is marked.

        Args:
            figure: The column. By default it is the cost, with the bound beside it. With a stress
                test, the default is the price of reliability: cost against the share that fails.

        Raises:
            InputError: If the table has no such column of numbers.
        """
        from workbench.plots.sweeps import reliability_chart, sweep_chart

        unit = cost_unit(self.instance)
        if figure is None and self.failures:
            return reliability_chart(self.table, self.keys, unit)
        figures = self.table.drop(columns=self.keys).select_dtypes("number").columns
        if figure is not None and figure not in figures:
            raise InputError(unknown("figure", str(figure), figures))
        return sweep_chart(self.table, self.keys, figure or "objective", unit)

    @property
    def title(self) -> str:
        """What was varied."""
        return f"{self.instance.name}, by {listing(self.keys)}"

    @property
    def answer(self) -> str:
        """The cheapest point and the dearest, and how many have no plan."""
        costs = self.table["objective"]
        if costs.isna().all():
            return "No point has a plan." if len(costs) else "No point was solved."
        sentences = [self._costs_in_words(costs)]
        if self.failures and self.table["failure_share"].notna().any():
            shares = self.table["failure_share"]
            most, least = (self._at(shares, place) for place in (shares.idxmax(), shares.idxmin()))
            sentences.append(f"The share of runs that fail goes from {most} to {least}.")
        without_plan = costs.isna().sum()
        if without_plan:
            verb = "has" if without_plan == 1 else "have"
            sentences.append(f"{without_plan} of the {len(costs)} points {verb} no plan.")
        return " ".join(sentences)

    @property
    def notes(self) -> list[str]:
        """What was left out, why a point has no plan, and how sure the costs are."""
        notes = list(self.mishaps)
        if self.left_out:
            notes.append(f"The sweep was stopped early. Points not solved: {self.left_out}.")
        for values, result in zip(self.points, self.results, strict=True):
            if result.objective is None:
                causes = [note for note in result.notes if note not in result.instance.warnings]
                notes.append(f"At {in_words(values)}: {' '.join(causes[:2]) or result.status}")
        gaps = [result.gap for result in self.results if result.status == "feasible"]
        if any(gap is None or gap > _WIDE_GAP for gap in gaps):
            notes.append(
                "Some plans are not proved to be within 1 % of the best, so a small difference may "
                "be the search's. Each point's best cost lies between its bound and its plan's."
            )
        if self.conditions is not None:
            fails_when = self.instance.stress_rules.fails_when
            never = "No run can fail, as the plans have no due times."
            notes += [
                f"A run fails when {fails_when}." if fails_when else never,
                self.conditions.note,
            ]
        return notes

    @property
    def instances(self) -> list[Instance]:
        """The instance, and that of each point."""
        return [self.instance, *(result.instance for result in self.results)]

    @property
    def inputs(self) -> list[Path]:
        """The files of the instance, and of the weather record."""
        return [*super().inputs, *(self.conditions.files if self.conditions else [])]

    def sheets(self) -> dict[str, pd.DataFrame]:
        """The table, and every point's cost items and plan. `point` counts its rows from 1."""
        sheets = {"table": self.table}
        for name in ("costs", "visits"):
            frames = {
                place: getattr(result, name)
                for place, result in enumerate(self.results, start=1)
                if result.objective is not None
            }
            if frames:
                sheets[name] = pd.concat(frames, names=["point"]).reset_index("point")
        return sheets

    def sections(self) -> list[Section]:
        """The charts and the table."""
        if not self.results:
            return []
        bound = "The dashed line is the bound: no plan can cost less."
        sections = [
            Section("Cost", bound, [self.chart("objective")]),
            Section("Every point", "", [self.table]),
        ]
        if self.failures:
            interval = (
                "Each bar is the 95 % interval of the share of runs that fail. Plans are chosen "
                "for their cost alone, so a dearer one may happen to fail more often."
            )
            sections.insert(0, Section("The price of reliability", interval, [self.chart()]))
        return sections

    def _costs_in_words(self, costs: pd.Series) -> str:
        if number(costs.min()) == number(costs.max()):
            cost = Units.of(*self.instances).cost(costs.min())
            return f"The cost is {cost} at every point that has a plan."
        lowest = self._at(costs, costs.idxmin())
        return f"The cost ranges from {lowest} to {self._at(costs, costs.idxmax())}."

    def _at(self, column: pd.Series, place: int) -> str:
        measure: Measure | None = "cost" if column.name == "objective" else None
        text = Units.of(*self.instances).text(column[place], str(column.name), measure)
        return f"{text} ({in_words(self.points[place])})"

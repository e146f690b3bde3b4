"""The answer to any of the problems."""

import json
import math
from dataclasses import dataclass
from html import escape
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from workbench.basics.errors import Fault, InputError
from workbench.basics.wording import number
from workbench.core.answers import Solved, answer_of, is_well_proved, key_figures, proof_of
from workbench.core.drawing import cost_unit
from workbench.core.instance import Instance
from workbench.core.itineraries import itinerary_sheets
from workbench.core.units import Units
from workbench.tables.writer import (
    csv_bytes,
    protect,
    settings_frame,
    workbook_bytes,
    write_atomically,
)

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

PLAN_SUFFIXES = (".xlsx", ".csv", ".json")


def check_target(path: Path, inputs: tuple[Path, ...]) -> None:
    """Refuse a file that a plan cannot be saved to."""
    if path.suffix.lower() not in PLAN_SUFFIXES:
        cause = f"a plan's name ends in one of {', '.join(PLAN_SUFFIXES)}"
        raise InputError(Fault(cause, file=str(path)))
    protect(path, inputs)


@dataclass(frozen=True, repr=False, eq=False)
class Result(Solved):
    """A checked plan with its cost and proof, or the reason that there is none.

    Draw it with `map`, `gantt`, `cost_chart` and `convergence`, and write it with `save`.

    Attributes:
        instance: What was solved.
        method: The name of the method.
        status: `optimal` (a proved gap of at most 1e-6), `feasible` (a valid plan), `infeasible`
            (proved to have no plan) or `unknown` (no plan was found, but one may exist).
        objective: The plan's cost, as the checker has worked it out. None if there is no plan.
        bound: No plan of the whole problem costs less. None if nothing was proved.
        gap: How far the bound lies below the cost, as a share of the cost.
        seconds: How long the solve took.
        visits: The plan, with a row for each call in sailing order.
        costs: The cost, with a row for each `item`.
        kpis: The problem's key figures, by name.
        tables: The problem's further tables, by name.
        history: The best cost and the bound, by the second at which they changed.
        notes: What the planner should know, such as why there is no plan.
        nearest: If there is no plan, the one that came nearest, or None. It is a result of the
            same instance with a price on what could not be done, such as lost production.
    """

    instance: Instance
    method: str
    status: str
    objective: float | None
    bound: float | None
    gap: float | None
    seconds: float
    visits: pd.DataFrame
    costs: pd.DataFrame
    kpis: dict[str, Any]
    tables: dict[str, pd.DataFrame]
    history: pd.DataFrame
    notes: list[str]
    nearest: "Result | None" = None

    @property
    def answer(self) -> str:
        """What the plan does and costs in a sentence or two, or what no plan can do."""
        return answer_of(self)

    @property
    def concerns(self) -> list[str]:
        """What needs attention: the `notes`, and any cargoes that are left to the spot market."""
        if self.objective is None:
            return list(self.notes)
        return [*self.notes, *self.instance.wording.concerns(self)]

    def convergence(self) -> "Figure":
        """The best cost and the bound as the solve went on."""
        from workbench.plots.charts import convergence_chart

        return convergence_chart(self.history, cost_unit(self.instance))

    def advance(self, hours: float, horizon: float | None = None) -> Instance:
        """The instance as it stands once the plan has been followed for a time, to plan again.

        Its clock starts at that hour. It has the stocks of then, each vessel at the site where
        it lies or is bound for, the cargo aboard, and what remains of the demand.

        Args:
            hours: The time that passes, at most the horizon. For `products`, whole days.
            horizon: The hours that the new instance covers. By default it ends when this one
                does or, if nothing is left of this one, is as long again.

        Raises:
            InputError: If there is no plan, if the problem is not `offtake` or `products`, or if
                a time is out of range.
        """
        advance = self.instance.definition.advance
        if advance is None:
            raise InputError(f"only offtake and products plans can be advanced, not {self.problem}")
        if self.objective is None:
            raise InputError(f"there is no plan to follow: the status is {self.status}")
        end = self.timeline.horizon
        if not (isinstance(hours, Real) and 0 <= float(hours) <= end):
            raise InputError(f"hours must be from 0 to the horizon, {end:g}, not {hours!r}")
        if horizon is None:
            horizon = end - hours if hours < end else end
        if not (isinstance(horizon, Real) and 0 < float(horizon) < math.inf):
            raise InputError(f"horizon must be a number of hours above 0, not {horizon!r}")
        return advance(self, float(hours), float(horizon))

    def to_dict(self) -> dict[str, Any]:
        """The result in plain types, as `workbench solve --json` prints it."""
        visits = self.visits.astype(object).where(self.visits.notna(), None).to_dict("records")
        kpis = {
            name: value.item() if isinstance(value, np.generic | np.ndarray) else value
            for name, value in self.kpis.items()
        }
        return {**self._headline(), "kpis": kpis, "notes": self.notes, "visits": visits}

    def save(self, path: str | Path) -> Path:
        """Write the plan, and return the path.

        Args:
            path: A name that ends in .csv (the visits alone), .xlsx (with the costs, key figures,
                tables and each vessel's itinerary) or .json (as `to_dict` gives it).

        Raises:
            InputError: If the name ends otherwise or is one of the instance's own files, or if a
                table is asked for and there is no plan.
        """
        path = Path(path)
        check_target(path, self.instance.files)
        content: str | bytes
        if path.suffix.lower() == ".json":
            content = json.dumps(self.to_dict(), indent=1)
        elif self.objective is None:
            raise InputError(f"there is no plan to save: the status is {self.status}")
        elif path.suffix.lower() == ".csv":
            content = csv_bytes(self.visits)
        else:
            content = self._workbook()
        write_atomically(path, content)
        return path

    def _workbook(self) -> bytes:
        units = Units.of(self.instance)
        tables = {
            "visits": self.visits,
            "summary": self._summary(units),
            "costs": self.costs,
            **self.tables,
            "settings": settings_frame(self.instance.settings),
        }
        itineraries, captions = itinerary_sheets(self, taken=list(tables))
        return workbook_bytes(units.sheets(tables) | itineraries, captions)

    def _summary(self, units: Units) -> pd.DataFrame:
        headline = self._headline()
        for name in ("objective", "bound"):
            headline[name] = units.cell(headline[name], "cost")
        notes = [("note", note) for note in self.concerns]
        figures = [("answer", self.answer), *headline.items(), *self.kpis.items(), *notes]
        return pd.DataFrame(figures, columns=["figure", "value"], dtype=object)

    def _headline(self) -> dict[str, object]:
        names = ("problem", "method", "status", "objective", "bound", "gap", "seconds")
        return {name: getattr(self, name) for name in names}

    def _opening(self) -> str:
        return f"{self.answer} {proof_of(self)}" if is_well_proved(self) else self.answer

    def _solver_line(self) -> str:
        outcome = f"{self.status}, by {self.method} in {self.seconds:.1f} s"
        if self.bound is not None:
            outcome += f"; bound {Units.of(self.instance).cost(self.bound)}"
        if self.gap is not None:
            outcome += f", gap {number(self.gap, 'gap')}"
        doubt = "" if is_well_proved(self) else proof_of(self)
        return f"{self.instance.name} ({self.problem}): {outcome}. {doubt}".strip()

    def __repr__(self) -> str:
        figures = key_figures(self)
        width = max(map(len, figures), default=0)
        lines = [f"  {name:<{width}}  {text}" for name, text in figures.items()]
        return "\n".join([self._opening(), *self.concerns, *lines, self._solver_line()])

    def _repr_html_(self) -> str:
        rows = "".join(
            f"<tr><th>{escape(name)}</th><td>{escape(text)}</td></tr>"
            for name, text in key_figures(self).items()
        )
        parts = [
            f"<p><b>{escape(self._opening())}</b></p>",
            *(f"<p>{escape(concern)}</p>" for concern in self.concerns),
            f"<table>{rows}</table>",
            f"<p><small>{escape(self._solver_line())}</small></p>",
        ]
        return f'<div class="mathjax_ignore">{"".join(parts)}</div>'

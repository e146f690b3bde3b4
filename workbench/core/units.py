"""Times and costs as a planner reads them, in a sentence, a table or a sheet."""

import math
from collections.abc import Mapping
from datetime import datetime, timedelta
from numbers import Real
from typing import Literal, NamedTuple, Self

import pandas as pd

from workbench.basics.wording import LAST_DATED_HOUR, money, number
from workbench.core.drawing import cost_unit
from workbench.core.instance import Instance
from workbench.plots.timeline import Timeline
from workbench.plots.units import CostUnit
from workbench.tables.schema import Column
from workbench.tables.writer import Formatted

# A `cost` is in the unit of the objective, which need not be `money`.
Measure = Literal["time", "day", "cost", "money"]

# What the columns of results and studies hold. The names mean the same in every problem.
_MEASURES: dict[str, Measure] = {
    **dict.fromkeys(("arrival", "start", "end", "hour", "at_hour", "loaded", "discharged"), "time"),
    **dict.fromkeys(("start_before", "start_after", "arrive", "begin_work", "leave"), "time"),
    **dict.fromkeys(("opens", "due"), "time"),
    **dict.fromkeys(("day", "load_day", "discharge_day"), "day"),
    **dict.fromkeys(("cost", "added_cost", "objective", "bound"), "cost"),
    **dict.fromkeys(("price", "penalty", "revenue", "opening_cost"), "money"),
}
_COMPARED_COSTS = ["item", "before", "after", "change"]
_FIRST_EXCEL_YEAR = 1901  # it knows no earlier dates, and miscounts those of 1900


def measures_of(frame: pd.DataFrame) -> dict[str, Measure]:
    """The columns of a result's or a study's table that hold times, days or costs."""
    if list(frame.columns) == _COMPARED_COSTS:
        return dict.fromkeys(_COMPARED_COSTS[1:], "cost")
    return {name: _MEASURES[name] for name in frame.columns if name in _MEASURES}


def measure_of(column: Column) -> Measure | None:
    """What a declared column or setting holds, if it is a time, a day or money."""
    if column.kind == "time":
        return "time"
    if column.kind == "day":
        return "day"
    return "money" if column.unit.startswith("money") else None


class Units(NamedTuple):
    """How an instance's times and costs are worded.

    Attributes:
        start: The date of hour 0, if it has one.
        currency: What labels money, if anything does.
        distance: The unit of the objective, if that is a distance and not money.
        has_weekdays: Whether the days are called Mon to Sun.
    """

    start: datetime | None = None
    currency: str | None = None
    distance: str | None = None
    has_weekdays: bool = False

    @classmethod
    def of(cls, *instances: Instance) -> Self:
        """Those of one instance, or those on which several agree."""
        starts = {instance.settings["start"] for instance in instances}
        currencies = {instance.currency for instance in instances}
        return cls(
            starts.pop() if len(starts) == 1 else None,
            currencies.pop() if len(currencies) == 1 else None,
            cost_unit(instances[0]).distance,
            all(instance.has_weekdays for instance in instances),
        )

    def cost(self, amount: float | None) -> str:
        """`USD 1,200` or `450.7 nm`."""
        return CostUnit(self.currency, self.distance).words(amount)

    def text(self, value: object, name: str = "", measure: Measure | None = None) -> str:
        """A cell as text. The `name` of its column tells whether it is a share."""
        if measure is None or not _is_finite(value):
            return number(value, name)
        figure = float(value)  # type: ignore[arg-type]
        if measure == "time":
            return self._timeline.moment(figure)
        if measure == "day" and self.has_weekdays:
            return self._timeline.day(figure)
        if measure == "day":
            date = self._date(24 * (figure - 1))
            return number(figure) if date is None else f"{date:%d %b}"
        return self.cost(figure) if measure == "cost" else money(figure, self.currency)

    def sheet(self, frame: pd.DataFrame) -> pd.DataFrame:
        """A table for a workbook. Its dates and its money are still values to calculate with."""
        cells = {
            name: pd.Series(
                [self.cell(value, measure) for value in frame[name]], frame.index, object
            )
            for name, measure in measures_of(frame).items()
        }
        return frame.assign(**cells)

    def sheets(self, frames: Mapping[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
        """Each table as a `sheet`, but for plans, which keep their hours to be read again."""
        return {
            name: frame if name.startswith("visits") else self.sheet(frame)
            for name, frame in frames.items()
        }

    def cell(self, value: object, measure: Measure) -> object:
        """A value as a workbook's cell."""
        if not _is_finite(value):
            return value
        figure = float(value)  # type: ignore[arg-type]
        if measure in ("cost", "money"):
            layout = self._number_format(measure)
            return Formatted(figure, layout) if layout else value
        date = self._date(figure if measure == "time" else 24 * (figure - 1))
        if date is None or date.year < _FIRST_EXCEL_YEAR:
            return self._timeline.moment(figure) if measure == "time" else value
        if measure == "day":
            return Formatted(date.date(), "dd mmm yyyy")
        return Formatted(date.replace(tzinfo=None), "dd mmm yyyy hh:mm")

    @property
    def _timeline(self) -> Timeline:
        return Timeline(math.inf, self.start, self.has_weekdays)

    def _date(self, hours: float) -> datetime | None:
        if self.start is None or hours > LAST_DATED_HOUR:
            return None
        return self.start + timedelta(minutes=round(60 * hours))

    def _number_format(self, measure: Measure) -> str:
        if measure == "cost" and self.distance:
            return f"#,##0.00{_literal(' ' + self.distance)}"
        return f"{_literal(self.currency + ' ')}#,##0.00" if self.currency else ""


def _is_finite(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)


def _literal(text: str) -> str:
    """Text in a number format, where letters and signs would otherwise have a meaning."""
    return '"' + text.replace('"', "") + '"'

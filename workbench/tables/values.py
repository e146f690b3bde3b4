"""Whole columns of cells to values. What one cell leaves open, the others may settle."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import time
from functools import cache, partial
from typing import Any, NamedTuple

import pandas as pd

from workbench.basics.blanks import is_blank
from workbench.basics.errors import Fault
from workbench.tables.amounts import currencies_of, split_amount
from workbench.tables.angles import letter_warnings
from workbench.tables.cells import Style, parse
from workbench.tables.clocks import has_day_shares
from workbench.tables.date_doubts import Dates, dates_among, settle_order, settle_serials
from workbench.tables.day_lists import has_weekdays
from workbench.tables.durations import is_like_a_clock
from workbench.tables.numerals import UNGROUPED
from workbench.tables.raw import RawRow, RawTable
from workbench.tables.schema import COMMON_SETTINGS, SETTINGS, Column
from workbench.tables.spelling import as_text, fold, settle_marks
from workbench.tables.thousands import Surroundings, settle_decimal, shown_marks

# Often pasted from a map or a GPS, so their notation says nothing of the other columns'.
_GEOGRAPHIC = ("latitude", "longitude")
_PLANAR = ("x", "y")
_ANY_SETTING = Column("value", "number", "", unit="money")  # a currency may hide a decimal mark
_FROM_THE_CALLER = Surroundings(None, lambda: {"."}, as_saved=True)  # as programs write numbers
_NO_TIMES = {column.name for column in COMMON_SETTINGS}  # the caller may replace `start`


class ParsedColumn(NamedTuple):
    """A column's values by row number. Its faults and warnings name neither table nor file."""

    values: pd.Series
    faults: list[Fault]
    warnings: list[Fault]


class ParsedSetting(NamedTuple):
    """A setting's value, and the guesses that were made in reading it."""

    value: Any
    warnings: list[str]


class _Settled(NamedTuple):
    """A column's cells, ready to be parsed one by one, and the guesses that were made."""

    cells: Sequence[object]
    style: Style
    warnings: list[str]


class Parser:
    """Parses the columns and settings of one instance or plan.

    It looks into the reader's tables and settings, which fill as the reading goes on.
    """

    def __init__(
        self, raw_tables: Mapping[str, RawTable | None], settings: Mapping[str, Any]
    ) -> None:
        self._raw_tables = raw_tables
        self._settings = settings
        self._written_start: object = None
        self._currencies: dict[str, str] = {}  # the first cell in each currency, by its sign
        self._marks: dict[str, set[str]] = {}  # by table
        self._shared_decimals: dict[str, str | None] = {}  # by table
        self._table_dates = cache(self._dates_in_tables)

    def column(self, raw: RawTable, name: str) -> ParsedColumn:
        """Parse a column. A cell that cannot be read becomes a fault, and an empty value."""
        column = raw.columns[name]
        settled = self._settle(_cells(raw, name), column, raw, name)
        is_distance = raw.table.matrix and column.numeric
        is_money = column.unit.startswith("money")
        values = []
        faults = []
        for (number, row), cell in zip(raw.rows.items(), settled.cells, strict=True):
            try:
                if is_money:
                    self._check_currency(cell, column)
                filled = _distance_cell(row, name) if is_distance else cell
                values.append(parse(filled, column, settled.style))
            except ValueError as error:
                faults.append(Fault(str(error), row=number, column=name))
                values.append(None)
        has_gaps = any(value is None for value in values)
        series = pd.Series(values, index=list(raw.rows), dtype=_dtype(column, has_gaps))
        warnings = [Fault(cause, column=name) for cause in settled.warnings]
        return ParsedColumn(series, faults, warnings)

    def setting(self, column: Column, cell: object, in_file: bool) -> ParsedSetting:
        """Parse a setting from the file, or one that the caller gave. Raises ValueError if bad."""
        if column.name == "start":
            self._written_start = cell
        if column.unit.startswith("money"):
            self._check_currency(cell, column)
        raw = self._raw_tables.get(SETTINGS.name) if in_file else None
        settled = self._settle([cell], column, raw, column.name)
        return ParsedSetting(parse(settled.cells[0], column, settled.style), settled.warnings)

    def _settle(
        self, cells: Sequence[object], column: Column, raw: RawTable | None, name: str
    ) -> _Settled:
        """Decide all that the cells of a column leave open. `raw` is their table, if any."""
        factor = raw.factors.get(name, 1) if raw else 1
        if column.kind == "flag":
            cells, warnings = settle_marks(cells, column.default)
            return _Settled(cells, Style(), warnings)
        if column.kind == "clock":
            return _Settled(cells, Style(in_days=has_day_shares(cells)), [])
        if column.kind == "days":
            return self._settle_days(cells)
        if column.kind == "text" or column.name in _GEOGRAPHIC:
            warnings = letter_warnings(cells) if column.name == "longitude" else []
            return _Settled(cells, Style(factor=factor), warnings)
        decimal, warnings = self._decimal(cells, column, raw, factor)
        if column.kind in ("number", "integer"):
            return _Settled(cells, Style(decimal, factor=factor), warnings)
        return self._settle_dates(_Settled(cells, Style(decimal, factor=factor), warnings), column)

    # Numbers

    def _decimal(
        self, cells: Sequence[object], column: Column, raw: RawTable | None, factor: float
    ) -> tuple[str | None, list[str]]:
        """The decimal mark of a column. The columns of a matrix share one, as do x and y."""
        if raw is None:
            return settle_decimal(cells, column, factor, _FROM_THE_CALLER)
        is_planar = column.name in _PLANAR
        marks = set if is_planar else partial(self._marks_near, raw)
        surroundings = Surroundings(raw.delimiter, marks, self._is_as_saved(raw))
        if not (is_planar or raw.table.matrix):
            return settle_decimal(cells, column, factor, surroundings)
        if raw.table.name in self._shared_decimals:
            return self._shared_decimals[raw.table.name], []
        names = _PLANAR if is_planar else [name for name in raw.columns if name != "from"]
        shared = [row.get(name) for row in raw.rows.values() for name in names]
        decimal, warnings = settle_decimal(shared, column, factor, surroundings)
        self._shared_decimals[raw.table.name] = decimal
        return decimal, warnings

    def _marks_near(self, raw: RawTable) -> set[str]:
        """The marks of a table, or else of all with its delimiter, which were saved alike."""
        alike = (other for other in self._tables() if other.delimiter == raw.delimiter)
        return self._marks_of(raw) or set().union(*map(self._marks_of, alike))

    def _marks_of(self, raw: RawTable) -> set[str]:
        if raw.table.name not in self._marks:
            columns = {"value": _ANY_SETTING} if raw.table is SETTINGS else raw.columns
            self._marks[raw.table.name] = {
                mark
                for name, column in columns.items()
                if column.numeric and column.name not in _GEOGRAPHIC + _PLANAR
                for mark in shown_marks(_cells(raw, name), column)
            }
        return self._marks[raw.table.name]

    def _is_as_saved(self, raw: RawTable) -> bool:
        """The workbench saves with commas: a plan by itself, and an instance with its format."""
        if raw.delimiter != ",":
            return False
        settings = self._raw_tables.get(SETTINGS.name)
        if settings is None:
            return True
        states_format = "format" in map(fold, _cells(settings, "setting"))
        return states_format and "," not in self._marks_near(raw)

    def _check_currency(self, cell: object, column: Column) -> None:
        """Refuse the first cell in each currency that differs from one before it."""
        if not isinstance(cell, str) or UNGROUPED.fullmatch(cell):
            return
        sign = None
        with suppress(ValueError):  # `parse` words it better
            sign = split_amount(as_text(cell), column).currency
        if sign is None or sign in self._currencies:
            return
        self._currencies[sign] = f"'{cell}' in {column.name}"
        for other, place in self._currencies.items():
            if currencies_of(sign).isdisjoint(currencies_of(other)):
                advice = "give all money in one currency"
                raise ValueError(f"'{cell}' is not in the currency of {place}; {advice}")

    # Dates

    def _settle_days(self, cells: Sequence[object]) -> _Settled:
        start = self._settings.get("start")
        warnings = []
        if start and start.weekday() and has_weekdays(cells):
            warnings.append(
                f"Monday was read as day 1, but the setting 'start' is a {start:%A}, so the "
                "plan's dates fall on other weekdays; start on a Monday to settle it"
            )
        return _Settled(cells, Style(cycle_days=self._settings.get("cycle_days")), warnings)

    def _settle_dates(self, numbers: _Settled, column: Column) -> _Settled:
        cells, style, warnings = numbers
        start = self._settings.get("start")
        order, about_order = settle_order(cells, self._dates, self._start())
        warnings = [*warnings, *about_order]
        if column.kind != "date" and style.factor >= 1:  # as minutes, 46450 is only a month
            unit = "hours" if column.kind == "time" else "a day's number"
            cells, about_serials = settle_serials(cells, style.decimal, start, unit)
            warnings += about_serials
        if column.kind == "time" and start and start.time() != time():
            warnings += [
                f"'{cell}' was read as hours after the start at {start:%H:%M}, not as a time of "
                "day; write a date with it, or a plain number, to settle it"
                for cell in filter(is_like_a_clock, cells)
            ][:1]
        return _Settled(cells, Style(style.decimal, order, start, style.factor), warnings)

    def _dates(self) -> Dates:
        """All the dates of the instance or plan, with its start."""
        start = self._start()
        in_tables = self._table_dates()
        return Dates(in_tables.figures | start.figures, in_tables.certain + start.certain)

    def _start(self) -> Dates:
        """The start as it is written, if its own order is open, and otherwise as it was read."""
        written = dates_among([self._written_start])
        return written if written.figures else dates_among([self._settings.get("start")])

    def _dates_in_tables(self) -> Dates:
        cells = []
        for raw in self._tables():
            for name, column in raw.columns.items():
                if column.kind in ("time", "day"):
                    cells += _cells(raw, name)
            if raw.table is SETTINGS:
                others = (row for row in raw.rows.values() if fold(row["setting"]) not in _NO_TIMES)
                cells += [row.get("value") for row in others]
        return dates_among(cells)

    def _tables(self) -> Iterator[RawTable]:
        return (raw for raw in self._raw_tables.values() if raw is not None)


def _cells(raw: RawTable, name: str) -> list[object]:
    return [row.get(name) for row in raw.rows.values()]


def _distance_cell(row: RawRow, destination: str) -> object:
    """A cell of a matrix, in which only the diagonal may be left empty."""
    cell = row[destination]
    if not is_blank(cell):
        return cell
    origin = as_text(row["from"])
    if origin != destination:
        raise ValueError(f"the distance from '{origin}' to '{destination}' is missing")
    return 0


def _dtype(column: Column, has_gaps: bool) -> type:
    """NumPy's integers and booleans cannot be missing, so a column with gaps takes a wider type."""
    if column.kind in ("integer", "day") and not has_gaps:
        return int
    if column.kind == "flag" and not has_gaps:
        return bool
    return float if column.numeric else object

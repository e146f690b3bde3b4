"""One cell's value, from what a person or a spreadsheet wrote in it.

A bad cell raises a ValueError that gives the cause alone. The reader adds where the cell is.
"""

import math
import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd

from workbench.basics.blanks import is_blank
from workbench.basics.errors import InputError, unknown
from workbench.tables.amounts import split_amount
from workbench.tables.angles import read_angle
from workbench.tables.clocks import read_clock
from workbench.tables.dates import Order, numbered_date, read_date
from workbench.tables.day_lists import read_days
from workbench.tables.durations import read_duration
from workbench.tables.grid import Uncalculated
from workbench.tables.numerals import AMBIGUOUS, UNGROUPED, read_number
from workbench.tables.schema import Column, Kind
from workbench.tables.spelling import as_text, fold, is_spreadsheet_error, read_flag

_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f]")  # but for tabs and line ends
_KIND_OF_OPTION: dict[type, Kind] = {bool: "flag", int: "integer", float: "number"}


@dataclass(frozen=True)
class Style:
    """What reading a cell depends on beyond the cell itself.

    Attributes:
        decimal: The decimal mark, if the column has settled it.
        order: What comes first in a date such as 03/04/2027.
        start: The date of hour 0, if the instance has one.
        factor: What turns a plain number into the column's unit, if the header names another.
        cycle_days: The length of the cycle, if the instance has one.
        in_days: Whether the numbers in a column of clock times are shares of a day.
    """

    decimal: str | None = None
    order: Order = "day"
    start: datetime | None = None
    factor: float = 1
    cycle_days: int | None = None
    in_days: bool = False


def parse(cell: object, column: Column, style: Style) -> Any:
    """A cell's value, of the column's kind, or the column's default if the cell is empty.

    Raises:
        ValueError: If the cell holds nothing that the column allows.
    """
    if isinstance(cell, np.generic):
        cell = _from_numpy(cell)
    if isinstance(cell, Uncalculated):
        advice = "open the workbook in a spreadsheet and save it"
        raise ValueError(f"the formula has no stored result; {advice}")
    if isinstance(cell, str) and ("#" in cell or ":" in cell):
        _refuse_spreadsheet_error(as_text(cell))
    if not is_blank(cell):
        return _value(cell, column, style)
    if column.required:
        raise ValueError("the cell is empty")
    return column.default


def parse_option(what: str, value: object, default: object) -> Any:
    """An option, which may be given as text, as the kind of value that its default is.

    Only flags and numbers are converted. Any other value is returned as it is.

    Raises:
        InputError: If the value is not of that kind. The message begins with `what`.
    """
    kind = _KIND_OF_OPTION.get(type(default))
    if kind is None:
        return value
    try:
        return parse(value, Column(what, kind, ""), Style())
    except ValueError as error:
        raise InputError(f"{what}: {error}") from None


def _from_numpy(cell: np.generic) -> object:
    """NumPy's own conversion would give a time in nanoseconds as a bare number."""
    if isinstance(cell, np.datetime64):
        return pd.Timestamp(cell)
    return pd.Timedelta(cell) if isinstance(cell, np.timedelta64) else cell.item()


def _value(cell: object, column: Column, style: Style) -> str | float | datetime | tuple[int, ...]:
    match column.kind:
        case "text":
            return _choice(_text(cell), column)
        case "flag":
            return read_flag(cell)
        case "number":
            return _number(cell, column, style)
        case "integer":
            return _integer(cell, column, style)
        case "date":
            return _date(cell, style)
        case "time":
            return _time(cell, column, style)
        case "day":
            return _day(cell, column, style)
        case "days":
            return read_days(cell, style.cycle_days, is_counted=column.required)
        case "clock":
            return read_clock(cell, style.in_days)


def _refuse_spreadsheet_error(text: str) -> None:
    if is_spreadsheet_error(text):
        raise ValueError(f"the cell holds the spreadsheet error {text}")


def _text(cell: object) -> str:
    text = as_text(cell)
    if _CONTROL_CHARACTER.search(text):
        raise ValueError(f"{text!r} holds a control character")
    return text


def _choice(text: str, column: Column) -> str:
    """The text as the column's choices spell it, if it has any."""
    if not column.choices:
        return text
    for choice in column.choices:
        if fold(choice) == fold(text):
            return choice
    raise ValueError(unknown(column.name, text, column.choices))


def _number(cell: object, column: Column, style: Style) -> float:
    plain_value = _plain_number(cell, style.decimal)
    if plain_value is not None:
        return _within_limits(plain_value * style.factor, column)
    value = read_duration(cell) if column.unit == "hours" or column.kind == "time" else None
    if value is None and isinstance(cell, str):
        value = _written_number(as_text(cell), column, style)
    if value is None:
        value = read_number(cell) * style.factor
    return _within_limits(value, column)


def _plain_number(cell: object, decimal: str | None) -> float | None:
    """The short way, for the numbers of which most tables consist."""
    if not isinstance(cell, str):
        return float(cell) if isinstance(cell, float) else None
    if not UNGROUPED.fullmatch(cell):
        return None
    if (decimal or ".") not in cell and AMBIGUOUS.fullmatch(cell):
        return None
    return float(cell.replace(",", "."))


def _written_number(text: str, column: Column, style: Style) -> float:
    if column.name in ("latitude", "longitude"):
        degrees = read_angle(text, column.name)
        # A header such as `Latitude (S)` does not turn round a cell that names its hemisphere.
        return degrees if re.search(r"[^\W\dº]", text) else degrees * style.factor
    return split_amount(text, column).value(style.decimal, style.factor)


def _integer(cell: object, column: Column, style: Style) -> int:
    value = _number(cell, column, style)
    if not value.is_integer():
        raise ValueError(f"must be a whole number, not {value:g}")
    return int(value)


def _date(cell: object, style: Style) -> datetime:
    moment = read_date(cell, style.order)
    if moment is None:
        with suppress(ValueError):
            moment = numbered_date(read_number(cell))
    if moment is None:
        raise ValueError(f"'{cell}' is not a date such as 2027-01-31 or 31/01/2027 06:00")
    return moment


def _time(cell: object, column: Column, style: Style) -> float:
    """Hours from the start, given as a number, a duration or a date."""
    is_duration = isinstance(cell, datetime) and read_duration(cell) is not None
    hours = None if is_duration else _hours_to_date(cell, style)
    if hours is None:
        return _number(cell, column, style)
    return _within_limits(hours, column)


def _day(cell: object, column: Column, style: Style) -> int:
    """A day counted from 1, given as a number or a date."""
    hours = _hours_to_date(cell, style)
    if hours is None:
        return _integer(cell, column, style)
    return int(_within_limits(hours // 24 + 1, column))


def _hours_to_date(cell: object, style: Style) -> float | None:
    """The hours from the start to the date in a cell, or None if it holds no date."""
    if isinstance(cell, float) or (isinstance(cell, str) and UNGROUPED.fullmatch(cell)):
        return None
    moment = read_date(cell, style.order)
    if moment is None:
        return None
    start = style.start
    if start is None:
        raise ValueError(f"'{cell}' is a date, which needs the setting 'start'; or give hours")
    if moment < start:
        raise ValueError(f"'{cell}' is before the setting 'start' ({start:%Y-%m-%d %H:%M})")
    return (moment - start).total_seconds() / 3600


def _within_limits(value: float, column: Column) -> float:
    if not math.isfinite(value):
        raise ValueError(f"{value} is not a finite number")
    if column.positive and value <= 0:
        raise ValueError(f"must be above 0, not {value:g}")
    if value < column.minimum:
        limit = "not be negative" if column.minimum == 0 else f"be at least {column.minimum:g}"
        raise ValueError(f"must {limit}, but is {value:g}")
    if value > column.maximum:
        advice = f"; for per cent, write {value:g}%" if column.unit == "share" else ""
        raise ValueError(f"must be at most {column.maximum:g}, but is {value:g}{advice}")
    return value

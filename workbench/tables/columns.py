"""Which declared column each header stands for, and in what unit."""

import math
import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

from workbench.basics.errors import Fault, InputError, closest
from workbench.tables.cells import fold
from workbench.tables.grid import rough_numbers
from workbench.tables.header_units import bracketed, factor, read_unit, spelt_out
from workbench.tables.raw import RawTable
from workbench.tables.schema import Column

MISSPELT = 0.75  # the likeness from which a strange name is a slip, and not the user's own notes
_SHORTEST_ABBREVIATION = 3  # letters; fewer would begin too many names
_BEFORE_A_UNIT = ("time_", "rate_", "in_")  # as in `Loading time in days`
_NOTE_STEMS = ("note", "nota", "comment", "coment", "remark", "obs", "descri", "info", "memo")
_AFTER_A_CLOCK = re.compile(r"_(hh_?mm|h|hours?|at|time|local_time)$")  # as in `Opens (hh:mm)`
_DAY_NUMBER = ("d", "day", "dia")  # day 2 may begin at hour 24 or at hour 48


class Match(NamedTuple):
    """The column that a header names, and the spelt-out unit that it adds, if any."""

    column: Column
    unit: str = ""
    has_full_name: bool = True


@dataclass
class Placement:
    """What a header row says.

    Attributes:
        positions: Where each column to be read stands.
        factors: For a column in another unit, what turns that into ours.
        units: The spelt-out unit of each column that names one.
        strangers: The headers of the columns that are not read.
    """

    positions: dict[str, int] = field(default_factory=dict)
    factors: dict[str, float] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    strangers: list[str] = field(default_factory=list)


def is_note(name: str) -> bool:
    """Whether a header or a sheet's name says that it holds notes."""
    return any(word.startswith(_NOTE_STEMS) for word in fold(name).split("_"))


@cache
def stem(column: Column) -> str:
    """A column's name without its unit: `capacity` for `capacity_m3`."""
    words = column.name.split("_")
    for length in range(1, len(words)):
        if column.unit and read_unit("_".join(words[length:])):
            return "_".join(words[:length])
    return column.name


def match(header: str, columns: Mapping[str, Column]) -> Match | None:
    """The column that a header names, with or without a unit."""
    if fold(header) in columns and not any(sign in header for sign in "%$€£"):
        return Match(columns[fold(header)])
    spelt = spelt_out(header).replace("draught", "draft")
    if spelt in columns:
        return Match(columns[spelt])
    plain_name = _AFTER_A_CLOCK.sub("", fold(header))
    if plain_name in columns and columns[plain_name].kind == "clock":
        return Match(columns[plain_name])
    found = [
        Match(column, _unit_words(spelt.removeprefix(f"{name}_")), name == column.name)
        for column in columns.values()
        if column.numeric
        for name in (stem(column), column.name)
        if spelt.startswith(f"{name}_")
    ]
    for candidate in found:
        if read_unit(candidate.unit) and not _is_count(candidate.column):
            return candidate
    for candidate in found:
        if candidate.unit in bracketed(header) and not is_note(candidate.unit):
            return candidate
    return None


def _is_count(column: Column) -> bool:
    """A count has no unit, so `calls_min` is another column, and not `calls` in minutes."""
    return column.kind == "integer" and not column.unit


def _unit_words(words: str) -> str:
    for filler in _BEFORE_A_UNIT:
        words = words.removeprefix(filler)
    return words


def conversion(found: Match) -> float:
    """What turns the numbers under a header into its column's unit.

    Raises:
        ValueError: If that is not certain.
    """
    column = found.column
    if not found.unit or _takes_any_unit(column, found.unit):
        return 1
    if found.has_full_name and stem(column) != column.name and column.unit != "share":
        if _repeats_unit(column, found.unit):
            return 1
        raise ValueError(f"names two units; if it is in {column.unit}, name it '{column.name}'")
    ratio = factor(found.unit, column.unit)
    if ratio is None or (column.kind == "time" and found.unit in _DAY_NUMBER):
        shown = found.unit.replace("_per_", "/").replace("_", " ")
        wanted = f"give it in {column.unit}, and " if column.unit else ""
        cause = f"the unit '{shown}' cannot be converted with certainty"
        raise ValueError(f"{cause}; {wanted}name it '{column.name}'")
    return ratio


def converted_setting(cell: object, found: Match) -> object:
    """A setting's cell in its own unit. Raises ValueError if that is not certain."""
    ratio = conversion(found)
    numbers = rough_numbers(cell)
    if ratio == 1 or not numbers:
        return cell
    if found.column.unit == "share" and min(numbers) <= 1:
        return cell  # a spreadsheet holds 0.5 where it shows 50 %
    if len(set(numbers)) > 1 and re.search(r"[.,]\d{3}", str(cell)):
        raise ValueError(f"'{cell}' cannot be converted with certainty; give {found.column.unit}")
    return round(min(numbers, key=abs) * ratio, 9)


def unit_clashes(raw_tables: Iterable[RawTable]) -> Iterator[Fault]:
    """Money, and numbers for which the problem fixes no unit, must be in one unit throughout."""
    first: dict[str, tuple[object, str]] = {}
    for raw in raw_tables:
        for name, words in raw.units.items():
            unit = read_unit(words)
            if unit is None or (raw.columns[name].unit and not unit.currency):
                continue
            measure = "place" if name in ("x", "y") else "quantity"
            place = f"column {name} of table {raw.table.name}"
            stated = unit.currency or unit
            other, where = first.setdefault("money" if unit.currency else measure, (stated, place))
            if other != stated:
                cause = f"its unit, '{words}', is not that of {where}; give both in one"
                yield Fault(cause, raw.table.name, column=name)


def _takes_any_unit(column: Column, words: str) -> bool:
    """Whether the numbers stand as they are: the column has no unit, or counts days."""
    unit = read_unit(words)
    if unit is None or column.unit:
        return False
    if column.kind == "day":
        return factor(words, "days") == 1
    return column.kind == "number" and "/" not in unit.dimension


def _repeats_unit(column: Column, words: str) -> bool:
    """As in `capacity_m3 (m³)` and `cost_per_day (USD)`."""
    return 1 in (factor(words, column.unit), factor(words, column.unit.partition("/")[0]))


def place(headers: Mapping[int, str], columns: Mapping[str, Column], row: int | None) -> Placement:
    """Find the columns among the headers, which are given by position.

    Raises:
        InputError: If a column is repeated, misspelt, missing, or in a unit that is not certain.
    """
    placement = Placement()
    faults = []
    matches = {position: match(header, columns) for position, header in headers.items()}
    # A column under its own name wins over a copy in another unit.
    for position in sorted(matches, key=lambda position: _rank(matches[position])):
        found = matches[position]
        if found is None or (found.unit and found.column.name in placement.positions):
            placement.strangers.append(headers[position])
        elif found.column.name in placement.positions:
            faults.append(Fault("the column is there twice", row=row, column=found.column.name))
        else:
            try:
                _add(placement, position, found)
            except ValueError as error:
                faults.append(Fault(str(error), row=row, column=headers[position]))
    absent = [column for name, column in columns.items() if name not in placement.positions]
    faults += _absences(placement.strangers, absent, row)
    if faults:
        raise InputError(faults)
    return placement


def _rank(found: Match | None) -> int:
    """Exact names come first, then units that convert, and then the rest."""
    if found is None:
        return 2
    if not found.unit:
        return 0
    return 2 if factor(found.unit, found.column.unit) is None else 1


def _add(placement: Placement, position: int, found: Match) -> None:
    name = found.column.name
    placement.positions[name] = position
    ratio = conversion(found)
    if found.unit:
        placement.units[name] = found.unit
    if not math.isclose(ratio, 1):
        placement.factors[name] = ratio


def _absences(strangers: Iterable[str], columns: Iterable[Column], row: int | None) -> list[Fault]:
    """The faults of absent columns: those that are misspelt, and those that are required."""
    absent = {column.name: column for column in columns}
    required = [name for name, column in absent.items() if column.required]
    faults = []
    for header in strangers:
        meant = None if is_note(header) else _slip_for(fold(header), absent, required)
        if meant:
            faults.append(Fault(f"unknown column; did you mean '{meant}'?", row=row, column=header))
            del absent[meant]
    for name, column in absent.items():
        if column.required:
            faults.append(Fault(f"the column is missing: {column.meaning}", row=row, column=name))
    return faults


def _slip_for(stranger: str, absent: Collection[str], required: Collection[str]) -> str | None:
    """The absent column that a strange header stands for: cut short or misspelt."""
    for name in absent:
        if len(stranger) >= _SHORTEST_ABBREVIATION and name.startswith(stranger):
            return name
        if stranger.startswith(f"{name}_"):  # `vessel_owner` is no slip for an optional `vessel`
            return name if name in required else None
    return closest(stranger, absent, MISSPELT)

"""The plan: one table of calls, the same for every problem."""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import pandas as pd

from workbench.basics.blanks import is_blank
from workbench.basics.errors import Fault, InputError, announce, unknown
from workbench.basics.resources import PLANS
from workbench.core.instance import Instance
from workbench.tables.grid import Sheet
from workbench.tables.reader import Reader
from workbench.tables.schema import FORMAT, Column, Table
from workbench.tables.sources import file_sheets, frame_sheets
from workbench.tables.text_files import read_text

_ACTIONS = ("start", "load", "discharge", "serve", "end", "pass", "lost")
VISITS = Table(
    "visits",
    "The plan: a row a call, in sailing order.",
    (
        Column("vessel", "text", "Who sails."),
        Column("voyage", "integer", "That vessel's voyage number.", default=1),
        Column("site", "text", "The site's name."),
        Column("action", "text", "What is done.", choices=_ACTIONS),
        Column("item", "text", "The cargo or product.", default=None),
        Column("quantity", "number", "The amount moved.", default=None),
        Column("arrival", "time", "When the vessel arrives. Day 1 begins at 0.", "hours", None),
        Column("start", "time", "When the work begins.", "hours", None),
        Column("end", "time", "When the work ends.", "hours", None),
        Column("load", "number", "Aboard on leaving.", default=None),
    ),
    key=(),
    required=False,
    max_rows=200_000,
)
COLUMNS = [column.name for column in VISITS.columns]
_NUMBERS = [column.name for column in VISITS.columns if column.kind in ("number", "time")]


@dataclass(slots=True)
class Call:
    """A row of a plan. What is None, the checker works out."""

    vessel: str
    voyage: int
    site: str
    action: str
    item: str | None = None
    quantity: float | None = None
    arrival: float | None = None
    start: float | None = None
    end: float | None = None
    load: float | None = None
    row: int | None = None  # in the user's file


def to_frame(calls: Iterable[Call]) -> pd.DataFrame:
    """The table of visits, without the noise in the last digits of its numbers."""
    rows = [[getattr(call, name) for name in COLUMNS] for call in calls]
    frame = pd.DataFrame(rows, columns=COLUMNS)
    frame = frame.astype({"voyage": int, **dict.fromkeys(_NUMBERS, float)})
    frame[_NUMBERS] = frame[_NUMBERS].round(9) + 0.0
    return frame


def by_voyage(calls: Iterable[Call]) -> dict[tuple[str, int], list[Call]]:
    """The calls of each vessel and voyage, in the plan's order."""
    voyages: dict[tuple[str, int], list[Call]] = {}
    for call in calls:
        voyages.setdefault((call.vessel, call.voyage), []).append(call)
    return voyages


def by_vessel(calls: Iterable[Call]) -> dict[str, list[Call]]:
    """The calls of each vessel, in the plan's order."""
    vessels: dict[str, list[Call]] = {}
    for call in calls:
        vessels.setdefault(call.vessel, []).append(call)
    return vessels


def legs_of(calls: Iterable[Call]) -> set[tuple[str, str]]:
    """The pairs of sites between which some vessel goes."""
    return {
        (before.site, after.site)
        for own in by_vessel(calls).values()
        for before, after in pairwise(own)
        if before.site != after.site
    }


def read_plan(instance: Instance, plan: object) -> list[Call]:
    """The calls of a Result, a DataFrame, a list of rows or a file."""
    sheets = _sheets_of(plan)
    reader = Reader(sheets, str(plan) if isinstance(plan, str | Path) else None)
    if "settings" in sheets:
        _check_settings(reader, instance.problem)
    reader.settings["start"] = instance.settings["start"]
    frame = reader.read_table(VISITS)
    for number, row in reader.rows("visits"):
        if row.site not in instance.sites.index:
            reader.fault("visits", number, "site", unknown("site", row.site, instance.sites.names))
    reader.finish()
    announce(reader.warnings)
    calls = []
    for number, cells in zip(frame.index, frame.astype(object).to_dict("records"), strict=True):
        filled = {column: cell for column, cell in cells.items() if not is_blank(cell)}
        calls.append(Call(**filled, row=number))
    return calls


def plan_file(name: str | Path) -> Path:
    """The file of a plan that is given by its path, or by the name of a shipped one."""
    path = Path(name).expanduser()
    shipped = {file.stem: file for file in PLANS.glob("*.csv")}
    return path if path.exists() else shipped.get(str(name), path)


def _sheets_of(plan: object) -> dict[str, Sheet]:
    if isinstance(plan, str | Path):
        return _stored_sheets(plan_file(plan))
    visits = getattr(plan, "visits", plan)
    if isinstance(visits, pd.DataFrame):
        return frame_sheets({"visits": visits})
    return _listed_sheets(visits)


def _listed_sheets(rows: object) -> dict[str, Sheet]:
    if not isinstance(rows, list) or not all(isinstance(row, dict) for row in rows):
        raise InputError("a plan is a DataFrame, a list of rows, a Result or the name of a file")
    return frame_sheets({"visits": pd.DataFrame(rows, dtype=object) if rows else to_frame([])})


def _stored_sheets(path: Path) -> dict[str, Sheet]:
    if not path.exists():
        raise InputError(Fault("there is no such file", file=str(path)))
    if path.suffix.lower() == ".json":
        try:
            return _listed_sheets(json.loads(read_text(path))["visits"])
        except (ValueError, KeyError, TypeError):
            cause = "is not a JSON object with a list of `visits`"
            raise InputError(Fault(cause, file=str(path))) from None
    sheets = file_sheets(path)
    if "visits" in sheets:
        return sheets
    if len(sheets) != 1:
        raise InputError(Fault("has no table named 'visits'", file=str(path)))
    return {"visits": next(iter(sheets.values()))}


def _check_settings(reader: Reader, problem: str) -> None:
    """Refuse a saved plan of another problem, or of a later format."""
    stated = reader.written_settings()
    if stated.get("problem", problem) != problem:
        reader.setting_fault("problem", f"the plan is for {stated['problem']}, not {problem}")
    if str(stated.get("format", FORMAT)) != str(FORMAT):
        cause = f"this version reads up to format {FORMAT}; upgrade the workbench"
        reader.setting_fault("format", cause)
    reader.finish()

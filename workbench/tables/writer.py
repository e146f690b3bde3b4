"""Writing tables: whole or not at all, never over an input, and with text kept as text."""

import csv
import io
import os
import re
import uuid
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from workbench.basics.blanks import is_blank
from workbench.tables.cells import fold
from workbench.tables.grid import bad_file

if TYPE_CHECKING:
    from openpyxl.cell import Cell
    from openpyxl.worksheet.worksheet import Worksheet

TEXT_FORMAT = "@"  # the number format that makes a spreadsheet keep a cell as it is typed

# The tables that some problem lets its folder leave out. A file of such a name would become one.
OPTIONAL_TABLES = frozenset(
    {"aboard", "access", "anchorages", "berths", "demands", "distances", "exports", "handling"}
    | {"legs", "rates", "regrades", "requests", "stock_limits"}
    | {"breakdowns", "bulk_demands", "bulk_tanks", "patterns", "vessels"}
)

_LIKE_A_FORMULA = re.compile(r"'*[=+\-@]")
_LIKE_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}\.\d{3}")
_LONGEST_SHEET_NAME = 31  # Excel's limit, in UTF-16 units
_NOT_IN_A_SHEET_NAME = re.compile(r"[\[\]:*?/\\\x00-\x1f]")
_RESERVED_SHEET_NAME = "history"  # Excel keeps it for itself

# Widths of columns, in characters.
_NUMBER_WIDTH = 10
_FORMATTED_WIDTH = 18
_PADDING = 3
_WIDEST_COLUMN = 60


@dataclass(frozen=True)
class Formatted:
    """A workbook's cell that holds a number or a date, and shows it in an Excel number format."""

    value: float | date
    number_format: str


def protect(path: Path, inputs: Iterable[Path]) -> None:
    """Raise an InputError if `path` is one of the inputs, under any name, or would become one."""
    present = [other for other in inputs if other.exists()]
    if path.exists() and any(path.samefile(other) for other in present):
        raise bad_file(path, "is an input, and will not be overwritten; choose another name")
    if path.suffix.lower() != ".csv" or not path.parent.exists():
        return
    tables = [other for other in present if other.suffix.lower() == ".csv"]
    beside = {fold(other.stem) for other in tables if other.parent.samefile(path.parent)}
    if "settings" in beside and fold(path.stem) in OPTIONAL_TABLES | beside:
        raise bad_file(path, "would be read as a table of the instance; choose another name")


def write_atomically(path: Path, content: str | bytes) -> None:
    """Write a file, and any folders above it. A failure leaves what was there untouched.

    Raises:
        InputError: If the file cannot be written.
    """
    draft = path.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with draft.open("wb") as file:
                file.write(content.encode() if isinstance(content, str) else content)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise bad_file(path, f"cannot be written: {error.strerror}") from None


def check_writable(folder: Path) -> None:
    """Make a folder, and raise an InputError now if files could not be written in it later."""
    probe = folder / ".writable"
    write_atomically(probe, "")
    probe.unlink(missing_ok=True)


def settings_frame(settings: Mapping[str, object]) -> pd.DataFrame:
    """The table `settings`, with a row for each one that has a value."""
    rows = [(name, value) for name, value in settings.items() if value is not None]
    return pd.DataFrame(rows, columns=["setting", "value"], dtype=object)


def csv_bytes(frame: pd.DataFrame, pad_numbers: bool = True) -> bytes:
    """A table as a CSV file that a spreadsheet opens safely, and the reader reads back.

    With `pad_numbers`, a fourth decimal tells 1.234 from a number with a thousands separator.
    """
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    for row in _rows(frame):
        writer.writerow(_escaped(cell, pad_numbers) for cell in row)
    text = out.getvalue()
    # Excel needs the byte-order mark to see UTF-8.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def workbook_bytes(
    frames: Mapping[str, pd.DataFrame], captions: Mapping[str, Sequence[str]] | None = None
) -> bytes:
    """Tables as an .xlsx workbook, a sheet for each, with the headers bold and always in view.

    A sheet that has `captions` is one to print: those lines stand above its table, and it is
    fitted to the width of a page.
    """
    import openpyxl  # slow to import, and CSV files do not need it

    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, frame in frames.items():
        sheet = book.create_sheet(name[:_LONGEST_SHEET_NAME])
        lines = (captions or {}).get(name, ())
        header_row = len(lines) + 1
        _write_table(sheet, frame, header_row)
        if lines:
            _lay_out_for_printing(sheet, lines)
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()


def free_sheet_names(wanted: Iterable[str], taken: Iterable[str]) -> list[str]:
    """The nearest name to each that Excel allows, and that the reader tells from every other."""
    used = {_RESERVED_SHEET_NAME, *map(fold, taken)}
    names = []
    for text in wanted:
        stem = _NOT_IN_A_SHEET_NAME.sub("-", text)
        name = _sheet_name(stem, "")
        copies = 1
        while not fold(name) or fold(name) in used:
            copies += 1
            name = _sheet_name(stem, f" ({copies})")
        used.add(fold(name))
        names.append(name)
    return names


def _sheet_name(stem: str, ending: str) -> str:
    units = stem.encode("utf-16-le")[: 2 * (_LONGEST_SHEET_NAME - len(ending))]
    return (units.decode("utf-16-le", errors="ignore").strip("' ") + ending).strip()


def _write_table(sheet: "Worksheet", frame: pd.DataFrame, header_row: int) -> None:
    from openpyxl.styles import Font

    for column, values in enumerate(zip(*_rows(frame), strict=True), start=1):
        cells = [
            _write_cell(sheet, row, column, value) for row, value in enumerate(values, header_row)
        ]
        cells[0].font = Font(bold=True)
        width = min(_WIDEST_COLUMN, max(map(_width, values)) + _PADDING)
        sheet.column_dimensions[cells[0].column_letter].width = width
    sheet.freeze_panes = f"A{header_row + 1}"


def _write_cell(sheet: "Worksheet", row: int, column: int, value: object) -> "Cell":
    cell = sheet.cell(row, column, value.value if isinstance(value, Formatted) else value)
    if isinstance(value, Formatted):
        cell.number_format = value.number_format
    elif isinstance(value, str):
        # Or openpyxl saves =1+1 as a formula, and a spreadsheet turns an edited 007 into 7.
        cell.data_type = "s"
        cell.number_format = TEXT_FORMAT
    return cell


def _lay_out_for_printing(sheet: "Worksheet", lines: Sequence[str]) -> None:
    from openpyxl.styles import Alignment, Font

    for row, line in enumerate(lines, start=1):
        _write_cell(sheet, row, 1, line)
    sheet["A1"].font = Font(bold=True, size=14)
    left = Alignment(horizontal="left")  # so that numbers and dates stand under their headers
    for cells in sheet.iter_rows(min_row=len(lines) + 2):
        for cell in cells:
            cell.alignment = left
    sheet.page_setup.orientation = "landscape"
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.page_setup.fitToHeight = 0  # as many pages as it takes
    sheet.print_options.gridLines = True


def _rows(frame: pd.DataFrame) -> Iterator[list[object]]:
    """The header, and then each row."""
    yield [str(name) for name in frame.columns]
    for row in frame.astype(object).to_numpy().tolist():
        yield [_as_written(value) for value in row]


def _as_written(value: object) -> object:
    """A value as a person would write it in a cell."""
    if is_blank(value):
        return None
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, tuple):
        return " ".join(map(str, value))
    if isinstance(value, float) and value.is_integer():
        return int(value)
    if isinstance(value, datetime):
        return value.isoformat(sep=" ")
    return value


def _escaped(cell: object, pad_numbers: bool) -> object:
    """A cell in a form that is not misread.

    An apostrophe stops a spreadsheet from running text as a formula, and the reader takes it off.
    """
    if isinstance(cell, str) and _LIKE_A_FORMULA.match(cell):
        return f"'{cell}"
    if pad_numbers and isinstance(cell, float) and _LIKE_THOUSANDS.fullmatch(str(cell)):
        return f"{cell}0"
    return cell


def _width(value: object) -> int:
    if isinstance(value, str):
        return len(value)
    return _FORMATTED_WIDTH if isinstance(value, Formatted) else _NUMBER_WIDTH

"""What a new user starts from: a workbook to fill in, and a folder of notebooks."""

import io
from pathlib import Path

import openpyxl
import pandas as pd
from openpyxl.cell import Cell
from openpyxl.comments import Comment
from openpyxl.styles import PatternFill
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.worksheet import Worksheet

from workbench.api import examples, load
from workbench.basics.errors import Fault, InputError, unknown
from workbench.basics.resources import DATA, NOTEBOOKS
from workbench.core.instance import Instance
from workbench.registry import PROBLEMS, find
from workbench.tables.schema import COMMON_SETTINGS, FIELD_HEADS, Column, Schema, Table, described
from workbench.tables.writer import TEXT_FORMAT, workbook_bytes, write_atomically

_REQUIRED_FILL = PatternFill("solid", fgColor="CFE5F3")


def template(problem: str, path: str | Path) -> Path:
    """Write a workbook that holds the problem's smallest example, with every column explained.

    Args:
        problem: One of `workbench.PROBLEMS`.
        path: A new file, whose name ends in .xlsx.

    Returns:
        The path, which `load` takes.

    Raises:
        InputError: If the problem is unknown, or the file exists or cannot be written.
    """
    path = Path(path)
    if problem not in PROBLEMS:
        raise InputError(unknown("problem", str(problem), PROBLEMS))
    if path.suffix.lower() != ".xlsx":
        raise InputError(Fault("a template's name ends in .xlsx", file=str(path)))
    if path.exists():
        cause = "exists, and may hold your data; choose another name"
        raise InputError(Fault(cause, file=str(path)))

    schema = find(problem).schema
    example = _smallest_example(problem)
    sheets = {
        "settings": _settings_sheet(schema, example),
        **example.given_frames,
        "guide": _guide_sheet(schema),
    }
    book = openpyxl.load_workbook(io.BytesIO(workbook_bytes(sheets)))
    for table in schema.tables:
        _explain_columns(book[table.name], table)
    out = io.BytesIO()
    book.save(out)
    write_atomically(path, out.getvalue())
    return path


def _smallest_example(problem: str) -> Instance:
    def size(folder: Path) -> int:
        return sum(file.stat().st_size for file in folder.iterdir())

    listed = examples()
    folders = [DATA / name for name in listed.loc[listed["problem"] == problem, "name"]]
    return load(min(folders, key=size))


def _settings_sheet(schema: Schema, example: Instance) -> pd.DataFrame:
    """Every setting, with the example's value and its description beside it."""
    rows = [
        (column.name, example.settings[column.name], *described(column))
        for column in (*COMMON_SETTINGS, *schema.settings)
    ]
    return pd.DataFrame(rows, columns=["setting", "value", *FIELD_HEADS], dtype=object)


def _guide_sheet(schema: Schema) -> pd.DataFrame:
    """A row that describes each table, followed by a row for each of its columns."""
    rows: list[tuple[str, ...]] = []
    for table in schema.tables:
        default = "required" if table.required else "empty"
        rows.append((table.name, "", "table", "", default, table.meaning))
        for column in table.columns:
            rows.append((table.name, column.name, *described(column)))
    return pd.DataFrame(rows, columns=["table", "column", *FIELD_HEADS])


def _explain_columns(sheet: Worksheet, table: Table) -> None:
    """Put a note on each header, colour the required ones, and guide what is typed below."""
    headers = sheet[1]  # a matrix has more of them than it declares
    for header, column in zip(headers, table.columns, strict=False):
        header.comment = _note(column)
        if column.required:
            header.fill = _REQUIRED_FILL
        if column.kind in ("text", "days"):  # or a spreadsheet turns 007 into 7
            sheet.column_dimensions[header.column_letter].number_format = TEXT_FORMAT
        choices = ("yes", "no") if column.kind == "flag" else column.choices
        if choices:
            sheet.add_data_validation(_drop_down(header, choices, table.max_rows))


def _note(column: Column) -> Comment:
    fields = zip(FIELD_HEADS, described(column), strict=True)
    lines = [f"{head.capitalize()}: {text}" for head, text in fields if text]
    return Comment("\n".join(lines), author="workbench", height=130, width=320)


def _drop_down(header: Cell, choices: tuple[str, ...], row_count: int) -> DataValidation:
    """A list to choose from, in the cells below a header."""
    letter = header.column_letter
    listed = ",".join(choices)
    return DataValidation(
        "list",
        f'"{listed}"',
        sqref=f"{letter}2:{letter}{row_count + 1}",
        allow_blank=True,
        showErrorMessage=True,  # without it, a spreadsheet takes any value
        error=f"Choose from: {', '.join(choices)}.",
    )


def copy_notebooks(folder: Path) -> list[Path]:
    """Copy the shipped notebooks that a folder lacks.

    Returns:
        The notebooks that the folder has in another version. They are kept as they are.
    """
    kept = []
    for source in sorted(NOTEBOOKS.rglob("*.ipynb")):
        if ".ipynb_checkpoints" in source.parts:
            continue
        target = folder / source.relative_to(NOTEBOOKS)
        if not target.exists() and not target.is_symlink():
            write_atomically(target, source.read_bytes())
        elif not target.is_file() or target.read_bytes() != source.read_bytes():
            kept.append(target)
    return kept

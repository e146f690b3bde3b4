"""What the instances of all problems have in common."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

import pandas as pd

from workbench.errors import Fault, InputError, unknown
from workbench.geography.sites import Sites
from workbench.registry import PROBLEMS, find
from workbench.tables.cells import fold, is_blank
from workbench.tables.reader import Reader
from workbench.tables.sources import Sheet, frame_sheets
from workbench.tables.writer import csv_bytes, protect, settings_frame, workbook_bytes, write_atomically


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """Validated data of one problem. It never changes: `replace` makes a changed copy."""

    name: str
    _settings: dict[str, Any]
    _tables: dict[str, pd.DataFrame]
    _files: tuple[Path, ...] = field(default=())

    @property
    def problem(self) -> str:
        return self._settings["problem"]

    @property
    def settings(self) -> dict[str, Any]:
        return dict(self._settings)

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Copies of the tables that have rows, without the columns that are empty throughout."""
        filled = {name: frame for name, frame in self._tables.items() if len(frame)}
        return {name: frame.dropna(axis=1, how="all").reset_index(drop=True) for name, frame in filled.items()}

    @property
    def sites(self) -> Sites:
        raise NotImplementedError

    def replace(self, **changes: Any) -> Self:
        """A copy with other settings or tables, validated afresh."""
        tables = {name: changes.pop(name) for name in self._tables if name in changes}
        kept = {name: frame for name, frame in (self.tables | tables).items() if frame is not None}
        return build(frame_sheets({"settings": self._settings, **kept}), changes, self.name, files=self._files)

    def save(self, path: str | Path) -> Path:
        """Write a workbook if the name ends in .xlsx, and otherwise a folder of CSV files."""
        path = Path(path)
        frames = {"settings": settings_frame(self._settings), **self.tables}
        if path.suffix.lower() == ".xlsx":
            contents = {path: workbook_bytes(frames)}
        else:
            contents = {path / f"{name}.csv": csv_bytes(frame) for name, frame in frames.items()}
            for name in self._tables.keys() - frames.keys():
                if (stale := path / f"{name}.csv").exists():
                    raise InputError(Fault("would become part of the saved instance", file=str(stale)))
        for file in contents:
            protect(file, self._files)
        for file, content in contents.items():
            write_atomically(file, content)
        return path

    def _named(self, name: str) -> Self:
        return type(self)(name, self._settings, self._tables, self._files)

    def __reduce__(self) -> tuple[Any, ...]:
        # Cached values are left behind: some cannot be pickled, and all can be worked out again.
        return type(self), (self.name, self._settings, self._tables, self._files)

    def __repr__(self) -> str:
        sizes = ", ".join(f"{name}: {len(frame)}" for name, frame in self._tables.items() if len(frame))
        return f"<{self.problem} instance '{self.name}' ({sizes})>"


def build(
    sheets: Mapping[str, Sheet],
    overrides: Mapping[str, Any],
    name: str,
    file: str | None = None,
    files: tuple[Path, ...] = (),
) -> Any:
    reader = Reader(sheets, file)
    written = reader.written_settings()
    stated = overrides.get("problem", written.get("problem"))
    if is_blank(stated):
        if reader.sound("settings"):
            reader.setting_fault("problem", f"is missing from the settings; choose from {', '.join(PROBLEMS)}")
    elif fold(stated) not in PROBLEMS:
        reader.setting_fault("problem", unknown("problem", str(stated), PROBLEMS))
    if is_blank(stated) or fold(stated) not in PROBLEMS:
        reader.finish()
    problem = find(fold(stated))
    reader.read(problem.schema, written, {**overrides, "problem": fold(stated)})
    problem.validate(reader)
    reader.finish()
    return problem.instance(name, reader.settings, reader.frames, files)

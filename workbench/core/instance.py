"""What the instances of all problems have in common, and how one is built from tables."""

import dataclasses
from collections.abc import Collection, Hashable, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, TypeVar

import pandas as pd

from workbench.basics.errors import Fault, InputError, announce
from workbench.core.display import instance_html
from workbench.core.edits import edited, is_edit
from workbench.core.margin import with_margin
from workbench.core.problem import Problem, Wording
from workbench.core.public import OF_INSTANCE, offered
from workbench.geography.sites import Sites
from workbench.tables.cells import fold
from workbench.tables.reader import Reader
from workbench.tables.sources import frame_sheets
from workbench.tables.workbooks import WORKBOOK_SUFFIXES
from workbench.tables.writer import (
    csv_bytes,
    protect,
    settings_frame,
    workbook_bytes,
    write_atomically,
)

if TYPE_CHECKING:
    from plotly.graph_objects import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """Validated data of one problem, as `workbench.load` returns it.

    An instance never changes: `replace` makes a changed copy. Its data is in `settings` and
    `tables`.

    Attributes:
        name: The name of the example, folder or file that it came from.
        definition: Its problem's schema, checker and methods.
        given_frames: Every declared table with every declared column, as the user gave it. For
            the workbench's own changed copies, and never to be modified.
        files: The files that it was read from, which are never written over.
        doubts: The `warnings`, each with its place in the files.
    """

    name: str
    definition: Problem[Self]
    _settings: dict[str, Any]
    given_frames: dict[str, pd.DataFrame]
    files: tuple[Path, ...] = ()
    doubts: tuple[Fault, ...] = ()

    @property
    def problem(self) -> str:
        """The name of its problem, such as `supply`."""
        return self.definition.name

    @property
    def currency(self) -> str | None:
        """What labels its costs, if anything does."""
        return self._settings["currency"]

    @property
    def settings(self) -> dict[str, Any]:
        """A copy of the settings, with the defaults filled in."""
        return dict(self._settings)

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Copies of the tables that have rows, without the columns that are empty throughout."""
        return {
            name: frame.dropna(axis=1, how="all").reset_index(drop=True)
            for name, frame in self.given_frames.items()
            if len(frame)
        }

    @cached_property
    def frames(self) -> dict[str, pd.DataFrame]:
        """The `given_frames` with the `time_margin` in them, as models and checkers read them."""
        margin = self._settings["time_margin"]
        return {
            table.name: with_margin(self.given_frames[table.name], table.columns, margin)
            for table in self.definition.schema.tables
        }

    @cached_property
    def planning_settings(self) -> dict[str, Any]:
        """The settings with the `time_margin` in them."""
        columns = self.definition.schema.settings
        return with_margin(self._settings, columns, self._settings["time_margin"])

    @property
    def warnings(self) -> list[str]:
        """What was not read and what was guessed, a sentence each. A clean file gives none."""
        return [str(doubt) for doubt in self.doubts]

    @property
    def spare_files(self) -> tuple[Path, ...]:
        """The files beside its own that a warning names as not read."""
        named = dict.fromkeys(Path(doubt.file).resolve() for doubt in self.doubts if doubt.file)
        return tuple(file for file in named if file not in self.files and file.is_file())

    @property
    def sites(self) -> Sites:
        """The places at which vessels call, and the distances between them."""
        raise NotImplementedError

    @property
    def has_weekdays(self) -> bool:
        """Whether figures and reports call its days Mon to Sun."""
        return False

    @property
    def eased(self) -> Self | None:
        """A copy with a price on what may prove impossible, or None if the problem has none."""
        return None

    @property
    def wording(self) -> Wording:
        """How its results are put to a planner."""
        wording = self.definition.wording
        return wording if isinstance(wording, Wording) else wording(self)

    @property
    def stress_rules(self) -> Any:
        """The `StressRules` by which its plans are timed, and fail."""
        rules = self.definition.stress
        return rules(self) if callable(rules) else rules

    def vessel_kind(self, vessel: str) -> Hashable:
        """A value that is equal for vessels that differ in nothing but their names."""
        facts = []
        for table in self.definition.schema.tables:
            frame = self.given_frames[table.name]
            naming = [column.name for column in table.columns if "vessels" in column.refers]
            for column in ["name"] if table.name == "vessels" else naming:
                own_rows = frame[frame[column] == vessel].drop(columns=column)
                facts.append(frozenset(own_rows.to_csv(index=False).splitlines()))
        return tuple(facts)

    def replace(self, **changes: object) -> Self:
        """Make a copy with other settings or tables, validated afresh.

        Args:
            **changes: A value for each setting to change, and a DataFrame for each table.
                None removes an optional table. A key may also be `table.column` or
                `table.column[row name]`, whose cells all take the value. A signed percentage,
                such as `"+20%"`, scales the cells or the setting.

        Raises:
            InputError: If a key is not known, or the changed data is not valid.
        """
        if fold(changes.get("problem", self.problem)) != self.problem:
            raise InputError(f"the tables of a {self.problem} instance fit no other problem")
        new_tables = {name: changes.pop(name) for name in self.given_frames if name in changes}
        edits = {key: changes.pop(key) for key in list(changes) if is_edit(key, changes[key])}
        if not edits:
            return self._rebuilt(new_tables, changes, renewed=new_tables)
        if new_tables:
            return self.replace(**new_tables, **changes).replace(**edits)
        settings, frames = edited(self.definition.schema, self._settings, self.given_frames, edits)
        return self._rebuilt(frames, changes | settings, renewed=())

    def _rebuilt(
        self,
        new_tables: Mapping[str, object],
        changes: Mapping[str, object],
        renewed: Collection[str],
    ) -> Self:
        """The old warnings stay, but for those about the tables that are `renewed`."""
        tables = {**self.tables, **new_tables}
        kept = {name: frame for name, frame in tables.items() if frame is not None}
        reader = Reader(frame_sheets({"settings": self._settings, **kept}))
        written = reader.written_settings()
        changed = build(self.definition, reader, written, changes, self.name, self.files)
        still_true = [doubt for doubt in self.doubts if doubt.table not in renewed]
        known = {(doubt.table, doubt.cause) for doubt in still_true}
        new = [doubt for doubt in changed.doubts if (doubt.table, doubt.cause) not in known]
        # Distances that the caller did not touch may be of more sites than are now left.
        new = [doubt for doubt in new if doubt.table != "distances" or "distances" in renewed]
        announce(new)
        return dataclasses.replace(changed, doubts=(*still_true, *new))

    def save(self, path: str | Path) -> Path:
        """Write the instance, and return the path.

        Args:
            path: A workbook if the name ends in .xlsx, and otherwise a folder of CSV files.

        Raises:
            InputError: If that would write over one of the instance's own files, or leave it
                beside a table of another instance, or if the name is that of another kind of
                workbook.
        """
        path = Path(path)
        frames = {"settings": settings_frame(self._settings), **self.tables}
        if path.suffix.lower() == ".xlsx":
            contents = {path: workbook_bytes(frames)}
        elif path.suffix.lower() in WORKBOOK_SUFFIXES:
            cause = f"{path.suffix} workbooks are read, but not written; end the name in .xlsx"
            raise InputError(Fault(cause, file=str(path)))
        else:
            contents = {path / f"{name}.csv": csv_bytes(frame) for name, frame in frames.items()}
            for name in self.frames.keys() - frames.keys():
                stale = path / f"{name}.csv"
                if stale.exists():
                    cause = "would become part of the saved instance"
                    raise InputError(Fault(cause, file=str(stale)))
        for file in contents:
            protect(file, self.files)
        for file, content in contents.items():
            write_atomically(file, content)
        return path

    def map(self) -> "Figure":
        """The sites, to see that they are where they should be."""
        from workbench.plots.plan_map import site_map

        return site_map(self.sites)

    def renamed(self, name: str) -> Self:
        """The same data under another name."""
        return dataclasses.replace(self, name=name)

    def __dir__(self) -> list[str]:
        return offered(super().__dir__(), OF_INSTANCE)

    def __reduce__(self) -> tuple[type[Self], tuple[object, ...]]:
        # Cached values are left behind: some cannot be pickled, and all can be worked out again.
        return type(self), tuple(getattr(self, field.name) for field in dataclasses.fields(self))

    def __repr__(self) -> str:
        sizes = [f"{name}: {len(frame)}" for name, frame in self.frames.items() if len(frame)]
        return f"<{self.problem} instance '{self.name}' ({', '.join(sizes)})>"

    def _repr_html_(self) -> str:
        title = f"{self.name} ({self.problem})"
        return instance_html(title, self.warnings, self.settings, self.tables)


InstanceT = TypeVar("InstanceT", bound=Instance)


def build(
    problem: Problem[InstanceT],
    reader: Reader,
    written: dict[str, object],
    overrides: Mapping[str, object],
    name: str,
    files: tuple[Path, ...] = (),
) -> InstanceT:
    """Read and validate a problem's tables. `overrides` take the place of `written` settings."""
    reader.read(problem.schema, written, {**overrides, "problem": problem.name})
    problem.validate(reader)
    reader.finish()
    doubts = tuple(dict.fromkeys(reader.warnings))
    files = files or reader.files
    return problem.instance_type(name, problem, reader.settings, reader.frames, files, doubts)


def from_frames(
    problem: Problem[InstanceT], frames: Mapping[str, object], name: str = "instance"
) -> InstanceT:
    """An instance of a known problem, from DataFrames by name. `settings` may be a dict."""
    reader = Reader(frame_sheets(frames))
    return build(problem, reader, reader.written_settings(), {}, name)


def expect(instance: object, kind: type[Instance]) -> None:
    """Refuse an argument of a public function that is not an instance of the right problem."""
    if not isinstance(instance, kind):
        wanted = f"a {kind.__name__}, as `workbench.load` returns it"
        raise InputError(f"this needs {wanted}, not {instance!r:.60}")

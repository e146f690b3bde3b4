"""The file in which a live voyage or a live fleet is saved: its instance, and every step."""

import json
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd

from workbench.basics.errors import Fault, InputError
from workbench.core.instance import from_frames
from workbench.dispatch.instance import DispatchInstance
from workbench.dispatch.problem import PROBLEM
from workbench.tables.text_files import read_text
from workbench.tables.writer import protect, write_atomically

_FORMAT = 1
Live = TypeVar("Live")


def save(path: str | Path, instance: DispatchInstance, state: Mapping[str, object]) -> Path:
    """Write an instance, with the further entries that say where things stand."""
    path = Path(path)
    tables = {
        name: table.astype(object).where(table.notna(), None).to_dict("split", index=False)
        for name, table in instance.tables.items()
    }
    saved = {
        "format": _FORMAT,
        "name": instance.name,
        "settings": instance.settings,
        "tables": tables,
    }
    protect(path, instance.files)
    write_atomically(path, json.dumps({**saved, **state}, default=str))
    return path


def resume(path: str | Path, restore: Callable[[DispatchInstance, dict[str, Any]], Live]) -> Live:
    """Read a saved file, and hand its instance and its entries to `restore`.

    Raises:
        InputError: If the file is missing or of a later format, or `restore` finds it damaged.
    """
    text = read_text(Path(path))
    try:
        saved = json.loads(text)
        if saved["format"] > _FORMAT:
            cause = "was saved by a later version; upgrade the workbench"
            raise InputError(Fault(cause, file=str(path)))
        tables = {name: pd.DataFrame(**own, dtype=object) for name, own in saved["tables"].items()}
        instance = from_frames(PROBLEM, {"settings": saved["settings"], **tables}, saved["name"])
        return restore(instance, saved)
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError):
        cause = "is not a saved voyage, or is damaged"
        raise InputError(Fault(cause, file=str(path))) from None


def is_fleet_file(path: str | Path) -> bool:
    """Whether it is for `LiveFleet` to resume. Raises InputError if it is no saved file at all."""
    return resume(path, lambda instance, saved: instance.has_fleet)

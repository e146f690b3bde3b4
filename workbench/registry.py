"""The problems, and what each gives the shared layer."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from workbench.tables.reader import Reader
    from workbench.tables.schema import Schema
    from workbench.verdict import Audit

PROBLEMS = {
    "supply": "How many supply vessels, from which port, sail which voyages each cycle?",
    "location": "Which depots open, on which days is each customer served, by which routes?",
    "dispatch": "A request arrives mid-voyage: where does the vessel go now?",
    "tanker": "Which tanker lifts which crude cargo, and when?",
    "offtake": "When, and how much, to lift so that no platform stops producing?",
    "products": "How does a fleet keep every port's stock of every product within limits?",
}


@dataclass(frozen=True)
class Problem:
    schema: Schema
    validate: Callable[[Reader], None]  # adds the faults that no single cell shows
    instance: Callable[..., Any]
    check: Callable[[Any, Audit], None]
    methods: Mapping[str, Callable[..., None]]  # each takes the instance, a Run and its own options
    obstacles: Callable[[Any], list[str]] = lambda instance: []  # proofs, before solving, that no plan exists
    read_text: Callable[[str], dict[str, Any] | None] = lambda text: None  # a benchmark's own format


def find(name: str) -> Problem:
    return import_module(f"workbench.{name}")._PROBLEM

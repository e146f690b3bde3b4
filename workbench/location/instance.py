"""The tables of the location problem."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from workbench.geography.sites import Sites, check_sites, distances_table, position_columns
from workbench.instance import Instance
from workbench.tables.patterns import CYCLE_DAYS, FREQUENCY, PATTERNS, Pattern, by_frequency, check_days, check_patterns
from workbench.tables.reader import Reader
from workbench.tables.schema import Column, Schema, Table

SCHEMA = Schema(
    settings=(
        CYCLE_DAYS,
        Column("vehicle_capacity", "number", "What one route can carry.", positive=True),
        Column("vehicle_cost", "number", "Cost of a vehicle in the fleet.", "money"),
        Column("vehicles", "integer", "Largest fleet. Empty: no limit.", default=None, minimum=1),
        Column(
            "distance_scale", "number", "Cost of a unit of distance; km, if from latitude and longitude.", "money", 1
        ),
        Column("whole_units", "flag", "Round arc costs and the quantities of visits down.", default=False),
        Column("flexible_end", "flag", "A route may end at any open depot.", default=False),
    ),
    tables=(
        Table(
            "depots",
            "The depots that could open.",
            (
                Column("name", "text", "The depot's name."),
                *position_columns(""),
                Column("capacity", "number", "Most that its routes carry in a day."),
                Column("opening_cost", "number", "Cost if it is used.", "money"),
            ),
            max_rows=100,
        ),
        Table(
            "customers",
            "Who must be served.",
            (
                Column("name", "text", "The customer's name."),
                *position_columns(""),
                Column("demand", "number", "Quantity in a cycle."),
                FREQUENCY,
                Column("days", "days", "Fixes the days of the visits. Empty: any pattern.", default=None),
            ),
            max_rows=2_000,
        ),
        PATTERNS,
        distances_table(""),
    ),
)


def split(demand: float, days: Pattern, settings: Mapping[str, Any]) -> tuple[float, ...]:
    """What each visit carries: the use since the visit before, and on the first visit the rest."""
    later = [demand * (day - before) / settings["cycle_days"] for before, day in pairwise(days)]
    if settings["whole_units"]:
        later = [max(1, math.floor(quantity + 1e-9)) for quantity in later]
    return (demand - sum(later), *later)


def _fitting(
    row: Any, patterns: Mapping[int, tuple[Pattern, ...]], settings: Mapping[str, Any]
) -> dict[Pattern, tuple[float, ...]]:
    return {days: split(row.demand, days, settings) for days in ([row.days] if row.days else patterns[row.frequency])}


def validate(reader: Reader) -> None:
    check_sites(reader, ("depots", "customers"))
    check_days(reader, "customers")
    check_patterns(reader, "customers")
    if not reader.sound("settings", "patterns"):
        return
    patterns, capacity = by_frequency(reader.frames["patterns"]), reader.settings["vehicle_capacity"]
    for number, row in reader.rows("customers"):
        splits = _fitting(row, patterns, reader.settings).values()
        if (largest := min(map(max, splits))) > capacity + 1e-9:
            cause = f"a visit to '{row.name}' carries {largest:g}, and a vehicle only {capacity:g}"
            reader.fault("customers", number, "demand", cause)
        elif min(map(min, splits)) < 0:
            reader.fault(
                "customers",
                number,
                "demand",
                f"'{row.name}' has too little demand for {row.frequency:g} visits in whole units",
            )


@dataclass(frozen=True)
class Depot:
    name: str
    capacity: float
    opening_cost: float


@dataclass(frozen=True, eq=False)
class Customer:
    name: str
    quantities: dict[Pattern, tuple[float, ...]]  # for each of its patterns, by visit


class LocationInstance(Instance):
    """Depots are the first sites, so a depot's number is its site's."""

    @cached_property
    def sites(self) -> Sites:
        kinds = {"depot": self._tables["depots"], "customer": self._tables["customers"]}
        return Sites(kinds, self._tables["distances"], "")

    @cached_property
    def arc_cost(self) -> np.ndarray:
        cost = self._settings["distance_scale"] * self.sites.distance
        return np.ascontiguousarray(np.floor(cost + 1e-9) if self._settings["whole_units"] else cost)

    @cached_property
    def depots(self) -> tuple[Depot, ...]:
        return tuple(Depot(row.name, row.capacity, row.opening_cost) for row in self._tables["depots"].itertuples())

    @cached_property
    def customers(self) -> tuple[Customer, ...]:
        patterns = by_frequency(self._tables["patterns"])
        return tuple(
            Customer(row.name, _fitting(row, patterns, self._settings))
            for row in self._tables["customers"].itertuples()
        )

    @cached_property
    def days(self) -> list[int]:
        """The days, from 1, that some pattern uses."""
        return sorted({day for customer in self.customers for days in customer.quantities for day in days})

    @property
    def largest_fleet(self) -> int:
        return self._settings["vehicles"] or len(self.customers) * len(self.days)

"""The tables of the supply problem."""

import math
from dataclasses import dataclass
from functools import cached_property

from workbench.geography.sites import Sites, check_sites, distances_table, position_columns
from workbench.instance import Instance
from workbench.tables.patterns import CYCLE_DAYS, FREQUENCY, PATTERNS, Pattern, by_frequency, check_patterns
from workbench.tables.reader import Reader
from workbench.tables.schema import Column, Schema, Table

SCHEMA = Schema(
    settings=(
        CYCLE_DAYS,
        Column("transfers", "flag", "A vessel may sail empty to another port and work from there.", default=True),
        Column("rotate", "flag", "Vessels of one type may swap rosters between cycles.", default=True),
        Column("max_departures", "integer", "Most voyages that may leave a port in a day.", default=None),
    ),
    tables=(
        Table(
            "ports",
            "Where voyages begin and end.",
            (
                Column("name", "text", "The port's name."),
                *position_columns("km"),
                Column("setup_hours", "number", "Time in port before loading.", "hours", 0),
                Column("loading_hours_per_m2", "number", "Time to load.", "hours/m²", 0),
                Column("max_departures", "integer", "Takes the place of the setting here.", default=None),
            ),
            max_rows=50,
        ),
        Table(
            "platforms",
            "What must be served.",
            (
                Column("name", "text", "The platform's name."),
                *position_columns("km"),
                Column("demand_m2", "number", "Deck cargo in a cycle, shared evenly by the visits.", "m²"),
                FREQUENCY,
                Column("cluster", "text", "A voyage stays in one cluster. Empty cells form one.", default=None),
                Column("port", "text", "The port that serves it.", refers=("ports",)),
                Column("unloading_hours_per_m2", "number", "Time to unload.", "hours/m²", 0),
            ),
        ),
        Table(
            "vessel_types",
            "The vessels that can be hired.",
            (
                Column("name", "text", "The type's name; its vessels are `NAME 1`, `NAME 2` and so on."),
                Column("deck_m2", "number", "Deck area.", "m²", positive=True),
                Column("speed_knots", "number", "Sailing speed.", "knots", minimum=0.1),
                Column("fixed_cost", "number", "Cost of a vessel that is used.", "money"),
                Column("cost_per_km", "number", "Cost of sailing.", "money/km"),
                Column("available", "integer", "Most vessels of this type. Empty: no limit.", default=None),
            ),
            max_rows=20,
        ),
        PATTERNS,
        distances_table("km"),
    ),
)


def validate(reader: Reader) -> None:
    check_sites(reader, ("ports", "platforms"), ashore="ports")
    check_patterns(reader, "platforms")


@dataclass(frozen=True)
class Port:
    name: str
    setup_hours: float
    loading_hours_per_m2: float
    max_departures: float


@dataclass(frozen=True)
class Platform:
    name: str
    site: int
    port: int
    cluster: str | None
    visit_m2: float
    unloading_hours: float
    patterns: tuple[Pattern, ...]

    @property
    def frequency(self) -> int:
        return len(self.patterns[0])


@dataclass(frozen=True)
class VesselType:
    name: str
    deck_m2: float
    km_per_hour: float
    fixed_cost: float
    cost_per_km: float
    available: float


def _limit(*values: float | None) -> float:
    return next((value for value in values if value is not None and not math.isnan(value)), math.inf)


class SupplyInstance(Instance):
    """Ports are the first sites, so a port's number is its site's."""

    @cached_property
    def sites(self) -> Sites:
        kinds = {"port": self._tables["ports"], "platform": self._tables["platforms"]}
        return Sites(kinds, self._tables["distances"], "km")

    @property
    def cycle_days(self) -> int:
        return self._settings["cycle_days"]

    @cached_property
    def ports(self) -> tuple[Port, ...]:
        limit = self._settings["max_departures"]
        return tuple(
            Port(row.name, row.setup_hours, row.loading_hours_per_m2, _limit(row.max_departures, limit))
            for row in self._tables["ports"].itertuples()
        )

    @cached_property
    def platforms(self) -> tuple[Platform, ...]:
        patterns, site = by_frequency(self._tables["patterns"]), self.sites.index
        platforms, clusters = [], dict[str, str | None]()
        for row in self._tables["platforms"].itertuples():
            area = row.demand_m2 / row.frequency
            cluster = clusters.setdefault((row.cluster or "").casefold(), row.cluster)
            hours = area * row.unloading_hours_per_m2
            platforms.append(
                Platform(row.name, site[row.name], site[row.port], cluster, area, hours, patterns[row.frequency])
            )
        return tuple(platforms)

    @cached_property
    def vessel_types(self) -> tuple[VesselType, ...]:
        return tuple(
            VesselType(r.name, r.deck_m2, r.speed_knots * 1.852, r.fixed_cost, r.cost_per_km, _limit(r.available))
            for r in self._tables["vessel_types"].itertuples()
        )

    def type_of(self, vessel: str) -> int | None:
        """The type whose name begins this vessel's. With one type only, any name will do."""
        names = [kind.name for kind in self.vessel_types]
        if len(names) == 1:
            return 0
        fits = [n for n in names if vessel.startswith(f"{n} ")] or [n for n in names if vessel.startswith(n)]
        return names.index(max(fits, key=len)) if fits else None

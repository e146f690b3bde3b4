"""A supply instance, and what follows from its tables."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

from workbench.basics.blanks import is_blank
from workbench.core.fuel import Engine, engine_of
from workbench.core.instance import Instance
from workbench.geography.sites import Sites
from workbench.supply.calendars import PatternBook, opening_hours
from workbench.tables.clocks import clock_hours, clock_text
from workbench.tables.day_lists import WEEKDAYS
from workbench.tables.patterns import Pattern
from workbench.tables.schema import Row
from workbench.tables.spelling import unaccented

AREA_NOISE = 1e-9  # m² by which rounding may lift a sum of cargoes above the deck that they fill
VOLUME_NOISE = 1e-9  # m³, likewise for a tank
HOURS_NOISE = 1e-6  # by which rounding may carry a voyage into a further day, or past closing
# A voyage takes a vessel for each cycle that it lasts, and a plan has rows for every vessel.
# Without this limit, a distance of 1e9 for "no way" would ask for a plan of hundreds of thousands.
MOST_CYCLES = 1_000
_KM_PER_NAUTICAL_MILE = 1.852


@dataclass(frozen=True)
class Port:
    """Where voyages begin and end.

    Attributes:
        max_departures: In a day. It is infinite if there is no limit.
        loading_starts: The hours after midnight at which a voyage's setup begins. A vessel's days
            at this port run from then to the same time on the next day.
    """

    name: str
    setup_hours: float
    loading_hours_per_m2: float
    max_departures: float
    loading_starts: float


@dataclass(frozen=True)
class Platform:
    """A platform, with the cargo and the time of one visit.

    Attributes:
        site: Its number in the table of distances.
        port: The number of its port.
        visit_m2: The deck cargo that a visit delivers.
        backload_m2: The deck cargo that a visit collects.
        bulk_m3: What a visit delivers of each of the instance's `commodities`.
        call_hours: The whole of a call: its fixed time, unloading and backloading.
        opens: The hours after midnight at which it opens each day.
        open_hours: How long it then stays open, perhaps past midnight. Infinite if it never
            closes. A call lies wholly within one opening.
        patterns: The sets of days on which its voyages may begin.
    """

    name: str
    site: int
    port: int
    cluster: str | None
    visit_m2: float
    backload_m2: float
    bulk_m3: tuple[float, ...]
    call_hours: float
    opens: float
    open_hours: float
    patterns: tuple[Pattern, ...]

    @property
    def frequency(self) -> int:
        """Visits in a cycle."""
        return len(self.patterns[0])

    @property
    def ever_closes(self) -> bool:
        """Whether it has opening hours."""
        return self.open_hours < math.inf

    @property
    def opening(self) -> str:
        """Its opening hours in words, such as `07:00 to 19:00`, if it ever closes."""
        return f"{clock_text(self.opens)} to {clock_text((self.opens + self.open_hours) % 24)}"


@dataclass(frozen=True)
class VesselType:
    """Identical vessels that can be hired.

    Attributes:
        available: How many may be hired: no more than have names, if any do. It is infinite if
            there is no limit.
        tanks_m3: Its capacity for each of the instance's `commodities`; 0 if it has no such tank.
        names: Those of all its vessels, or none if they are only numbered.
    """

    name: str
    deck_m2: float
    km_per_hour: float
    fixed_cost: float
    cost_per_km: float
    available: float
    tanks_m3: tuple[float, ...]
    names: tuple[str, ...]
    engine: Engine = field(compare=False)

    def holds(self, area_m2: float) -> bool:
        """Whether this much cargo fits the deck."""
        return area_m2 <= self.deck_m2 + AREA_NOISE

    def holds_bulk(self, volumes_m3: Iterable[float]) -> bool:
        """Whether so much of each commodity fits its tanks."""
        pairs = zip(volumes_m3, self.tanks_m3, strict=True)
        return all(volume <= capacity + VOLUME_NOISE for volume, capacity in pairs)

    def can_serve(self, platform: Platform) -> bool:
        """Whether it has room for all that one visit delivers and collects."""
        deck_m2 = max(platform.visit_m2, platform.backload_m2)
        return self.holds(deck_m2) and self.holds_bulk(platform.bulk_m3)

    def vessel_name(self, number: int) -> str:
        """The name in a plan of its vessel with this number, counted from 1."""
        return self.names[number - 1] if number <= len(self.names) else f"{self.name} {number}"


class SupplyInstance(Instance):
    """The data of a supply problem, as `workbench.load` returns it.

    Ports, platforms and vessel types are numbered from 0, in the order of their tables.
    """

    @cached_property
    def sites(self) -> Sites:
        """The ports and then the platforms, so a port's number is also its site's."""
        kinds = {"port": self.frames["ports"], "platform": self.frames["platforms"]}
        return Sites(kinds, self.frames["distances"], "km", self.settings["avoid"])

    @property
    def cycle_days(self) -> int:
        """The plan repeats after this many days."""
        return self.settings["cycle_days"]

    @property
    def most_days(self) -> int:
        """The longest that a voyage or a transfer may last, even where vessels rotate."""
        return MOST_CYCLES * self.cycle_days

    @property
    def most_voyage_days(self) -> int:
        """The longest that a voyage may last. `max_voyage_days` does not limit a transfer."""
        return min(self.most_days, self.settings["max_voyage_days"] or self.most_days)

    @property
    def most_calls(self) -> int:
        """The most platforms on a voyage: `max_calls`, or else all."""
        platforms = len(self.frames["platforms"])
        return min(platforms, self.settings["max_calls"] or platforms)

    @cached_property
    def has_backload(self) -> bool:
        """Whether any platform sends cargo back."""
        return any(platform.backload_m2 for platform in self.platforms)

    @cached_property
    def has_weekdays(self) -> bool:
        """Whether it is an undated week with days or hours of its own, or with no patterns."""
        if self.cycle_days != len(WEEKDAYS) or self.settings["start"] is not None:
            return False
        return (
            self.frames["patterns"].empty
            or bool(self.frames["platforms"][["days", "opens"]].notna().any(axis=None))
            or any(port.loading_starts for port in self.ports)
        )

    @cached_property
    def commodities(self) -> tuple[str, ...]:
        """What platforms need in bulk. Names that differ only in case or accents are one."""
        spellings: dict[str, str] = {}
        for name in self.frames["bulk_demands"]["commodity"]:
            spellings.setdefault(unaccented(name), name)
        return tuple(spellings.values())

    @cached_property
    def ports(self) -> tuple[Port, ...]:
        """The ports. One with no limit of its own on departures has that of the settings."""
        common_limit = _limit(self.settings["max_departures"])
        return tuple(
            Port(
                name=row.name,
                setup_hours=row.setup_hours,
                loading_hours_per_m2=row.loading_hours_per_m2,
                max_departures=_limit(row.max_departures, otherwise=common_limit),
                loading_starts=clock_hours(row.loading_starts),
            )
            for row in self.frames["ports"].itertuples()
        )

    @cached_property
    def platforms(self) -> tuple[Platform, ...]:
        """The platforms. Clusters that differ only in case are one, spelt as it first appears."""
        book = PatternBook(self.frames["patterns"], self.cycle_days)
        volumes = self._by_commodity("bulk_demands")
        spellings: dict[str, str | None] = {}
        platforms = []
        for row in self.frames["platforms"].itertuples():
            opens, open_hours = opening_hours(row)
            platform = Platform(
                name=row.name,
                site=self.sites.index[row.name],
                port=self._port_of(row),
                cluster=spellings.setdefault((row.cluster or "").casefold(), row.cluster),
                visit_m2=row.demand_m2 / row.frequency,
                backload_m2=row.backload_m2 / row.frequency,
                bulk_m3=tuple(volume / row.frequency for volume in volumes[row.name]),
                call_hours=call_hours(row),
                opens=opens,
                open_hours=open_hours,
                patterns=book.patterns(row.frequency, row.days),
            )
            platforms.append(platform)
        return tuple(platforms)

    @cached_property
    def vessel_types(self) -> tuple[VesselType, ...]:
        """The vessel types, those with no vessel available included."""
        capacities = self._by_commodity("bulk_tanks")
        vessels = self.frames["vessels"]
        types = []
        for row in self.frames["vessel_types"].itertuples():
            names = tuple(vessels.loc[vessels["vessel_type"] == row.name, "name"])
            vessel_type = VesselType(
                name=row.name,
                deck_m2=row.deck_m2,
                km_per_hour=row.speed_knots * _KM_PER_NAUTICAL_MILE,
                fixed_cost=row.fixed_cost,
                cost_per_km=row.cost_per_km,
                available=min(_limit(row.available), len(names) or math.inf),
                tanks_m3=tuple(capacities[row.name]),
                names=names,
                engine=engine_of(row),
            )
            types.append(vessel_type)
        return tuple(types)

    def _port_of(self, platform: Row) -> int:
        """The port that is given, or else that with the shortest way out and back."""
        if not is_blank(platform.port):
            return self.sites.index[platform.port]
        site = self.sites.index[platform.name]
        distance = self.sites.distance
        ports = slice(len(self.ports))
        return int((distance[ports, site] + distance[site, ports]).argmin())

    def _by_commodity(self, table: str) -> defaultdict[str, list[float]]:
        """For each platform or vessel type in a table of bulk, its m³ of each commodity."""
        places = {unaccented(name): place for place, name in enumerate(self.commodities)}
        volumes: defaultdict[str, list[float]] = defaultdict(lambda: [0.0] * len(places))
        for owner, commodity, volume in self.frames[table].itertuples(index=False):
            if unaccented(commodity) in places:
                volumes[owner][places[unaccented(commodity)]] = volume
        return volumes

    def platform_number(self, name: str) -> int:
        """A platform's place in `platforms`."""
        return self.sites.index[name] - len(self.ports)

    def type_number(self, name: str) -> int:
        """A vessel type's place in `vessel_types`."""
        return [vessel_type.name for vessel_type in self.vessel_types].index(name)

    def vessel_kind(self, vessel: str) -> int | None:
        """Vessels of one type differ in nothing but their names."""
        return self.type_of(vessel)

    def type_of(self, vessel: str) -> int | None:
        """The type that lists this vessel, or else the one whose name begins the vessel's.

        A type that lists vessels has no others. If the only type lists none, any name will do.
        """
        types = self.vessel_types
        for number, vessel_type in enumerate(types):
            if vessel in vessel_type.names:
                return number
        names = [vessel_type.name for vessel_type in types]
        fitting = [name for name in names if vessel.startswith(f"{name} ") or len(names) == 1]
        if not fitting:
            fitting = [name for name in names if vessel.startswith(name)]
        if not fitting:
            return None
        number = names.index(max(fitting, key=len))
        return None if types[number].names else number


def call_hours(platform: Row) -> float:
    """How long a call takes, from a row of the table of platforms."""
    handled_m2 = (platform.demand_m2 + platform.backload_m2) / platform.frequency
    return platform.service_hours + handled_m2 * platform.unloading_hours_per_m2


def _limit(cell: float, otherwise: float = math.inf) -> float:
    return otherwise if is_blank(cell) else cell

"""Voyages: groups of platforms that fit a vessel, each in its best orders of calls."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import permutations
from typing import NamedTuple

import numpy as np

from workbench.basics.arrays import Floats
from workbench.shipping.tours import EXACT_CALLS, shortest_order
from workbench.supply.instance import AREA_NOISE, HOURS_NOISE, VOLUME_NOISE, SupplyInstance
from workbench.supply.models.orders import Sailing, best_orders, stops_of

Group = tuple[int, ...]  # platform numbers


class Voyage(NamedTuple):
    """What one vessel does between two days in port. A transfer has no calls.

    The vessel type, the ports and the platforms are given by their numbers in the instance.
    """

    vessel_type: int
    port: int
    destination: int
    calls: Group
    days: int
    cost: float


class Departure(NamedTuple):
    """A voyage or a transfer, and the day on which it begins, counted from 0."""

    voyage: Voyage
    day: int


class _Load(NamedTuple):
    """A group that may fit a vessel, and may grow by the platforms from `next_place` on."""

    group: Group
    needs: Floats  # as in `Catalogue._needs`
    next_place: int


class Catalogue:
    """Works out an instance's voyages, and remembers them.

    Attributes:
        available_types: The numbers of the vessel types of which there are vessels.
        largest_deck: The most cargo that any of them carries, in m².
        clusters: The groups of platforms that may share a voyage: one port, and one cluster.
        most_days: The longest that a voyage can last, by the settings.
    """

    def __init__(self, instance: SupplyInstance) -> None:
        self.instance = instance
        types = instance.vessel_types
        self.available_types = [number for number, own in enumerate(types) if own.available > 0]
        decks = [types[number].deck_m2 for number in self.available_types]
        self.largest_deck = max(decks, default=0) + AREA_NOISE
        clusters = defaultdict(list)
        for number, platform in enumerate(instance.platforms):
            clusters[platform.port, platform.cluster].append(number)
        self.clusters: list[Group] = [tuple(members) for members in clusters.values()]
        # A vessel that repeats its own roster must be back within the cycle.
        self._most_away = instance.most_days if instance.settings["rotate"] else instance.cycle_days
        self.most_days = min(self._most_away, instance.most_voyage_days)
        self._stops = stops_of(instance)
        self._possible_days = [set().union(*platform.patterns) for platform in instance.platforms]
        self._known: dict[Group, list[Voyage]] = {}

    def serving(self, platforms: Iterable[int]) -> list[Voyage]:
        """The voyages through these platforms, for each vessel type that can sail one.

        A type has one for each order of calls that no other beats on both days and distance.
        Unless a platform closes or has backload, that is just the shortest order.
        """
        group = tuple(platforms)
        if len(group) <= EXACT_CALLS:  # a longer voyage's order is only improved, so it matters
            group = tuple(sorted(group))
        if group not in self._known:
            self._known[group] = self._work_out(group) if group else []
        return self._known[group]

    def departures(self, voyages: Iterable[Voyage]) -> list[Departure]:
        """Each voyage on each day on which all its platforms can be served."""
        cycle = set(range(1, self.instance.cycle_days + 1))
        departures = []
        for voyage in voyages:
            if voyage.days <= (self.most_days if voyage.calls else self._most_away):
                days = cycle.intersection(*(self._possible_days[call] for call in voyage.calls))
                departures += [Departure(voyage, day - 1) for day in sorted(days)]
        return departures

    def transfers(self) -> list[Voyage]:
        """The empty passages from each port to each other one, if the settings allow them.

        One leaves when loading starts at its port, and is over when it next starts at the other.
        """
        instance = self.instance
        if not instance.settings["transfers"]:
            return []
        transfers = []
        for number in self.available_types:
            vessel_type = instance.vessel_types[number]
            for port, destination in permutations(range(len(instance.ports)), 2):
                km = instance.sites.distance[port, destination]
                ports = instance.ports
                head_start = ports[destination].loading_starts - ports[port].loading_starts
                days = whole_days(km / vessel_type.km_per_hour - head_start)
                if days <= self._most_away:
                    cost = km * vessel_type.cost_per_km
                    transfers.append(Voyage(number, port, destination, (), days, cost))
        return transfers

    def every_voyage(self, cluster: Group, limit: float) -> list[Voyage] | None:
        """All voyages in a cluster that are short enough to sail.

        None if more groups than the limit fit a vessel, or one has too many calls to order exactly.
        """
        groups: list[Group] = []
        for group in self._groups_that_fit(cluster):
            if len(groups) >= limit or len(group) > EXACT_CALLS:
                return None
            groups.append(group)
        voyages = [voyage for group in groups for voyage in self.serving(group)]
        return [voyage for voyage in voyages if voyage.days <= self.most_days]

    def everything(self, limit: float) -> list[Voyage] | None:
        """The voyages of all clusters, or None if they are too many, as for `every_voyage`."""
        voyages: list[Voyage] = []
        for cluster in self.clusters:
            found = self.every_voyage(cluster, limit - len(voyages))
            if found is None:
                return None
            voyages += found
        return voyages

    def _work_out(self, group: Group) -> list[Voyage]:
        instance = self.instance
        platforms = [instance.platforms[number] for number in group]
        area_m2 = sum(platform.visit_m2 for platform in platforms)
        bulk_m3 = [sum(own) for own in zip(*(own.bulk_m3 for own in platforms), strict=True)]
        types = [
            number
            for number in self.available_types
            if instance.vessel_types[number].holds(area_m2)
            and instance.vessel_types[number].holds_bulk(bulk_m3)
        ]
        if not types or len(group) > instance.most_calls:
            return []
        port = instance.ports[platforms[0].port]
        port_hours = port.setup_hours + area_m2 * port.loading_hours_per_m2
        if any(own.ever_closes or own.backload_m2 > own.visit_m2 for own in platforms):
            return [
                voyage
                for number in types
                for voyage in self._in_best_orders(group, number, area_m2, port_hours)
            ]
        return self._in_shortest_order(group, types, port_hours)

    def _in_shortest_order(self, group: Group, types: list[int], port_hours: float) -> list[Voyage]:
        instance = self.instance
        platforms = [instance.platforms[number] for number in group]
        home = platforms[0].port
        sites = np.array([platform.site for platform in platforms])
        km, order = shortest_order(instance.sites.distance, home, home, sites)
        calls = tuple((order - len(instance.ports)).tolist())
        handling_hours = port_hours + sum(platform.call_hours for platform in platforms)
        voyages = []
        for number in types:
            vessel_type = instance.vessel_types[number]
            days = whole_days(handling_hours + km / vessel_type.km_per_hour)
            if days <= instance.most_voyage_days:
                voyages.append(
                    Voyage(number, home, home, calls, days, km * vessel_type.cost_per_km)
                )
        return voyages

    def _in_best_orders(
        self, group: Group, type_number: int, area_m2: float, port_hours: float
    ) -> list[Voyage]:
        """One type's voyages, the quickest first. Too many calls to order stay as they come."""
        instance = self.instance
        vessel_type = instance.vessel_types[type_number]
        home = instance.platforms[group[0]].port
        loading_starts = instance.ports[home].loading_starts
        sailing = Sailing(
            port=home,
            loading_starts=loading_starts,
            leaves=loading_starts + port_hours,
            km_per_hour=vessel_type.km_per_hour,
            free_deck_m2=vessel_type.deck_m2 - area_m2,
            most_days=instance.most_voyage_days,
        )
        as_given = len(group) > EXACT_CALLS
        orders = best_orders(
            instance.sites.distance, self._stops, np.array(group), sailing, as_given
        )
        return [
            Voyage(
                type_number, home, home, tuple(calls.tolist()), days, km * vessel_type.cost_per_km
            )
            for days, km, calls in sorted(orders, key=lambda order: order[0])
        ]

    def _groups_that_fit(self, platforms: Sequence[int]) -> Iterator[Group]:
        """The groups for which some vessel type has room and time, the small ones first."""
        needs = self._needs(platforms)
        room = self._room(platforms)
        loads = [_Load(group=(), needs=np.zeros(needs.shape[1]), next_place=0)]
        for _ in range(self.instance.most_calls):
            larger = []
            for load in loads:
                totals = load.needs + needs[load.next_place :]
                fits_type = np.all(totals[:, None] <= room, axis=2)
                for later in np.flatnonzero(np.any(fits_type, axis=1)).tolist():
                    place = load.next_place + later
                    group = (*load.group, platforms[place])
                    larger.append(_Load(group, totals[later], place + 1))
                    yield group
            loads = larger

    def _needs(self, platforms: Sequence[int]) -> Floats:
        """By platform, what adds up on a voyage: cargo, backload, hours and each commodity."""
        rows = []
        for number in platforms:
            own = self.instance.platforms[number]
            loading_hours = own.visit_m2 * self.instance.ports[own.port].loading_hours_per_m2
            rows.append(
                (own.visit_m2, own.backload_m2, loading_hours + own.call_hours, *own.bulk_m3)
            )
        return np.array(rows, float)

    def _room(self, platforms: Sequence[int]) -> Floats:
        """By available type, the most of each of the `_needs` on a voyage among these platforms."""
        instance = self.instance
        home = instance.platforms[platforms[0]].port
        sites = [instance.platforms[number].site for number in platforms]
        distance = instance.sites.distance
        least_km = distance[home, sites].min() + distance[sites, home].min()
        hours = 24 * instance.most_voyage_days + 2 * HOURS_NOISE - instance.ports[home].setup_hours
        rows = []
        for number in self.available_types:
            own = instance.vessel_types[number]
            deck_m2 = own.deck_m2 + AREA_NOISE
            tanks_m3 = [capacity + VOLUME_NOISE for capacity in own.tanks_m3]
            rows.append((deck_m2, deck_m2, hours - least_km / own.km_per_hour, *tanks_m3))
        return np.array(rows, float).reshape(len(rows), 3 + len(instance.commodities))


def cheapest_within(voyages: Iterable[Voyage], days: int) -> Voyage:
    """Of some voyages, the cheapest that lasts no more than these days, or else the quickest."""
    return min(voyages, key=lambda voyage: (max(voyage.days, days), voyage.cost))


def whole_days(hours: float) -> int:
    """The days for which a voyage or a transfer of so many hours takes its vessel."""
    return max(1, math.ceil((hours - HOURS_NOISE) / 24))

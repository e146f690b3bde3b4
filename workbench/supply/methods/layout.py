"""The arrays on which the annealing kernels work. `anneal.py` explains the search.

Ports, platforms, pools, voyages and loans are NumPy record arrays, so a kernel reads
`voyage.days`. A record is a view: setting one of its fields changes the array. Days count from 0.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from workbench.basics.arrays import Floats, Integers
from workbench.supply.instance import SupplyInstance
from workbench.supply.models.orders import stops_of
from workbench.supply.models.voyages import Catalogue

Records: TypeAlias = np.recarray


_MOST_CALLS = 60  # in a voyage; this bounds the table's width where cargoes are tiny
_NEIGHBOURS = 40  # several times as many as a step takes out
_UNLIMITED = 10**6  # vessels in a pool

PORT = [
    ("setup_hours", float),
    ("loading_hours_per_m2", float),
    ("loading_starts", float),
    ("max_departures", float),
    ("first_pool", int),
    ("end_pool", int),  # one past its last
]
PLATFORM = [
    ("site", int),
    ("port", int),
    ("cluster", int),
    ("area", float),  # m² a visit
    ("hours", float),  # to load that, and to make the call
    ("deck_gain", float),  # m² of backload, less the area
    ("call_hours", float),
    ("opens", float),
    ("open_hours", float),
    ("neighbour_count", int),
    ("pattern_count", int),
]
POOL = [
    ("port", int),
    ("vessel_type", int),
    ("deck", float),
    ("km_per_hour", float),
    ("fixed_cost", float),
    ("cost_per_km", float),
]
VOYAGE = [
    ("cluster", int),  # a row's cluster, port and day never change
    ("port", int),
    ("day", int),
    ("call_count", int),  # a row with no calls is free
    ("pool", int),
    ("days", int),
    ("km", float),
    ("area", float),
    ("hours", float),
    ("cost", float),
]
LOAN = [
    ("lender", int),  # a pool
    ("borrower", int),
    ("out_day", int),  # on which the vessel leaves the lender's port
    ("back_day", int),  # on which it leaves the borrower's
    ("active", bool),
]


class Data(NamedTuple):
    """An instance as the kernels see it."""

    cycle_days: int
    most_days: int  # of a transfer; nothing is counted as lasting more than one further day
    most_voyage_days: int
    sails_each_order: bool  # whether voyages are timed call by call, as in `timing.py`
    distance: Floats  # by site and site
    ports: Records
    platforms: Records
    neighbours: Integers  # by platform: itself, and then its cluster from the nearest on
    patterns: Integers  # by platform: each is a bit mask of days
    first_row: Integers  # by cluster and day: where its block of the table of voyages begins
    pools: Records  # each port's lie together, and repeat the vessel types in the same order
    pool_limit: int  # the most vessels in a pool
    available: Floats  # by vessel type
    largest_deck: float
    least_cost_per_km: float
    type_count: int  # of those that have pools
    bulk: Floats  # by platform and commodity: m³ a visit
    tanks: Floats  # by vessel type and commodity


class Goal(NamedTuple):
    """What a round of the search aims at, in place of the fleet's true cost."""

    fleet: Integers  # by pool: the vessels that are free of charge
    price: float  # of a vessel day beyond those


class Schedule(NamedTuple):
    """A plan as the search holds it, which may pass some limits."""

    excess: float  # vessels, departures and voyages' lengths beyond their limits
    cost: float
    voyages: Records
    calls: Integers  # by row of `voyages`: its platforms, in order
    loans: Records
    fleet: Integers  # by pool


class State(NamedTuple):
    """A schedule that is being changed, with its running totals."""

    voyages: Records
    calls: Integers
    loans: Records
    busy: Integers  # by pool and day: vessels at sea or lent, less those borrowed
    leaving: Integers  # by port and day: voyages
    sailing_cost: Floats  # a single entry, since a tuple's own numbers cannot change
    too_long: Integers  # a single entry too: voyages and loans that last more than the most days
    end_row: Integers  # by cluster and day: from here on, the block's rows were never used
    sequence: Integers  # working space: the calls of a voyage that is being timed
    days_by_type: Integers  # and how long it lasts


def records(fields: Sequence[tuple[str, type]], count: int) -> Records:
    """So many records, filled with zeros."""
    return np.zeros(count, np.dtype(list(fields), align=True)).view(np.recarray)


def search_data(catalogue: Catalogue, vessels: Sequence[int] | None = None) -> Data:
    """Lay an instance out for the kernels.

    Args:
        catalogue: The instance, with its clusters.
        vessels: For each port, how many pools of a single vessel each type has there, so that
            every vessel repeats its own roster. By default a type has one pool, of any size.
    """
    instance = catalogue.instance
    pools = _pools(catalogue, vessels or [1] * len(instance.ports))
    block_sizes = _block_sizes(catalogue)
    first_row = block_sizes.cumsum() - block_sizes
    return Data(
        cycle_days=instance.cycle_days,
        most_days=instance.most_days,
        most_voyage_days=instance.most_voyage_days,
        sails_each_order=_needs_each_order_sailed(instance),
        distance=np.ascontiguousarray(instance.sites.distance),
        ports=_ports(instance, pools),
        platforms=_platforms(catalogue),
        neighbours=_neighbours(catalogue),
        patterns=_patterns(instance),
        first_row=first_row.reshape(-1, instance.cycle_days),
        pools=pools,
        pool_limit=_UNLIMITED if vessels is None else 1,
        available=np.array([own.available for own in instance.vessel_types], float),
        largest_deck=catalogue.largest_deck,
        least_cost_per_km=float(pools.cost_per_km.min()),
        type_count=len(catalogue.available_types),
        bulk=np.array([own.bulk_m3 for own in instance.platforms], float),
        tanks=np.array([own.tanks_m3 for own in instance.vessel_types], float),
    )


def empty_schedule(catalogue: Catalogue, data: Data, loans: int) -> Schedule:
    """A schedule with no voyages, and room for so many loans."""
    block_sizes = _block_sizes(catalogue)
    blocks = np.repeat(np.arange(len(block_sizes)), block_sizes)
    cluster_ports = data.platforms.port[[members[0] for members in catalogue.clusters]]
    voyages = records(VOYAGE, len(blocks))
    voyages["cluster"] = blocks // data.cycle_days
    voyages["day"] = blocks % data.cycle_days
    voyages["port"] = cluster_ports[voyages.cluster]
    lightest_loads = np.sort(data.platforms.area).cumsum()
    most_calls = int(np.searchsorted(lightest_loads, data.largest_deck)) + 1
    most_calls = min(most_calls, catalogue.instance.most_calls, _MOST_CALLS)
    return Schedule(
        excess=math.inf,
        cost=math.inf,
        voyages=voyages,
        calls=np.zeros((len(voyages), most_calls), np.int64),
        loans=records(LOAN, loans),
        fleet=np.zeros(len(data.pools), np.int64),
    )


def _needs_each_order_sailed(instance: SupplyInstance) -> bool:
    return (
        any(platform.ever_closes for platform in instance.platforms)
        or instance.has_backload
        or bool(instance.commodities)
        or instance.most_voyage_days < instance.most_days
    )


def _block_sizes(catalogue: Catalogue) -> Integers:
    """The rows for each cluster on each day: enough for every platform to have its own voyage."""
    sizes = [len(members) for members in catalogue.clusters]
    return np.repeat(sizes, catalogue.instance.cycle_days)


def _pools(catalogue: Catalogue, copies: Sequence[int]) -> Records:
    rows = []
    for port, count in enumerate(copies):
        for number in catalogue.available_types * count:
            own = catalogue.instance.vessel_types[number]
            rows.append(
                (port, number, own.deck_m2, own.km_per_hour, own.fixed_cost, own.cost_per_km)
            )
    pools = records(POOL, len(rows))
    pools[:] = rows
    return pools


def _ports(instance: SupplyInstance, pools: Records) -> Records:
    ports = records(PORT, len(instance.ports))
    ports["setup_hours"] = [port.setup_hours for port in instance.ports]
    ports["loading_hours_per_m2"] = [port.loading_hours_per_m2 for port in instance.ports]
    ports["loading_starts"] = [port.loading_starts for port in instance.ports]
    ports["max_departures"] = [port.max_departures for port in instance.ports]
    ports["first_pool"] = np.searchsorted(pools.port, np.arange(len(ports)), side="left")
    ports["end_pool"] = np.searchsorted(pools.port, np.arange(len(ports)), side="right")
    return ports


def _platforms(catalogue: Catalogue) -> Records:
    instance = catalogue.instance
    platforms = records(PLATFORM, len(instance.platforms))
    platforms["site"] = [platform.site for platform in instance.platforms]
    platforms["port"] = [platform.port for platform in instance.platforms]
    platforms["area"] = [platform.visit_m2 for platform in instance.platforms]
    platforms["pattern_count"] = [len(platform.patterns) for platform in instance.platforms]
    loading_rate = np.array([port.loading_hours_per_m2 for port in instance.ports])
    stops = stops_of(instance)
    platforms["deck_gain"] = stops.deck_gain
    platforms["call_hours"] = stops.call_hours
    platforms["opens"] = stops.opens
    platforms["open_hours"] = stops.open_hours
    platforms["hours"] = stops.call_hours + platforms.area * loading_rate[platforms.port]
    for cluster, members in enumerate(catalogue.clusters):
        platforms.cluster[list(members)] = cluster
        platforms.neighbour_count[list(members)] = min(len(members), _NEIGHBOURS)
    return platforms


def _neighbours(catalogue: Catalogue) -> Integers:
    instance = catalogue.instance
    neighbours = np.zeros((len(instance.platforms), _NEIGHBOURS), np.int64)
    for cluster in catalogue.clusters:
        members = np.array(cluster)
        sites = members + len(instance.ports)
        apart = instance.sites.distance[np.ix_(sites, sites)]
        apart = apart - np.eye(len(members))  # itself first, even if another lies at the same place
        nearest = np.argsort(apart, kind="stable")[:, :_NEIGHBOURS]
        neighbours[members, : len(members)] = members[nearest]
    return neighbours


def _patterns(instance: SupplyInstance) -> Integers:
    most = max(len(platform.patterns) for platform in instance.platforms)
    masks = np.zeros((len(instance.platforms), most), np.int64)
    for number, platform in enumerate(instance.platforms):
        for place, days in enumerate(platform.patterns):
            masks[number, place] = sum(1 << (day - 1) for day in days)
    return masks

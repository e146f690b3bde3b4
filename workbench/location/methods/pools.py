"""Pools of routes for the partitioning model: all that there are, or those of some plans.

All loads are listed by size: each load is a smaller one plus a visit to a later customer. Many
loads have the same customers, so costs are worked out by set of customers, held as a bit mask.
The cheapest path through a set builds on those through its subsets (Held and Karp's recursion).
Arrays with an entry for each route have narrow types, as a pool can hold millions.
"""

from itertools import product

import numpy as np
from numpy.typing import NDArray

from workbench.basics.arrays import Floats, Integers
from workbench.location.instance import NOISE, LocationInstance
from workbench.location.models.choices import Choices
from workbench.location.models.pool import NO_VISIT, Loads, Pool
from workbench.location.models.routes import Route
from workbench.shipping.kernels import allocating
from workbench.shipping.tours import EXACT_CALLS, shortest_order

_MOST_CUSTOMERS = 62  # a set of them must fit the bits of a signed 64-bit number

_VisitRows = NDArray[np.integer]  # a row a load


def every_route(choices: Choices, limit: int) -> Pool | None:
    """Every possible route, or None if they are more than the limit or too long to cost exactly."""
    instance = choices.instance
    if len(instance.customers) > _MOST_CUSTOMERS:
        return None
    depot, end = np.array(depot_pairs(instance), np.int16).T
    visits = _every_load(choices, limit / len(depot))
    if visits is None:
        return None

    bits = np.where(visits == NO_VISIT, 0, 1 << choices.visit_customer[visits])
    sets, set_of_load = np.unique(bits.sum(axis=1), return_inverse=True)
    set_costs = _set_costs(instance.arc_cost, len(instance.depots), sets, visits.shape[1])
    return Pool(
        choices,
        Loads(choices.visit_day[visits[:, 0]], visits),
        load=np.repeat(np.arange(len(visits), dtype=np.int32), len(depot)),
        depot=np.tile(depot, len(visits)),
        end=np.tile(end, len(visits)),
        cost=set_costs[:, depot, end][set_of_load].ravel(),
    )


def pool_of(choices: Choices, plans: list[list[Route]]) -> Pool:
    """The routes of these plans; with flexible ends, also to each depot that any of them uses."""
    instance = choices.instance
    further_ends: set[int] = set()
    if instance.settings["flexible_end"]:
        for plan in plans:
            further_ends.update(route.depot for route in plan)

    distinct = {}
    for plan in plans:
        for route, load in zip(plan, choices.visits_in(plan), strict=True):
            for end in {route.end, *further_ends}:
                distinct[frozenset(load), route.depot, end] = load

    longest = max(len(load) for load in distinct.values())
    visits = np.full((len(distinct), longest), NO_VISIT)
    costs = np.zeros(len(distinct))
    for number, ((_, depot, end), load) in enumerate(distinct.items()):
        visits[number, : len(load)] = load
        sites = len(instance.depots) + choices.visit_customer[load]
        costs[number], _ = shortest_order(instance.arc_cost, depot, end, sites)
    return Pool(
        choices,
        Loads(choices.visit_day[visits[:, 0]], visits),
        load=np.arange(len(distinct)),
        depot=np.array([depot for _, depot, _ in distinct]),
        end=np.array([end for _, _, end in distinct]),
        cost=costs,
    )


def depot_pairs(instance: LocationInstance) -> list[tuple[int, int]]:
    """Where a route may begin and end."""
    depots = range(len(instance.depots))
    if instance.settings["flexible_end"]:
        return list(product(depots, depots))
    return [(depot, depot) for depot in depots]


def _every_load(choices: Choices, limit: float) -> Integers | None:
    """The visits of every load, a row each. None if they are too many, or one is too long."""
    by_size = []
    count = 0
    loads: _VisitRows = np.arange(len(choices.visits), dtype=np.int16)[:, None]
    while len(loads) > 0:
        if loads.shape[1] > EXACT_CALLS:
            return None
        by_size.append(loads)
        count += len(loads)
        longer = _with_one_more_visit(choices, loads, limit - count)
        if longer is None:
            return None
        loads = longer
    return np.vstack([_widened(loads, len(by_size), NO_VISIT) for loads in by_size])


def _with_one_more_visit(choices: Choices, loads: _VisitRows, limit: float) -> _VisitRows | None:
    """Each load with each visit to a later customer that fits. None if they are too many."""
    capacity = choices.instance.settings["vehicle_capacity"] + NOISE
    quantity = choices.visit_quantity[loads].sum(axis=1)
    day = choices.visit_day[loads[:, 0]]
    last_customer = choices.visit_customer[loads[:, -1]]
    longer = []
    count = 0
    for number, visit in enumerate(choices.visits):
        may_follow = (day == visit.day) & (last_customer < visit.customer)
        fitting = loads[may_follow & (quantity + visit.quantity <= capacity)]
        longer.append(_widened(fitting, loads.shape[1] + 1, number))
        count += len(fitting)
        if count > limit:
            return None
    return np.vstack(longer)


def _widened(rows: _VisitRows, width: int, filler: int) -> _VisitRows:
    return np.pad(rows, ((0, 0), (0, width - rows.shape[1])), constant_values=filler)


@allocating
def _set_costs(arc_cost: Floats, depots: int, sets: Integers, largest: int) -> Floats:
    """The cost of the cheapest route through each set of customers, by set, depot and end.

    The sets ascend, and every subset of one is among them.
    """
    # The cheapest path from a depot through a set: by set, the member called at last, and depot.
    path_cost = np.full((len(sets), largest, depots), np.inf)
    route_cost = np.full((len(sets), depots, depots), np.inf)
    sites = np.zeros(largest, np.int64)
    for number in range(len(sets)):
        size = _list_sites(sets[number], depots, len(arc_cost), sites)
        for last in range(size):
            site = sites[last]
            without_last = np.searchsorted(sets, sets[number] ^ (1 << (site - depots)))
            for depot in range(depots):
                best = arc_cost[depot, site] if size == 1 else np.inf
                for member in range(size - 1):  # of the set without the last
                    before = sites[member] if member < last else sites[member + 1]
                    cost = path_cost[without_last, member, depot] + arc_cost[before, site]
                    best = min(best, cost)
                path_cost[number, last, depot] = best
                for end in range(depots):
                    cost = best + arc_cost[site, end]
                    route_cost[number, depot, end] = min(route_cost[number, depot, end], cost)
    return route_cost


@allocating
def _list_sites(customers: int, depots: int, site_count: int, sites: Integers) -> int:
    """Write the sites of a set of customers to the front of `sites`, and return their count."""
    size = 0
    for site in range(depots, site_count):
        if customers & (1 << (site - depots)):
            sites[size] = site
            size += 1
    return size

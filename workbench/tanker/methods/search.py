"""Large-neighbourhood search with simulated annealing.

A step takes a few cargoes off their vessels, and puts each back where it costs least. It works on
a trial `Schedule`, which then either becomes the current one or is restored from it. Only the
routes that the step has changed are copied either way.
"""

from collections.abc import Collection

import numpy as np

from workbench.basics.arrays import Flags, Integers
from workbench.shipping.annealing import acceptance_limit
from workbench.shipping.kernels import allocating, inlined
from workbench.tanker.methods.insertion import Haste, Insertion, cheaper_insertion, make, may_take
from workbench.tanker.methods.network import Network, may_go_to_spot
from workbench.tanker.methods.schedule import (
    NO_VESSEL,
    Schedule,
    copy_routes,
    empty_schedule,
    total_cost,
)
from workbench.tanker.methods.steps import (
    Scratch,
    count_left_before,
    empty_scratch,
    enqueue,
    remove,
    restore,
)
from workbench.tanker.models.plans import Route

_COST_NOISE = 1e-6
_NEIGHBOURS = 60  # of a cargo: enough to draw the largest removal from, with some passed over
_REMOVAL_SIZES = 16  # a step removes from two cargoes to one more than this, and so stays quick
_PASS_OVER_CHANCE = 0.3  # of each neighbour, so that removals round one cargo differ
# One draw between 0 and 1 picks the kind of removal. Between these two, it is of neighbours.
_ANY_CARGOES_BELOW = 0.15
_STRETCHES_ABOVE = 0.5
_SPOT_RETRIES = 10  # cargoes that a step takes back from spot on average, however many are there
_OVERLOOK_CHANCE = 0.02  # of each vessel, so that the same removal can end in other plans
# Two cargoes may pay together where neither does alone, so now and then one is taken at a loss.
_LOSS_CHANCE = 0.1
_LOSS_FACTOR = 1.5  # times its spot price

# The orders in which removed cargoes are put back.
_ORDER_COUNT = 4
_AT_RANDOM, _DEAREST_FIRST, _LARGEST_FIRST, _EARLIEST_FIRST = range(_ORDER_COUNT)


class Search:
    """Holds a current and a best plan from one stretch of annealing to the next.

    Attributes:
        best_cost: That of the best plan, with a prohibitive price for each cargo that it strands.
    """

    def __init__(self, network: Network, seed: list[int]) -> None:
        self.best_cost = np.inf
        self._network = network
        self._rng = np.random.default_rng(seed)
        self._trial = empty_schedule(network)
        self._current = empty_schedule(network)
        self._best = empty_schedule(network)
        self._neighbours = self._find_neighbours()
        self._typical_cost = _typical_cost(network)

    def anneal(self, heat: float, steps: int) -> bool:
        """Search at a temperature, given as a share of a laden leg's cost. True if it gains."""
        before = self.best_cost
        self.best_cost = _anneal(
            self._network,
            self._neighbours,
            self._trial,
            self._current,
            self._best,
            heat * self._typical_cost,
            steps,
            int(self._rng.integers(2**31)),
        )
        return self.best_cost < before

    def adopt(self, routes: Collection[Route]) -> None:
        """Search on from this plan, unless a route is too long for the arrays."""
        current = self._current
        most_calls = current.calls.shape[1] - 2  # beside the start and the end
        if any(len(route.calls) > most_calls for route in routes):
            return
        current.length[:] = 0
        current.carrier[:] = NO_VESSEL
        for route in routes:
            current.length[route.vessel] = len(route.calls)
            current.calls[route.vessel, 1 : len(route.calls) + 1] = route.calls
            current.carrier[route.cargoes(len(current.carrier))] = route.vessel

    def best_routes(self) -> list[Route]:
        """Those of the cheapest plan that it has met."""
        return _routes(self._best)

    def current_routes(self) -> list[Route]:
        """Those of the plan from which it will go on."""
        return _routes(self._current)

    def stranded(self) -> list[int]:
        """The cargoes that must be carried, and are not in the best plan."""
        left = self._best.carrier == NO_VESSEL
        return np.flatnonzero(left & ~may_go_to_spot(self._network)).tolist()

    def has_plan(self) -> bool:
        """Whether the best plan strands no cargo, and leaves no vessel idle that must work."""
        return self.best_cost < self._network.ceiling and not self.stranded()

    def _find_neighbours(self) -> Integers:
        return _neighbours(self._network)


def _routes(schedule: Schedule) -> list[Route]:
    routes = []
    for vessel in np.flatnonzero(schedule.length).tolist():
        calls = schedule.calls[vessel, 1 : schedule.length[vessel] + 1]
        routes.append(Route(vessel, tuple(calls.tolist()), float(schedule.cost[vessel])))
    return routes


def _neighbours(network: Network) -> Integers:
    """For each cargo: itself, then those nearest to it in origin, destination and time."""
    origins, destinations = np.split(network.site, 2)
    opens = network.opens[: len(origins)]
    hours = network.hours.fleet_mean()
    apart = (
        hours[np.ix_(origins, origins)]
        + hours[np.ix_(destinations, destinations)] / 2
        + np.abs(opens[:, None] - opens)
        - np.eye(len(origins))
    )
    return np.ascontiguousarray(np.argsort(apart, kind="stable")[:, :_NEIGHBOURS])


def _typical_cost(network: Network) -> float:
    """A laden leg's cost. A part of the fees keeps it above zero where sailing is free."""
    origins, destinations = np.split(network.site, 2)
    laden = network.cost.fleet_mean()[origins, destinations]
    return float(laden.mean() + 0.1 * network.fee.mean()) + 1e-9


@allocating
def _anneal(
    network: Network,
    neighbours: Integers,
    trial: Schedule,
    current: Schedule,
    best: Schedule,
    temperature: float,
    steps: int,
    seed: int,
) -> float:
    """Make so many steps, and return the cost of the best plan."""
    np.random.seed(seed)
    every_vessel = np.ones(len(trial.length), np.bool_)
    scratch = empty_scratch(len(trial.carrier), len(trial.length))
    changed = scratch.changed
    restore(network, current, trial, every_vessel)
    copy_routes(trial, current, every_vessel)  # an adopted plan has no costs yet
    current_cost = total_cost(network, trial)
    best_cost = total_cost(network, best)
    for _ in range(steps):
        changed.fill(False)
        _choose_removals(trial, neighbours, scratch)
        remove(network, trial, scratch)
        _put_back(network, trial, scratch)
        cost = total_cost(network, trial)
        if cost < best_cost - _COST_NOISE:
            best_cost = cost
            copy_routes(trial, best, every_vessel)
        if cost < acceptance_limit(current_cost, temperature):
            current_cost = cost
            copy_routes(trial, current, changed)
        else:
            restore(network, current, trial, changed)
    return best_cost


@inlined
def _choose_removals(schedule: Schedule, neighbours: Integers, scratch: Scratch) -> None:
    """Mark any cargoes, or the neighbours of one, or a stretch of route round each of those."""
    cargoes = len(schedule.carrier)
    kind = np.random.random()
    in_stretches = kind > _STRETCHES_ABOVE
    centre = np.random.randint(cargoes)
    wanted = 2 + np.random.randint(min(cargoes, _REMOVAL_SIZES))
    for rank in range(neighbours.shape[1]):
        cargo = neighbours[centre, rank]
        if kind < _ANY_CARGOES_BELOW:
            cargo = np.random.randint(cargoes)
        if wanted <= 0 or (rank > 0 and np.random.random() < _PASS_OVER_CHANCE):
            continue
        vessel = schedule.carrier[cargo]
        if vessel == NO_VESSEL:
            scratch.removed[cargo] = True
        elif not (in_stretches and scratch.changed[vessel]):  # a vessel loses one stretch at most
            scratch.removed[cargo] = True
            scratch.changed[vessel] = True
            wanted -= 1 + _mark_stretch(schedule, cargo, in_stretches, scratch.removed)


@inlined
def _mark_stretch(schedule: Schedule, cargo: int, in_stretches: bool, removed: Flags) -> int:
    """Mark the cargoes of some calls round a cargo's loading, and count those newly marked."""
    vessel = schedule.carrier[cargo]
    loading = 1
    while schedule.calls[vessel, loading] != cargo:
        loading += 1
    length = 1 + np.random.randint(schedule.length[vessel]) if in_stretches else 0
    first = max(1, loading - np.random.randint(length + 1))
    marked = 0
    for place in range(first, min(schedule.length[vessel] + 1, first + length)):
        other = schedule.calls[vessel, place] % len(removed)
        if not removed[other]:
            removed[other] = True
            marked += 1
    return marked


@inlined
def _put_back(network: Network, schedule: Schedule, scratch: Scratch) -> None:
    for place in range(_fill_queue(network, schedule, scratch)):
        vessel = _insert(network, schedule, scratch.queue[place])
        if vessel != NO_VESSEL:
            scratch.changed[vessel] = True


@inlined
def _insert(network: Network, schedule: Schedule, cargo: int) -> int:
    """Put a cargo where it costs least, unless spot is cheaper. Returns the vessel or NO_VESSEL."""
    worth = network.spot_price[cargo]
    if np.random.random() < _LOSS_CHANCE:
        worth *= _LOSS_FACTOR
    haste = Haste(prunes=False, blink=0.0)
    best = Insertion(worth, NO_VESSEL, 0, 0)
    for vessel in range(len(schedule.length)):
        if may_take(network, schedule, cargo, vessel) and np.random.random() >= _OVERLOOK_CHANCE:
            best = cheaper_insertion(network, schedule, cargo, vessel, best, haste)
    if best.vessel != NO_VESSEL:
        make(network, schedule, cargo, best)
    return best.vessel


@inlined
def _fill_queue(network: Network, schedule: Schedule, scratch: Scratch) -> int:
    """Queue the removed cargoes, the stranded ones and some from spot. Returns how many."""
    order = np.random.randint(_ORDER_COUNT)
    left_before = count_left_before(schedule, scratch)
    queued = 0
    for cargo in range(len(schedule.carrier)):
        if schedule.carrier[cargo] != NO_VESSEL:
            continue
        is_due = scratch.removed[cargo] or network.spot_price[cargo] >= network.ceiling
        if is_due or np.random.random() * left_before < _SPOT_RETRIES:
            enqueue(scratch, queued, cargo, _priority(network, cargo, order))
            queued += 1
        scratch.removed[cargo] = False
    return queued


@inlined
def _priority(network: Network, cargo: int, order: int) -> float:
    noise = np.random.random()
    if order == _DEAREST_FIRST:
        return (0.5 + noise) * network.spot_price[cargo]
    if order == _LARGEST_FIRST:
        return (0.5 + noise) * network.change[cargo]
    if order == _EARLIEST_FIRST:
        return -network.opens[cargo]
    return noise

"""The search for a tight fleet, which presses in the cargoes that do not fit.

The plain search never gives up a cargo that it must carry. Where few plans carry them all, that
leaves it no way from one to another, or to a first. This search may leave any cargo out, at a
price. A cargo's price rises with each step that it stays out, until it is worth leaving out easier
ones in its place. While all are carried the prices fall, until a cheaper plan is worth the loss of
a cargo, and the pressing starts again.

The prices play the part of the absence counters of Christiaens and Vanden Berghe, and as in their
search a step removes strings: calls in a row, from routes that pass near each other.
"""

import numpy as np

from workbench.basics.arrays import Flags, Floats, Integers
from workbench.shipping.annealing import acceptance_limit
from workbench.shipping.kernels import allocating, routine
from workbench.tanker.instance import TankerInstance
from workbench.tanker.methods.insertion import Haste, Insertion, cheaper_insertion, make, may_take
from workbench.tanker.methods.network import Network, may_go_to_spot
from workbench.tanker.methods.schedule import NO_VESSEL, Schedule, copy_routes, total_cost
from workbench.tanker.methods.search import Search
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

# Prices are in units of what a cargo costs to carry.
_FIRST_PRICE = 3.0
_LEAST_PRICE = 1.0
_RISE = 0.004  # with each step that a cargo stays out
_FALL = 0.0002  # the share of a price above the least that goes with each step that none does
_LOSS_FACTOR = 2.0  # an insertion may cost so many times the price, as the next may share its way

_NEIGHBOURS = 100  # of a call
_REMOVAL_SIZES = 15  # a step removes from two cargoes to one more than this
_LONGEST_STRING = 10  # calls
_LARGE_STEP_CHANCE = 0.2  # of a step with twice as much of both, as long routes need
_AIM_CHANCE = 0.2  # of a removal round a cargo that is left out
_PASS_OVER_CHANCE = 0.2  # of each neighbour, so that removals round one call differ
# One draw between 0 and 1 picks the kind of removal. Between these two, it is of neighbours.
_ANY_CARGOES_BELOW = 0.1
_STRINGS_ABOVE = 0.2
_ONE_STRING_BELOW = 30  # calls; a longer route may pass a spot twice, and lose several strings
_BLINK_CHANCE = 0.02  # of overlooking an insertion, so that one removal can end in other plans
_RETRIES = 10  # cargoes that a step takes back on average, however many are left out

# The orders in which removed cargoes are put back, each as often as it is listed.
_AT_RANDOM, _DEAREST_FIRST, _TIGHTEST_FIRST, _FURTHEST_FIRST = range(4)
_ORDERS = (_AT_RANDOM,) * 3 + (_DEAREST_FIRST, _TIGHTEST_FIRST) * 2 + (_FURTHEST_FIRST,)


class PressingSearch(Search):
    """A `Search` that may leave out any cargo on its way. Its best plan strands the fewest."""

    def __init__(
        self, instance: TankerInstance, network: Network, seed: list[int], routes: list[Route]
    ) -> None:
        """Start from these routes, whose cost per cargo is the unit of heats and prices.

        One locked cargo left out is worse than all others, as no spot price would accept that.
        """
        locked = [cargo.vessel is not None for cargo in instance.cargoes]
        worst = network.ceiling * (len(locked) + 1)
        prices = np.where(locked, worst, network.spot_price)
        super().__init__(network._replace(spot_price=prices), seed)
        carried = sum(len(route.calls) for route in routes) // 2
        cost = sum(abs(route.cost) for route in routes if route.cost < network.ceiling)
        self._unit = cost / carried if cost > 0 else self._typical_cost
        self._prices = self._first_prices()
        self.adopt(routes)
        self.anneal(heat=0.0, steps=0)  # which makes them its best plan

    def anneal(self, heat: float, steps: int) -> bool:
        """Search at a temperature, given as a share of a cargo's cost. True if it gains."""
        before = self.best_cost
        self.best_cost = _press(
            self._network,
            self._neighbours,
            self._trial,
            self._current,
            self._best,
            self._prices,
            self._unit,
            heat * self._unit,
            steps,
            int(self._rng.integers(2**31)),
        )
        return self.best_cost < before

    def start_afresh(self) -> None:
        """Search on from no routes, with the first prices."""
        self.adopt([])
        self._prices = self._first_prices()

    def _first_prices(self) -> Floats:
        network = self._network
        return np.where(may_go_to_spot(network), network.spot_price, _FIRST_PRICE * self._unit)

    def _find_neighbours(self) -> Integers:
        """For each call: those nearest to it, in sailing and in the wait between their windows."""
        network = self._network
        wait = (network.opens[:, None] - network.closes).clip(min=0)
        apart = network.hours.fleet_mean()[np.ix_(network.site, network.site)] + wait + wait.T
        np.fill_diagonal(apart, -1)
        return np.ascontiguousarray(np.argsort(apart, kind="stable")[:, :_NEIGHBOURS])


@allocating
def _press(
    network: Network,
    neighbours: Integers,
    trial: Schedule,
    current: Schedule,
    best: Schedule,
    prices: Floats,
    unit: float,
    temperature: float,
    steps: int,
    seed: int,
) -> float:
    """Make so many steps, and return the cost of the best plan."""
    np.random.seed(seed)
    every_vessel = np.ones(len(trial.length), np.bool_)
    scratch = empty_scratch(len(trial.carrier), len(trial.length))
    restore(network, current, trial, every_vessel)
    copy_routes(trial, current, every_vessel)  # an adopted plan has no costs yet
    best_cost = _keep_if_best(network, trial, best, total_cost(network, best), every_vessel)
    for _ in range(steps):
        scratch.changed.fill(False)
        limit = acceptance_limit(_priced_cost(current, prices), temperature)
        _choose_removals(trial, neighbours, scratch)
        remove(network, trial, scratch)
        if _put_back(network, trial, scratch, prices, limit):
            copy_routes(trial, current, scratch.changed)
            best_cost = _keep_if_best(network, trial, best, best_cost, every_vessel)
        else:
            restore(network, current, trial, scratch.changed)
        _move_prices(network, current, prices, unit)
    return best_cost


@routine
def _keep_if_best(
    network: Network, trial: Schedule, best: Schedule, best_cost: float, every_vessel: Flags
) -> float:
    cost = total_cost(network, trial)
    if cost >= best_cost - _COST_NOISE:
        return best_cost
    copy_routes(trial, best, every_vessel)
    return cost


@routine
def _priced_cost(schedule: Schedule, prices: Floats) -> float:
    total = schedule.cost.sum()
    for cargo in range(len(prices)):
        if schedule.carrier[cargo] == NO_VESSEL:
            total += prices[cargo]
    return total


@routine
def _move_prices(network: Network, schedule: Schedule, prices: Floats, unit: float) -> None:
    """Raise those of the stranded cargoes, or lower all if there is none. Spot prices stay."""
    is_valid = True
    for cargo in range(len(prices)):
        if schedule.carrier[cargo] == NO_VESSEL and network.spot_price[cargo] >= network.ceiling:
            prices[cargo] += _RISE * unit
            is_valid = False
    if is_valid:
        for cargo in range(len(prices)):
            if network.spot_price[cargo] >= network.ceiling:
                prices[cargo] -= _FALL * (prices[cargo] - _LEAST_PRICE * unit)


@routine
def _choose_removals(schedule: Schedule, neighbours: Integers, scratch: Scratch) -> None:
    """Mark any cargoes, or those of the calls near one, or a string round each of those."""
    cargoes = len(schedule.carrier)
    kind = np.random.random()
    in_strings = kind > _STRINGS_ABOVE
    scale = 2 if np.random.random() < _LARGE_STEP_CHANCE else 1
    longest = scale * _LONGEST_STRING if in_strings else 1
    wanted = 2 + np.random.randint(scale * _REMOVAL_SIZES)
    centre = _centre(schedule)
    for rank in range(neighbours.shape[1]):
        call = neighbours[centre, rank]
        if kind < _ANY_CARGOES_BELOW:
            call = np.random.randint(cargoes)
        vessel = schedule.carrier[call % cargoes]
        if vessel == NO_VESSEL or scratch.removed[call % cargoes]:
            continue
        is_spent = scratch.changed[vessel] and schedule.length[vessel] < _ONE_STRING_BELOW
        if (in_strings and is_spent) or np.random.random() < _PASS_OVER_CHANCE:
            continue
        scratch.changed[vessel] = True
        wanted -= _mark_string(schedule, vessel, call, longest, scratch.removed)
        if wanted <= 0:
            return


@routine
def _centre(schedule: Schedule) -> int:
    """Any call, or now and then one of a cargo that is left out."""
    cargoes = len(schedule.carrier)
    centre = np.random.randint(cargoes)
    if np.random.random() < _AIM_CHANCE:
        left_out = 0
        for cargo in range(cargoes):
            if schedule.carrier[cargo] == NO_VESSEL:
                left_out += 1
                if np.random.randint(left_out) == 0:  # which gives each the same chance
                    centre = cargo
    return centre + cargoes * np.random.randint(2)


@routine
def _mark_string(schedule: Schedule, vessel: int, call: int, longest: int, removed: Flags) -> int:
    """Mark the cargoes of some calls in a row round this one, and count those newly marked."""
    middle = 1
    while schedule.calls[vessel, middle] != call:
        middle += 1
    length = 1 + np.random.randint(min(longest, schedule.length[vessel]))
    first = max(1, min(middle - np.random.randint(length), schedule.length[vessel] + 1 - length))
    marked = 0
    for place in range(first, first + length):
        cargo = schedule.calls[vessel, place] % len(removed)
        if not removed[cargo]:
            removed[cargo] = True
            marked += 1
    return marked


@routine
def _put_back(
    network: Network, schedule: Schedule, scratch: Scratch, prices: Floats, limit: float
) -> bool:
    """Insert the queued cargoes. It gives up, and says False, once the cost reaches the limit."""
    haste = Haste(prunes=True, blink=_BLINK_CHANCE)
    queued = _fill_queue(network, schedule, scratch, prices)
    cost = _priced_cost(schedule, prices)
    for place in range(queued):
        cost -= prices[scratch.queue[place]]
    for place in range(queued):
        cargo = scratch.queue[place]
        best = Insertion(min(limit - cost, _LOSS_FACTOR * prices[cargo]), NO_VESSEL, 0, 0)
        for vessel in range(len(schedule.length)):
            if may_take(network, schedule, cargo, vessel):
                best = cheaper_insertion(network, schedule, cargo, vessel, best, haste)
        if best.vessel == NO_VESSEL:
            cost += prices[cargo]
        else:
            cost += best.cost
            make(network, schedule, cargo, best)
            scratch.changed[best.vessel] = True
        if cost >= limit:
            return False
    return cost < limit


@routine
def _fill_queue(network: Network, schedule: Schedule, scratch: Scratch, prices: Floats) -> int:
    """Queue the removed cargoes, and some or all of those left out before. Returns how many."""
    order = _ORDERS[np.random.randint(len(_ORDERS))]
    left_before = count_left_before(schedule, scratch)
    queued = 0
    for cargo in range(len(schedule.carrier)):
        if schedule.carrier[cargo] != NO_VESSEL:
            continue
        if scratch.removed[cargo] or np.random.random() * left_before < _RETRIES:
            enqueue(scratch, queued, cargo, _priority(network, cargo, order, prices))
            queued += 1
        scratch.removed[cargo] = False
    return queued


@routine
def _priority(network: Network, cargo: int, order: int, prices: Floats) -> float:
    noise = 0.5 + np.random.random()
    discharge = len(prices) + cargo
    if order == _DEAREST_FIRST:
        return noise * prices[cargo]
    if order == _TIGHTEST_FIRST:
        closes = network.closes[cargo] + network.closes[discharge]
        return noise * (network.opens[cargo] + network.opens[discharge] - closes)
    if order == _FURTHEST_FIRST:
        return noise * network.hours[0, network.site[cargo], network.site[discharge]]
    return noise

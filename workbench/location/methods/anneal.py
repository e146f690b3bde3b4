"""The search's main kernel: simulated annealing over plans, by ruin and recreate.

Each step takes some customers out and puts them back (`moves.py`). The result is accepted or
undone by its driving cost, plus a price for each route above the target fleet and for what depots
send beyond their capacity (their overflow). The price of overflow adapts, so that the search can
cross between the few valid plans of depots that are all but full. The best plan met is kept by its
true cost. Three states (`state.py`) are in play: the one being changed, the last one accepted, and
the best.
"""

from typing import NamedTuple

import numpy as np

from workbench.basics.arrays import Flags, Floats, Integers
from workbench.location.methods.moves import (
    Places,
    insert,
    mark_neighbours,
    mark_strings,
    remove_marked,
)
from workbench.location.methods.state import LOAD_NOISE, Data, State, Target, copy_state
from workbench.shipping.annealing import acceptance_limit, cooled
from workbench.shipping.kernels import allocating, routine

_STRINGS_CHANCE = 0.5  # that a step takes out runs of calls, and not scattered neighbours
_VALID_SHARE = 0.2  # of the steps should end with no depot overfull
_LARGEST_FIRST_CHANCE = 0.6  # large customers are the hardest to fit; other steps go at random
_OVERFLOW_WEIGHT = 8  # vehicles too many that a load beyond a depot's capacity counts as
_BASE_WEIGHT = 1e-6  # lets chance order the customers whose demand is zero or does not count
_COST_NOISE = 1e-6  # a smaller saving is rounding in the running total


class Schedule(NamedTuple):
    """How one round of annealing goes."""

    steps: int
    temperature: float  # at the first step
    cooling: float  # the last step's temperature, as a share of the first's
    overflow_prices: tuple[float, float]  # the least and the most
    pricing_pace: float  # about the share by which that price changes in a step
    seed: int


class States(NamedTuple):
    """Three copies of the starting plan."""

    trial: State
    accepted: State
    best: State


@allocating
def anneal(
    data: Data, states: States, is_out: Flags, target: Target, schedule: Schedule
) -> tuple[float, float]:
    """Put in the customers that are out, then search. Returns the best plan's excess and cost."""
    np.random.seed(schedule.seed)
    trial, accepted, best = states
    places = _empty_places(data)
    queue = np.zeros(len(is_out), np.int64)
    weights = np.zeros(len(is_out))
    accepted_score = np.inf
    best_excess = np.inf
    best_cost = np.inf
    accepted_overflow = 0.0
    for step in range(schedule.steps + 1):
        if step > 0 and np.random.random() < _STRINGS_CHANCE:
            mark_strings(data, trial, is_out)
        elif step > 0:
            mark_neighbours(data, trial, is_out)
        remove_marked(data, trial, is_out)
        for place in range(_line_up(data, is_out, queue, weights)):
            insert(data, trial, target, queue[place], places)

        score, overflow, excess, cost = _evaluate(data, trial, target)
        if excess < best_excess or (excess == best_excess and cost < best_cost - _COST_NOISE):
            best_excess = excess
            best_cost = cost
            copy_state(trial, best)
        temperature = cooled(schedule.temperature, schedule.cooling, step, schedule.steps)
        saved_on_overflow = target.overflow_price[0] * (accepted_overflow - overflow)
        if score - saved_on_overflow < acceptance_limit(accepted_score, temperature):
            accepted_score = score
            accepted_overflow = overflow
            copy_state(trial, accepted)
        else:
            copy_state(accepted, trial)
        _adapt_overflow_price(target, schedule, accepted_overflow > 0)
    return best_excess, best_cost


@routine
def _adapt_overflow_price(target: Target, schedule: Schedule, overflows: bool) -> None:
    """Keep the price just high enough for the search to come back to valid plans."""
    least, most = schedule.overflow_prices
    change = _VALID_SHARE if overflows else _VALID_SHARE - 1
    price = target.overflow_price[0] * (1 + schedule.pricing_pace * change)
    target.overflow_price[0] = min(max(price, least), most)


@allocating
def _empty_places(data: Data) -> Places:
    """Scratch that is large enough for the customer with the most patterns."""
    patterns = 0
    for customer in range(len(data.first_pattern) - 1):
        patterns = max(patterns, data.first_pattern[customer + 1] - data.first_pattern[customer])
    shape = (patterns, len(data.opening_cost), data.quantity.shape[1])
    return Places(np.zeros(shape), np.zeros(shape, np.int64), np.zeros(shape, np.int64))


@routine
def _line_up(data: Data, is_out: Flags, queue: Integers, weights: Floats) -> int:
    """Move the marked customers to the queue, by falling random weight. Returns their count."""
    largest_first = np.random.random() < _LARGEST_FIRST_CHANCE
    count = 0
    for customer in range(len(is_out)):
        if not is_out[customer]:
            continue
        is_out[customer] = False
        demand = 0.0
        if largest_first:
            for day in range(data.quantity.shape[1]):
                demand += data.quantity[data.first_pattern[customer], day]
        weight = (demand + _BASE_WEIGHT) * (0.5 + np.random.random())
        place = count
        while place > 0 and weights[place - 1] < weight:
            queue[place] = queue[place - 1]
            weights[place] = weights[place - 1]
            place -= 1
        queue[place] = customer
        weights[place] = weight
        count += 1
    return count


@routine
def _evaluate(data: Data, state: State, target: Target) -> tuple[float, float, float, float]:
    """The score that guides the search, the depots' overflow, all excess, and the true cost."""
    routes_above_target = 0
    overflow = 0.0
    fixed_cost = 0.0
    fleet = 0
    for depot in range(len(target.fleet)):
        vehicles = 0
        for day in range(len(state.route_count)):
            routes_above_target += max(0, state.departures[depot, day] - target.fleet[depot])
            beyond = state.sent[depot, day] - data.depot_capacity[depot]
            if beyond > LOAD_NOISE:
                overflow += beyond
            vehicles = max(vehicles, state.departures[depot, day])
        if vehicles > 0:
            fleet += vehicles
            fixed_cost += vehicles * data.vehicle_cost + data.opening_cost[depot]
    score = state.driving_cost[0] + target.price * routes_above_target
    excess = _OVERFLOW_WEIGHT * overflow / data.vehicle_capacity + max(
        0, fleet - data.largest_fleet
    )
    return score, overflow, excess, state.driving_cost[0] + fixed_cost

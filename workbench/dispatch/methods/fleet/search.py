"""The replanning search: ruin and recreate, under simulated annealing.

A step takes some calls out of the routes and puts each back where it costs least. The number of
steps depends on the replan alone, never on the clock, so a seed always gives the same routes.

Decks may overflow on the way, at a price. Otherwise the search seldom finds the tightly packed
plans that save a voyage. Only routes that fit are kept as the best.
"""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import cycle, islice
from threading import Event
from typing import NamedTuple

import numpy as np

from workbench.basics.arrays import Flags, Floats, Integers
from workbench.dispatch.fleet import Fleet, Order
from workbench.dispatch.instance import BASE
from workbench.dispatch.methods.fleet.arrays import (
    Routes,
    Task,
    Timing,
    as_arrays,
    as_routes,
    task_of,
)
from workbench.dispatch.methods.fleet.inserting import insert, retime
from workbench.dispatch.methods.fleet.ruining import (
    exchange_voyages,
    take_scattered,
    take_strings,
)
from workbench.dispatch.models.fleet.schedule import Route
from workbench.dispatch.models.fleet.situation import Situation
from workbench.shipping.annealing import acceptance_limit, below, cooled
from workbench.shipping.kernels import kernel, routine

_SEARCHES = 2  # side by side, one for each core, and each with the steps below
_STEPS_PER_PAIR = 50  # of pending calls, until...
_MOST_WORK = 4_000_000  # ...steps times calls come to this, as a step scans every route
_WORK_AT_ONCE = 100_000  # between two looks at the clock
_HOT_SHARE = 0.7  # of the steps
_MOST_HOT_RUNS = 10
_LEAST_STEPS_PER_CALL = 100  # of a hot run
# Temperatures, as shares of what a voyage to one call costs.
_HOT = 0.3
_WARM = 0.1
_MILD = 0.08
_COOL = 0.02
_COLD = 0.004
_EXCHANGE = 0.15  # the chance that a step exchanges voyages
_SCATTERED = 0.15  # the chance that it takes calls from anywhere, and not strings
_NEW_VOYAGE = 0.1  # the chance that its first call must go on a new voyage
# The shares of the steps at which the routes should fit the decks. The price of overload follows.
_STRICT = 0.7
_LENIENT = 0.4
_PRICE_STEP = 0.003  # the most by which a step changes that price, as a share of it
_LEAST_PRICE = 1e-6  # nm for each m²
_MOST_PRICE = 1e9
_NEVER = 1e9  # hours; unlike infinity, it leaves the calls with no due time in random order
_GAIN = 1e-10  # nm; less is rounding


class _Cooling(NamedTuple):
    steps: int
    first_temperature: float
    last_share: float  # of the first temperature
    fitting_share: float  # of the steps


class _Search(NamedTuple):
    routes: Routes  # being changed
    accepted: Routes
    best: Routes
    timing: Timing  # of `routes`
    queue: Integers
    rank: Floats
    is_spared: Flags


def search(
    situation: Situation,
    start: Sequence[Route],
    effort: float,
    seed: int,
    must_stop: Callable[[], bool] = lambda: False,
) -> list[Route]:
    """The best routes found from a start, which may lack some of the pending calls.

    Args:
        situation: The replan.
        start: A route for each vessel. It is kept unless a cheaper or earlier plan is found.
        effort: The number of steps, as a multiple of the usual. With 0, calls are only put in.
        seed: Seeds the search.
        must_stop: Is asked every few hundredths of a second.
    """
    task = task_of(situation)
    called_off = Event()

    def search_once(seeds: np.random.Generator) -> Routes:
        state = _first_state(situation, start)
        _complete(task, state, _next_seed(seeds))
        for run in _runs(task, effort) if situation.pending else []:
            _cool(task, state, run, seeds, lambda: called_off.is_set() or must_stop())
        return state.best

    with ThreadPoolExecutor(_SEARCHES) as pool:
        found = pool.map(search_once, np.random.default_rng(seed).spawn(_SEARCHES))
        try:
            return as_routes(situation, min(found, key=lambda routes: routes.cost.sum()))
        finally:
            called_off.set()  # or Ctrl-C would have to wait for the searches to end


def _first_state(situation: Situation, start: Sequence[Route]) -> _Search:
    routes, timing = as_arrays(situation, start)
    calls = len(situation.pending)
    copies = [Routes._make(array.copy() for array in routes) for _ in range(2)]
    scratch = (np.zeros(calls, np.int64), np.zeros(calls), np.zeros(calls, bool))
    return _Search(routes, copies[0], copies[1], timing, *scratch)


def _cool(
    task: Task,
    state: _Search,
    run: _Cooling,
    seeds: np.random.Generator,
    must_stop: Callable[[], bool],
) -> None:
    """Make one run from the best routes, a few steps at a time."""
    _resume_from_best(task, state)
    price = _cost_of_a_voyage(task) / max(1.0, float(task.area.mean()))
    at_once = max(1, _WORK_AT_ONCE // len(task.site))
    for first in range(0, run.steps, at_once):
        if must_stop():
            return
        last = min(run.steps, first + at_once)
        price = _anneal(task, state, run, first, last, price, _next_seed(seeds))


def _runs(task: Task, effort: float) -> list[_Cooling]:
    """Several runs, each of which may settle on other voyages, and a mild one to finish.

    Hot and strict runs suit a fleet that is short of time, and warm and lenient ones a fleet that
    is short of deck. So they take turns.
    """
    calls = len(task.site)
    steps = effort * min(_STEPS_PER_PAIR * calls**2, _MOST_WORK / calls)
    hot_runs = int(np.clip(steps * _HOT_SHARE / (_LEAST_STEPS_PER_CALL * calls), 1, _MOST_HOT_RUNS))
    voyage = _cost_of_a_voyage(task)
    each = round(steps * _HOT_SHARE / hot_runs)
    hot = _Cooling(each, _HOT * voyage, _COOL / _HOT, _STRICT)
    warm = _Cooling(each, _WARM * voyage, _COOL / _WARM, _LENIENT)
    mild = _Cooling(round(steps * (1 - _HOT_SHARE)), _MILD * voyage, _COLD / _MILD, _STRICT)
    return [*islice(cycle([hot, warm]), hot_runs), mild]


def load_kernels(fleet: Fleet) -> None:
    """Compile the search, or read it from Numba's cache, so that no replan has to wait for that."""
    call = Order("any call", BASE, area_m2=0)
    situation = Situation.at_first(replace(fleet, orders=(call,), breakdowns=()))
    search(situation, [standing.ahead for standing in situation.standings], effort=1, seed=0)


def _next_seed(seeds: np.random.Generator) -> int:
    return int(seeds.integers(2**31))


def _cost_of_a_voyage(task: Task) -> float:
    """The usual way out to a call and back, and the price of holding up another by one call."""
    there_and_back = task.distance[BASE, task.site] + task.distance[task.site, BASE]
    return float(
        np.quantile(there_and_back, 0.5, method="lower")
        + task.late_cost.mean() * task.service_hours
    )


@kernel
def _complete(task: Task, state: _Search, seed: int) -> None:
    """Put in the calls that the start lacks."""
    np.random.seed(seed)
    _recreate(task, state, 0.0, np.inf)
    _copy(state.routes, state.best)


@kernel
def _resume_from_best(task: Task, state: _Search) -> None:
    _copy(state.best, state.routes)
    _copy(state.best, state.accepted)
    for vessel in range(len(task.deck)):
        retime(task, state.routes, state.timing, vessel)


@kernel
def _anneal(
    task: Task, state: _Search, run: _Cooling, first: int, last: int, price: float, seed: int
) -> float:
    """Make a run's steps from `first` to below `last`. Returns the new price of overload."""
    np.random.seed(seed)
    for step in range(first, last):
        kind = np.random.random()
        if kind < _EXCHANGE:
            exchange_voyages(task, state.routes, state.timing, state.accepted)
            if below(2):
                take_scattered(state.timing)
        elif kind < _EXCHANGE + _SCATTERED:
            take_scattered(state.timing)
        else:
            take_strings(task, state.routes, state.timing, state.is_spared)
        _recreate(task, state, _NEW_VOYAGE, price)

        cost = _total(state.routes, price)
        if cost < _total(state.best, price) - _GAIN and _fits(state.routes):
            _copy(state.routes, state.best)
        temperature = cooled(run.first_temperature, run.last_share, step, run.steps)
        if cost < acceptance_limit(_total(state.accepted, price), temperature):
            _copy(state.routes, state.accepted)
        else:
            _copy(state.accepted, state.routes)
            _retime_changed(task, state.routes, state.timing)
        for vessel in range(len(task.deck)):
            state.timing.is_changed[vessel] = False
        price *= 1 + _PRICE_STEP * (run.fitting_share - _fits(state.accepted))
        price = min(max(price, _LEAST_PRICE), _MOST_PRICE)
    return price


@routine
def _retime_changed(task: Task, routes: Routes, timing: Timing) -> None:
    for vessel in range(len(task.deck)):
        if timing.is_changed[vessel]:
            retime(task, routes, timing, vessel)


@routine
def _recreate(task: Task, state: _Search, new_voyage_chance: float, price: float) -> None:
    """Put back the calls that are out: at random, or the largest or the most pressing first."""
    _retime_changed(task, state.routes, state.timing)
    ordering = below(4)
    queued = 0
    for call in range(len(task.site)):
        if not state.timing.is_out[call]:
            continue
        rank = np.random.random()
        if ordering == 0:
            rank -= task.area[call]
        elif ordering == 1:
            rank += min(task.due[call], _NEVER)
        place = queued
        while place > 0 and state.rank[place - 1] > rank:
            state.queue[place] = state.queue[place - 1]
            state.rank[place] = state.rank[place - 1]
            place -= 1
        state.queue[place] = call
        state.rank[place] = rank
        queued += 1
    for place in range(queued):
        alone = place == 0 and np.random.random() < new_voyage_chance
        insert(task, state.routes, state.timing, state.queue[place], alone, price)


@routine
def _total(routes: Routes, price: float) -> float:
    total = 0.0
    for vessel in range(len(routes.cost)):
        total += routes.cost[vessel] + price * routes.overload[vessel]
    return total


@routine
def _fits(routes: Routes) -> bool:
    overload = 0.0
    for own in routes.overload:
        overload += own
    return overload == 0


@routine
def _copy(source: Routes, target: Routes) -> None:
    for vessel in range(len(source.length)):
        target.length[vessel] = source.length[vessel]
        target.cost[vessel] = source.cost[vessel]
        target.overload[vessel] = source.overload[vessel]
        for place in range(source.length[vessel]):
            target.stops[vessel, place] = source.stops[vessel, place]

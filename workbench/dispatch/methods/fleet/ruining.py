"""Kernels that take calls out of the routes, or hand whole voyages to another vessel."""

import numpy as np

from workbench.basics.arrays import Flags
from workbench.dispatch.methods.fleet.arrays import TURN, Routes, Task, Timing
from workbench.shipping.annealing import below
from workbench.shipping.kernels import inlined, routine

_MOST_VOYAGES = 4  # from which strings are taken
_LONGEST_STRING = 6  # calls
_WHOLE_VOYAGE = 0.1  # the chance that a string is all of its voyage
_MOST_SCATTERED = 8  # calls
_NEARNESS_NOISE = 2.0  # a distance counts up to so many times more


@routine
def take_strings(task: Task, routes: Routes, timing: Timing, is_spared: Flags) -> None:
    """Take out a run of successive calls from each of a few voyages that pass near some call."""
    for call in range(len(is_spared)):
        is_spared[call] = False
    centre = below(len(is_spared))
    call = centre
    for _ in range(1 + below(_MOST_VOYAGES)):
        _take_string(routes, timing, call, is_spared)
        nearest = np.inf
        for other in range(len(is_spared)):
            miles = 1 + task.distance[task.site[centre], task.site[other]]
            if miles < nearest and not is_spared[other]:
                miles *= 1 + _NEARNESS_NOISE * np.random.random()
                if miles < nearest:
                    nearest = miles
                    call = other
        if nearest == np.inf:
            return


@inlined
def _take_string(routes: Routes, timing: Timing, call: int, is_spared: Flags) -> None:
    """Take out a run that holds this call, and spare its voyage from any further one."""
    vessel = timing.vessel[call]
    timing.is_changed[vessel] = True
    first = timing.place[call]
    last = first
    while routes.stops[vessel, first - 1] != TURN:
        first -= 1
    while routes.stops[vessel, last + 1] != TURN:
        last += 1
    size = last - first + 1
    if np.random.random() > _WHOLE_VOYAGE:
        size = 1 + below(min(size, _LONGEST_STRING))
    begin = min(max(first, timing.place[call] - below(size)), last - size + 1)
    for place in range(first, last + 1):
        is_spared[routes.stops[vessel, place]] = True
        if begin <= place < begin + size:
            timing.is_out[routes.stops[vessel, place]] = True


@routine
def take_scattered(timing: Timing) -> None:
    """Take out a few calls from anywhere."""
    for _ in range(2 + below(_MOST_SCATTERED - 1)):
        call = below(len(timing.is_out))
        timing.is_out[call] = True
        timing.is_changed[timing.vessel[call]] = True


@routine
def exchange_voyages(task: Task, routes: Routes, timing: Timing, before: Routes) -> None:
    """Swap two runs of voyages that are not yet loaded, of which either may be empty.

    `before` holds the same routes. Calls that then overflow a deck are taken out.
    """
    one = timing.vessel[below(len(timing.vessel))]
    other = below(len(task.deck))
    begin = _some_turn(before, one, 1)
    end = _some_turn(before, one, begin)
    other_begin = _some_turn(before, other, end if other == one else 1)
    other_end = _some_turn(before, other, other_begin)

    routes.length[one] = begin
    _append(routes, one, before, other, other_begin, other_end)
    if other == one:
        _append(routes, one, before, one, end, other_begin)
    else:
        _append(routes, one, before, one, end, before.length[one])
        routes.length[other] = other_begin
    _append(routes, other, before, one, begin, end)
    _append(routes, other, before, other, other_end, before.length[other])
    _take_overflow(task, routes, timing, one)
    _take_overflow(task, routes, timing, other)


@routine
def _some_turn(routes: Routes, vessel: int, first: int) -> int:
    """The place of any TURN of a route, from a place on."""
    chosen = first
    seen = 0
    for place in range(first, routes.length[vessel]):
        if routes.stops[vessel, place] == TURN:
            seen += 1
            if below(seen) == 0:
                chosen = place
    return chosen


@routine
def _append(routes: Routes, vessel: int, source: Routes, giver: int, begin: int, end: int) -> None:
    for place in range(begin, end):
        routes.stops[vessel, routes.length[vessel]] = source.stops[giver, place]
        routes.length[vessel] += 1


@routine
def _take_overflow(task: Task, routes: Routes, timing: Timing, vessel: int) -> None:
    timing.is_changed[vessel] = True
    load = 0.0
    for place in range(routes.length[vessel]):
        stop = routes.stops[vessel, place]
        if stop == TURN:
            load = 0.0
        elif load + task.area[stop] > task.deck[vessel]:
            timing.is_out[stop] = True
        else:
            load += task.area[stop]

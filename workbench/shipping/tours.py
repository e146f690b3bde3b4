"""The shortest order of calls, for the problems whose routes are sets of sites.

`cost[a, b]` is the cost of sailing from site a to site b, and may differ from the way back. A few
stops are put in order exactly, by Held and Karp's dynamic programme: for each subset of the stops
and each stop in it, the shortest path that calls at the subset and ends at that stop. A subset is
a whole number with a bit for each stop. More stops get a local search on a path, which is an
array of the origin, the stops and the destination.
"""

import numpy as np

from workbench.basics.arrays import Floats, Integers
from workbench.shipping.kernels import allocating

EXACT_CALLS = 12  # each further call more than doubles the dynamic programme's work
_ROUNDING = 1e-12  # a gain below this share of the path's length is no gain


@allocating
def shortest_order(
    cost: Floats, origin: int, destination: int, stops: Integers
) -> tuple[float, Integers]:
    """The length of a short path through the stops, and their order on it.

    It is the shortest path for up to EXACT_CALLS stops, and a local optimum for more.
    """
    count = len(stops)
    if count > EXACT_CALLS:
        return improve_order(cost, origin, destination, stops)
    if count == 0:
        return cost[origin, destination], stops.copy()
    length, previous = _shortest_paths(cost, origin, stops)

    subset = (1 << count) - 1
    shortest = np.inf
    last = 0
    for candidate in range(count):
        whole_path = length[subset, candidate] + cost[stops[candidate], destination]
        if whole_path < shortest:
            shortest = whole_path
            last = candidate

    order = stops.copy()
    for place in range(count - 1, -1, -1):
        order[place] = stops[last]
        before_last = previous[subset, last]
        subset ^= 1 << last
        last = before_last
    return shortest, order


@allocating
def _shortest_paths(cost: Floats, origin: int, stops: Integers) -> tuple[Floats, Integers]:
    """By subset and last stop: the length of the shortest path, and its last stop but one."""
    count = len(stops)
    length = np.full((1 << count, count), np.inf)
    previous = np.zeros((1 << count, count), np.int64)
    for first in range(count):
        length[1 << first, first] = cost[origin, stops[first]]
    for subset in range(1, 1 << count):
        for last in range(count):
            so_far = length[subset, last]
            if so_far == np.inf:
                continue
            for following in range(count):
                extended = subset | (1 << following)
                longer = so_far + cost[stops[last], stops[following]]
                if extended != subset and longer < length[extended, following]:
                    length[extended, following] = longer
                    previous[extended, following] = last
    return length, previous


@allocating
def improve_order(
    cost: Floats, origin: int, destination: int, stops: Integers
) -> tuple[float, Integers]:
    """Reverse stretches and move single calls, for as long as that shortens the path.

    Returns the path's length and the new order of the stops.
    """
    path = np.empty(len(stops) + 2, np.int64)
    path[0] = origin
    for place in range(len(stops)):
        path[place + 1] = stops[place]
    path[-1] = destination
    least_gain = _ROUNDING * (1 + _length(cost, path))
    improved = True
    while improved:
        improved = _improve_stretches(cost, path, least_gain)
    return _length(cost, path), path[1:-1].copy()


@allocating
def _improve_stretches(cost: Floats, path: Integers, least_gain: float) -> bool:
    """For each place, change the first stretch from there that gains. Says whether any did.

    A stretch is sailed as: before, first, second, ..., last_but_one, last, after.
    """
    improved = False
    for begin in range(1, len(path) - 2):
        before = path[begin - 1]
        first = path[begin]
        second = path[begin + 1]
        backwards = 0.0  # what it adds to sail the stretch's own legs the other way
        for end in range(begin + 1, len(path) - 1):
            last_but_one = path[end - 1]
            last = path[end]
            after = path[end + 1]
            backwards += cost[last, last_but_one] - cost[last_but_one, last]

            # The legs into and out of the stretch as it is, and the new legs of each change.
            in_and_out = cost[before, first] + cost[last, after]
            if_reversed = cost[before, last] + cost[first, after] + backwards
            if_first_moves = cost[before, second] + cost[last, first] + cost[first, after]
            if_last_moves = cost[before, last] + cost[last, first] + cost[last_but_one, after]
            if if_reversed < in_and_out - least_gain:
                _reverse(path, begin, end)
            elif if_first_moves < in_and_out + cost[first, second] - least_gain:
                _move(path, begin, end)
            elif if_last_moves < in_and_out + cost[last_but_one, last] - least_gain:
                _move(path, end, begin)
            else:
                continue
            improved = True
            break
    return improved


@allocating
def _reverse(path: Integers, begin: int, end: int) -> None:
    while begin < end:
        path[begin], path[end] = path[end], path[begin]
        begin += 1
        end -= 1


@allocating
def _move(path: Integers, source: int, target: int) -> None:
    """Move one call to another place. Those in between close the gap."""
    moved = path[source]
    step = 1 if source < target else -1
    for place in range(source, target, step):
        path[place] = path[place + step]
    path[target] = moved


@allocating
def _length(cost: Floats, path: Integers) -> float:
    length = 0.0
    for place in range(len(path) - 1):
        length += cost[path[place], path[place + 1]]
    return length

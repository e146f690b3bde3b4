"""Lower bounds on what the rest of a route can cost, with which labelling drops hopeless labels.

They come from dynamic programming, backwards in time, on an easier problem: time is rounded down
to ticks and the load to shares of the capacity, steps may repeat, and any terminal empties the
vessel. A state is a tick, a site, the set of terminals due, and the number of shares aboard.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from workbench.offtake.methods.subproblem import Subproblem, has
from workbench.offtake.network import TIME_NOISE
from workbench.shipping.kernels import allocating, inlined

# A tick is shorter than any call, so that every call moves time on. Exact pricing has many more
# labels to drop, so finer tables pay there.
_TICK_SHARE = 0.999
_SHARES = 10
_FINE_TICK_SHARE = 0.499
_FINE_SHARES = 24
_MOST_STATES = 10_000  # ticks times sets of terminals; larger tables cost too much to fill
_SHARE_NOISE = 1e-6  # of a share
_LOAD_NOISE = 1e-5  # of a share too; a load is a sum of several steps
_SINGLE_PRECISION_ERROR = 1e-5  # as a share of the prices that are added up


class Completions(NamedTuple):
    """The least further cost from each state. Without tables, nothing is known."""

    on_arrival: NDArray[np.float32]  # for a vessel that has reached the site
    on_leaving: NDArray[np.float32]  # for one that has done its work there
    tick: float  # in hours
    error: float  # by which an entry may be too high


@allocating
def completions_of(problem: Subproblem, fine: bool) -> Completions:
    """Work out the bounds for one vessel and its prices."""
    tick_share = _FINE_TICK_SHARE if fine else _TICK_SHARE
    shares = _FINE_SHARES if fine else _SHARES
    tick = problem.sites["service_hours"].min() * tick_share
    due_sets = 1 << problem.terminal_count
    if problem.horizon / tick * due_sets >= _MOST_STATES:
        nothing = np.empty((0, 0, 0, 0), np.float32)
        return Completions(nothing, nothing, tick, 0.0)
    ticks = int(problem.horizon / tick) + 2
    shape = (ticks, len(problem.sites), due_sets, shares)
    completions = Completions(
        on_arrival=np.full(shape, np.inf, np.float32),
        on_leaving=np.full(shape, np.inf, np.float32),
        tick=tick,
        error=_SINGLE_PRECISION_ERROR * _typical_price(problem),
    )
    completions.on_leaving[:, :, 0] = 0  # a route may end once no terminal is due
    for now in range(ticks - 2, int(problem.ready / tick) - 1, -1):
        _lift(problem, completions, now)
        _discharge(problem, completions, now)
        _sail(problem, completions, now)
    return completions


@inlined
def least_further_cost(problem: Subproblem, completions: Completions, label: np.record) -> float:
    """A lower bound on what any route that continues this label adds to its cost."""
    table = completions.on_arrival if label.has_arrived else completions.on_leaving
    if len(table) == 0:
        return -np.inf
    now = int(label.time / completions.tick)
    shares = int(label.load / problem.capacity * table.shape[3] - _LOAD_NOISE)
    return table[now, label.site, label.due, shares] - completions.error


@inlined
def _typical_price(problem: Subproblem) -> float:
    """The mean prize plus the largest toll, whatever their signs."""
    prizes = 0.0
    for step in problem.steps:
        prizes += abs(step.prize)
    toll = 0.0
    for site in problem.sites:
        toll = max(toll, abs(site.toll))
    return prizes / max(1, len(problem.steps)) + toll


@inlined
def _lift(problem: Subproblem, completions: Completions, now: int) -> None:
    """A vessel that reaches a platform takes the best of its steps."""
    on_arrival, on_leaving, tick, _ = completions
    ticks, _, due_sets, shares = on_arrival.shape
    share = problem.capacity / shares
    for index in range(len(problem.steps)):
        step = problem.steps[index]
        if now * tick > step.latest_start:
            continue
        platform = step.platform
        step_due = step.due
        prize = np.float32(step.prize)
        then = min(ticks - 1, int(max(now * tick + step.hours, step.earliest_end) / tick))
        added = int(step.volume / share - _SHARE_NOISE)
        most_brought = int(problem.sites[platform].arrival_limit / share + _SHARE_NOISE)
        for due in range(due_sets):
            best = on_arrival[now, platform, due]
            afterwards = on_leaving[then, platform, due | step_due, added:]
            for load in range(min(most_brought + 1, len(afterwards))):
                best[load] = min(best[load], afterwards[load] - prize)


@inlined
def _discharge(problem: Subproblem, completions: Completions, now: int) -> None:
    """A vessel that reaches a terminal that is due leaves it empty."""
    on_arrival, on_leaving, tick, _ = completions
    ticks, _, due_sets, shares = on_arrival.shape
    share = problem.capacity / shares
    for terminal in range(problem.terminal_count):
        number = problem.platform_count + terminal
        site = problem.sites[number]
        if now * tick > site.closes + TIME_NOISE or site.arrival_limit < 0:
            continue
        then = min(ticks - 1, int((now * tick + site.service_hours) / tick))
        most_brought = int(site.arrival_limit / share + _SHARE_NOISE)
        for due in range(due_sets):
            if has(due, terminal):
                afterwards = on_leaving[then, number, due ^ (1 << terminal), 0]
                for load in range(min(most_brought + 1, shares)):
                    on_arrival[now, number, due, load] = afterwards


@allocating
def _sail(problem: Subproblem, completions: Completions, now: int) -> None:
    """A vessel that leaves a site goes to the best next one, which may be the same."""
    on_arrival, on_leaving, tick, _ = completions
    sites = problem.sites
    for here in range(len(sites)):
        best = on_leaving[now, here].ravel()
        for there in range(len(sites)):
            if there == here:
                hours = sites[there].service_hours
                passage = sites[there].return_toll
            else:
                hours = problem.miles[here, there] / problem.speed
                passage = problem.miles[here, there] * problem.cost_per_mile
            cost = np.float32(sites[there].toll + passage)
            then = min(len(on_arrival) - 1, now + int(hours / tick))
            afterwards = on_arrival[then, there].ravel()
            for state in range(len(best)):
                best[state] = min(best[state], cost + afterwards[state])

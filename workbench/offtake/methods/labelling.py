"""The kernel of pricing: one vessel's routes of least reduced cost, found by labelling.

A label is the beginning of a route. It has either just reached a site, or just done its work there.
Labels are taken in order of time and extended in every way: one that has reached a platform takes a
step, one that has reached a terminal discharges all that is due there, and one that has done its
work sails on. A label is dropped if another at its place dominates it, or if no completion can make
it cheap enough. A label that has done its work and has no terminal due is a whole route.

Labels are the records of one table, in the order of their making, and each knows its parent. Those
that have been extended are also chained by place (the site, whether just reached, and the terminals
due), which is where dominance looks. What a label has aboard is a row of `cargoes`, with the
columns of `Steps.loads`. The functions that extend a label write each child into the table's next
free row, and return the new number of labels.
"""

import heapq
from typing import NamedTuple

import numpy as np

from workbench.basics.arrays import Floats, Integers
from workbench.offtake.methods.completions import Completions, least_further_cost
from workbench.offtake.methods.subproblem import Records, Subproblem, has, record_type
from workbench.offtake.network import TIME_NOISE, VOLUME_NOISE
from workbench.shipping.kernels import allocating, inlined

NONE = -1  # in place of the number of a label or a step
_COST_NOISE = 1e-7

# Efforts. Short of EXACT, a label gives way to more than so many cheaper ones at its place.
ONE_VOYAGE = 0  # which also ends a route once its cargo is delivered
QUICK = 4
THOROUGH = 60
EXACT = 999

LABEL = record_type(
    time=float,
    cost=float,
    load=float,
    begun=int,  # the platforms at which it has taken a step, as far as it remembers
    finished=int,  # those whose last step it has taken, likewise
    next_here=np.int32,  # in the chain of its place
    parent=np.int32,  # NONE for a label that starts a route
    step=np.int32,  # that it has just taken, or NONE
    site=np.int32,
    due=np.int32,  # the terminals for which it has cargo
    has_arrived=bool,
)


class Labelling(NamedTuple):
    """The state of one search."""

    labels: Records
    cargoes: Floats
    chains: Integers  # the first label of each place: by terminals due, arrival and site
    best: Integers  # the cheapest whole routes so far, or NONE
    best_costs: Floats  # their costs, or else the cost that a route must beat
    effort: int
    remembered: int  # the platforms that a label does not forget at the end of a voyage


@allocating
def find_routes(
    problem: Subproblem, completions: Completions, search: Labelling, count: int
) -> bool:
    """Extend the first `count` labels, and fill in `best`. False if the table ran full."""
    labels = search.labels
    most_children = len(problem.steps) + len(problem.sites)
    waiting = [(problem.ready, 0.0, seed) for seed in range(count)]
    while waiting:
        _, _, index = heapq.heappop(waiting)
        if labels[index].parent != NONE:
            if _is_dominated(search, index) or _ends_only_voyage(problem, search, labels[index]):
                continue
            _chain(search, index)
        if count + most_children >= len(labels):
            return False
        first_child = count
        count = _extend(problem, completions, search, index, count)
        for child in range(first_child, count):
            # Of equally early labels, the cheapest comes first.
            heapq.heappush(waiting, (labels[child].time, labels[child].cost, child))
    return True


@inlined
def _ends_only_voyage(problem: Subproblem, search: Labelling, label: np.record) -> bool:
    leaves_terminal = not label.has_arrived and label.site >= problem.platform_count
    return search.effort == ONE_VOYAGE and leaves_terminal and label.due == 0


@inlined
def _extend(
    problem: Subproblem, completions: Completions, search: Labelling, parent: int, count: int
) -> int:
    """Make every child of a label, and keep those that may lead to a better route."""
    label = search.labels[parent]
    cost_to_beat = search.best_costs[0]
    for cost in search.best_costs:
        cost_to_beat = min(cost_to_beat, cost)
    if not label.has_arrived:
        choices = range(len(problem.sites))
    elif label.site < problem.platform_count:
        site = problem.sites[label.site]
        choices = range(site.first_step, site.end_step)
    else:
        choices = range(1)
    for choice in choices:
        if not label.has_arrived:
            is_allowed = _sail(problem, search, parent, choice, count)
        elif label.site < problem.platform_count:
            is_allowed = _lift(problem, search, parent, choice, count)
        else:
            is_allowed = _discharge(problem, search, parent, count)
        if is_allowed and _keep(problem, completions, search, count, cost_to_beat):
            count += 1
    return count


@inlined
def _sail(problem: Subproblem, search: Labelling, parent: int, there: int, child: int) -> bool:
    """Write the child that sails to a site, unless it has no business there or comes too late."""
    label = search.labels[parent]
    site = problem.sites[there]
    if there < problem.platform_count:
        has_business = not has(label.finished, there)
    else:
        has_business = has(label.due, there - problem.platform_count)
    if not has_business or label.load > site.arrival_limit + VOLUME_NOISE:
        return False
    miles = problem.miles[label.site, there]
    time = max(label.time + miles / problem.speed, site.opens)
    cost = label.cost + miles * problem.cost_per_mile + site.toll
    if there == label.site and label.parent != NONE:  # another vessel's lift comes in between
        time += site.service_hours
        cost += site.return_toll
    if cost == np.inf or time > site.closes + TIME_NOISE:
        return False
    _inherit(search, parent, child)
    new = search.labels[child]
    new.site = there
    new.time = time
    new.cost = cost
    return True


@inlined
def _lift(problem: Subproblem, search: Labelling, parent: int, choice: int, child: int) -> bool:
    """Write the child that takes a step, unless it is too late, too large or out of turn."""
    label = search.labels[parent]
    step = problem.steps[choice]
    if label.time > step.latest_start or label.load + step.volume > problem.capacity + VOLUME_NOISE:
        return False
    if step.is_first and has(label.begun, step.platform):
        return False
    _inherit(search, parent, child)
    new = search.labels[child]
    new.step = choice
    new.time = max(label.time + step.hours, step.earliest_end)
    new.cost -= step.prize
    new.due |= step.due
    new.begun |= 1 << step.platform
    if step.is_last:
        new.finished |= 1 << step.platform
    for part in range(search.cargoes.shape[1]):
        search.cargoes[child, part] += problem.loads[choice, part]
    return True


@inlined
def _discharge(problem: Subproblem, search: Labelling, parent: int, child: int) -> bool:
    """Write the child that discharges what is due at its terminal, and all that might be."""
    _inherit(search, parent, child)
    new = search.labels[child]
    terminal = new.site - problem.platform_count
    new.time += problem.sites[new.site].service_hours
    new.due ^= 1 << terminal
    if new.due == 0:  # the voyage is over
        new.begun &= search.remembered
        new.finished &= search.remembered
    search.cargoes[child, terminal] = 0
    search.cargoes[child, -1] = 0
    return True


@inlined
def _inherit(search: Labelling, parent: int, child: int) -> None:
    """Begin a child as a copy of its parent. Arriving and working take turns."""
    search.labels[child] = search.labels[parent]
    new = search.labels[child]
    new.parent = parent
    new.step = NONE
    new.has_arrived = not new.has_arrived
    for part in range(search.cargoes.shape[1]):
        search.cargoes[child, part] = search.cargoes[parent, part]


@inlined
def _keep(
    problem: Subproblem, completions: Completions, search: Labelling, child: int, to_beat: float
) -> bool:
    """Weigh a new label and say whether to keep it. If it is among the best routes, note that."""
    label = search.labels[child]
    if label.time > problem.horizon + TIME_NOISE or not _can_deliver(problem, search, child):
        return False
    load = 0.0
    for part in range(search.cargoes.shape[1]):
        load += search.cargoes[child, part]
    label.load = load
    is_route = not label.has_arrived and label.due == 0
    worst = _dearest(search.best_costs) if is_route else NONE
    is_among_best = is_route and label.cost < search.best_costs[worst]
    is_hopeless = label.cost + least_further_cost(problem, completions, label) >= to_beat
    if (is_hopeless and not is_among_best) or _is_dominated(search, child):
        return False
    if is_among_best:
        search.best[worst] = child
        search.best_costs[worst] = label.cost
    return True


@inlined
def _dearest(costs: Floats) -> int:
    dearest = 0
    for index in range(1, len(costs)):
        if costs[index] > costs[dearest]:
            dearest = index
    return dearest


@inlined
def _can_deliver(problem: Subproblem, search: Labelling, index: int) -> bool:
    """Whether each terminal that is due can be reached in time, and lets in its cargo."""
    label = search.labels[index]
    for terminal in range(problem.terminal_count):
        if has(label.due, terminal):
            number = problem.platform_count + terminal
            site = problem.sites[number]
            arrival = label.time + problem.miles[label.site, number] / problem.speed
            too_heavy = search.cargoes[index, terminal] > site.arrival_limit + VOLUME_NOISE
            if too_heavy or arrival > site.closes + TIME_NOISE:
                return False
    return True


@inlined
def _place(label: np.record) -> tuple[int, int, int]:
    return label.due, int(label.has_arrived), label.site


@inlined
def _is_dominated(search: Labelling, index: int) -> bool:
    """Whether to drop a label for those in the chain of its place, none of which is later."""
    if search.effort == EXACT:
        return _is_beaten(search, index)
    label = search.labels[index]
    cheaper = 0
    other = search.chains[_place(label)]
    while other != NONE:
        rival = search.labels[other]
        if rival.cost <= label.cost + _COST_NOISE:
            cheaper += 1
            if rival.load <= label.load or cheaper > search.effort:
                return True
        other = rival.next_here
    return False


@inlined
def _is_beaten(search: Labelling, index: int) -> bool:
    labels = search.labels
    place = _place(labels[index])
    previous = NONE
    other = search.chains[place]
    while other != NONE:
        if _beats(search, other, index):
            if previous != NONE:  # to the front, as it is likely to beat the next label too
                labels[previous].next_here = labels[other].next_here
                labels[other].next_here = search.chains[place]
                search.chains[place] = other
            return True
        previous = other
        other = labels[other].next_here
    return False


@inlined
def _beats(search: Labelling, index: int, other: int) -> bool:
    """No dearer, no more restricted, and no heavier whichever terminals are still to come."""
    label = search.labels[index]
    rival = search.labels[other]
    if label.cost > rival.cost + _COST_NOISE or label.load > rival.load:
        return False
    if label.begun & ~rival.begun or label.finished & ~rival.finished:
        return False
    cargoes = search.cargoes
    kept = cargoes.shape[1] - 2  # the column after the terminals'
    heavier = cargoes[index, kept] - cargoes[other, kept]
    for terminal in range(kept):
        heavier += max(0.0, cargoes[index, terminal] - cargoes[other, terminal])
    return heavier <= 0


@inlined
def _chain(search: Labelling, index: int) -> None:
    """Put a label at the front of its place's chain."""
    labels = search.labels
    place = _place(labels[index])
    labels[index].next_here = search.chains[place]
    search.chains[place] = index
    if search.effort != EXACT:
        return
    # No label to come is earlier than this one, so it can stand for those that it beats.
    previous = index
    while labels[previous].next_here != NONE:
        other = labels[previous].next_here
        if _beats(search, index, other):
            labels[previous].next_here = labels[other].next_here
        else:
            previous = other

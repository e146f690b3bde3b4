"""The routes of one vessel that pay at given prices: an elementary shortest path, by labelling.

A label is the beginning of a route: its last call, when the vessel leaves there, its cost at the
prices, and what is aboard. Labels are settled in the order of time, and each is then extended by
every call that may follow. A label is dropped if a settled one at the same call dominates it. That
one is no later, as it was settled first. It must also:

- have a subset of the cargoes aboard. This is sound because each discharge's least possible
  detour is charged on loading, so that leaving a discharge out never adds cost;
- have lifted no cargo that the other could still lift;
- cost less by the fines that it alone may yet pay: those of the triples (see triples.py) of which
  it has lifted one cargo and the other has not.

A heuristic pass compares only the cost and the number of cargoes aboard. It is quicker, but may
miss routes.

Labels are the rows of a `Table`, and each points to its parent. Settled labels are found through
a hash table. A key is the exclusive or of random codes for the call and for each cargo aboard, so
the key of a subset takes one step for each cargo left out. Labels with one key form a chain.
"""

import heapq
from typing import NamedTuple

import numpy as np

from workbench.basics.arrays import Flags, Floats, Integers
from workbench.shipping.kernels import allocating, inlined
from workbench.tanker.methods.network import END_SITE, START_SITE, Network

LABEL = np.dtype(
    [
        ("leaves", np.float64),
        ("cost", np.float64),
        ("load", np.float64),
        ("parent", np.int32),
        ("same_key", np.int32),  # the next in its chain of settled labels
        ("call", np.int16),
        ("site", np.int16),
        ("cargoes_aboard", np.int16),
    ],
    align=True,
)
ROOT = 0  # the label at the vessel's start
WORD_BITS = 63  # triples to a word, which leaves out the sign
BIT_MODULUS = 67  # each power of two in a word leaves another remainder, which so names the bit

_NO_LABEL = -1
_NO_KEY = 0  # as in a free slot
_MOST_LEFT_OUT = 5  # cargoes aboard whose subsets are tried, as each doubles the look-ups
_COST_NOISE = 1e-9


class Table(NamedTuple):
    """The working memory."""

    # By label
    labels: np.recarray  # of LABEL
    aboard: Integers  # its cargoes, in the order of loading
    odd: Integers  # words with a bit for each triple of which it has lifted an odd number
    # By slot of the hash table, whose size is a power of two
    keys: Integers
    chains: Integers  # the label last settled with that key
    # Random bits
    call_codes: Integers
    cargo_codes: Integers
    # By cargo: the last label to be settled whose route lifts it
    lifted_by: Integers


class Fines(NamedTuple):
    """The triples that carry a fine, as bits in words."""

    amounts: Floats  # by word, and by the bit's remainder
    of_call: Integers  # by call and word: the triples with the cargo that it loads
    ahead: Integers  # by place among the candidates, and word: those with a cargo there or later


class Task(NamedTuple):
    """One vessel's pricing problem."""

    vessel: int
    candidates: Integers  # the cargoes to try, in the order in which their windows close
    toll: Floats  # by call: its cost at the prices
    skippable: Flags  # by cargo: whether leaving out its discharge never makes a route later
    fines: Fines
    exact: bool


class Cheapest(NamedTuple):
    """The best routes so far. A place that is still free has ROOT, and the cost to beat."""

    last_labels: Integers
    costs: Floats


@allocating
def find_routes(network: Network, task: Task, table: Table, cheapest: Cheapest) -> bool:
    """Fill `cheapest`. False if the table ran full, so that routes may have been missed."""
    labels = table.labels
    candidates = task.candidates
    _clear(network, task, table)
    waiting = [(network.ready[task.vessel], 0.0, ROOT)]
    new = ROOT + 1  # the first row that is free
    settled = 0
    first_open = 0  # the windows of the candidates before it have closed
    while waiting:
        now, _, label = heapq.heappop(waiting)
        first_open = _first_open(network, task, first_open, now)
        if label != ROOT:
            _mark_lifted(table, label)
            if _is_dominated(network, task, table, label, label, first_open):
                continue
            _settle(task, table, label)
            _keep_if_cheap(network, task, table, label, cheapest)
            settled += 1
        discharges = labels[label].cargoes_aboard
        if 2 * settled > len(table.keys) or new + len(candidates) + discharges >= len(labels):
            return False
        for choice in range(discharges + len(candidates) - first_open):
            call = _next_call(task, table, label, first_open, choice)
            start = _extend(network, task, table, label, call, new)
            if start < np.inf and not _is_dominated(network, task, table, new, label, first_open):
                heapq.heappush(waiting, (start, labels[new].cost, new))
                new += 1
    return True


@inlined
def _clear(network: Network, task: Task, table: Table) -> None:
    table.keys.fill(_NO_KEY)
    table.lifted_by.fill(_NO_LABEL)
    table.odd[ROOT].fill(0)
    root = table.labels[ROOT]
    root.site = START_SITE
    root.leaves = network.ready[task.vessel]
    root.cost = 0.0
    root.load = 0.0
    root.cargoes_aboard = 0


@inlined
def _first_open(network: Network, task: Task, place: int, now: float) -> int:
    while place < len(task.candidates) and network.closes[task.candidates[place]] < now:
        place += 1
    return place


@inlined
def _mark_lifted(table: Table, label: int) -> None:
    step = label
    while step != ROOT:
        call = table.labels[step].call
        if call < len(table.lifted_by):
            table.lifted_by[call] = label
        step = table.labels[step].parent


@inlined
def _settle(task: Task, table: Table, label: int) -> None:
    key = _key(task, table, label)
    slot = _slot(table, key)
    table.labels[label].same_key = _chain(table, slot)
    table.keys[slot] = key
    table.chains[slot] = label


@inlined
def _keep_if_cheap(
    network: Network, task: Task, table: Table, label: int, cheapest: Cheapest
) -> None:
    """An empty vessel may end its route here."""
    last = table.labels[label]
    ends = last.leaves + network.hours[task.vessel, last.site, END_SITE]
    if last.cargoes_aboard > 0 or ends > network.end_by[task.vessel]:
        return
    dearest = 0
    for place in range(len(cheapest.costs)):
        if cheapest.costs[place] > cheapest.costs[dearest]:
            dearest = place
    cost = last.cost + network.cost[task.vessel, last.site, END_SITE]
    if cost < cheapest.costs[dearest]:
        cheapest.last_labels[dearest] = label
        cheapest.costs[dearest] = cost


@inlined
def _next_call(task: Task, table: Table, label: int, first_open: int, choice: int) -> int:
    """The choices are the discharges, last loaded first, and then the loadings still open."""
    discharges = table.labels[label].cargoes_aboard
    if choice < discharges:
        return len(table.lifted_by) + table.aboard[label, discharges - 1 - choice]
    return task.candidates[first_open + choice - discharges]


@inlined
def _extend(network: Network, task: Task, table: Table, label: int, call: int, new: int) -> float:
    """Write a label and a further call to row `new`. Returns its start: infinite if it may not."""
    vessel = task.vessel
    parent = table.labels[label]
    site = network.site[call]
    start = max(network.opens[call], parent.leaves + network.hours[vessel, parent.site, site])
    if start > network.closes[call] or parent.load > network.limit[vessel, call]:
        return np.inf
    if call < len(table.lifted_by) and table.lifted_by[call] == label:
        return np.inf

    child = table.labels[new]
    child.parent = label
    child.call = call
    child.site = site
    child.leaves = start + network.work_hours[vessel, call]
    if child.leaves + network.least_hours[vessel, site, END_SITE] > network.end_by[vessel]:
        return np.inf
    _update_aboard(table, label, call, new)
    if not _can_deliver(network, task, table, new):
        return np.inf

    child.load = parent.load + network.change[call]
    child.cost = parent.cost + network.cost[vessel, parent.site, site] + task.toll[call]
    for word in range(len(task.fines.amounts)):
        triples = task.fines.of_call[call, word]
        table.odd[new, word] = table.odd[label, word] ^ triples
        child.cost += _fine(task.fines, word, table.odd[label, word] & triples)
    return start


@inlined
def _update_aboard(table: Table, label: int, call: int, new: int) -> None:
    cargoes = len(table.lifted_by)
    count = 0
    for place in range(table.labels[label].cargoes_aboard):
        cargo = table.aboard[label, place]
        if call != cargoes + cargo:
            table.aboard[new, count] = cargo
            count += 1
    if call < cargoes:
        table.aboard[new, count] = call
        count += 1
    table.labels[new].cargoes_aboard = count


@inlined
def _can_deliver(network: Network, task: Task, table: Table, label: int) -> bool:
    """Whether each cargo aboard, taken alone, can still be discharged in time."""
    for place in range(table.labels[label].cargoes_aboard):
        discharge = len(table.lifted_by) + table.aboard[label, place]
        if not _can_reach(network, task, table, label, discharge):
            return False
    return True


@inlined
def _can_reach(network: Network, task: Task, table: Table, label: int, call: int) -> bool:
    last = table.labels[label]
    hours = network.least_hours[task.vessel, last.site, network.site[call]]
    return last.leaves + hours <= network.closes[call]


@inlined
def _is_dominated(
    network: Network, task: Task, table: Table, label: int, marked: int, first_open: int
) -> bool:
    """`marked` is the label whose cargoes are marked in `lifted_by`: this one, or its parent."""
    full_key = _key(task, table, label)
    count = min(table.labels[label].cargoes_aboard, _MOST_LEFT_OUT) if task.exact else 0
    for left_out in range(1 << count):
        key = _subset_key(task, table, label, full_key, left_out)
        other = _NO_LABEL if key == _NO_KEY else _chain(table, _slot(table, key))
        while other != _NO_LABEL:
            if _is_cheaper(task, table, other, label, first_open) and not (
                task.exact and _has_fewer_choices(network, task, table, other, label, marked)
            ):
                return True
            other = table.labels[other].same_key
    return False


@inlined
def _is_cheaper(task: Task, table: Table, other: int, label: int, first_open: int) -> bool:
    """Whether `other` costs no more, even with the fines that it alone may yet pay."""
    margin = table.labels[label].cost - table.labels[other].cost + _COST_NOISE
    if task.exact and margin >= 0:
        for word in range(len(task.fines.amounts)):
            at_risk = table.odd[other, word] & ~table.odd[label, word]
            margin -= _fine(task.fines, word, at_risk & task.fines.ahead[first_open, word])
    return margin >= 0


@inlined
def _has_fewer_choices(
    network: Network, task: Task, table: Table, other: int, label: int, marked: int
) -> bool:
    """Whether `other` has lifted a cargo that `label` has not, and still could."""
    step = other
    while step != ROOT:
        call = table.labels[step].call
        is_other_loading = call < len(table.lifted_by) and call != table.labels[label].call
        is_still_to_lift = is_other_loading and table.lifted_by[call] != marked
        if is_still_to_lift and _can_reach(network, task, table, label, call):
            return True
        step = table.labels[step].parent
    return False


@inlined
def _fine(fines: Fines, word: int, bits: int) -> float:
    """The sum of the fines of these triples."""
    total = 0.0
    while bits:
        lowest_bit = bits & -bits
        total += fines.amounts[word, lowest_bit % BIT_MODULUS]
        bits ^= lowest_bit
    return total


@inlined
def _key(task: Task, table: Table, label: int) -> int:
    key = table.call_codes[table.labels[label].call]
    for place in range(table.labels[label].cargoes_aboard):
        key ^= table.cargo_codes[table.aboard[label, place] if task.exact else place]
    return key


@inlined
def _subset_key(task: Task, table: Table, label: int, key: int, left_out: int) -> int:
    """The key without the cargoes at the places that these bits name; _NO_KEY if one must stay."""
    place = 0
    while left_out >> place:
        if left_out >> place & 1:
            cargo = table.aboard[label, place]
            if not task.skippable[cargo] or cargo == table.labels[label].call:
                return _NO_KEY
            key ^= table.cargo_codes[cargo]
        place += 1
    return key


@inlined
def _slot(table: Table, key: int) -> int:
    """The slot that holds the key, or else the free one that would."""
    last_slot = len(table.keys) - 1
    slot = key & last_slot
    while table.keys[slot] != _NO_KEY and table.keys[slot] != key:
        slot = (slot + 1) & last_slot
    return slot


@inlined
def _chain(table: Table, slot: int) -> int:
    return _NO_LABEL if table.keys[slot] == _NO_KEY else table.chains[slot]

"""One round of the search: simulated annealing over ruin-and-recreate steps.

A step takes a few neighbouring platforms out of their voyages, and puts them back where they cost
least (`moves.py` and `placing.py`). Voyages have no vessels of their own. They draw on pools, each
of one vessel type at one port, and a pool needs as many vessels as are busy on its busiest day. One
pool may lend a vessel to another, at the cost of a transfer each way. The fleet's cost moves in
steps too large to guide a search, so a round has a goal for each pool's size, and puts a price on
each vessel day above it (`booking.py`). `schedules.py` sets the goals.

The voyages lie in one table, which has a block of rows for each cluster and day (`layout.py`). The
round holds three copies: the trial that a step changes, the last one accepted, and the best. Only
one cluster's blocks are copied to accept or undo a step.
"""

from typing import NamedTuple

import numpy as np

from workbench.basics.arrays import Floats, Integers
from workbench.shipping.annealing import acceptance_limit, cooled
from workbench.shipping.kernels import inlined, kernel
from workbench.supply.methods.booking import BOOK, Score, book, book_loan, measure, score
from workbench.supply.methods.layout import (
    Data,
    Goal,
    Records,
    Schedule,
    State,
    records,
)
from workbench.supply.methods.moves import (
    Removal,
    change_loan,
    choose_platforms,
    take_out,
)
from workbench.supply.methods.placing import PLACE, put_back

_FINAL_TEMPERATURE = 0.02  # as a share of the first: cold enough to end as a plain descent
_LOAN_CHANCE = 0.15  # most changes of a loan are refused, and take their step with them
_LEAST_SAVING = 1e-6  # a smaller one is drift in the running totals


class Round(NamedTuple):
    """Where and how long to anneal."""

    focus: Integers  # the platforms on which a step may centre
    steps: int
    temperature: float  # at the start
    seed: int
    loan_chance: float = _LOAN_CHANCE  # that a step changes a loan


class _Workspace(NamedTuple):
    """All that a round writes to, since its kernels allocate nothing."""

    trial: State
    accepted: State
    best: State
    removal: Removal
    places: Records  # by day
    hired: Floats  # by vessel type


def anneal(data: Data, start: Schedule, goal: Goal, round_: Round) -> Schedule:
    """The best schedule met in a round, by its excess over the limits and then its true cost.

    An empty start is first filled with the platforms of the focus, in their order.
    """
    end_row = data.first_row.copy()  # it only grows, so the three states can share it
    space = _Workspace(
        trial=_unbooked_state(data, start, end_row),
        accepted=_unbooked_state(data, start, end_row),
        best=_unbooked_state(data, start, end_row),
        removal=Removal(
            platforms=np.zeros(len(data.platforms), np.int64),
            is_out=np.zeros(len(data.platforms), bool),
        ),
        places=records(PLACE, data.cycle_days),
        hired=np.zeros(len(data.available)),
    )
    is_empty = not start.voyages.call_count.any()
    least = _anneal(data, space, goal, round_, is_empty)
    best = space.best
    fleet = best.busy.max(axis=1, initial=0)
    return Schedule(least.excess, least.cost, best.voyages, best.calls, best.loans, fleet)


def _unbooked_state(data: Data, schedule: Schedule, end_row: Integers) -> State:
    return State(
        voyages=schedule.voyages.copy(),
        calls=schedule.calls.copy(),
        loans=schedule.loans.copy(),
        busy=np.zeros((len(data.pools), data.cycle_days), np.int64),
        leaving=np.zeros((len(data.ports), data.cycle_days), np.int64),
        sailing_cost=np.zeros(1),
        too_long=np.zeros(1, np.int64),
        end_row=end_row,
        sequence=np.zeros(schedule.calls.shape[1], np.int64),
        days_by_type=np.zeros(len(data.available), np.int64),
    )


@kernel
def _anneal(data: Data, space: _Workspace, goal: Goal, round_: Round, is_empty: bool) -> Score:
    np.random.seed(round_.seed)
    trial = space.trial
    every_cluster = range(len(data.first_row))
    _book_everything(data, trial)
    if is_empty:
        for platform in round_.focus:
            put_back(data, trial, goal, platform, round_.temperature, space.places)
    _copy(data, trial, space.accepted, every_cluster)

    accepted_guide = np.inf
    least = Score(np.inf, np.inf, np.inf)
    for step in range(round_.steps + 1):
        centre = round_.focus[np.random.randint(len(round_.focus))]
        temperature = cooled(round_.temperature, _FINAL_TEMPERATURE, step, round_.steps)
        if step > 0:  # the start itself is scored first
            _change(data, space, goal, centre, temperature, round_.loan_chance)
        found = score(data, trial, goal, space.hired)
        if _is_better(found, least):
            least = found
            _copy(data, trial, space.best, every_cluster)
        cluster = data.platforms[centre].cluster
        changed = range(cluster, cluster + 1)
        if found.guide < acceptance_limit(accepted_guide, temperature):
            accepted_guide = found.guide
            _copy(data, trial, space.accepted, changed)
        else:
            _copy(data, space.accepted, trial, changed)
    return least


@inlined
def _book_everything(data: Data, state: State) -> None:
    """Work out the totals of a start, whose voyages keep their pools."""
    for row in range(len(state.voyages)):
        voyage = state.voyages[row]
        if voyage.call_count > 0:
            state.end_row[voyage.cluster, voyage.day] = row + 1
            measure(data, state, row)
            voyage.cost = voyage.km * data.pools[voyage.pool].cost_per_km
            book(data, state, row, BOOK)
    for loan in range(len(state.loans)):
        book_loan(data, state, loan, BOOK)


@inlined
def _change(
    data: Data, space: _Workspace, goal: Goal, centre: int, temperature: float, loan_chance: float
) -> None:
    """Ruin and recreate the trial round a platform, now and then after changing a loan."""
    trial = space.trial
    removal = space.removal
    if len(trial.loans) > 0 and np.random.random() < loan_chance:
        change_loan(data, trial)
    count = choose_platforms(data, trial, centre, removal)
    take_out(data, trial, goal, data.platforms[centre].cluster, removal.is_out)
    for place in range(count):
        platform = removal.platforms[place]
        put_back(data, trial, goal, platform, temperature, space.places)
        removal.is_out[platform] = False


@inlined
def _is_better(found: Score, least: Score) -> bool:
    if found.excess != least.excess:
        return found.excess < least.excess
    return found.cost < least.cost - _LEAST_SAVING


@kernel
def _copy(data: Data, source: State, copy: State, clusters: range) -> None:
    """Copy the voyages of some clusters, all the loans, and the totals."""
    for cluster in clusters:
        for day in range(data.cycle_days):
            for row in range(data.first_row[cluster, day], source.end_row[cluster, day]):
                copy.voyages[row] = source.voyages[row]
                for position in range(source.voyages[row].call_count):
                    copy.calls[row, position] = source.calls[row, position]
    for loan in range(len(source.loans)):
        copy.loans[loan] = source.loans[loan]
    _copy_table(source.busy, copy.busy)
    _copy_table(source.leaving, copy.leaving)
    copy.sailing_cost[0] = source.sailing_cost[0]
    copy.too_long[0] = source.too_long[0]


@inlined
def _copy_table(source: Integers, copy: Integers) -> None:
    for row in range(source.shape[0]):
        for column in range(source.shape[1]):
            copy[row, column] = source[row, column]

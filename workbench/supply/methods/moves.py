"""The moves of the search: take platforms out, and change a loan. `placing.py` puts them back.

A move stays in one cluster. `layout.py` has the arrays.
"""

from typing import NamedTuple

import numpy as np

from workbench.basics.arrays import Flags, Integers
from workbench.shipping.kernels import inlined, kernel
from workbench.supply.methods.booking import (
    BOOK,
    CANCEL,
    book,
    book_loan,
    rebook,
)
from workbench.supply.methods.layout import Data, Goal, State

_MOST_WANTED = 8  # platforms to take out: a few voyages' worth, so that a step stays cheap
_WHOLE_VOYAGES_CHANCE = 0.5  # emptying a voyage is the way to save a vessel's days
_SKIP_CHANCE = 0.5  # of passing over a neighbour, so that one centre gives many groups
_END_LOAN_CHANCE = 0.3  # a loan is more often moved than ended, as few of its days are any use


class Removal(NamedTuple):
    """The platforms that a step takes out."""

    platforms: Integers  # only the first few entries count
    is_out: Flags  # by platform


@kernel
def choose_platforms(data: Data, state: State, centre: int, removal: Removal) -> int:
    """Mark the centre and some neighbours, perhaps with all that share a voyage with them.

    They are listed in a random order. Returns how many there are.
    """
    wanted = 1 + np.random.randint(_MOST_WANTED)
    whole_voyages = np.random.random() < _WHOLE_VOYAGES_CHANCE
    count = 0
    for rank in range(data.platforms[centre].neighbour_count):
        if count >= wanted:
            break
        platform = data.neighbours[centre, rank]
        if removal.is_out[platform] or (rank > 0 and np.random.random() < _SKIP_CHANCE):
            continue
        count = _mark(removal, platform, count)
        if whole_voyages:
            row = _some_voyage_to(data, state, platform)
            for position in range(state.voyages[row].call_count):
                count = _mark(removal, state.calls[row, position], count)
    listed = removal.platforms
    for place in range(count):
        other = np.random.randint(place + 1)
        listed[place], listed[other] = listed[other], listed[place]
    return count


@inlined
def _mark(removal: Removal, platform: int, count: int) -> int:
    """List a platform unless it is listed already, and return the new count."""
    if removal.is_out[platform]:
        return count
    removal.is_out[platform] = True
    removal.platforms[count] = platform
    return count + 1


@inlined
def _some_voyage_to(data: Data, state: State, platform: int) -> int:
    """The row of the platform's last voyage before a random day."""
    cluster = data.platforms[platform].cluster
    random_day = np.random.randint(data.cycle_days)
    for days_back in range(1, data.cycle_days + 1):
        day = (random_day - days_back) % data.cycle_days
        for row in range(data.first_row[cluster, day], state.end_row[cluster, day]):
            for position in range(state.voyages[row].call_count):
                if state.calls[row, position] == platform:
                    return row
    raise AssertionError("a platform has no voyage")


@kernel
def take_out(data: Data, state: State, goal: Goal, cluster: int, is_out: Flags) -> None:
    """Take the marked platforms out of all the cluster's voyages."""
    for day in range(data.cycle_days):
        for row in range(data.first_row[cluster, day], state.end_row[cluster, day]):
            voyage = state.voyages[row]
            kept = 0
            for position in range(voyage.call_count):
                platform = state.calls[row, position]
                if not is_out[platform]:
                    state.calls[row, kept] = platform
                    kept += 1
            if kept < voyage.call_count:
                book(data, state, row, CANCEL)
                voyage.call_count = kept
                rebook(data, state, goal, row)


@kernel
def change_loan(data: Data, state: State) -> None:
    """Begin a random loan, end one, or move one of its two transfers to another day."""
    number = np.random.randint(len(state.loans))
    loan = state.loans[number]
    book_loan(data, state, number, CANCEL)
    if not loan.active:
        _draw_loan(data, loan)
    elif np.random.random() < _END_LOAN_CHANCE:
        loan.active = False
    else:
        day = np.random.randint(data.cycle_days)
        if np.random.randint(2) == 0:
            loan.out_day = day
        else:
            loan.back_day = day
    book_loan(data, state, number, BOOK)


@inlined
def _draw_loan(data: Data, loan: np.record) -> None:
    """Loans need rotation, under which every port has one pool of each type."""
    ports = len(data.ports)
    port = np.random.randint(ports)
    pool_in_port = np.random.randint(len(data.pools) // ports)
    other_port = (port + 1 + np.random.randint(ports - 1)) % ports
    loan.active = True
    loan.lender = data.ports[port].first_pool + pool_in_port
    loan.borrower = data.ports[other_port].first_pool + pool_in_port
    loan.out_day = np.random.randint(data.cycle_days)
    loan.back_day = np.random.randint(data.cycle_days)

"""The search's bookkeeping: which pool sails a voyage, and what a schedule costs.

A voyage or a loan is booked by adding it to the running totals of a `State`, and is cancelled
before it is changed. So a step costs only as much as the voyages that it touches. `layout.py` has
the arrays.
"""

from typing import NamedTuple

import numpy as np

from workbench.basics.arrays import Floats
from workbench.shipping.kernels import inlined, kernel
from workbench.supply.instance import AREA_NOISE
from workbench.supply.methods.layout import Data, Goal, State
from workbench.supply.methods.timing import NO_ROOM, time_voyage, whole_days

BOOK = 1
CANCEL = -1

# These weigh a vessel day above the goal, whose price is 1.
LIMIT_WEIGHT = 4  # passing a limit leaves no plan at all, so it is dearer than missing the goal
_CROWDING = 0.1  # each further vessel on the same day is dearer, which spreads the voyages out


class Work(NamedTuple):
    """What a voyage asks of a vessel."""

    km: float
    area: float
    hours: float  # of loading and unloading


class Offer(NamedTuple):
    """What a pool asks for a voyage: the cost of sailing, and the price of days above its goal."""

    cost: float
    pool: int
    days: int


class Score(NamedTuple):
    """How good a schedule is."""

    guide: float  # what the search minimises: the cost of sailing, and the goal's prices
    excess: float  # vessels, departures and voyages' lengths beyond their limits
    cost: float  # the true one


@inlined
def _times_at_sea(data: Data, days: int, later: int) -> int:
    """How often a voyage covers the day of the cycle that is so many later than its first."""
    if days <= data.cycle_days:  # which is usual, and spares a division
        return 1
    return (days - later - 1) // data.cycle_days + 1


@inlined
def _occupy(data: Data, state: State, pool: int, first_day: int, days: int, vessels: int) -> None:
    """Add to a pool's busy vessels for so many days, in one pass however many cycles those are."""
    for later in range(min(days, data.cycle_days)):
        day = (first_day + later) % data.cycle_days
        state.busy[pool, day] += vessels * _times_at_sea(data, days, later)


@inlined
def _weight_of_day(data: Data, busy: int, free: int, wanted: int) -> float:
    """The weight of so many further vessels on a day, which pass the goal's `free` ones."""
    if wanted == 1:  # which is usual, and quicker
        weight = 1 + _CROWDING * (busy - free)
        return weight + LIMIT_WEIGHT - 1 if busy >= data.pool_limit else weight
    first = max(busy, free) - free  # counted from the first vessel above the goal
    count = busy + wanted - free - first
    beyond_limit = min(count, max(0, busy + wanted - data.pool_limit))
    return count * (1 + _CROWDING * (first + (count - 1) / 2)) + (LIMIT_WEIGHT - 1) * beyond_limit


@inlined
def best_offer(data: Data, state: State, goal: Goal, port: int, day: int, work: Work) -> Offer:
    """The cheapest of a port's pools for a voyage that is not booked. Infinite if it fits none.

    Where `data.sails_each_order`, the voyage must be the last that was timed.
    """
    home = data.ports[port]
    best = Offer(np.inf, home.first_pool, 0)
    for number in range(home.first_pool, home.end_pool):
        pool = data.pools[number]
        if data.sails_each_order:
            days = state.days_by_type[pool.vessel_type]
        elif work.area > pool.deck + AREA_NOISE:
            days = NO_ROOM
        else:
            days = whole_days(data, home.setup_hours + work.hours + work.km / pool.km_per_hour)
        if days == NO_ROOM:
            continue
        cost = work.km * pool.cost_per_km
        for later in range(min(days, data.cycle_days)):
            busy = state.busy[number, (day + later) % data.cycle_days]
            wanted = _times_at_sea(data, days, later)
            if busy + wanted > goal.fleet[number]:
                cost += goal.price * _weight_of_day(data, busy, goal.fleet[number], wanted)
        if days > data.most_voyage_days:
            cost += goal.price * LIMIT_WEIGHT
        if cost < best.cost:
            best = Offer(cost, number, days)
    return best


@inlined
def book(data: Data, state: State, row: int, sign: int) -> None:
    """Add a voyage to the totals, or take it off them. `sign` is BOOK or CANCEL."""
    voyage = state.voyages[row]
    if voyage.call_count == 0:
        return
    _occupy(data, state, voyage.pool, voyage.day, voyage.days, sign)
    if voyage.days > data.most_voyage_days:
        state.too_long[0] += sign
    state.leaving[voyage.port, voyage.day] += sign
    state.sailing_cost[0] += sign * voyage.cost


@inlined
def measure(data: Data, state: State, row: int) -> None:
    """Work out a voyage's distance, cargo and handling time from its calls."""
    voyage = state.voyages[row]
    km = 0.0
    area = 0.0
    hours = 0.0
    site = voyage.port
    for position in range(voyage.call_count):
        platform = data.platforms[state.calls[row, position]]
        km += data.distance[site, platform.site]
        area += platform.area
        hours += platform.hours
        site = platform.site
    voyage.km = km + data.distance[site, voyage.port]
    voyage.area = area
    voyage.hours = hours


@kernel
def rebook(data: Data, state: State, goal: Goal, row: int) -> None:
    """Book a voyage that was cancelled and then changed, with the pool that now suits it best."""
    measure(data, state, row)
    voyage = state.voyages[row]
    if data.sails_each_order:
        time_voyage(data, state, row)
    work = Work(voyage.km, voyage.area, voyage.hours)
    offer = best_offer(data, state, goal, voyage.port, voyage.day, work)
    voyage.pool = offer.pool
    voyage.days = offer.days
    voyage.cost = voyage.km * data.pools[offer.pool].cost_per_km
    book(data, state, row, BOOK)


@kernel
def book_loan(data: Data, state: State, number: int, sign: int) -> None:
    """Book or cancel a loan: the lender lacks a vessel for all of it, transfers included."""
    loan = state.loans[number]
    if not loan.active:
        return
    lender = data.pools[loan.lender]
    borrower = data.pools[loan.borrower]
    km_out = data.distance[lender.port, borrower.port]
    km_back = data.distance[borrower.port, lender.port]
    head_start = data.ports[borrower.port].loading_starts - data.ports[lender.port].loading_starts
    days_out = whole_days(data, km_out / lender.km_per_hour - head_start)
    days_back = whole_days(data, km_back / lender.km_per_hour + head_start)
    days_there = (loan.back_day - loan.out_day - days_out) % data.cycle_days
    _occupy(data, state, loan.lender, loan.out_day, days_out + days_there + days_back, sign)
    _occupy(data, state, loan.borrower, loan.out_day + days_out, days_there, -sign)
    if max(days_out, days_back) > data.most_days:
        state.too_long[0] += sign
    state.sailing_cost[0] += sign * (km_out + km_back) * lender.cost_per_km


@kernel
def score(data: Data, state: State, goal: Goal, hired: Floats) -> Score:
    """Score a schedule from its totals. `hired` is working space, with an entry for each type."""
    for vessel_type in range(len(hired)):
        hired[vessel_type] = 0
    days_above_goal = 0.0
    excess = float(state.too_long[0])
    fixed_cost = 0.0
    for number in range(len(data.pools)):
        vessels = 0
        for day in range(data.cycle_days):
            busy = state.busy[number, day]
            above = max(0, busy - goal.fleet[number])
            days_above_goal += above * (1 + _CROWDING / 2 * (above - 1))  # the offers' sum
            excess += max(0, busy - data.pool_limit)
            vessels = max(vessels, busy)
        pool = data.pools[number]
        hired[pool.vessel_type] += vessels
        fixed_cost += vessels * pool.fixed_cost
    for port in range(len(data.ports)):
        for day in range(data.cycle_days):
            excess += max(0, state.leaving[port, day] - data.ports[port].max_departures)
    guide = state.sailing_cost[0] + goal.price * (days_above_goal + LIMIT_WEIGHT * excess)
    # The goal keeps to the vessels that are available, so the guide need not count these again.
    for vessel_type in range(len(hired)):
        excess += max(0, hired[vessel_type] - data.available[vessel_type])
    return Score(guide, excess, state.sailing_cost[0] + fixed_cost)

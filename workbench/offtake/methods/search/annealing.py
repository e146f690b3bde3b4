"""The kernel of the search: simulated annealing on the cost plus the weighted faults."""

from typing import NamedTuple

import numpy as np

from workbench.basics.arrays import Flags, Floats
from workbench.offtake.methods.search.choices import any_parcel, sibling
from workbench.offtake.methods.search.loads import cost_route, fill, top_up, trim
from workbench.offtake.methods.search.moves import change
from workbench.offtake.methods.search.routes import chance, restore, save
from workbench.offtake.methods.search.schedule import keep_schedule, schedule
from workbench.offtake.methods.search.state import TOLERANCE, Plan, State
from workbench.offtake.network import VOLUME_NOISE
from workbench.shipping.annealing import acceptance_limit, below
from workbench.shipping.kernels import inlined, kernel, routine

_ADDING_SHARE = 0.1  # of the moves, which draw from all parcels, most of which are not in use
_DOUBLE_SHARE = 0.2  # of the moves, which are followed by a second before the plan is judged
_TOP_UP_SHARE = 0.85  # of the moves; a smaller delivery is at times the better one
_STEPS_TO_FILL = 20  # of a longer route, only about so many try after each move


class Best(NamedTuple):
    """The best plan that can be sailed: a valid one if any was seen, and else the nearest."""

    plan: Plan
    cost: Floats  # one entry, with what is forbidden at its price in the eased instance
    valid: Flags  # one entry


class Pace(NamedTuple):
    """How one call of the kernel searches."""

    temperature: float
    periods: int  # the weights change after each
    moves: int  # in a period
    rise: float  # the factor on the weight of a rule that the current plan breaks
    fall: float  # and on that of one which it keeps


@kernel
def anneal(state: State, current: Plan, best: Best, pace: Pace, seed: int) -> None:
    """Go on from the current plan."""
    np.random.seed(seed)
    for _ in range(pace.periods):
        _take_up(state, current)
        _reweigh(state, pace)
        charges = _take_up(state, current)
        _note_if_best(state, best)
        for _ in range(pace.moves):
            parcel = below(len(state.parcels)) if chance(_ADDING_SHARE) else any_parcel(state)
            if _move(state, parcel):
                saving, blame = _cost_touched_routes(state, current)
                slack = acceptance_limit(saving, pace.temperature)
                # A move seldom mends a fault that is neither its vessels' nor its platform's.
                blame += state.sites[state.demands[state.parcels[parcel].demand].crude].blame
                new_charges = schedule(state, slack + min(blame, charges))
                if new_charges <= charges + slack:
                    charges = new_charges
                    keep_schedule(state)
                    save(state, current)
                    _note_if_best(state, best)
                    continue
            restore(state, current)


@routine
def _reweigh(state: State, pace: Pace) -> None:
    """Each platform, demand and vessel has a weight of its own, so a stubborn fault stands out."""
    for site in state.sites:
        factor = pace.rise if site.lost > TOLERANCE else pace.fall
        site.weight = min(max(site.weight * factor, site.lightest), site.heaviest)
    for demand in state.demands:
        factor = pace.rise if demand.short > TOLERANCE else pace.fall
        demand.weight = min(max(demand.weight * factor, demand.lightest), demand.heaviest)
    for vessel in range(len(state.vessels)):
        ship = state.vessels[vessel]
        factor = pace.rise if ship.strain + state.routes[vessel].strain > 0 else pace.fall
        ship.weight = min(max(ship.weight * factor, ship.lightest), ship.heaviest)


@routine
def _take_up(state: State, current: Plan) -> float:
    """Make the current plan the working one, and return its charges."""
    for vessel in range(len(state.routes)):
        state.routes[vessel].touched = True
    restore(state, current)
    for demand in state.demands:  # afresh, so that rounding does not add up
        demand.short = demand.volume
        for parcel in range(demand.first, demand.last):
            demand.short -= state.parcels[parcel].size
    for vessel in range(len(state.routes)):
        cost_route(state, vessel)
    charges = schedule(state, np.inf)
    keep_schedule(state)
    save(state, current)
    return charges


@routine
def _move(state: State, parcel: int) -> bool:
    """Change the plan, and fit its loads to the vessels again. False if either fails."""
    if not change(state, parcel):
        return False
    if chance(_DOUBLE_SHARE) and not change(state, sibling(state, parcel)):
        return False
    for vessel in range(len(state.routes)):
        if state.routes[vessel].touched and not trim(state, vessel):
            return False
    if chance(_TOP_UP_SHARE):
        top_up(state, state.parcels[parcel].demand)
        for vessel in range(len(state.routes)):
            if state.routes[vessel].touched:
                _top_up_route(state, vessel)
    return True


@inlined
def _top_up_route(state: State, vessel: int) -> None:
    """Make up for what the move has cut, and let some parcels try for older shortfalls."""
    length = state.routes[vessel].length
    for position in range(length):
        step = state.steps[vessel, position]
        number = state.parcels[step.parcel].demand
        demand = state.demands[number]
        if step.change > 0 or demand.short <= VOLUME_NOISE:
            continue
        if demand.short > demand.was_short + VOLUME_NOISE:
            top_up(state, number)
        elif below(length) < _STEPS_TO_FILL:
            fill(state, step.parcel)


@inlined
def _cost_touched_routes(state: State, current: Plan) -> tuple[float, float]:
    """By how much their scores have fallen, and the charges on them in the current plan."""
    saving = 0.0
    blame = 0.0
    for vessel in range(len(state.routes)):
        if state.routes[vessel].touched:
            cost_route(state, vessel)
            saving += current.routes[vessel].score - state.routes[vessel].score
            blame += state.vessels[vessel].blame
    return saving, blame


@routine
def _note_if_best(state: State, best: Best) -> None:
    cost = 0.0
    for vessel in range(len(state.routes)):
        if state.routes[vessel].strain + state.vessels[vessel].strain > 0:
            return
        cost += state.routes[vessel].cost
    valid = True
    for site in state.sites:
        if site.lost > TOLERANCE:
            if site.warps:
                return
            cost += site.lost * site.price
            valid = valid and not site.forbidden
    for demand in state.demands:
        if demand.short > TOLERANCE:
            cost += demand.short * demand.price
            valid = valid and not demand.forbidden
    if valid > best.valid[0] or (valid == best.valid[0] and cost < best.cost[0]):
        best.cost[0] = cost
        best.valid[0] = valid
        save(state, best.plan)

"""Reading and editing the working plan's routes, and saving and restoring them."""

import numpy as np

from workbench.offtake.methods.search.state import NOBODY, Plan, State
from workbench.shipping.kernels import inlined, routine


@inlined
def chance(share: float) -> bool:
    """True in this share of the draws."""
    return np.random.random() < share


@inlined
def resize(state: State, parcel: int, size: float) -> None:
    """Set a parcel's size, and keep its demand's shortfall in step."""
    record = state.parcels[parcel]
    state.demands[record.demand].short += record.size - size
    record.size = size
    state.routes[record.carrier].touched = True


@inlined
def position_of(state: State, parcel: int) -> int:
    """The position of a parcel's first step on its carrier's route."""
    vessel = state.parcels[parcel].carrier
    position = 0
    while state.steps[vessel, position].parcel != parcel:
        position += 1
    return position


@inlined
def position_at(state: State, vessel: int, hour: float) -> int:
    """The position of the vessel's first step from this hour on, or else the end of its route."""
    length = state.routes[vessel].length
    for position in range(length):
        if state.steps[vessel, position].start >= hour:
            return position
    return length


@inlined
def voyage_start(state: State, vessel: int, position: int) -> int:
    """The last position up to this one at which all that was lifted for a terminal is dropped."""
    waiting = 0
    start = 0
    for earlier in range(position):
        waiting += state.steps[vessel, earlier].change
        if waiting == 0:
            start = earlier + 1
    return start


@inlined
def voyages_end(state: State, vessel: int, start: int, voyages: int) -> int:
    """The position after so many voyages from the start of one, or else the end of the route."""
    waiting = 0
    end = start
    while voyages > 0 and end < state.routes[vessel].length:
        waiting += state.steps[vessel, end].change
        end += 1
        if waiting == 0:
            voyages -= 1
    return end


@inlined
def make_gap(state: State, vessel: int, start: int, end: int, count: int) -> None:
    """Replace the steps from `start` to `end` - 1 with room for `count` others."""
    route = state.routes[vessel]
    shift = count - (end - start)
    if shift > 0:
        for position in range(route.length - 1, end - 1, -1):
            state.steps[vessel, position + shift] = state.steps[vessel, position]
    elif shift < 0:
        for position in range(end, route.length):
            state.steps[vessel, position + shift] = state.steps[vessel, position]
    route.length += shift
    route.touched = True


@inlined
def write_step(state: State, vessel: int, position: int, parcel: int, drops: bool) -> None:
    """Make the step at a position a parcel's lift or its drop. Its times stay as they are."""
    record = state.parcels[parcel]
    demand = state.demands[record.demand]
    step = state.steps[vessel, position]
    step.parcel = parcel
    step.drops = drops
    step.site = demand.site if drops else demand.crude
    step.apart = False
    step.change = 0
    if record.owner == NOBODY and not demand.relief:
        step.change = -1 if drops else 1
    record.carrier = vessel
    state.routes[vessel].touched = True


@inlined
def remove(state: State, parcel: int) -> None:
    """Take a parcel out of the plan."""
    vessel = state.parcels[parcel].carrier
    resize(state, parcel, 0.0)
    state.parcels[parcel].carrier = NOBODY
    kept = 0
    for position in range(state.routes[vessel].length):
        if state.steps[vessel, position].parcel != parcel:
            state.steps[vessel, kept] = state.steps[vessel, position]
            kept += 1
    state.routes[vessel].length = kept


@routine
def save(state: State, plan: Plan) -> None:
    """Copy the working plan."""
    for demand in state.demands:
        demand.was_short = demand.short
    for vessel in range(len(state.routes)):
        state.routes[vessel].touched = False
        plan.routes[vessel] = state.routes[vessel]
        for position in range(state.routes[vessel].length):
            plan.steps[vessel, position] = state.steps[vessel, position]


@routine
def restore(state: State, plan: Plan) -> None:
    """Put the routes that were touched back as they are in a saved plan."""
    for vessel in range(len(state.routes)):
        if state.routes[vessel].touched:
            for position in range(state.routes[vessel].length):
                record = state.parcels[state.steps[vessel, position].parcel]
                state.demands[record.demand].short += record.size
                record.size = 0.0
                record.carrier = NOBODY
    for vessel in range(len(state.routes)):
        if state.routes[vessel].touched:
            for position in range(plan.routes[vessel].length):
                step = plan.steps[vessel, position]
                state.steps[vessel, position] = step
                state.parcels[step.parcel].carrier = vessel
                resize(state, step.parcel, step.size)
            state.routes[vessel] = plan.routes[vessel]

"""Random draws of the parcels and hours that a move is about."""

import numpy as np

from workbench.offtake.methods.search.routes import (
    position_at,
    position_of,
)
from workbench.offtake.methods.search.state import NOBODY, State
from workbench.shipping.annealing import below
from workbench.shipping.kernels import inlined, routine

_DRAWS = 8  # for a parcel of some kind, before the move is given up


@inlined
def any_parcel(state: State) -> int:
    """A parcel in use if a few draws find one, and else one that is not."""
    parcel = 0
    for _ in range(_DRAWS):
        parcel = below(len(state.parcels))
        if state.parcels[parcel].carrier != NOBODY:
            break
    return parcel


@inlined
def sibling(state: State, parcel: int) -> int:
    """Another parcel in use for the same demand, or else this one."""
    demand = state.demands[state.parcels[parcel].demand]
    found = parcel
    count = 0
    for other in range(demand.first, demand.last):
        if other != parcel and state.parcels[other].carrier != NOBODY:
            count += 1
            if below(count) == 0:
                found = other
    return found


@inlined
def hour_of(state: State, parcel: int) -> float:
    """The start of the first call that handles a parcel."""
    return state.steps[state.parcels[parcel].carrier, position_of(state, parcel)].start


@inlined
def around(state: State, hour: float) -> float:
    """An hour within a voyage's time of this one."""
    return hour + state.voyage_hours * (np.random.random() - np.random.random())


@routine
def partner_of(state: State, parcel: int, hour: float) -> int:
    """A parcel in use with the same crude, or the same terminal, or near an hour; else this one."""
    demand = state.demands[state.parcels[parcel].demand]
    draw = np.random.random()
    for _ in range(2 * _DRAWS):
        vessel = below(len(state.routes))
        length = state.routes[vessel].length
        if length == 0:
            continue
        first = below(length)
        last = length
        if draw > 0.3:
            first = min(position_at(state, vessel, around(state, hour)), length - 1)
            last = min(first + 2, length)
        for position in range(first, last):
            other = state.steps[vessel, position].parcel
            theirs = state.demands[state.parcels[other].demand]
            alike = theirs.crude == demand.crude if draw < 0.2 else theirs.site == demand.site
            if other != parcel and (alike or draw > 0.65):
                return other
    return parcel

"""The random changes to a plan. Each is about one parcel, and says whether it could be made."""

import numpy as np

from workbench.offtake.methods.search.choices import around, hour_of, partner_of, sibling
from workbench.offtake.methods.search.insertion import add, relocate
from workbench.offtake.methods.search.loads import room_for, unassigned
from workbench.offtake.methods.search.routes import (
    chance,
    make_gap,
    position_at,
    position_of,
    remove,
    resize,
    voyage_start,
    voyages_end,
    write_step,
)
from workbench.offtake.methods.search.state import NOBODY, State
from workbench.offtake.network import VOLUME_NOISE
from workbench.shipping.annealing import below
from workbench.shipping.kernels import inlined, routine

_SMALLEST_SHARE = 0.003  # of a parcel, that is moved at random


@routine
def change(state: State, parcel: int) -> bool:
    """Make one move. A parcel that is not in use can only be added."""
    if state.parcels[parcel].carrier == NOBODY:
        return add(state, parcel)
    draw = np.random.random()
    if draw < 0.30:
        return _exchange_voyages(state, parcel)
    if draw < 0.55:
        return relocate(state, parcel)
    if draw < 0.80:
        return _swap(state, parcel)
    if draw < 0.87:
        return _share_out(state, parcel)
    if draw < 0.91:
        return _resize(state, parcel)
    if draw < 0.95:
        remove(state, parcel)
        return True
    return _reorder(state, parcel)


@routine
def _exchange_voyages(state: State, parcel: int) -> bool:
    """Exchange the voyages from this parcel's on with some, or none, of any vessel."""
    vessel = state.parcels[parcel].carrier
    start = voyage_start(state, vessel, position_of(state, parcel))
    hour = state.steps[vessel, start].start
    if chance(0.3):
        partner = partner_of(state, parcel, hour)
        other = state.parcels[partner].carrier
        position = position_of(state, partner)
    else:
        other = below(len(state.routes))
        position = position_at(state, other, around(state, hour))
    other_start = voyage_start(state, other, position)
    end = state.routes[vessel].length
    other_end = state.routes[other].length
    if other == vessel or chance(0.75):
        end = voyages_end(state, vessel, start, 1 if chance(0.6) else 2 + below(3))
        other_end = voyages_end(state, other, other_start, 1 if chance(0.5) else below(5))
    if other == vessel and start <= max(other_start, other_end - 1) and other_start < end:
        return False
    if start < other_start:  # on one route, the later stretch must be replaced first
        return _exchange(state, other, other_start, other_end, vessel, start, end)
    return _exchange(state, vessel, start, end, other, other_start, other_end)


@routine
def _exchange(
    state: State, vessel: int, start: int, end: int, other: int, other_start: int, other_end: int
) -> bool:
    count = end - start
    other_count = other_end - other_start
    longest = max(state.routes[vessel].length, state.routes[other].length)
    if longest + abs(count - other_count) > state.steps.shape[1]:
        return False
    if not (
        _set_aside(state, 0, vessel, start, end, other)
        and _set_aside(state, 1, other, other_start, other_end, vessel)
    ):
        return False
    shift = 0.0
    if count and other_count and chance(0.5):
        shift = state.spare_steps[1, 0].start - state.spare_steps[0, 0].start
    _put_back(state, 1, other_count, vessel, start, end, -shift)
    _put_back(state, 0, count, other, other_start, other_end, shift)
    return True


@inlined
def _set_aside(state: State, row: int, vessel: int, start: int, end: int, taker: int) -> bool:
    """Copy steps to a spare row. False if the vessel that is to take them over cannot."""
    for position in range(start, end):
        step = state.steps[vessel, position]
        owner = state.parcels[step.parcel].owner
        if state.arrival_limit[taker, step.site] < 0 or (owner != NOBODY and owner != taker):
            return False
        state.spare_steps[row, position - start] = step
    return True


@routine
def _put_back(
    state: State, row: int, count: int, vessel: int, start: int, end: int, shift: float
) -> None:
    """Put a spare row in place of some steps, with its turns so many hours later."""
    make_gap(state, vessel, start, end, count)
    for offset in range(count):
        step = state.spare_steps[row, offset]
        step.turn += shift
        state.steps[vessel, start + offset] = step
        state.parcels[step.parcel].carrier = vessel


@routine
def _swap(state: State, parcel: int) -> bool:
    """Let two parcels take each other's places."""
    other = partner_of(state, parcel, hour_of(state, parcel))
    ours = state.parcels[parcel]
    theirs = state.parcels[other]
    if other == parcel or ours.owner != NOBODY or theirs.owner != NOBODY:
        return False
    if state.demands[ours.demand].relief != state.demands[theirs.demand].relief:
        return False
    vessel = ours.carrier
    other_vessel = theirs.carrier
    _swap_steps(state, vessel, parcel, other)
    if other_vessel != vessel:
        _swap_steps(state, other_vessel, parcel, other)
    return True


@inlined
def _swap_steps(state: State, vessel: int, parcel: int, other: int) -> None:
    for position in range(state.routes[vessel].length):
        step = state.steps[vessel, position]
        if step.parcel == parcel or step.parcel == other:
            write_step(state, vessel, position, parcel + other - step.parcel, step.drops)


@inlined
def _some_of(volume: float) -> float:
    """A part of a volume, as likely to be a small one as a large one."""
    return volume * _SMALLEST_SHARE ** np.random.random()


@routine
def _share_out(state: State, parcel: int) -> bool:
    """Pass volume to another parcel of the same demand: what that has room for, or any."""
    taker = sibling(state, parcel)
    if taker == parcel:
        return False
    record = state.parcels[taker]
    size = state.parcels[parcel].size
    room = room_for(state, taker)
    moved = room if chance(0.3) else _some_of(size)
    if record.owner != NOBODY or chance(0.5):
        moved = min(moved, room)
    moved = min(moved, size, record.largest - record.size)
    if moved <= VOLUME_NOISE:
        return False
    resize(state, taker, record.size + moved)
    if moved < size:
        resize(state, parcel, size - moved)
    else:
        remove(state, parcel)
    return True


@routine
def _resize(state: State, parcel: int) -> bool:
    """Shrink a parcel, or let it grow at the expense of the others aboard."""
    record = state.parcels[parcel]
    demand = state.demands[record.demand]
    more = _some_of(record.largest) if demand.relief else demand.short
    if more <= VOLUME_NOISE or chance(0.3):
        resize(state, parcel, record.size - _some_of(record.size))
        return True
    room = record.largest - record.size if record.owner == NOBODY else unassigned(state, parcel)
    resize(state, parcel, record.size + min(more, room))
    return room > VOLUME_NOISE


@routine
def _reorder(state: State, parcel: int) -> bool:
    """Move a step past the next, or change its turn at the berth, or part it from its call."""
    vessel = state.parcels[parcel].carrier
    length = state.routes[vessel].length
    position = min(position_of(state, parcel) + below(3), length - 1)
    step = state.steps[vessel, position]
    state.routes[vessel].touched = True
    if chance(0.3):
        step.turn = around(state, step.start) if chance(0.8) else 0.0
        return True
    if position and step.site == state.steps[vessel, position - 1].site and chance(0.5):
        step.apart = not step.apart
        return True
    if position + 1 == length or state.steps[vessel, position + 1].parcel == step.parcel:
        return False
    state.spare_steps[0, 0] = step
    state.steps[vessel, position] = state.steps[vessel, position + 1]
    state.steps[vessel, position + 1] = state.spare_steps[0, 0]
    state.steps[vessel, position].turn = 0.0
    return True

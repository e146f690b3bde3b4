"""The moves that put a parcel on a route. Each says whether it could be made."""

import numpy as np

from workbench.offtake.methods.search.choices import around, hour_of, partner_of, sibling
from workbench.offtake.methods.search.loads import unassigned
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


@routine
def relocate(state: State, parcel: int) -> bool:
    """Take a parcel off its voyage, and put it elsewhere: mostly at about the same hour."""
    size = state.parcels[parcel].size
    hour = hour_of(state, parcel)
    remove(state, parcel)
    return _insert(state, parcel, size, hour if chance(0.8) else np.random.random() * state.horizon)


@routine
def add(state: State, parcel: int) -> bool:
    """Bring a parcel into use, for its demand's shortfall or for a part of another parcel."""
    record = state.parcels[parcel]
    demand = state.demands[record.demand]
    largest = record.largest if record.owner == NOBODY else unassigned(state, parcel)
    size = max(demand.short, 0.0)
    hour = np.random.random() * state.horizon
    donor = sibling(state, parcel)
    if donor != parcel and (size <= VOLUME_NOISE or chance(0.5)):
        held = state.parcels[donor].size
        taken = min(held * min(1.0, 1.3 * np.random.random()), largest - size)
        if chance(0.5):
            hour = hour_of(state, donor)
        if taken >= held:
            remove(state, donor)
        elif taken > 0:
            resize(state, donor, held - taken)
        size = demand.short
    if demand.relief:
        size = _relief_size(state, parcel, size)
        if chance(0.7):
            hour = state.horizon
    size = min(size, largest)
    return size > VOLUME_NOISE and _insert(state, parcel, size, hour)


@inlined
def _relief_size(state: State, parcel: int, wanted: float) -> float:
    """What is wanted, or a least lot, or any size: a platform may need more than on paper."""
    record = state.parcels[parcel]
    min_lot = state.sites[state.demands[record.demand].crude].min_lot
    if chance(0.2):
        return np.random.random() * record.largest
    return max(wanted, min_lot) if chance(0.7) else wanted


@routine
def _insert(state: State, parcel: int, size: float, hour: float) -> bool:
    """Put a parcel on some vessel at about an hour: on a voyage of its own, or on another's."""
    record = state.parcels[parcel]
    demand = state.demands[record.demand]
    vessel = below(len(state.routes))
    position = position_at(state, vessel, around(state, hour))
    joins = chance(0.6)
    if record.owner != NOBODY:
        vessel = record.owner
        position = 0 if chance(0.6) else below(state.routes[vessel].length + 1)
    elif joins:
        partner = partner_of(state, parcel, hour)
        if partner != parcel:
            vessel = state.parcels[partner].carrier
            position = position_of(state, partner)
    if state.routes[vessel].length + 3 > state.steps.shape[1]:
        return False
    start = voyage_start(state, vessel, position)
    end = voyages_end(state, vessel, start, 1) if joins else start
    if record.owner == NOBODY:
        start = _lift_position(state, vessel, start, end, demand.crude)
        _insert_step(state, vessel, start, parcel, False, hour)
        start += 1
        end += 1
    if not demand.relief:
        position = _cheapest_position(state, vessel, start, end, demand.site)
        _insert_step(state, vessel, position, parcel, True, hour)
    resize(state, parcel, size)
    if record.owner == NOBODY and not demand.relief and chance(0.3):
        _make_up_the_lot(state, vessel, start, demand.crude, size)
    return True


@inlined
def _make_up_the_lot(state: State, vessel: int, position: int, platform: int, size: float) -> None:
    """After a lift under the least lot, lift the rest too, to be kept aboard."""
    lacking = state.sites[platform].min_lot - size
    relief = state.demands[platform]
    spare = relief.first + below(relief.last - relief.first)
    if lacking > VOLUME_NOISE and state.parcels[spare].carrier == NOBODY:
        _insert_step(state, vessel, position, spare, False, state.steps[vessel, position - 1].start)
        resize(state, spare, lacking)


@inlined
def _lift_position(state: State, vessel: int, start: int, end: int, platform: int) -> int:
    """A position in a voyage: mostly one before its first drop, or else the nearest."""
    if chance(0.3):
        return _cheapest_position(state, vessel, start, end, platform)
    first_drop = start
    while first_drop < end and not state.steps[vessel, first_drop].drops:
        first_drop += 1
    return start + below(first_drop - start + 1)


@inlined
def _cheapest_position(state: State, vessel: int, start: int, end: int, site: int) -> int:
    """The position from `start` to `end` with the least detour to a site, or at times any."""
    if chance(0.1):
        return start + below(end - start + 1)
    best = end
    least = np.inf
    for position in range(start, end + 1):
        before = state.vessels[vessel].start_site
        if position:
            before = state.steps[vessel, position - 1].site
        detour = state.miles[before, site]
        if position < state.routes[vessel].length:
            after = state.steps[vessel, position].site
            detour += state.miles[site, after] - state.miles[before, after]
        if detour < least:
            least = detour
            best = position
    return best


@routine
def _insert_step(
    state: State, vessel: int, position: int, parcel: int, drops: bool, hour: float
) -> None:
    make_gap(state, vessel, position, position, 1)
    write_step(state, vessel, position, parcel, drops)
    step = state.steps[vessel, position]
    step.start = hour
    step.turn = hour if not drops and chance(0.3) else 0.0

"""Fitting parcels to their vessels after a move, and costing a route.

No plan of the search overloads a vessel. What does not fit is cut off and becomes a shortfall,
which the demand's other parcels make up if they have room.
"""

from workbench.offtake.methods.search.routes import resize
from workbench.offtake.methods.search.state import NOBODY, State
from workbench.offtake.network import VOLUME_NOISE
from workbench.shipping.annealing import below
from workbench.shipping.kernels import inlined, routine

_LEAST_STRAIN = 0.02  # of a voyage's hours, for a call under the least lot by however little


@inlined
def _leads(state: State, vessel: int, position: int) -> bool:
    step = state.steps[vessel, position]
    return position == 0 or step.apart or step.site != state.steps[vessel, position - 1].site


@routine
def trim(state: State, vessel: int) -> bool:
    """Cut parcels until the vessel keeps its limits on load. False if that cannot be done."""
    load = state.vessels[vessel].first_load
    for position in range(state.routes[vessel].length):
        step = state.steps[vessel, position]
        limit = state.arrival_limit[vessel, step.site]
        if load > limit + VOLUME_NOISE and _leads(state, vessel, position):
            if limit < 0 or not _lighten(state, vessel, position, load - limit):
                return False
            load = limit
        size = state.parcels[step.parcel].size
        load += -size if step.drops else size
        capacity = state.vessels[vessel].capacity
        if load > capacity + VOLUME_NOISE:
            if not _lighten(state, vessel, position + 1, load - capacity):
                return False
            load = capacity
    return True


@routine
def _lighten(state: State, vessel: int, position: int, excess: float) -> bool:
    """Cut the excess from parcels that are aboard before a step, starting with one at random."""
    offset = below(position)
    direction = 1 if below(2) else position - 1
    for count in range(position):
        lifted_at = (offset + count * direction) % position
        step = state.steps[vessel, lifted_at]
        if step.drops or _is_dropped(state, vessel, lifted_at, position):
            continue
        size = state.parcels[step.parcel].size
        cut = min(excess, size - state.sites[step.site].min_lot)
        if cut > 0:
            resize(state, step.parcel, size - cut)
            excess -= cut
        if excess <= VOLUME_NOISE:
            return True
    return False


@inlined
def _is_dropped(state: State, vessel: int, lifted_at: int, before: int) -> bool:
    parcel = state.steps[vessel, lifted_at].parcel
    for position in range(lifted_at + 1, before):
        if state.steps[vessel, position].parcel == parcel:
            return True
    return False


@routine
def room_for(state: State, parcel: int) -> float:
    """By how much a parcel can grow, with the others as they are."""
    record = state.parcels[parcel]
    vessel = record.carrier
    if record.owner != NOBODY:
        return unassigned(state, parcel)
    room = record.largest - record.size
    load = state.vessels[vessel].first_load
    aboard = False
    for position in range(state.routes[vessel].length):
        step = state.steps[vessel, position]
        if aboard and _leads(state, vessel, position):
            room = min(room, state.arrival_limit[vessel, step.site] - load)
        if step.parcel == parcel:
            if aboard:
                break
            aboard = True
        size = state.parcels[step.parcel].size
        load += -size if step.drops else size
        if aboard:
            room = min(room, state.vessels[vessel].capacity - load)
    return room


@routine
def unassigned(state: State, parcel: int) -> float:
    """For a parcel with an owner, how much of that crude aboard is bound for no terminal."""
    record = state.parcels[parcel]
    crude = state.demands[record.demand].crude
    left = record.largest
    for position in range(state.routes[record.owner].length):
        other = state.parcels[state.steps[record.owner, position].parcel]
        if other.owner != NOBODY and state.demands[other.demand].crude == crude:
            left -= other.size
    return left


@routine
def top_up(state: State, number: int) -> None:
    """Let a demand's parcels take on its shortfall, starting with one at random."""
    demand = state.demands[number]
    count = demand.last - demand.first
    parcel = demand.first + below(count)
    for _ in range(count):
        if demand.short <= VOLUME_NOISE:
            return
        parcel = parcel + 1 if parcel + 1 < demand.last else demand.first
        if state.parcels[parcel].carrier != NOBODY:
            fill(state, parcel)


@inlined
def fill(state: State, parcel: int) -> None:
    """Let a parcel take on as much of its demand's shortfall as it has room for."""
    record = state.parcels[parcel]
    more = min(state.demands[record.demand].short, room_for(state, parcel))
    if more > VOLUME_NOISE:
        resize(state, parcel, record.size + more)


@routine
def cost_route(state: State, vessel: int) -> None:
    """Group a route's steps into calls, and work out all that does not depend on time."""
    route = state.routes[vessel]
    ship = state.vessels[vessel]
    here = ship.start_site
    cost = 0.0
    delivered = 0.0
    route.strain = 0.0
    position = 0
    while position < route.length:
        call = state.steps[vessel, position]
        call.volume = 0.0
        first = position
        while position == first or (
            position < route.length and not _leads(state, vessel, position)
        ):
            step = state.steps[vessel, position]
            parcel = state.parcels[step.parcel]
            step.leads = position == first
            step.size = parcel.size
            call.volume += parcel.size
            if step.drops:
                delivered += parcel.size * state.demands[parcel.demand].weight
            position += 1
        call.following = position
        miles = state.miles[here, call.site]
        call.sailing_hours = miles * ship.hours_per_mile
        cost += miles * ship.cost_per_mile + state.sites[call.site].fee
        route.strain += misfit(state, state.sites[call.site].min_lot - call.volume)
        here = call.site
    route.cost = cost
    route.score = cost - delivered + route.strain * ship.weight


@inlined
def misfit(state: State, volume: float) -> float:
    """The strain, in hours, of a call that moves so many m³ too few or too many."""
    if volume <= VOLUME_NOISE:
        return 0.0
    return volume * state.strain_per_m3 + _LEAST_STRAIN * state.voyage_hours

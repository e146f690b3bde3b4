"""The days of a voyage whose order of calls matters, for each vessel type that can sail it.

Where platforms close, send cargo back or need bulk, a voyage's totals do not tell how long it
lasts or which vessels it fits. The search then lays its calls out in `state.sequence`, and sails
them one by one. `layout.py` has the arrays.
"""

import numpy as np

from workbench.shipping.kernels import inlined, routine
from workbench.supply.instance import AREA_NOISE, HOURS_NOISE, VOLUME_NOISE
from workbench.supply.methods.layout import Data, State
from workbench.supply.models.orders import call_end

NO_ROOM = 0  # in place of the days, for a type whose deck or tanks are too small


@inlined
def whole_days(data: Data, hours: float) -> int:
    """All that last too long count as one day more than the most."""
    return max(1, int(min(np.ceil((hours - HOURS_NOISE) / 24), data.most_days + 1)))


@inlined
def time_voyage(data: Data, state: State, row: int) -> None:
    """Fill in `state.days_by_type` for a voyage as it is."""
    voyage = state.voyages[row]
    for position in range(voyage.call_count):
        state.sequence[position] = state.calls[row, position]
    time_sequence(data, state, voyage.port, voyage.call_count)


@inlined
def time_with_call(data: Data, state: State, row: int, platform: int, position: int) -> None:
    """The same, if it also called at a platform, at this position."""
    voyage = state.voyages[row]
    for place in range(voyage.call_count):
        state.sequence[place if place < position else place + 1] = state.calls[row, place]
    state.sequence[position] = platform
    time_sequence(data, state, voyage.port, voyage.call_count + 1)


@inlined
def has_tanks_for(data: Data, state: State, row: int, platform: int) -> bool:
    """Whether some type's tanks hold a voyage's bulk and a platform's, which no order changes."""
    voyage = state.voyages[row]
    for position in range(voyage.call_count):
        state.sequence[position] = state.calls[row, position]
    state.sequence[voyage.call_count] = platform
    for number in range(data.type_count):
        if _fits_tanks(data, state, data.pools[number], voyage.call_count + 1):
            return True
    return False


@routine
def time_sequence(data: Data, state: State, port: int, count: int) -> None:
    """Fill in `state.days_by_type` for the first so many calls of `state.sequence`."""
    area = 0.0
    gain = 0.0
    most_gain = 0.0
    for position in range(count):
        platform = data.platforms[state.sequence[position]]
        area += platform.area
        gain += platform.deck_gain
        most_gain = max(most_gain, gain)
    first_pool = data.ports[port].first_pool
    for number in range(first_pool, first_pool + data.type_count):
        pool = data.pools[number]
        days = NO_ROOM
        if area + most_gain <= pool.deck + AREA_NOISE and _fits_tanks(data, state, pool, count):
            days = whole_days(data, _hours(data, state, pool, count, area))
        state.days_by_type[pool.vessel_type] = days


@inlined
def _fits_tanks(data: Data, state: State, pool: np.record, count: int) -> bool:
    for commodity in range(data.bulk.shape[1]):
        volume = 0.0
        for position in range(count):
            volume += data.bulk[state.sequence[position], commodity]
        if volume > data.tanks[pool.vessel_type, commodity] + VOLUME_NOISE:
            return False
    return True


@inlined
def _hours(data: Data, state: State, pool: np.record, count: int, area: float) -> float:
    """From the start of loading until the vessel is back, with its waits."""
    port = data.ports[pool.port]
    clock = port.loading_starts + port.setup_hours + area * port.loading_hours_per_m2
    site = pool.port
    for position in range(count):
        platform = data.platforms[state.sequence[position]]
        arrival = clock + data.distance[site, platform.site] / pool.km_per_hour
        clock = call_end(arrival, platform.call_hours, platform.opens, platform.open_hours)
        site = platform.site
    return clock + data.distance[site, pool.port] / pool.km_per_hour - port.loading_starts

"""Putting a platform back into the search's schedule.

A platform is always taken out of all its voyages, so putting it back chooses its pattern afresh.
Each day's cheapest place is found first, and then the pattern whose days cost least together.
`layout.py` has the arrays.
"""

import numpy as np

from workbench.shipping.kernels import inlined, kernel, routine
from workbench.supply.methods.booking import (
    BOOK,
    CANCEL,
    LIMIT_WEIGHT,
    Offer,
    Work,
    best_offer,
    book,
    rebook,
)
from workbench.supply.methods.layout import Data, Goal, Records, State
from workbench.supply.methods.timing import (
    has_tanks_for,
    time_sequence,
    time_voyage,
    time_with_call,
)

_BLINK_CHANCE = 0.03  # of overlooking a better place, so that putting back is not always the same

# The cheapest place for a platform on one day.
PLACE = [("cost", float), ("row", int), ("position", int)]


@kernel
def put_back(
    data: Data, state: State, goal: Goal, platform: int, noise: float, places: Records
) -> None:
    """Serve a platform on the pattern that costs least, each pattern's cost blurred by `noise`.

    `places` is working space, with a PLACE for each day.
    """
    for day in range(data.cycle_days):
        _find_place(data, state, goal, platform, day, places[day])
    pattern = _cheapest_pattern(data, platform, noise, places)
    for day in range(data.cycle_days):
        if _has_day(pattern, day):
            _add_call(data, state, goal, platform, places[day])


@inlined
def _find_place(
    data: Data, state: State, goal: Goal, number: int, day: int, place: np.record
) -> None:
    """Fill in the cheapest place for a platform on a day: in a voyage, or in a new one."""
    platform = data.platforms[number]
    port = platform.port
    km = data.distance[port, platform.site] + data.distance[platform.site, port]
    alone = Work(km, platform.area, platform.hours)
    if data.sails_each_order:
        state.sequence[0] = number
        time_sequence(data, state, port, 1)
    cost_alone = best_offer(data, state, goal, port, day, alone).cost
    if state.leaving[port, day] >= data.ports[port].max_departures:
        cost_alone += LIMIT_WEIGHT * goal.price
    place.cost = cost_alone
    end_row = state.end_row[platform.cluster, day]
    place.row = end_row
    place.position = 0
    joins_a_voyage = False
    for row in range(data.first_row[platform.cluster, day], end_row):
        voyage = state.voyages[row]
        if voyage.call_count == 0:
            if not joins_a_voyage:
                place.row = row
            continue
        has_all_its_calls = voyage.call_count == state.calls.shape[1]
        if has_all_its_calls or voyage.area + platform.area > data.largest_deck:
            continue
        if data.sails_each_order:
            cost, position = _join_at_best_position(data, state, goal, row, number, place.cost)
        else:
            cost, position = _join_at_least_detour(data, state, goal, row, number)
        if cost < place.cost and np.random.random() > _BLINK_CHANCE:
            joins_a_voyage = True
            place.cost = cost
            place.row = row
            place.position = position


@inlined
def _join_at_least_detour(
    data: Data, state: State, goal: Goal, row: int, number: int
) -> tuple[float, int]:
    """What a call at a platform adds to a voyage's cost, and its position for that."""
    voyage = state.voyages[row]
    platform = data.platforms[number]
    detour, position = _least_detour(data, state, row, platform.site)
    before = Work(voyage.km, voyage.area, voyage.hours)
    after = Work(voyage.km + detour, voyage.area + platform.area, voyage.hours + platform.hours)
    book(data, state, row, CANCEL)
    cost_before = best_offer(data, state, goal, voyage.port, voyage.day, before).cost
    cost_after = best_offer(data, state, goal, voyage.port, voyage.day, after).cost
    book(data, state, row, BOOK)
    return cost_after - cost_before, position


@routine
def _join_at_best_position(
    data: Data, state: State, goal: Goal, row: int, number: int, to_beat: float
) -> tuple[float, int]:
    """The same where a longer way may save a wait or fit the deck. It is at most `to_beat`."""
    voyage = state.voyages[row]
    site = data.platforms[number].site
    detour, nearest = _least_detour(data, state, row, site)
    if detour * data.least_cost_per_km >= to_beat or not has_tanks_for(data, state, row, number):
        return to_beat, nearest
    book(data, state, row, CANCEL)
    time_voyage(data, state, row)
    before = _timed_offer(data, state, goal, row, voyage.km)
    # A voyage that is too long already may need a further call, where a detour is the shorter way.
    most_days = max(data.most_voyage_days, before.days)
    least = to_beat
    best_position = nearest
    positions = voyage.call_count + 1
    for turn in range(positions):
        position = (nearest + turn) % positions
        detour = _detour(data, state, row, site, position)
        if detour * data.least_cost_per_km < least:
            time_with_call(data, state, row, number, position)
            after = _timed_offer(data, state, goal, row, voyage.km + detour)
            if after.cost - before.cost < least and after.days <= most_days:
                least = after.cost - before.cost
                best_position = position
    book(data, state, row, BOOK)
    return least, best_position


@inlined
def _timed_offer(data: Data, state: State, goal: Goal, row: int, km: float) -> Offer:
    voyage = state.voyages[row]
    work = Work(km, voyage.area, voyage.hours)  # its timing stands in for the last two
    return best_offer(data, state, goal, voyage.port, voyage.day, work)


@inlined
def _detour(data: Data, state: State, row: int, site: int, position: int) -> float:
    """The km that a call at a site adds to a voyage, at this position."""
    voyage = state.voyages[row]
    before = voyage.port
    after = voyage.port
    if position > 0:
        before = data.platforms[state.calls[row, position - 1]].site
    if position < voyage.call_count:
        after = data.platforms[state.calls[row, position]].site
    return data.distance[before, site] + data.distance[site, after] - data.distance[before, after]


@inlined
def _least_detour(data: Data, state: State, row: int, site: int) -> tuple[float, int]:
    """The fewest km that a call at a site adds to a voyage, and its position for that."""
    least = np.inf
    best_position = 0
    for position in range(state.voyages[row].call_count + 1):
        detour = _detour(data, state, row, site, position)
        if detour < least:
            least = detour
            best_position = position
    return least, best_position


@inlined
def _has_day(pattern: int, day: int) -> bool:
    return (pattern >> day) & 1 == 1


@inlined
def _cheapest_pattern(data: Data, platform: int, noise: float, places: Records) -> int:
    least = np.inf
    cheapest = data.patterns[platform, 0]
    for number in range(data.platforms[platform].pattern_count):
        pattern = data.patterns[platform, number]
        cost = noise * np.random.random()
        for day in range(data.cycle_days):
            if _has_day(pattern, day):
                cost += places[day].cost
        if cost < least:
            least = cost
            cheapest = pattern
    return cheapest


@inlined
def _add_call(data: Data, state: State, goal: Goal, platform: int, place: np.record) -> None:
    row = place.row
    voyage = state.voyages[row]
    if row == state.end_row[voyage.cluster, voyage.day]:
        state.end_row[voyage.cluster, voyage.day] += 1
    book(data, state, row, CANCEL)
    for position in range(voyage.call_count, place.position, -1):
        state.calls[row, position] = state.calls[row, position - 1]
    state.calls[row, place.position] = platform
    voyage.call_count += 1
    rebook(data, state, goal, row)

"""The two halves of a step of the search: take some customers out, and put each one back.

A customer leaves with all its visits, so that it can come back with another depot and pattern.
To put it back, the cheapest place is found for each of its patterns, each depot and each day, and
the depot and pattern with the least total win. `state.py` describes the arrays.
"""

from typing import NamedTuple

import numpy as np

from workbench.basics.arrays import Flags, Floats, Integers
from workbench.location.instance import NOISE
from workbench.location.methods.state import Data, State, Target
from workbench.shipping.kernels import inlined, routine

# A step takes out few customers, so that it is quick and its result is often accepted.
_FEWEST_OUT = 2
_MOST_OUT = 13
_MOST_IN_STRINGS = 15  # no further string is begun once so many are out
_LONGEST_STRING = 10
_MOST_SKIPPED = 0.7  # the share of neighbours passed over, so that steps differ
_WHOLE_ROUTE_CHANCE = 0.5  # that a customer takes a route with it, which may save a vehicle
_OVERLOOK_CHANCE = 0.02  # that a route is not tried, so that greed does not always choose alike
_TIE_NOISE = 1e-3  # times a route's price: decides at random among equal depots and patterns


class Places(NamedTuple):
    """The cheapest place for a visit to one customer, by its pattern (from 0), depot and day."""

    cost: Floats
    route: Integers  # the first row not in use stands for a new route
    place: Integers


@routine
def mark_neighbours(data: Data, state: State, is_out: Flags) -> None:
    """Mark a random customer and some near it, now and then with all others on a route."""
    centre = np.random.randint(len(is_out))
    wanted = _FEWEST_OUT + np.random.randint(_MOST_OUT - _FEWEST_OUT + 1)
    skipped = _MOST_SKIPPED * np.random.random()
    for rank in range(data.nearest.shape[1]):
        if wanted <= 0:
            break
        if rank > 0 and np.random.random() <= skipped:
            continue
        customer = data.nearest[centre, rank]
        is_out[customer] = True
        wanted -= 1
        day = np.random.randint(len(state.route_count))
        if data.is_due[state.pattern[customer], day] and np.random.random() < _WHOLE_ROUTE_CHANCE:
            wanted -= _mark_route(state, day, customer, is_out)


@routine
def mark_strings(data: Data, state: State, is_out: Flags) -> None:
    """Mark a run of calls on each of some routes that pass near a random customer on one day.

    These are the string removals of Christiaens and Vanden Berghe (2020).
    """
    centre = np.random.randint(len(is_out))
    day = np.random.randint(len(state.route_count))
    while not data.is_due[state.pattern[centre], day]:
        day = (day + 1) % len(state.route_count)
    wanted = _FEWEST_OUT + np.random.randint(_MOST_IN_STRINGS - _FEWEST_OUT + 1)
    for rank in range(data.nearest.shape[1]):
        customer = data.nearest[centre, rank]
        if data.is_due[state.pattern[customer], day] and not is_out[customer]:
            wanted -= _mark_string(state, day, customer, is_out)
        if wanted <= 0:
            break


@inlined
def _mark_string(state: State, day: int, customer: int, is_out: Flags) -> int:
    """Mark a run of calls round the customer's, unless its route has one. Returns its length."""
    route, place = _call_of(state, day, customer)
    length = state.length[day, route]
    for other in range(length):
        if is_out[state.calls[day, route, other]]:
            return 0
    size = 1 + np.random.randint(min(length, _LONGEST_STRING))
    first = np.random.randint(max(0, place - size + 1), min(place, length - size) + 1)
    for other in range(first, first + size):
        is_out[state.calls[day, route, other]] = True
    return size


@inlined
def _call_of(state: State, day: int, customer: int) -> tuple[int, int]:
    """The route and the place of the call at a customer that is due on this day."""
    for route in range(state.route_count[day]):
        for place in range(state.length[day, route]):
            if state.calls[day, route, place] == customer:
                return route, place
    return 0, 0


@inlined
def _mark_route(state: State, day: int, customer: int, is_out: Flags) -> int:
    """Mark all who share the customer's route on a day, and return the route's length."""
    route, _ = _call_of(state, day, customer)
    for place in range(state.length[day, route]):
        is_out[state.calls[day, route, place]] = True
    return state.length[day, route]


@routine
def remove_marked(data: Data, state: State, is_out: Flags) -> None:
    """Take out every visit to the marked customers, and drop the routes that this empties."""
    for day in range(len(state.route_count)):
        # Backwards, so that a removal moves only what has been looked at.
        for route in range(state.route_count[day] - 1, -1, -1):
            for place in range(state.length[day, route] - 1, -1, -1):
                if is_out[state.calls[day, route, place]]:
                    _remove_call(data, state, day, route, place)
            if state.length[day, route] == 0:
                _drop_route(state, day, route)


@inlined
def _remove_call(data: Data, state: State, day: int, route: int, place: int) -> None:
    arc_cost = data.arc_cost
    customer = state.calls[day, route, place]
    before = _site_at(state, day, route, place - 1)
    site = _site_at(state, day, route, place)
    after = _site_at(state, day, route, place + 1)
    change = arc_cost[before, after] - arc_cost[before, site] - arc_cost[site, after]
    state.driving_cost[0] += change

    quantity = data.quantity[state.pattern[customer], day]
    state.load[day, route] -= quantity
    state.sent[state.depot[day, route], day] -= quantity
    state.length[day, route] -= 1
    for later in range(place, state.length[day, route]):
        state.calls[day, route, later] = state.calls[day, route, later + 1]


@inlined
def _drop_route(state: State, day: int, route: int) -> None:
    """Give an empty route's row to the day's last route."""
    state.departures[state.depot[day, route], day] -= 1
    state.route_count[day] -= 1
    last = state.route_count[day]
    state.depot[day, route] = state.depot[day, last]
    state.length[day, route] = state.length[day, last]
    state.load[day, route] = state.load[day, last]
    for place in range(state.length[day, last]):
        state.calls[day, route, place] = state.calls[day, last, place]


@inlined
def _site_at(state: State, day: int, route: int, place: int) -> int:
    """The site at a place of a route. Off either end, that is the depot."""
    if 0 <= place < state.length[day, route]:
        return len(state.departures) + state.calls[day, route, place]
    return state.depot[day, route]


@routine
def insert(data: Data, state: State, target: Target, customer: int, places: Places) -> None:
    """Put a customer back, with the depot and pattern that cost least. `places` is scratch."""
    _price_new_routes(data, state, target, customer, places)
    _price_detours(data, state, target, customer, places)
    depot, choice = _best_depot_and_pattern(data, state, target, customer, places)
    pattern = data.first_pattern[customer] + choice
    state.pattern[customer] = pattern
    for day in range(len(state.route_count)):
        if data.is_due[pattern, day]:
            route = places.route[choice, depot, day]
            if route == state.route_count[day]:
                _add_route(state, day, depot)
            _add_call(data, state, day, route, places.place[choice, depot, day], customer)


@inlined
def _price_new_routes(
    data: Data, state: State, target: Target, customer: int, places: Places
) -> None:
    """Begin `places` with a route of its own for each visit."""
    site = len(target.fleet) + customer
    first = data.first_pattern[customer]
    for choice in range(data.first_pattern[customer + 1] - first):
        for day in range(len(state.route_count)):
            if not data.is_due[first + choice, day]:
                continue
            for depot in range(len(target.fleet)):
                if target.fleet[depot] == 0:
                    continue
                cost = data.arc_cost[depot, site] + data.arc_cost[site, depot]
                if state.departures[depot, day] >= target.fleet[depot]:
                    cost += target.price
                places.cost[choice, depot, day] = cost
                places.route[choice, depot, day] = state.route_count[day]
                places.place[choice, depot, day] = 0


@inlined
def _price_detours(data: Data, state: State, target: Target, customer: int, places: Places) -> None:
    """Improve `places` wherever a route that has room makes the visit for less."""
    first = data.first_pattern[customer]
    patterns = data.first_pattern[customer + 1] - first
    for day in range(len(state.route_count)):
        smallest = _smallest_visit(data, customer, day)
        for route in range(state.route_count[day]):
            depot = state.depot[day, route]
            room = data.vehicle_capacity + NOISE - state.load[day, route]
            if smallest > room or state.length[day, route] == state.calls.shape[2]:
                continue
            if target.fleet[depot] == 0 or np.random.random() < _OVERLOOK_CHANCE:
                continue
            detour, place = _least_detour(data.arc_cost, state, day, route, customer)
            for choice in range(patterns):
                pattern = first + choice
                fits = data.is_due[pattern, day] and data.quantity[pattern, day] <= room
                if fits and detour < places.cost[choice, depot, day]:
                    places.cost[choice, depot, day] = detour
                    places.route[choice, depot, day] = route
                    places.place[choice, depot, day] = place


@inlined
def _smallest_visit(data: Data, customer: int, day: int) -> float:
    """The least that any pattern brings the customer on a day; infinite if none calls then."""
    smallest = np.inf
    for pattern in range(data.first_pattern[customer], data.first_pattern[customer + 1]):
        if data.is_due[pattern, day]:
            smallest = min(smallest, data.quantity[pattern, day])
    return smallest


@inlined
def _least_detour(
    arc_cost: Floats, state: State, day: int, route: int, customer: int
) -> tuple[float, int]:
    """What a call at the customer adds to a route at least, and at which place."""
    site = len(state.departures) + customer
    least = np.inf
    best_place = 0
    before = state.depot[day, route]
    for place in range(state.length[day, route] + 1):
        after = _site_at(state, day, route, place)
        detour = arc_cost[before, site] + arc_cost[site, after] - arc_cost[before, after]
        if detour < least:
            least = detour
            best_place = place
        before = after
    return least, best_place


@inlined
def _best_depot_and_pattern(
    data: Data, state: State, target: Target, customer: int, places: Places
) -> tuple[int, int]:
    """The open depot and the pattern (from 0) whose visits cost least, with any overflow."""
    first = data.first_pattern[customer]
    least = np.inf
    best = (0, 0)
    for depot in range(len(target.fleet)):
        if target.fleet[depot] == 0:
            continue
        for choice in range(data.first_pattern[customer + 1] - first):
            total = target.price * _TIE_NOISE * np.random.random()
            for day in range(len(state.route_count)):
                if data.is_due[first + choice, day]:
                    quantity = data.quantity[first + choice, day]
                    beyond = state.sent[depot, day] + quantity - data.depot_capacity[depot]
                    overflow = max(0.0, min(quantity, beyond))
                    total += places.cost[choice, depot, day] + overflow * target.overflow_price[0]
            if total < least:
                least = total
                best = (depot, choice)
    return best


@inlined
def _add_route(state: State, day: int, depot: int) -> None:
    route = state.route_count[day]
    state.depot[day, route] = depot
    state.length[day, route] = 0
    state.load[day, route] = 0.0
    state.route_count[day] += 1
    state.departures[depot, day] += 1


@inlined
def _add_call(data: Data, state: State, day: int, route: int, place: int, customer: int) -> None:
    arc_cost = data.arc_cost
    before = _site_at(state, day, route, place - 1)
    site = len(state.departures) + customer
    after = _site_at(state, day, route, place)
    change = arc_cost[before, site] + arc_cost[site, after] - arc_cost[before, after]
    state.driving_cost[0] += change

    for later in range(state.length[day, route], place, -1):
        state.calls[day, route, later] = state.calls[day, route, later - 1]
    state.calls[day, route, place] = customer
    state.length[day, route] += 1
    quantity = data.quantity[state.pattern[customer], day]
    state.load[day, route] += quantity
    state.sent[state.depot[day, route], day] += quantity

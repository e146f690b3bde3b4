"""Kernels that time a route, and put a call where it costs least."""

import numpy as np

from workbench.dispatch.instance import BASE
from workbench.dispatch.methods.fleet.arrays import NOBODY, TURN, Routes, Task, Timing
from workbench.shipping.kernels import inlined, routine

_HASTE = 1e-8  # nm for each hour until a call starts, so that of equal plans the earlier wins
_BLINK = 0.02  # the chance of overlooking a place, which varies the plans that are built


@inlined
def _close_up(task: Task, routes: Routes, timing: Timing, vessel: int) -> None:
    """Drop a route's calls that are out and its empty voyages, and add up each voyage's cargo."""
    stops = routes.stops
    length = 1
    turn = 0
    for place in range(1, routes.length[vessel]):
        stop = stops[vessel, place]
        if stop == TURN:
            if length > 1 and stops[vessel, length - 1] == TURN:
                continue
            turn = length
            timing.load[vessel, turn] = 0.0
            timing.cargo_ready[vessel, turn] = 0.0
        elif timing.is_out[stop]:
            continue
        else:
            timing.load[vessel, turn] += task.area[stop]
            timing.cargo_ready[vessel, turn] = max(
                timing.cargo_ready[vessel, turn], task.ready[stop]
            )
        stops[vessel, length] = stop
        length += 1
    routes.length[vessel] = length


@routine
def retime(task: Task, routes: Routes, timing: Timing, vessel: int) -> None:
    """Work out a route's times and cost, without the calls that are out."""
    _close_up(task, routes, timing, vessel)
    clock = task.free[vessel]
    here = task.origin[vessel]
    timing.site[vessel, 0] = here
    timing.leaves[vessel, 0] = clock
    cost = 0.0
    overload = 0.0
    for place in range(1, routes.length[vessel]):
        stop = routes.stops[vessel, place]
        there = BASE if stop == TURN else task.site[stop]
        cost += task.distance[here, there]
        arrival = clock + task.distance[here, there] * task.hours_per_mile[vessel]
        if stop == TURN:
            start = max(arrival, timing.cargo_ready[vessel, place])
            clock = start + (task.loading_hours if timing.load[vessel, place] > 0 else 0.0)
            timing.margin[vessel, place] = np.inf
            overload += max(0.0, timing.load[vessel, place] - task.deck[vessel])
        else:
            start = max(arrival, task.opens[stop])
            clock = start + task.service_hours
            cost += _cost_of_start(task, stop, start)
            timing.margin[vessel, place] = max(0.0, task.due[stop] - start)
            timing.vessel[stop] = vessel
            timing.place[stop] = place
        timing.site[vessel, place] = there
        timing.arrival[vessel, place] = arrival
        timing.wait[vessel, place] = start - arrival
        timing.leaves[vessel, place] = clock
        here = there
    routes.cost[vessel] = cost
    routes.overload[vessel] = overload


@routine
def insert(
    task: Task, routes: Routes, timing: Timing, call: int, alone: bool, price: float
) -> None:
    """Put a call where it adds least: into a voyage, or on a new one, as it must be if `alone`.

    Each m² that overflows a deck costs the `price`, which may be infinite.
    """
    best_cost = np.inf
    best_vessel = 0
    best_place = 0
    best_is_new = False
    for vessel in range(len(task.deck)):
        is_tied_elsewhere = task.carrier[call] != NOBODY and task.carrier[call] != vessel
        if is_tied_elsewhere or task.area[call] > task.deck[vessel]:
            continue
        cost, place, is_new = _best_place(
            task, routes, timing, call, vessel, alone, price, best_cost
        )
        if cost < best_cost:
            best_cost = cost
            best_vessel = vessel
            best_place = place
            best_is_new = is_new

    added = 2 if best_is_new else 1
    for place in range(routes.length[best_vessel] - 1, best_place - 1, -1):
        routes.stops[best_vessel, place + added] = routes.stops[best_vessel, place]
    # A new voyage keeps the TURN before it.
    routes.stops[best_vessel, best_place + added - 1] = call
    routes.length[best_vessel] += added
    timing.is_out[call] = False
    timing.is_changed[best_vessel] = True
    retime(task, routes, timing, best_vessel)


@inlined
def _best_place(
    task: Task,
    routes: Routes,
    timing: Timing,
    call: int,
    vessel: int,
    alone: bool,
    price: float,
    limit: float,
) -> tuple[float, int, bool]:
    """The least cost below a limit, the stop that the call goes before, and if on a new voyage."""
    has_cargo = task.area[call] > 0
    is_aboard = task.carrier[call] != NOBODY
    best_place = 0
    best_is_new = False
    may_join = is_aboard or not (has_cargo or alone)
    delay = 0.0  # that loading the call's cargo brings to the voyage, up to this place
    voyage_cost = 0.0  # of that delay, and of the cargo that then overflows the deck
    for place in range(1, routes.length[vessel]):
        if may_join and voyage_cost < limit:
            here = timing.site[vessel, place - 1]
            leaves = timing.leaves[vessel, place - 1] + delay
            room = limit - voyage_cost
            cost = _added_cost(task, routes, timing, call, vessel, place, here, leaves, room)
            if cost < room and (limit == np.inf or np.random.random() > _BLINK):
                limit = cost + voyage_cost
                best_place = place
                best_is_new = False
        stop = routes.stops[vessel, place]
        if stop != TURN:
            delay = max(0.0, delay - timing.wait[vessel, place])
            voyage_cost += task.late_cost[stop] * max(0.0, delay - timing.margin[vessel, place])
            continue
        if is_aboard:
            break

        leaves = timing.arrival[vessel, place]
        if has_cargo:
            leaves = max(leaves, task.ready[call]) + task.loading_hours
        cost = _added_cost(task, routes, timing, call, vessel, place, BASE, leaves, limit)
        if cost < limit:
            limit = cost
            best_place = place
            best_is_new = True
        may_join = not alone
        delay = max(0.0, leaves - timing.leaves[vessel, place])
        voyage_cost = _cost_of_overflow(task, timing, call, vessel, place, price)
    return limit, best_place, best_is_new


@inlined
def _cost_of_overflow(
    task: Task, timing: Timing, call: int, vessel: int, turn: int, price: float
) -> float:
    """The price of the part of a call's cargo that does not fit on the voyage from this TURN."""
    room = max(0.0, task.deck[vessel] - timing.load[vessel, turn])
    return price * (task.area[call] - room) if task.area[call] > room else 0.0


@inlined
def _added_cost(
    task: Task,
    routes: Routes,
    timing: Timing,
    call: int,
    vessel: int,
    place: int,
    here: int,
    leaves: float,
    limit: float,
) -> float:
    """What a call adds between a site and the stop at a place. The sum stops at the limit."""
    site = task.site[call]
    there = timing.site[vessel, place]
    cost = task.distance[here, site] + task.distance[site, there] - task.distance[here, there]
    if cost >= limit:
        return cost
    pace = task.hours_per_mile[vessel]
    start = max(leaves + task.distance[here, site] * pace, task.opens[call])
    cost += _cost_of_start(task, call, start)
    arrival = start + task.service_hours + task.distance[site, there] * pace
    delay = arrival - timing.arrival[vessel, place]
    for later in range(place, routes.length[vessel] - 1):
        delay -= timing.wait[vessel, later]
        if delay <= 0 or cost >= limit:
            break
        if delay > timing.margin[vessel, later]:
            stop = routes.stops[vessel, later]
            cost += task.late_cost[stop] * (delay - timing.margin[vessel, later])
    return cost


@inlined
def _cost_of_start(task: Task, call: int, start: float) -> float:
    return task.late_cost[call] * max(0.0, start - task.due[call]) + _HASTE * start

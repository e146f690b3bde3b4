"""A replan and its routes as arrays, which the search's kernels take.

Calls are numbered in the order of `Situation.pending`, and vessels in that of `Situation.working`.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from workbench.basics.arrays import Flags, Floats, Integers
from workbench.dispatch.models.fleet.schedule import Route
from workbench.dispatch.models.fleet.situation import DECK_NOISE, Situation

TURN = -1  # in a route, the stop between two voyages; also its first stop and its last
NOBODY = -1  # the carrier of a call that has no cargo aboard any vessel


class Task(NamedTuple):
    """The facts of a replan: by call from `site` to `carrier`, and then by vessel."""

    distance: Floats
    service_hours: float
    loading_hours: float
    site: Integers
    area: Floats
    ready: Floats
    opens: Floats
    due: Floats
    late_cost: Floats
    carrier: Integers
    origin: Integers
    free: Floats
    deck: Floats
    hours_per_mile: Floats


class Routes(NamedTuple):
    """Each vessel's calls, with a TURN before and after each voyage, and what they cost.

    `overload` is the m² by which its voyages overflow its deck. The cost does not count that.
    """

    stops: Integers
    length: Integers
    cost: Floats
    overload: Floats


class Timing(NamedTuple):
    """What follows from the routes: by vessel and place up to `cargo_ready`, and then by call.

    Attributes:
        wait: The hours from arrival until work can start.
        margin: The hours by which that start can be put off without being later than due.
        load: At a TURN, the cargo of the voyage that it begins.
        cargo_ready: At a TURN, when all of that cargo lies at the base.
        is_out: Whether a call has been taken out of its route.
        is_changed: By vessel, whether its route differs from the one last accepted.
    """

    site: Integers
    arrival: Floats
    wait: Floats
    margin: Floats
    leaves: Floats
    load: Floats
    cargo_ready: Floats
    vessel: Integers
    place: Integers
    is_out: Flags
    is_changed: Flags


def task_of(situation: Situation) -> Task:
    """The replan of a situation."""
    fleet = situation.fleet
    orders = [fleet.orders[order] for order in situation.pending]
    standings = [situation.standings[vessel] for vessel in situation.working]
    vessels = [fleet.vessels[vessel] for vessel in situation.working]
    numbers = {vessel: number for number, vessel in enumerate(situation.working)}
    carriers = {order: numbers[vessel] for order, vessel in situation.carrier.items()}
    return Task(
        distance=np.require(fleet.distance, float, ["C", "W"]),
        service_hours=fleet.service_hours,
        loading_hours=fleet.loading_hours,
        site=np.array([order.site for order in orders], np.int64),
        area=np.array([order.area_m2 for order in orders], float),
        ready=np.array([order.ready if order.area_m2 else 0 for order in orders], float),
        opens=np.array([order.opens for order in orders], float),
        due=np.array([order.due for order in orders], float),
        late_cost=np.array([order.weight * fleet.late_cost_per_hour for order in orders], float),
        carrier=np.array([carriers.get(order, NOBODY) for order in situation.pending], np.int64),
        origin=np.array([standing.site for standing in standings], np.int64),
        free=np.array([standing.free for standing in standings], float),
        deck=np.array([vessel.deck_m2 + DECK_NOISE / 2 for vessel in vessels], float),
        hours_per_mile=np.array([1 / vessel.speed_knots for vessel in vessels], float),
    )


def as_arrays(situation: Situation, routes: Sequence[Route]) -> tuple[Routes, Timing]:
    """Routes for the kernels, not yet timed. The pending calls that they lack are out."""
    calls = {order: call for call, order in enumerate(situation.pending)}
    vessels = len(situation.working)
    shape = (vessels, 2 * len(calls) + 2)
    arrays = Routes(
        stops=np.full(shape, TURN, np.int64),
        length=np.zeros(vessels, np.int64),
        cost=np.zeros(vessels),
        overload=np.zeros(vessels),
    )
    is_out = np.ones(len(calls), bool)
    for number, vessel in enumerate(situation.working):
        stops = [TURN]
        for voyage in routes[vessel]:
            own = [calls[order] for order in voyage]
            is_out[own] = False
            stops += [*own, TURN]
        arrays.stops[number, : len(stops)] = stops
        arrays.length[number] = len(stops)
    by_place = [np.zeros(shape) for _ in range(6)]
    by_call = [np.zeros(len(calls), np.int64) for _ in range(2)]
    flags = [is_out, np.ones(vessels, bool)]
    return arrays, Timing._make([np.zeros(shape, np.int64), *by_place, *by_call, *flags])


def as_routes(situation: Situation, arrays: Routes) -> list[Route]:
    """The route of each vessel of the whole fleet."""
    routes: list[Route] = [((),)] * len(situation.standings)
    for number, vessel in enumerate(situation.working):
        voyages: list[list[int]] = []
        for stop in arrays.stops[number, : arrays.length[number] - 1].tolist():
            if stop == TURN:
                voyages.append([])
            else:
                voyages[-1].append(situation.pending[stop])
        routes[vessel] = tuple(map(tuple, voyages))
    return routes

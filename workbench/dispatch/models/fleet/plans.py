"""The way between a fleet's routes, its plan and the fleet model's variables."""

from collections.abc import Sequence
from itertools import pairwise

import pandas as pd

from workbench.core.plan import Call, by_vessel
from workbench.dispatch.models.fleet.schedule import Route
from workbench.dispatch.models.fleet.sets import HOME, NOW
from workbench.dispatch.models.fleet.situation import Situation
from workbench.modelling import Solution, Start, Variable


def routes_in(situation: Situation, solution: Solution) -> list[Route]:
    """The routes that follow each vessel's chosen moves."""
    numbers = {order.name: number for number, order in enumerate(situation.fleet.orders)}
    moves = solution.chosen("sail")[["vessel", "from", "to", "way"]].itertuples(index=False)
    following = {(vessel, tail): (head, way) for vessel, tail, head, way in moves}
    routes = []
    for vessel in situation.fleet.vessels:
        voyages: list[list[int]] = [[]]
        call, way = following.get((vessel.name, NOW), (HOME, "direct"))
        while call != HOME:
            if way != "direct":
                voyages.append([])
            voyages[-1].append(numbers[call])
            call, way = following[vessel.name, call]
        routes.append(tuple(map(tuple, voyages)))
    return routes


def read_plan(situation: Situation, solution: Solution) -> list[Call]:
    """The whole plan, with what was settled before the replan."""
    routes = routes_in(situation, solution)
    if not solution.as_solved:
        return situation.schedule(routes).calls()
    numbers = {order.name: number for number, order in enumerate(situation.fleet.orders)}
    starts = solution.table("start")
    solved = dict(zip(starts["call"].map(numbers), starts["value"], strict=True))
    return situation.schedule(routes, not_before=solved).calls()


def routes_of_plan(situation: Situation, plan: list[Call]) -> list[Route] | None:
    """The routes of a plan that is valid from hour 0, or None if it has other calls to make."""
    if any(standing.past for standing in situation.standings):
        return None
    numbers = {order.name: number for number, order in enumerate(situation.fleet.orders)}
    rows = by_vessel(sorted(plan, key=lambda call: call.voyage))
    routes = []
    for vessel in situation.fleet.vessels:
        voyages: list[list[int]] = []
        for call in rows.get(vessel.name, []):
            if call.action == "start":
                voyages.append([])
            elif call.action == "serve":
                voyages[-1].append(numbers[call.item or ""])
        routes.append(((), *map(tuple, filter(None, voyages))))
    return routes if situation.admits(routes) else None


def start_values(
    situation: Situation, sail: Variable, routes: Sequence[Route] | None
) -> Start | None:
    """The moves of some routes, or None if the model lacks one of them."""
    if routes is None:
        return None
    fleet = situation.fleet
    possible = set(sail.table[["vessel", "from", "to", "way"]].itertuples(index=False, name=None))
    moves = []
    for number in situation.working:
        vessel = fleet.vessels[number].name
        steps = [(NOW, "direct")]
        for place, voyage in enumerate(routes[number]):
            orders = [fleet.orders[order] for order in voyage]
            way = "load" if any(order.area_m2 for order in orders) else "base"
            for order in orders:
                steps.append((order.name, way if place and order is orders[0] else "direct"))
        for (tail, _), (head, way) in pairwise([*steps, (HOME, "direct")]):
            is_needless = way == "base" and (vessel, tail, head, way) not in possible
            moves.append((vessel, tail, head, "direct" if is_needless else way))
    is_sailed = sail.indicator(pd.DataFrame(moves, columns=["vessel", "from", "to", "way"]))
    return None if is_sailed is None else {"sail": is_sailed}

"""Small fleets for the tests, and brute force on a replan."""

import itertools
import math
from functools import cache

import numpy as np
import pandas as pd
from helpers import frame

import workbench as wb
from workbench.dispatch.methods.fleet.planner import Planner
from workbench.dispatch.methods.fleet.replay import first_schedule, replay
from workbench.solvers.run import Run


def line_fleet(*, sites=None, vessels=None, requests=(), breakdowns=(), **settings):
    """A and B lie 100 and 120 nm east of the base. At 10 knots, a call takes 2 h and loading 4."""
    sites = sites or [("A", 100, 1, 60, None, None), ("B", 120, 1, 30, None, None)]
    vessels = vessels or [("One", 100, 0)]
    tables = {
        "settings": {"problem": "dispatch", "base": "Base", "loading_hours": 4, **settings},
        "sites": frame(
            "name x calls demand_m2 opens due", ("Base", 0, 0, None, None, None), *sites
        ).assign(y=0),
        "vessels": frame("name deck_m2 ready", *vessels),
        "requests": frame("at_hour site area_m2 due priority", *requests),
        "breakdowns": frame("vessel at_hour until", *breakdowns),
    }
    return wb.load(tables)


def random_fleet(seed, platforms=3, requests=3, breakdowns=2):
    """Round figures, so that events fall on each other and on arrivals; distances are one-way."""
    rng = np.random.default_rng(seed)
    names = ["Base", *"ABCDEFGH"[:platforms]]
    miles = 10 * rng.integers(1, 7, (len(names),) * 2)
    np.fill_diagonal(miles, 0)
    if rng.random() < 0.2:
        miles[1, 2] = miles[2, 1] = 0
    distances = pd.DataFrame(miles, columns=names)
    distances.insert(0, "from", names)
    sites = [("Base", 0, None, None, None)]
    for name in names[1:]:
        opens = rng.choice([0, 0, 8, 14])
        due = opens + rng.integers(0, 12) if rng.random() < 0.7 else None
        sites.append((name, rng.choice([1, 1, 1, 2]), rng.choice([0, 30, 50, 70]), opens, due))
    vessels = [("One", 100, 10, 0), ("Two", 60, rng.choice([5, 20]), rng.integers(0, 5))]
    asked = []
    for hour in rng.integers(0, 24, requests):
        priority = rng.random() < 0.4
        due = None if priority else hour + rng.integers(0, 15)
        asked.append((hour, rng.choice(names[1:]), rng.choice([0, 0, 40, 80]), due, priority))
    broken = []
    for hour in rng.integers(0, 20, breakdowns):
        until = hour + rng.integers(1, 9) if rng.random() < 0.65 else None
        broken.append((rng.choice(["One", "Two"]), hour, until))
    settings = {"service_hours": rng.choice([0, 2]), "loading_hours": rng.choice([0, 3])}
    tables = {
        "settings": {"problem": "dispatch", "base": "Base", **settings},
        "sites": frame("name calls demand_m2 opens due", *sites),
        "vessels": frame("name deck_m2 speed_knots ready", *vessels),
        "requests": frame("at_hour site area_m2 due priority", *asked),
        "breakdowns": frame("vessel at_hour until", *broken),
        "distances": distances,
    }
    return wb.load(tables)


def searcher(instance, effort=1):
    """A planner that tries for no proof."""
    return Planner(Run(instance, "auto", 600), effort, prove=False)


def replayed(instance, fleet=None, effort=1):
    fleet = fleet or instance.fleet
    planner = searcher(instance, effort)
    return replay(first_schedule(fleet, planner), fleet, planner)


def cheapest(situation):
    """The least cost over every share-out of the calls, every order, and every return to base."""
    fleet = situation.fleet

    @cache
    def best_route(vessel, orders):
        returns = list(itertools.product([False, True], repeat=len(orders)))
        ways = itertools.product(itertools.permutations(orders), returns)
        return min(_route_cost(situation, vessel, *way) for way in ways)

    best = math.inf
    for takers in itertools.product(situation.working, repeat=len(situation.pending)):
        shares = {vessel: [] for vessel in situation.working}
        for order, vessel in zip(situation.pending, takers, strict=True):
            shares[vessel].append(fleet.orders[order])
        best = min(best, sum(best_route(vessel, tuple(own)) for vessel, own in shares.items()))
    return situation.settled.cost + best


def _route_cost(situation, number, orders, returns_before):
    fleet = situation.fleet
    vessel = fleet.vessels[number]
    standing = situation.standings[number]
    voyages = [[]]
    for order, returns in zip(orders, returns_before, strict=True):
        if returns:
            voyages.append([])
        voyages[-1].append(order)
    aboard = {fleet.orders[order] for order in standing.aboard}
    if {order for order in voyages[0] if order.area_m2} != aboard:
        return math.inf
    clock = standing.free
    here = standing.site
    cost = 0
    for voyage in voyages:
        cargo = [order for order in voyage if order.area_m2]
        if sum(order.area_m2 for order in cargo) > vessel.deck_m2:
            return math.inf
        if cargo and voyage is not voyages[0]:
            clock = max(clock, *(order.ready for order in cargo)) + fleet.loading_hours
        for order in [*voyage, None]:
            there = order.site if order else 0
            cost += fleet.distance[here, there]
            clock += fleet.distance[here, there] / vessel.speed_knots
            here = there
            if order:
                clock = max(clock, order.opens)
                rate = fleet.late_cost_per_hour * (10 if order.priority else 1)
                cost += rate * max(0, clock - order.due)
                clock += fleet.service_hours
    return cost

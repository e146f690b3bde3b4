"""The data and the checks of the tanker lesson's exercises."""

from collections.abc import Mapping
from itertools import product
from typing import cast

import cvxpy as cp
import numpy as np
import pandas as pd

from workbench.core.instance import Instance
from workbench.tanker import TankerInstance, compact_model
from workbench.teaching.marking import (
    agrees,
    as_function,
    as_number,
    given,
    marker,
    of_kind,
    require,
)
from workbench.teaching.tanker.instances import SPOT_PRICE, three_weeks, tiny
from workbench.teaching.tanker.routes import follow, on_time_routes

# Exercise 1
CARGO_PRICES = {"C1": 40_000, "C2": 45_000, "C3": 70_000, "C4": 55_000, "C5": 60_000}
VESSEL_RENTS = {"Albatross": 25_000, "Petrel": 11_000, "Tern": 0}
_ROUTE_TO_PRICE = ("Petrel", ("C2", "C3", "C5"))

# Exercise 2
_MASTER_COST = 240_000
PRICED_ROUTES = pd.DataFrame(
    {
        "vessel": ["Albatross", "Albatross", "Albatross", "Petrel", "Petrel", "Tern", "Tern"],
        "reduced_cost": [-21_000, -8_000, 4_000, -13_000, -2_000, 0, 6_000],
    }
)

_PRICE_LISTS = 3  # on which exercise 4 is tried, for each vessel


def _reduced_cost(answer: object) -> str:
    vessel, cargoes = _ROUTE_TO_PRICE
    cost = follow(tiny(), vessel, cargoes).cost
    earnings = sum(CARGO_PRICES[cargo] for cargo in cargoes)
    rent = VESSEL_RENTS[vessel]
    right = cost + rent - earnings
    require(not agrees(answer, -right), "Mind the sign: a profit is a negative reduced cost.")
    require(not agrees(answer, cost - earnings), "The route also takes up a vessel.")
    require(not agrees(answer, cost - earnings - rent), "A route pays rent, and does not earn it.")
    require(agrees(answer, right), "Count the hours again: each cargo has two passages, one empty.")
    return f"It pays {cost + rent:,} and earns {earnings:,}, so it should join the pool."


def _lower_bound(answer: object) -> str:
    gains = PRICED_ROUTES["reduced_cost"].clip(upper=0)
    right = _MASTER_COST + gains.groupby(PRICED_ROUTES["vessel"]).min().sum()
    require(
        not agrees(answer, _MASTER_COST + gains.sum()),
        "That bound holds, but there is a higher one. How many routes can one vessel sail?",
    )
    require(as_number(answer) < right + 1, "That is not proved. Every vessel might change route.")
    require(agrees(answer, right), "These numbers prove more. Take the vessels one at a time.")
    return f"No plan can undercut the master problem by more than {_MASTER_COST - right:,}."


def _cargo_limit(answer: object) -> str:
    write_rule = as_function(answer)
    instance = tiny()
    for limit in (2, 1):
        model = compact_model(cast(TankerInstance, instance))
        rules = given(write_rule(model, limit))
        listed = rules if isinstance(rules, list | tuple) else [rules]
        is_rule = all(isinstance(rule, cp.Constraint) for rule in listed)
        require(is_rule, "Return a constraint, such as `something <= limit`, or a list of them.")
        model.add(rules)
        result = model.solve(progress=False)
        too_strict = f"With a limit of {limit}, your rule forbids plans that keep to it."
        require(result.objective is not None, too_strict)
        most = result.tables["vessels"]["cargoes"].max()
        require(most <= limit, f"With a limit of {limit}, a vessel still carries {most} cargoes.")
        is_cheapest = agrees(result.objective, _least_cost(instance, limit))
        require(is_cheapest, f"{too_strict} Which legs does it count, and for which vessels?")
    return "With limits of 1 and 2, the model finds the cheapest plan that keeps to the limit."


def _least_cost(instance: Instance, limit: int) -> float:
    """By trying every choice of one route for each vessel, none with more cargoes than `limit`."""
    routes = on_time_routes(instance)
    short = routes[routes["cargoes"].map(len) <= limit]
    total = len(instance.tables["cargoes"])
    costs = []
    for choice in product(*(own.itertuples() for _, own in short.groupby("vessel"))):
        carried = [cargo for route in choice for cargo in route.cargoes]
        if len(carried) == len(set(carried)):
            costs.append(sum(route.cost for route in choice) + SPOT_PRICE * (total - len(carried)))
    return min(costs)


def _pricing(answer: object) -> str:
    best_route = as_function(answer)
    instance = three_weeks()
    names = instance.tables["cargoes"]["name"]
    random = np.random.default_rng(0)
    price_lists = random.integers(20_000, SPOT_PRICE, (_PRICE_LISTS, len(names))).tolist()
    price_lists.append([0] * len(names))  # at which it is best to stay idle
    for listed, vessel in product(price_lists, instance.tables["vessels"]["name"]):
        prices = dict(zip(names, listed, strict=True))
        _check_route(instance, vessel, prices, best_route(instance, vessel, dict(prices)))
    return f"It found a best route for each vessel at {len(price_lists)} lists of prices."


def _check_route(instance: Instance, vessel: str, prices: Mapping[str, int], found: object) -> None:
    found = tuple(found) if isinstance(found, list) else found
    cargoes = of_kind(found, tuple, "a list of cargo names")
    are_names = all(isinstance(cargo, str) for cargo in cargoes)
    require(are_names, "Return only the cargoes' names, such as ['C1', 'C4'].")
    require(len(set(cargoes)) == len(cargoes), f"Your route for {vessel} carries a cargo twice.")
    route = follow(instance, vessel, cargoes)
    require(not route.late, f"Your route for {vessel}, {', '.join(cargoes)}, misses a window.")
    routes = on_time_routes(instance)
    own = routes[routes["vessel"] == vessel]
    earnings = own["cargoes"].map(lambda carried: sum(prices[cargo] for cargo in carried))
    profit = sum(prices[cargo] for cargo in cargoes) - route.cost
    missed = (earnings - own["cost"]).max() - profit
    require(
        missed <= 0,
        f"At one list of prices, {vessel} has a route that makes {missed:,} more than yours. "
        "The cargo that pays best now may shut out better ones, and staying idle is a route too.",
    )


mark = marker(_reduced_cost, _lower_bound, _cargo_limit, _pricing)

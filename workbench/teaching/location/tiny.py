"""The lesson's synthetic instance, its routes, and the way from routes to a plan."""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import combinations, pairwise, permutations

import cvxpy as cp
import numpy as np
import pandas as pd

from workbench.api import load
from workbench.basics.arrays import Floats
from workbench.basics.errors import InputError
from workbench.location.instance import LocationInstance

SOLVER_NOISE = 1e-6  # a value this near a whole number is that number


@cache
def tiny_instance() -> LocationInstance:
    """Four depots that could open, and six customers that each want one visit in two days."""
    settings = {
        "problem": "location",
        "source": "synthetic",
        "cycle_days": 2,
        "vehicle_capacity": 10,
        "vehicle_cost": 30,
        "whole_units": True,
    }
    depots = [
        ("West", 2, 12, 12, 130),
        ("North", 45, 50, 12, 100),
        ("East", 95, 12, 12, 140),
        ("South", 45, 10, 20, 120),
    ]
    customers = [
        ("A", 0, 35, 4, 1),
        ("B", 20, 0, 5, 1),
        ("C", 30, 55, 4, 1),
        ("D", 65, 55, 6, 1),
        ("E", 95, 35, 4, 1),
        ("F", 75, 0, 5, 1),
    ]
    tables = {
        "depots": pd.DataFrame(depots, columns=["name", "x", "y", "capacity", "opening_cost"]),
        "customers": pd.DataFrame(customers, columns=["name", "x", "y", "demand", "frequency"]),
        "patterns": pd.DataFrame({"frequency": [1, 1], "days": ["1", "2"]}),
    }
    instance: LocationInstance = load({"settings": settings, **tables})
    return instance.renamed("tiny location (synthetic)")


def all_routes() -> pd.DataFrame:
    """A row for each depot and each group of customers that fits a vehicle, in its best order.

    The columns are `depot`, `calls` (the customers' names), `load` and `cost`.
    """
    instance = tiny_instance()
    demand = {customer.name: customer.demand for customer in instance.customers}
    groups = [group for size in range(len(demand)) for group in combinations(demand, size + 1)]
    rows = []
    for depot in instance.depots:
        for group in groups:
            carried = sum(demand[name] for name in group)
            if carried <= instance.settings["vehicle_capacity"]:
                cost, calls = min((_cost(depot.name, each), each) for each in permutations(group))
                rows.append((depot.name, calls, carried, cost))
    return pd.DataFrame(rows, columns=["depot", "calls", "load", "cost"]).rename_axis("route")


def plan(routes: Iterable[tuple[int, str, Sequence[str]]]) -> pd.DataFrame:
    """The table that `wb.check` reads, from each route's day, depot and customers in order."""
    departures = Counter[tuple[int, str]]()
    rows: list[tuple[str, int, str, str, float]] = []
    for route in routes:
        if len(route) != 3 or not isinstance(route[0], int):
            raise InputError(f"a route is written (1, 'West', ['A', 'B']), and not {route!r}")
        day, depot, calls = route
        departures[day, depot] += 1
        vehicle = f"{depot} {departures[day, depot]}"
        rows.append((vehicle, day, depot, "start", 24 * (day - 1)))
        rows += [(vehicle, day, customer, "serve", np.nan) for customer in calls]
        rows.append((vehicle, day, depot, "end", np.nan))
    return pd.DataFrame(rows, columns=["vessel", "voyage", "site", "action", "start"])


def driven_routes(drive: cp.Variable) -> pd.DataFrame:
    """The routes of a solution, with the `day` and the `share` in which each is driven.

    `drive` has a row for each of `all_routes`, and a column for each day.
    """
    shares = values_of(drive)
    routes, days = np.nonzero(shares > SOLVER_NOISE)
    return all_routes().iloc[routes].assign(day=days + 1, share=shares[routes, days])


def driven_plan(drive: cp.Variable) -> pd.DataFrame:
    """The table that `wb.check` reads, from a solution in whole numbers."""
    if first_fraction(drive) is not None:
        raise InputError("the solution drives fractions of routes, which make no plan")
    return plan((int(row.day), row.depot, row.calls) for row in driven_routes(drive).itertuples())


def first_fraction(*variables: cp.Variable) -> cp.Expression | None:
    """The first entry of these variables whose value is not a whole number, if there is one."""
    for variable in variables:
        for position, value in np.ndenumerate(values_of(variable)):
            if abs(value - round(value)) > SOLVER_NOISE:
                return variable[position]
    return None


def values_of(variable: cp.Variable) -> Floats:
    """A variable's values after a solve. Raises InputError if it has none."""
    if variable.value is None:
        raise InputError("the variables have no values: the last solve, if any, found no solution")
    return np.asarray(variable.value, float)


def _cost(depot: str, calls: Sequence[str]) -> float:
    instance = tiny_instance()
    path = [instance.sites.index[site] for site in (depot, *calls, depot)]
    return float(sum(instance.arc_cost[arc] for arc in pairwise(path)))

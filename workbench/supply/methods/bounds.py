"""A lower bound from the clusters, each solved alone with the days of its voyages left open."""

import math
from collections import Counter
from dataclasses import dataclass

import cvxpy as cp
import pandas as pd

from workbench.modelling import whole
from workbench.solvers.compiler import compile_problem
from workbench.solvers.run import Run
from workbench.solvers.solving import solve
from workbench.supply.models.sets import one_row_each, type_table, voyage_table
from workbench.supply.models.voyages import Catalogue, Group, Voyage

# Taken off before rounding up, so that noise in a figure never adds a whole voyage or day.
_VOYAGE_NOISE = 1e-6
_DAY_NOISE = 1e-3
_SOLVER_NOISE = 1e-4


@dataclass(frozen=True)
class Floor:
    """The least that serving one cluster takes. Each figure may come from other voyages.

    Attributes:
        days: Vessel days.
        sailing_cost: The cost of the distance.
        full_cost: That, with each vessel day at its share of the vessel's fixed cost.
    """

    cluster: Group
    days: int
    sailing_cost: float
    full_cost: float


def rough_floor(catalogue: Catalogue, cluster: Group) -> Floor:
    """For any size of cluster: enough voyages to carry the cargo, each at least out and back."""
    instance = catalogue.instance
    platforms = [instance.platforms[number] for number in cluster]
    types = [instance.vessel_types[number] for number in catalogue.available_types]
    largest_deck = max(vessel_type.deck_m2 for vessel_type in types)
    top_speed = max(vessel_type.km_per_hour for vessel_type in types)
    least_cost_per_km = min(vessel_type.cost_per_km for vessel_type in types)

    area_m2 = sum(platform.visit_m2 * platform.frequency for platform in platforms)
    deck_loads = math.ceil(area_m2 / largest_deck - _VOYAGE_NOISE)
    voyages = max(deck_loads, *(platform.frequency for platform in platforms))

    home = platforms[0].port
    sites = [platform.site for platform in platforms]
    distance = instance.sites.distance
    km = voyages * (distance[home, sites].min() + distance[sites, home].min())

    port = instance.ports[home]
    hours = voyages * port.setup_hours + area_m2 * port.loading_hours_per_m2 + km / top_speed
    hours += sum(platform.call_hours * platform.frequency for platform in platforms)
    days = max(voyages, math.ceil(hours / 24 - _DAY_NOISE))
    cost = km * least_cost_per_km
    return Floor(cluster, days, sailing_cost=cost, full_cost=cost)


def solved_floor(
    catalogue: Catalogue, rough: Floor, voyages: list[Voyage], run: Run, seconds: float
) -> Floor:
    """Raise a floor by choosing how often to sail each voyage. `voyages` are all the cluster's."""
    instance = catalogue.instance
    platforms = [instance.platforms[number] for number in rough.cluster]
    frequency = pd.Series({platform.name: platform.frequency for platform in platforms})
    fixed_cost = type_table(instance).set_index("type")["fixed_cost"]

    table = voyage_table(instance, voyages)
    times = whole("times", table, ["type", "calls"], "How often in a cycle the voyage is sailed.")
    visits = times.on(one_row_each(table[["type", "calls"]], "calls", "platform"))
    visit_often_enough = visits.sum("platform") == frequency

    vessel_days = times["days"] * times
    sailing_cost = times["cost"] * times
    full_cost = sailing_cost + vessel_days * (fixed_cost / instance.cycle_days)

    def least(objective: cp.Expression) -> float:
        program = compile_problem(cp.Problem(cp.Minimize(objective), [visit_often_enough]))
        outcome = solve(program, run.controls(seconds / 3))
        return 0 if outcome.status == "infeasible" else max(outcome.bound, 0)

    return Floor(
        rough.cluster,
        days=max(rough.days, math.ceil(least(vessel_days.sum()) - _SOLVER_NOISE)),
        sailing_cost=max(rough.sailing_cost, least(sailing_cost.sum())),
        full_cost=max(rough.full_cost, least(full_cost.sum())),
    )


def least_fleet(catalogue: Catalogue, floors: list[Floor]) -> int:
    """Either each port has vessels of its own, or transfers there and back take vessel days too."""
    instance = catalogue.instance
    days_by_port: Counter[int] = Counter()
    for floor in floors:
        days_by_port[instance.platforms[floor.cluster[0]].port] += floor.days
    apart = sum(math.ceil(days / instance.cycle_days) for days in days_by_port.values())
    transfers = catalogue.transfers()
    if not transfers:
        return apart
    days_together = days_by_port.total() + 2 * min(transfer.days for transfer in transfers)
    return min(apart, math.ceil(days_together / instance.cycle_days))


def least_cost(catalogue: Catalogue, floors: list[Floor]) -> float:
    """The better of two bounds: with whole vessels of the cheapest type, or with vessel days."""
    types = catalogue.instance.vessel_types
    cheapest = min(types[number].fixed_cost for number in catalogue.available_types)
    sailing_cost = sum(floor.sailing_cost for floor in floors)
    by_fleet = cheapest * least_fleet(catalogue, floors) + sailing_cost
    return max(by_fleet, sum(floor.full_cost for floor in floors))

"""The data of the facility-location model: an estimate for the search, and a floor for the bound.

The floor holds for any distances. A route costs at least the shortest path from its depot to any
one of its customers, plus the shortest path from there to its end. So it costs at least the mean
of those sums, weighted by the customers' shares of the vehicle, which add up to at most 1.
"""

import math
from itertools import product

import numpy as np

from workbench.basics.arrays import Floats, Integers
from workbench.location.instance import LocationInstance
from workbench.location.methods.state import Data
from workbench.location.models.facilities import Needs
from workbench.shipping.kernels import allocating
from workbench.shipping.no_way import usual_distances

_MOST_DAYS_COMBINED = 7  # every set of so many days is looked at
_LOAD_SLACK = 1e-5  # a share of a vehicle; more than the checker lets a load exceed it by


def estimated_needs(instance: LocationInstance, data: Data, groups: int) -> Needs:
    """The needs of at most so many groups, each charged for its customers' direct legs."""
    depots = len(instance.depots)
    arc_cost = usual_distances(instance.arc_cost)
    way_out = arc_cost[:depots, depots:]
    way_back = arc_cost[depots:, :depots].T
    members = np.eye(groups)[_group_of(way_out + way_back, groups)]
    members = members[:, members.any(axis=0)]
    loads = _vehicle_loads(instance)[:, None] * members
    return _needs(instance, data, _demand(instance) @ members, way_out @ loads, way_back @ loads)


def least_needs(instance: LocationInstance, data: Data, groups: int) -> Needs:
    """The needs of at most so many groups, with charges that no plan's routes cost less than."""
    depots = len(instance.depots)
    arc_cost = usual_distances(instance.arc_cost)  # lower, so still a floor
    way_out = _shortest_paths(np.ascontiguousarray(arc_cost), depots)
    way_back = _shortest_paths(np.ascontiguousarray(arc_cost.T), depots)
    _, group = np.unique(_group_of(way_out + way_back, groups), return_inverse=True)
    loads = _vehicle_loads(instance)
    return _needs(
        instance,
        data,
        np.bincount(group, _demand(instance)).astype(float),
        _least_charges(way_out, loads, group),
        _least_charges(way_back, loads, group),
    )


def _needs(
    instance: LocationInstance, data: Data, demand: Floats, way_out: Floats, way_back: Floats
) -> Needs:
    busiest_day = _busiest_day(data)
    vehicles = math.ceil(busiest_day / instance.settings["vehicle_capacity"] * (1 - _LOAD_SLACK))
    return Needs(demand, way_out, way_back, busiest_day, max(1, vehicles))


def _demand(instance: LocationInstance) -> Floats:
    return np.array([customer.demand for customer in instance.customers], float)


def _vehicle_loads(instance: LocationInstance) -> Floats:
    """Each customer's demand, in the largest loads that a route can have."""
    largest_depot = max(depot.capacity for depot in instance.depots)
    largest = min(instance.settings["vehicle_capacity"], largest_depot, instance.total_demand)
    return _demand(instance) / (largest or 1)


def _busiest_day(data: Data) -> float:
    """The most that some set of days takes on average, even if each customer avoids those days."""
    days = data.quantity.shape[1]
    if days <= _MOST_DAYS_COMBINED:
        day_sets = np.array(list(product((0, 1), repeat=days))[1:])
    else:
        day_sets = np.vstack([np.eye(days), np.ones(days)])
    least = np.minimum.reduceat(data.quantity @ day_sets.T, data.first_pattern[:-1])
    return float((least.sum(axis=0) / day_sets.sum(axis=1)).max())


def _group_of(round_trip: Floats, groups: int) -> Integers:
    """Each customer's group, among those who are about as far from every depot.

    The customer that is least like any group's first member begins the next group.
    """
    customers = round_trip.shape[1]
    if customers <= groups:
        return np.arange(customers)
    group = np.zeros(customers, int)
    unlikeness = np.full(customers, np.inf)
    for number in range(groups):
        first = unlikeness.argmax()
        to_first = np.abs(round_trip - round_trip[:, [first]]).max(axis=0)
        group[to_first < unlikeness] = number
        unlikeness = np.minimum(unlikeness, to_first)
    return group


def _least_charges(distance: Floats, loads: Floats, group: Integers) -> Floats:
    """By depot and group, a charge that holds whichever of its members the depot serves.

    Each member pays for its nearest depot, and for the least that any member's way is longer.
    """
    nearest = distance.min(axis=0)
    least_extra = np.full((group.max() + 1, len(distance)), np.inf)
    np.minimum.at(least_extra, group, (distance - nearest).T)
    charges = np.bincount(group, loads * nearest) + np.bincount(group, loads) * least_extra.T
    return charges.astype(float)


@allocating
def _shortest_paths(arc_cost: Floats, depots: int) -> Floats:
    """From each depot to each customer, by way of customers alone (Dijkstra's method)."""
    customers = len(arc_cost) - depots
    distance = arc_cost[:depots, depots:].copy()
    for depot in range(depots):
        reached = distance[depot]
        is_settled = np.zeros(customers, np.bool_)
        for _ in range(customers):
            nearest = 0
            least = np.inf
            for customer in range(customers):
                if reached[customer] < least and not is_settled[customer]:
                    nearest = customer
                    least = reached[customer]
            is_settled[nearest] = True
            onward = arc_cost[depots + nearest, depots:]
            for customer in range(customers):
                reached[customer] = min(reached[customer], least + onward[customer])
    return distance

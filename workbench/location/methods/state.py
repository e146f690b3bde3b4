"""The arrays on which the search's kernels work.

Sites are numbered with the depots first, so a customer's site is its number plus the number of
depots. A day is a place in the instance's days. A `State` is a plan: each day has a block of rows
for its routes, of which the first `route_count[day]` are in use, and each row lists its customers
from the front. Routes end where they began.
"""

from typing import NamedTuple

import numpy as np

from workbench.basics.arrays import Flags, Floats, Integers
from workbench.location.models.choices import Choices
from workbench.shipping.kernels import routine

LOAD_NOISE = 1e-7  # what adding and removing many quantities may leave behind
_NEIGHBOURS = 50  # kept for each customer; a step takes out far fewer
_MOST_CALLS = 100  # on a route, to keep a state small when quantities are tiny


class Data(NamedTuple):
    """An instance as arrays."""

    arc_cost: Floats  # by site and site
    depot_capacity: Floats
    opening_cost: Floats
    vehicle_capacity: float
    vehicle_cost: float
    largest_fleet: int
    first_pattern: Integers  # by customer; its patterns end where the next customer's begin
    is_due: Flags  # by pattern and day
    quantity: Floats  # by pattern and day
    nearest: Integers  # by customer: itself, then the other customers, the nearest first


class State(NamedTuple):
    """A plan, with the totals that the search needs. Some customers may be out of it."""

    route_count: Integers  # by day
    depot: Integers  # by day and route
    length: Integers  # by day and route: the number of calls
    load: Floats  # by day and route
    calls: Integers  # by day, route and place: the customer
    pattern: Integers  # by customer
    departures: Integers  # by depot and day: the routes that leave
    sent: Floats  # by depot and day
    driving_cost: Floats  # one entry, so that a kernel can change it


class Target(NamedTuple):
    """The fleet that a round of search aims at.

    A vehicle's true cost is saved only once a route has gone on every day, which no small step
    achieves. A price on each route above a target rewards each of those steps.
    """

    fleet: Integers  # by depot; a depot with no vehicles is closed
    price: float
    overflow_price: Floats  # of a unit beyond a depot's capacity; one entry, which a round adapts


def data_of(choices: Choices) -> Data:
    """Turn an instance into arrays."""
    instance = choices.instance
    depots = len(instance.depots)
    customers = len(instance.customers)
    is_due = np.zeros((len(choices.patterns), len(instance.days)), bool)
    quantity = np.zeros(is_due.shape)
    for number, pattern in enumerate(choices.patterns):
        days = choices.visit_day[pattern.visits]
        is_due[number, days] = True
        quantity[number, days] = choices.visit_quantity[pattern.visits]
    owners = [pattern.customer for pattern in choices.patterns]
    # A customer comes before even those at the same spot.
    apart = instance.arc_cost[depots:, depots:] - np.eye(customers)
    return Data(
        arc_cost=instance.arc_cost,
        depot_capacity=np.array([depot.capacity for depot in instance.depots], float),
        opening_cost=np.array([depot.opening_cost for depot in instance.depots], float),
        vehicle_capacity=float(instance.settings["vehicle_capacity"]),
        vehicle_cost=float(instance.settings["vehicle_cost"]),
        largest_fleet=instance.largest_fleet,
        first_pattern=np.searchsorted(owners, np.arange(customers + 1)),
        is_due=is_due,
        quantity=quantity,
        nearest=np.ascontiguousarray(np.argsort(apart, kind="stable")[:, :_NEIGHBOURS]),
    )


def empty_state(choices: Choices) -> State:
    """A state with no routes, and room for one for each customer on each day."""
    instance = choices.instance
    days = len(instance.days)
    customers = len(instance.customers)
    smallest_loads = np.sort(choices.visit_quantity).cumsum()
    fitting = int(np.searchsorted(smallest_loads, instance.settings["vehicle_capacity"]))
    most_calls = min(customers, _MOST_CALLS, fitting + 2)  # two spare, for an exact fit
    by_route = (days, customers + 1)
    by_depot = (len(instance.depots), days)
    return State(
        route_count=np.zeros(days, int),
        depot=np.zeros(by_route, int),
        length=np.zeros(by_route, int),
        load=np.zeros(by_route),
        calls=np.zeros((*by_route, most_calls), int),
        pattern=np.zeros(customers, int),
        departures=np.zeros(by_depot, int),
        sent=np.zeros(by_depot),
        driving_cost=np.zeros(1),
    )


@routine
def copy_state(source: State, copy: State) -> None:
    """Write one state over another. Only the rows in use are copied."""
    for day in range(len(source.route_count)):
        copy.route_count[day] = source.route_count[day]
        for route in range(source.route_count[day]):
            copy.depot[day, route] = source.depot[day, route]
            copy.length[day, route] = source.length[day, route]
            copy.load[day, route] = source.load[day, route]
            for place in range(source.length[day, route]):
                copy.calls[day, route, place] = source.calls[day, route, place]
        for depot in range(len(source.departures)):
            copy.departures[depot, day] = source.departures[depot, day]
            copy.sent[depot, day] = source.sent[depot, day]
    for customer in range(len(source.pattern)):
        copy.pattern[customer] = source.pattern[customer]
    copy.driving_cost[0] = source.driving_cost[0]

"""Routes as columns of the compiled partitioning model, and their reduced costs.

A route's column has a 1 in the row of each visit that it makes. Its other entries depend only on
its trip: its depot, end and day. Those are read from the model itself, built over a route without
visits for each trip. Under given duals, each trip and each visit from each depot then has a value,
and a route's reduced cost is its cost less the values of its trip and its visits.
"""

from dataclasses import replace
from itertools import product

import numpy as np
from scipy.sparse import csc_array, hstack

from workbench.basics.arrays import Floats, Integers
from workbench.location.methods.pools import depot_pairs
from workbench.location.models.choices import Choices
from workbench.location.models.partition import model_over
from workbench.location.models.pool import NO_VISIT, Loads, Pool
from workbench.modelling.labels import ones_at
from workbench.shipping.kernels import allocating
from workbench.solvers.program import Program


class RouteColumns:
    """Gives the entries of any route of an instance, without building a model that holds it."""

    def __init__(self, choices: Choices) -> None:
        depots = len(choices.instance.depots)
        trips = _routes_without_visits(choices)
        compiled = model_over(trips, complete=False).compile()
        self._trip_entries = csc_array(compiled.program.matrix)[:, compiled.columns("drive")]
        self._trip = np.zeros((depots, depots, len(choices.instance.days)), int)
        self._trip[trips.depot, trips.end, trips.day] = np.arange(len(trips))
        # The rule has its rows depot by depot, each with all visits in their order.
        self._visit_row = compiled.rows("visits").reshape(depots, len(choices.visits))

    def entries(self, pool: Pool) -> csc_array:
        """The routes' columns, over all rows of the compiled model."""
        trip_entries = self._trip_entries[:, self._trip[pool.depot, pool.end, pool.day]]
        routes, visits = pool.calls()
        rows = self._visit_row[pool.depot[routes], visits]
        return trip_entries + ones_at(rows, routes, trip_entries.shape)

    def added_to(self, program: Program, pool: Pool) -> Program:
        """The compiled model with these routes as further binary columns, after its own."""
        return replace(
            program,
            cost=np.concatenate([program.cost, pool.cost]),
            matrix=hstack([program.matrix, self.entries(pool)], format="csr"),
            lower=np.concatenate([program.lower, np.zeros(len(pool))]),
            upper=np.concatenate([program.upper, np.ones(len(pool))]),
            integer=np.concatenate([program.integer, np.ones(len(pool), bool)]),
        )

    def reduced_costs(self, pool: Pool, duals: Floats) -> Floats:
        """By how much each route costs more than the duals of its rows are worth."""
        trip_value = (duals @ self._trip_entries)[self._trip]
        visit_value = duals[self._visit_row]
        return _reduced_costs(
            pool.loads, pool.load, pool.depot, pool.end, pool.cost, trip_value, visit_value
        )


def _routes_without_visits(choices: Choices) -> Pool:
    """One for each depot, end and day."""
    days = len(choices.instance.days)
    trips = [(*pair, day) for pair, day in product(depot_pairs(choices.instance), range(days))]
    depot, end, day = np.array(trips).T
    empty_loads = Loads(day=np.arange(days), visits=np.full((days, 1), NO_VISIT))
    return Pool(choices, empty_loads, load=day, depot=depot, end=end, cost=np.zeros(len(trips)))


@allocating
def _reduced_costs(
    loads: Loads,
    load: Integers,
    depot: Integers,
    end: Integers,
    cost: Floats,
    trip_value: Floats,
    visit_value: Floats,
) -> Floats:
    reduced = np.empty(len(cost))
    days, visits = loads
    for route in range(len(cost)):
        remainder = cost[route] - trip_value[depot[route], end[route], days[load[route]]]
        for place in range(visits.shape[1]):
            visit = visits[load[route], place]
            if visit == NO_VISIT:
                break
            remainder -= visit_value[depot[route], visit]
        reduced[route] = remainder
    return reduced

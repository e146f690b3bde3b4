"""The least that a call at a site adds to a route, which tells pricing what it may leave out."""

import numpy as np

from workbench.basics.arrays import Floats
from workbench.shipping.kernels import allocating
from workbench.tanker.methods.by_leg import END_SITE, START_SITE, ByLeg


class Detours:
    """Works them out when first asked, as that takes a step for every three sites."""

    def __init__(self, legs: ByLeg) -> None:
        self._legs = legs
        self._of_vessel: dict[int, Floats] = {}
        self._of_matrix: dict[tuple[int, float], Floats] = {}  # by kind and scale

    def least(self, vessel: int) -> Floats:
        """By site: the least that passing it adds to any of the vessel's legs."""
        if vessel not in self._of_vessel:
            self._of_vessel[vessel] = np.minimum(self._inner(vessel), self._outer(vessel))
        return self._of_vessel[vessel]

    def _inner(self, vessel: int) -> Floats:
        """On the legs between two calls. Without a surcharge, one result serves a whole kind."""
        legs = self._legs
        kind = legs.kind[vessel]
        if len(legs.surcharge):
            return self._once((kind, legs.scale[vessel]), legs.between_sites(vessel))
        return self._once((kind, 1), legs.matrices[kind]) * legs.scale[vessel]

    def _once(self, key: tuple[int, float], matrix: Floats) -> Floats:
        if key not in self._of_matrix:
            self._of_matrix[key] = _least_detours(matrix)
        return self._of_matrix[key]

    def _outer(self, vessel: int) -> Floats:
        """On the first leg, on the last, and in place of lying idle."""
        matrix = self._legs.between_sites(vessel)
        from_start = self._legs.outer[vessel, START_SITE, :START_SITE]
        to_end = self._legs.outer[vessel, END_SITE, :START_SITE]
        as_first = from_start + (matrix - from_start).min(axis=1)
        as_last = to_end + (matrix.T - to_end).min(axis=1)
        return np.minimum.reduce([as_first, as_last, from_start + to_end])


@allocating
def _least_detours(matrix: Floats) -> Floats:
    sites = len(matrix)
    inward = matrix.T.copy()
    least = np.full(sites, np.inf)
    for origin in range(sites):
        for destination in range(sites):
            direct = matrix[origin, destination]
            for via in range(sites):
                least[via] = min(
                    least[via], matrix[origin, via] + inward[destination, via] - direct
                )
    return least

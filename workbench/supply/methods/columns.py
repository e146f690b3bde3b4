"""Column generation: the least cost of the totals' model, if voyages may be sailed in fractions.

The master problem holds only some voyages. Its duals put a prize on each visit, and pricing looks
for voyages that would then pay. Any prizes give a bound, as long as no voyage's value is below
what pricing has proved. So a search that was cut short still proves something.
"""

import math
from collections.abc import Callable, Container, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from workbench.basics.arrays import Floats, Integers
from workbench.modelling import whole
from workbench.modelling.compiled import Compiled
from workbench.modelling.labels import ones_at
from workbench.solvers.master import Master
from workbench.solvers.program import Program
from workbench.solvers.solving import solve
from workbench.supply.methods.pricing import Priced, Pricer, Request
from workbench.supply.methods.totals import Kinds, Totals
from workbench.supply.methods.waters import Waters
from workbench.supply.models.sets import voyage_table
from workbench.supply.models.voyages import Voyage

_WIDTHS = (60, 1_000, 50_000)  # of the searches; a wider one is tried when one finds nothing
_WIDTH_FOR_EACH_NEEDED = 20
_FRACTION = 1e-5  # a total that is nearer to a whole number is one
_NEW_VOYAGES = 30  # of each kind, in a round
_KEPT_VOYAGES = 12  # for each platform, handed on to the next branch
_LEAST_GAIN = 1e-9  # of the objective; a voyage that gains less is the solver's noise
_DISCOUNTS = (0.99, 0.97, 0.94, 0.9, 0.85, 0.75, 0.6)  # shares of the prices
_PENALTY = 100  # for missing a row of the master by one, in the costs of a vessel and a voyage


class Limits(NamedTuple):
    """Of a branch, on each of the whole numbers in `Totals.counts`, laid end to end."""

    lower: Floats
    upper: Floats

    def narrowed(self, place: int, least: float, most: float) -> "Limits":
        """A copy with other limits on one number."""
        copy = Limits(self.lower.copy(), self.upper.copy())
        copy.lower[place] = least
        copy.upper[place] = most
        return copy


class Prices(NamedTuple):
    """The duals that give a voyage its value."""

    visit: Floats  # a prize, by platform
    overrun: Floats  # a charge for a day, by kind


@dataclass(frozen=True)
class Proof:
    """No plan of a branch costs less than `bound`.

    One that sails a voyage costs at least as much more as the voyage's value at the `prices`
    lies above the `par` of its kind.
    """

    bound: float
    prices: Prices
    par: Floats


class Relaxed(NamedTuple):
    """What column generation ends with."""

    proof: Proof
    counts: Floats  # in the order of `Limits`; fractions are what to branch on
    voyages: list[Voyage]  # the most useful first


class Columns:
    """Generates the columns of one instance, in any branch.

    Attributes:
        names: For each place in `Limits`, the name of its variable.
    """

    def __init__(self, kinds: Kinds, least_days: Sequence[int], stop: Callable[[], bool]) -> None:
        self._stop = stop
        self._kinds = kinds
        self._instance = kinds.catalogue.instance
        none = whole("times", voyage_table(self._instance, []), ["type", "calls"], "In a cycle.")
        totals = Totals(kinds, [], none, least_days)
        variables = {own.name: own.expression for own in totals.variables}
        self._empty = Compiled(totals.cost, totals.rules, variables, {})
        self._counts = np.concatenate([self._empty.columns(name) for name in totals.counts])
        self.names = np.repeat(list(totals.counts), [own.size for own in totals.counts.values()])
        self._variables = list(totals.counts)
        self._transfers_from = totals.transfers_from
        self._timed_days = {
            waters: length.most_days
            for _, waters, length in kinds
            if length.most_days <= 2 * length.days
        }

    def whole_range(self) -> Limits:
        """The limits that every plan meets."""
        program = self._empty.program
        return Limits(program.lower[self._counts], program.upper[self._counts])

    def by_name(self, counts: Floats) -> dict[str, Floats]:
        """Totals in the order of `Limits`, cut into those of each variable."""
        return {name: counts[self.names == name] for name in self._variables}

    def first_fraction(self, counts: Floats) -> int | None:
        """The place of the total to branch on, or None if all that matter are whole."""
        fractions = np.abs(counts - counts.round())
        # Where vessels come and go, a port's own may be any share of them.
        is_shared = self._transfers_from @ counts[self.names == "transfers"] > _FRACTION
        fractions[np.flatnonzero(self.names == "based")[is_shared]] = 0
        if fractions.max() < _FRACTION:
            return None
        name = self.names[np.argmax(fractions >= _FRACTION)]
        return int(np.argmax(fractions * (self.names == name)))

    def relax(self, limits: Limits, voyages: list[Voyage], enough: float) -> Relaxed | None:
        """Add voyages to these until none pays, or the bound is `enough`. None if HiGHS fails."""
        program = self._within(limits)
        master = Master(program, self._penalty(voyages))
        known = dict.fromkeys(voyages)
        self._add(master, voyages)
        best: Proof | None = None
        while (optimum := master.solve()) is not None:
            overrun = -optimum.duals[self._empty.rows("overruns")]
            prices = Prices(optimum.duals[self._empty.rows("frequency")], overrun.clip(0))
            noise = _LEAST_GAIN * (1 + abs(optimum.objective))
            paying = optimum.duals[self._empty.rows("kinds")] - noise
            new, least = self._price(limits, prices, paying, known)
            proof = self._prove(program, prices, least)
            if proof is None:
                return None
            if best is None or proof.bound > best.bound:
                best = proof
            if not new or best.bound >= enough or self._stop():
                if best.bound < enough and (least < paying).any():
                    best = self._discounted(program, prices, least, best)
                added = slice(len(program.cost), None)
                order = np.lexsort([-optimum.x[added], optimum.reduced_costs[added].clip(0)])
                listed = list(known)
                kept = order[: _KEPT_VOYAGES * len(self._instance.platforms)]
                return Relaxed(best, optimum.x[self._counts], [listed[row] for row in kept])
            known |= dict.fromkeys(new)
            self._add(master, new)
        return None

    def needed(
        self, limits: Limits, proof: Proof, cutoff: float, count: int
    ) -> tuple[list[Voyage], float]:
        """The voyages that a branch's plans under a cutoff may sail, or the best `count` of them.

        Also returns the least that a plan costs if it sails another. That is the cutoff, if
        none is left out.
        """
        below = proof.par + (cutoff - proof.bound)
        search = self._searcher(limits, proof.prices, below, count)
        beyond = cutoff
        found: list[tuple[float, Voyage]] = []
        for kind, par in enumerate(proof.par):
            own = search(kind, _WIDTH_FOR_EACH_NEEDED * count)
            if own.complete_below < below[kind]:
                beyond = min(beyond, proof.bound + own.complete_below - par)
            costs = [proof.bound + value - par for value in own.values]
            found += zip(costs, own.voyages, strict=True)
        found.sort()
        if len(found) > count:
            beyond = min(beyond, found[count][0])
        return [voyage for _, voyage in found[:count]], beyond

    def _price(
        self, limits: Limits, prices: Prices, paying: Floats, known: Container[Voyage]
    ) -> tuple[list[Voyage], Floats]:
        """New voyages of a value below what pays, and by kind a value that no voyage is below."""
        search = self._searcher(limits, prices, paying, _NEW_VOYAGES)
        least = np.full(len(paying), -np.inf)
        new: list[Voyage] = []
        for width in _WIDTHS:
            for kind in np.flatnonzero(least < paying).tolist():
                priced = search(kind, width)
                least[kind] = max(least[kind], priced.least)
                new += [voyage for voyage in priced.voyages if voyage not in known]
            if new:
                break
        return new, least

    def _within(self, limits: Limits) -> Program:
        program = self._empty.program.relax()
        lower = program.lower.copy()
        upper = program.upper.copy()
        lower[self._counts] = limits.lower
        upper[self._counts] = limits.upper
        return replace(program, lower=lower, upper=upper)

    def _penalty(self, voyages: list[Voyage]) -> float:
        vessel = max(vessel_type.fixed_cost for vessel_type in self._instance.vessel_types)
        voyage = float(np.median([voyage.cost for voyage in voyages] or [0]))
        return _PENALTY * (1 + vessel + voyage)

    def _add(self, master: Master, voyages: list[Voyage]) -> None:
        if not voyages:
            return
        columns = np.arange(len(voyages))
        calls = np.concatenate([voyage.calls for voyage in voyages])
        callers = np.repeat(columns, [len(voyage.calls) for voyage in voyages])
        visits = ones_at(calls, callers, (len(self._instance.platforms), len(voyages)))
        numbers: Integers = np.array([self._kinds.number_of(voyage) for voyage in voyages])
        kinds = ones_at(numbers, columns, (len(self._kinds), len(voyages)))
        overruns = [
            voyage.days - self._kinds[number].length.days
            for voyage, number in zip(voyages, numbers, strict=True)
        ]
        blocks = [
            (self._empty.rows("frequency"), visits),
            (self._empty.rows("kinds"), kinds),
            (self._empty.rows("overruns"), csr_array(kinds * np.array(overruns))),
        ]
        master.add(np.array([voyage.cost for voyage in voyages]), blocks)

    def _searcher(
        self, limits: Limits, prices: Prices, below: Floats, count: int
    ) -> Callable[[int, int], Priced]:
        """A search of one kind with a width, for `count` voyages of a value below that kind's."""
        is_allowed = limits.upper[self.names == "of_kind"] > 0
        pricers: dict[Waters, Pricer] = {}

        def search(kind: int, width: int) -> Priced:
            if not is_allowed[kind]:
                return Priced([], [], below[kind])
            _, waters, length = self._kinds[kind]
            if waters not in pricers:
                pricers[waters] = Pricer(waters, prices.visit, self._timed_days.get(waters, 1))
            request = Request(length, prices.overrun[kind], below[kind], count, width)
            return pricers[waters].search(request, self._stop)

        return search

    def _discounted(self, program: Program, prices: Prices, least: Floats, best: Proof) -> Proof:
        """The best proof with smaller prizes, at which the voyages that pricing missed pay less.

        No cost is negative, so at a share of the prices no value is below that share of the least.
        """
        for share in _DISCOUNTS:
            smaller = Prices(share * prices.visit, share * prices.overrun)
            proof = self._prove(program, smaller, share * least)
            if proof is not None and proof.bound > best.bound:
                best = proof
        return best

    def _prove(self, program: Program, prices: Prices, least: Floats) -> Proof | None:
        """The Lagrangian bound: every visit earns its prize, and each voyage has the least value.

        The rows in which voyages stand are dropped, since the prices take their place.
        """
        empty = self._empty
        of_kind = empty.columns("of_kind")
        cost = program.cost.copy()
        cost[of_kind] += least
        cost[empty.columns("overrun")] -= prices.overrun
        kept = np.ones(len(program.row_upper), bool)
        for name in ("frequency", "kinds", "overruns"):
            kept[empty.rows(name)] = False
        frequency = [platform.frequency for platform in self._instance.platforms]
        fleet_alone = replace(
            program,
            cost=cost,
            constant=float(prices.visit @ frequency),
            matrix=program.matrix[kept],
            row_lower=program.row_lower[kept],
            row_upper=program.row_upper[kept],
        )
        outcome = solve(fleet_alone)
        if outcome.status == "infeasible":
            return Proof(math.inf, prices, least)
        if outcome.reduced_costs is None:
            return None
        # A kind that is better left unsailed costs that much more for its first voyage.
        unwanted = np.where(program.lower[of_kind] == 0, outcome.reduced_costs[of_kind].clip(0), 0)
        return Proof(outcome.bound, prices, least - unwanted)

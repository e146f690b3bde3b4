"""Branch and price over a cycle's totals, down to branches that the circulation model can settle.

Column generation (`columns.py`) bounds a branch. A branch is split on a total that is a fraction:
first the fleet, which is most of the cost, and then the voyages and their days. The duals also
tell which voyages a better plan of the branch could sail. Once those are few, the circulation
model over them alone finds that plan, or proves that there is none.

A branch whose totals are all fixed is a *leaf*. It is dropped if it has no outline (`outline.py`).
If it has, the circulation model is tried with ever more voyages and time.
"""

import heapq
import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from workbench.basics.arrays import Floats
from workbench.modelling import Model
from workbench.solvers.run import OPTIMAL_GAP, Run
from workbench.solvers.solving import solve
from workbench.supply.methods.columns import Columns, Limits, Proof
from workbench.supply.methods.fleets import fleet_of
from workbench.supply.methods.outline import OUTLINED, begin_anywhere, outline_model
from workbench.supply.methods.schedules import Fleet
from workbench.supply.methods.totals import FLEET, Kinds, Totals
from workbench.supply.models.circulation import circulation
from workbench.supply.models.rosters import voyages_in
from workbench.supply.models.voyages import Catalogue, Voyage

_FIRST_VOYAGES = 200  # in a branch's first circulation model; a leaf's next has twice as many
_MOST_VOYAGES = 3_200  # HiGHS gets nowhere with more, and overruns its time
_FIRST_SECONDS = 3.0  # for such a model; these double too
_CLOSING_SHARE = 0.4  # of the time left, for a model that lacks no voyage and can close its branch
_POSTPONEMENT = 0.2  # of a leaf's gap, for each attempt, so that other leaves have their turn
_SUGGESTIONS = 8  # of the branches with the lowest bounds, whose fleets the annealing tries
_WORTH_SUGGESTING = 0.01  # the share of the cost that such a fleet may save
_LEAST_SAVING = OPTIMAL_GAP / 20  # of the cost; a plan that saves less is not looked for


@dataclass(frozen=True)
class _Branch:
    """Some of the plans, of which none costs less than `bound`."""

    bound: float
    limits: Limits
    voyages: list[Voyage]  # to begin column generation with
    proof: Proof | None = None  # of a leaf
    fleet: Fleet | None = None  # of the last linear program in which that was whole
    attempts: int = 0  # to settle a leaf


class Tree:
    """The open branches. Together they hold every plan that is cheaper than the run's.

    Args:
        catalogue: The instance.
        run: It is offered each plan, and told each bound.
        least_days: For each cluster, the vessel days that it is known to take.
        least_fleet: The vessels that a plan is known to take.

    Attributes:
        least_fleet: Those that a cheaper plan is known to take by now.
        fleets: A few that may allow a much cheaper plan.
    """

    def __init__(
        self, catalogue: Catalogue, run: Run, least_days: Sequence[int], least_fleet: int
    ) -> None:
        self.least_fleet = least_fleet
        self.fleets: list[Fleet] = []
        self._catalogue = catalogue
        self._run = run
        self._least_days = least_days
        self._kinds = Kinds(catalogue)
        self._columns = Columns(self._kinds, least_days, stop=lambda: run.over)
        self._fleet_place = self._columns.names.tolist().index("all_vessels")
        self._ceiling = _ceiling(catalogue)
        self._ages = itertools.count(0, step=-1)  # of equal branches, the newest goes first
        self._waiting: list[tuple[float, int, _Branch]] = []
        self._given_up: list[_Branch] = []
        limits = self._columns.whole_range()
        limits.lower[self._fleet_place] = least_fleet
        self._open(_Branch(0, limits, self._first_voyages()))

    @property
    def is_exhausted(self) -> bool:
        """Whether the run's plan is proved to be the best, or, if it has none, that none exists."""
        return not self._unsettled()

    def grow(self, until: float) -> None:
        """Work on the most promising branch, again and again, until this share of the time."""
        run = self._run
        for _ in run.rounds(until):
            if not self._waiting:
                return
            branch = heapq.heappop(self._waiting)[-1]
            if branch.bound < self._cutoff():
                children = self._split(branch) if branch.proof is None else self._retry(branch)
                for child in children:
                    self._open(child)
            self._report()

    def _cutoff(self) -> float:
        return min(self._ceiling, self._run.objective * (1 - _LEAST_SAVING))

    def _open(self, branch: _Branch) -> None:
        gap = min(self._cutoff() - branch.bound, branch.bound)
        if branch.bound < self._cutoff():
            rank = branch.bound + branch.attempts * _POSTPONEMENT * gap
            heapq.heappush(self._waiting, (rank, next(self._ages), branch))

    def _unsettled(self) -> list[_Branch]:
        cutoff = self._cutoff()
        branches = [*(branch for *_, branch in self._waiting), *self._given_up]
        return [branch for branch in branches if branch.bound < cutoff]

    def _report(self) -> None:
        branches = self._unsettled()
        bound = min([self._run.objective, *(branch.bound for branch in branches)])
        if math.isfinite(bound):
            self._run.prove(bound)
        if branches:
            self.least_fleet = int(
                min(branch.limits.lower[self._fleet_place] for branch in branches)
            )
        much_cheaper = self._run.objective * (1 - _WORTH_SUGGESTING)
        lowest = heapq.nsmallest(_SUGGESTIONS, branches, key=lambda branch: branch.bound)
        self.fleets = [own.fleet for own in lowest if own.fleet and own.bound < much_cheaper]

    def _first_voyages(self) -> list[Voyage]:
        catalogue = self._catalogue
        voyages = [departure.voyage for departure in voyages_in(catalogue, self._run.plan or [])]
        for platform in range(len(catalogue.instance.platforms)):
            voyages += catalogue.serving([platform])
        return [voyage for voyage in dict.fromkeys(voyages) if voyage.days <= catalogue.most_days]

    def _split(self, branch: _Branch) -> list[_Branch]:
        """Bound a branch, settle it if that is easy, and return what is left of it."""
        columns = self._columns
        relaxed = columns.relax(branch.limits, branch.voyages, self._cutoff())
        if relaxed is None:
            self._given_up.append(branch)
            return []
        bound = max(branch.bound, relaxed.proof.bound)
        branch = replace(branch, bound=bound, voyages=relaxed.voyages)
        place = columns.first_fraction(relaxed.counts)
        if branch.bound < self._cutoff() and (place is None or columns.names[place] not in FLEET):
            fleet = fleet_of(self._kinds, columns.by_name(relaxed.counts))
            branch = replace(branch, fleet=fleet)
            branch = self._settle_if_small(branch, relaxed.proof)
        if branch.bound >= self._cutoff():
            return []
        if place is not None:
            parts = _either_side(branch.limits, place, relaxed.counts[place])
            return [replace(branch, limits=limits) for limits in parts]
        *others, fixed = _round_a_leaf(branch.limits, columns.names, relaxed.counts.round())
        children = [replace(branch, limits=limits) for limits in others]
        if self._may_have_outline(fixed):
            children.append(replace(branch, limits=fixed, proof=relaxed.proof))
        return children

    def _settle_if_small(self, branch: _Branch, proof: Proof) -> _Branch:
        voyages, beyond = self._columns.needed(branch.limits, proof, self._cutoff(), _FIRST_VOYAGES)
        if beyond < self._cutoff():
            return branch
        seconds = max(_FIRST_SECONDS, _CLOSING_SHARE * self._run.remaining)
        bound = self._settle(branch.limits, voyages, seconds)
        return replace(branch, bound=max(branch.bound, min(bound, beyond)))

    def _retry(self, leaf: _Branch) -> list[_Branch]:
        assert leaf.proof is not None
        count = min(_FIRST_VOYAGES * 2**leaf.attempts, _MOST_VOYAGES)
        voyages, beyond = self._columns.needed(leaf.limits, leaf.proof, self._cutoff(), count)
        seconds = _FIRST_SECONDS * 2**leaf.attempts
        if beyond >= self._cutoff():
            seconds = max(seconds, _CLOSING_SHARE * self._run.remaining)
        bound = self._settle(leaf.limits, voyages, seconds)
        leaf = replace(leaf, bound=max(leaf.bound, min(bound, beyond)), attempts=leaf.attempts + 1)
        if count == _MOST_VOYAGES and bound >= beyond:
            self._given_up.append(leaf)
            return []
        return [leaf]

    def _may_have_outline(self, leaf: Limits) -> bool:
        totals = self._columns.by_name(leaf.lower)
        if not totals["of_kind"].any():
            return False
        program = outline_model(self._kinds, totals).program
        return solve(program, self._run.controls(_FIRST_SECONDS)).status != "infeasible"

    def _settle(self, limits: Limits, voyages: list[Voyage], seconds: float) -> float:
        """Look for a branch's best plan that sails only these voyages, and bound its cost."""
        if self._run.over:
            return -math.inf
        departures = self._catalogue.departures(voyages)
        served = {platform for departure in departures for platform in departure.voyage.calls}
        if len(served) < len(self._catalogue.instance.platforms):
            return math.inf
        model = circulation(self._catalogue, departures, complete=False)
        sailed = [departure.voyage for departure in departures]
        _confine(model, Totals(self._kinds, sailed, model["sail"], self._least_days), limits)
        model.add(begin_anywhere(self._catalogue.instance, model["pattern"]))
        return model.optimise(self._run, seconds, cutoff=self._cutoff()).bound


def _either_side(limits: Limits, place: int, value: float) -> Iterator[Limits]:
    """The parts of a branch in which a total is above a value, and below it."""
    if value < limits.upper[place]:
        yield limits.narrowed(place, math.floor(value) + 1, limits.upper[place])
    if value > limits.lower[place]:
        yield limits.narrowed(place, limits.lower[place], math.ceil(value) - 1)


def _round_a_leaf(limits: Limits, names: NDArray[np.str_], counts: Floats) -> Iterator[Limits]:
    """The parts of a branch that differ from these totals, and last the leaf that has them."""
    for place in np.flatnonzero(np.isin(names, OUTLINED)).tolist():
        yield from _either_side(limits, place, counts[place])
        limits = limits.narrowed(place, counts[place], counts[place])
    yield limits


def _confine(model: Model, totals: Totals, limits: Limits) -> None:
    """Keep the circulation model's totals within a branch's limits."""
    flow = model["flow"]
    transfers = flow.where(flow["activity"] == "transfer").sum("type", "port", "destination")
    model.add(*(rule for name, rule in totals.rules.items() if name != "frequency"))
    model.add(totals.counts["hired"] == model["vessels"], totals.counts["transfers"] == transfers)
    first = 0
    for count in totals.counts.values():
        own = slice(first, first + count.size)
        model.add(count >= limits.lower[own], count <= limits.upper[own])
        first += count.size


def _ceiling(catalogue: Catalogue) -> float:
    """More than any plan costs: all available vessels, always under way."""
    instance = catalogue.instance
    cost = 0.0
    for number in catalogue.available_types:
        own = instance.vessel_types[number]
        km = 24 * instance.cycle_days * own.km_per_hour
        cost += own.available * (own.fixed_cost + km * own.cost_per_km + 1)
    return cost

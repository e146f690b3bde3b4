"""The `auto` method. One core anneals; the other bounds the clusters, and then works on a proof."""

import numpy as np

from workbench.modelling import Model
from workbench.solvers.run import Run
from workbench.supply.instance import SupplyInstance
from workbench.supply.methods.bounds import least_cost, least_fleet, rough_floor, solved_floor
from workbench.supply.methods.branching import Tree
from workbench.supply.methods.layout import Schedule
from workbench.supply.methods.schedules import SEEDS, Scheduler
from workbench.supply.models.circulation import circulation
from workbench.supply.models.rosters import voyages_in
from workbench.supply.models.shortfall import explain
from workbench.supply.models.voyages import Catalogue, Departure

_CLUSTER_VOYAGES = 20_000  # beyond this, a cluster keeps its rough floor
_QUICKLY_LISTED = 1_500  # the same where clusters are few, since branching then follows
_FEW_CLUSTERS = 6  # with more, all of them listed, the floors prove more than branching can
_MOST_PRICED = 400  # platforms in a cluster; the work of pricing grows with their square
_SMALL_MODEL = 3_000  # departures up to which the whole model is solved straight away
_SMALL_CLUSTER = 1_000  # and for each cluster, since a large one is settled sooner by branching
_LARGE_MODEL = 60_000  # departures beyond which it is not tried at all
_LARGE_MODEL_SECONDS = 60  # in less, one that is not small adds nothing to the clusters' bound
_SHARE_BEFORE_RESCHEDULING = 0.4  # of the time, in which both cores look for good voyages
_RESCHEDULING_SHARE = 0.1  # of the time; that model is small
_EFFORT_STEP = 0.1  # the first rounds are short, so that a short run has several
_LEAST_SAVING = 1e-6  # a plan that saves less is not worth checking


def auto(instance: SupplyInstance, run: Run) -> None:
    """Search for plans and prove a bound, side by side."""
    search = _Search(Catalogue(instance), run)
    run.together(lambda: search.improve(stream=0), search.prove)


class _Search:
    """What the two cores share: the best schedule, and the floor of each cluster."""

    def __init__(self, catalogue: Catalogue, run: Run) -> None:
        self.catalogue = catalogue
        self.run = run
        self.scheduler = Scheduler(catalogue)
        self.floors = [rough_floor(catalogue, cluster) for cluster in catalogue.clusters]
        self._all_listed = True  # whether each cluster's voyages were few enough to list
        self.tree: Tree | None = None
        if run.start:
            self.best = self.scheduler.from_calls(run.start)
        else:
            self.best = self.scheduler.first(run.seed % SEEDS)
        if not self.best.excess:
            run.offer(self.scheduler.to_calls(self.best))
        run.prove(least_cost(catalogue, self.floors))

    def improve(self, stream: int, until: float = 1) -> None:
        """Anneal until this share of the time, with a stream of random numbers of its own."""
        run = self.run
        rng = np.random.default_rng([run.seed, stream])
        for rounds_done in run.rounds(until):
            found = self._anneal(rounds_done, rng)
            if (found.excess, found.cost) <= (self.best.excess, self.best.cost):
                self.best = found
                if not found.excess and found.cost < run.objective - _LEAST_SAVING:
                    run.offer(self.scheduler.to_calls(found))

    def prove(self) -> None:
        """Bound the clusters. Then solve the whole model, or branch, or else anneal too."""
        run = self.run
        departures = self._solve_clusters()
        fleet = self._least_fleet()
        available = sum(own.available for own in self.catalogue.instance.vessel_types)
        small = min(_SMALL_MODEL, _SMALL_CLUSTER * len(self.floors))
        if fleet > available:
            days = sum(floor.days for floor in self.floors)
            run.refute(
                f"The voyages take at least {days} vessel days and need {fleet} vessels; "
                f"{available:g} are available."
            )
        elif departures is not None and len(departures) <= small:
            self._solve_whole_model(departures)
        elif self._is_worth_branching():
            self._branch()
        elif run.iterations is None:
            self.improve(stream=1, until=_SHARE_BEFORE_RESCHEDULING)
            self._reschedule()
            worth_trying = run.remaining > _LARGE_MODEL_SECONDS or run.plan is None
            if departures is not None and worth_trying:
                self._solve_whole_model(departures)
            self.improve(stream=2)

    def _anneal(self, rounds_done: int, rng: np.random.Generator) -> Schedule:
        """One round. Every second one aims at a fleet that the branching suggests, if any."""
        tree = self.tree
        fleets = tree.fleets if tree else []
        if fleets and rounds_done % 2:
            return self.scheduler.towards(self.best, fleets[rng.integers(len(fleets))], rng)
        effort = min(1, _EFFORT_STEP * (rounds_done + 1))
        least_fleet = tree.least_fleet if tree else self._least_fleet()
        return self.scheduler.next(self.best, least_fleet, effort, rng)

    def _is_worth_branching(self) -> bool:
        clusters = self.catalogue.clusters
        if self.run.over or max(map(len, clusters)) > _MOST_PRICED:
            return False
        return len(clusters) <= _FEW_CLUSTERS or not self._all_listed

    def _branch(self) -> None:
        """Branch and price, for as long as a branch is left that can be worked on."""
        run = self.run
        least_days = [floor.days for floor in self.floors]
        tree = Tree(self.catalogue, run, least_days, self._least_fleet())
        self.tree = tree
        tree.grow(until=_SHARE_BEFORE_RESCHEDULING)
        self._doubt_that_there_is_a_plan(tree)
        if run.iterations is None:
            self._reschedule()
            tree.grow(until=1)
            if tree.is_exhausted:
                self._doubt_that_there_is_a_plan(tree)
            self.improve(stream=1)

    def _doubt_that_there_is_a_plan(self, tree: Tree) -> None:
        """If none is known, turn to the whole model where it fits. It can say what is lacking."""
        run = self.run
        catalogue = self.catalogue
        if run.plan is not None or run.over:
            return
        voyages = catalogue.everything(_LARGE_MODEL / catalogue.instance.cycle_days)
        if voyages is not None and tree.is_exhausted:
            run.refute()
            explain(catalogue.instance, run)
        elif voyages is not None:
            self._solve_whole_model(catalogue.departures(voyages))
        elif tree.is_exhausted:
            run.refute(
                "No choice of voyages serves every platform with the vessels that are available, "
                "within the limits on voyages and departures."
            )

    def _least_fleet(self) -> int:
        return least_fleet(self.catalogue, self.floors)

    def _solve_clusters(self) -> list[Departure] | None:
        """Raise the bound, a cluster at a time. Returns all departures, or None if too many."""
        catalogue = self.catalogue
        run = self.run
        departures: list[Departure] | None = []
        limit = _QUICKLY_LISTED if len(self.floors) <= _FEW_CLUSTERS else _CLUSTER_VOYAGES
        for number, floor in enumerate(self.floors):
            if run.over:
                return None
            voyages = catalogue.every_voyage(floor.cluster, limit)
            self._all_listed &= voyages is not None
            if voyages:
                clusters_left = len(self.floors) - number
                seconds = run.remaining / 2 / clusters_left
                self.floors[number] = solved_floor(catalogue, floor, voyages, run, seconds)
                run.prove(least_cost(catalogue, self.floors))
            if voyages is None or departures is None or len(departures) > _LARGE_MODEL:
                departures = None
            else:
                departures += catalogue.departures(voyages)
        return departures

    def _reschedule(self) -> None:
        """Let the model find days for the best voyages. It has transfers that the search lacks."""
        run = self.run
        plan = run.plan
        if plan and self.catalogue.transfers() and not run.over:
            voyages = sorted({departure.voyage for departure in voyages_in(self.catalogue, plan)})
            model = self._model(self.catalogue.departures(voyages), complete=False)
            model.optimise(run, _RESCHEDULING_SHARE * run.time_limit, run.plan)

    def _solve_whole_model(self, departures: list[Departure]) -> None:
        model = self._model(departures, complete=True)
        self.run.start = self.run.plan
        model.settle(self.run)

    def _model(self, departures: list[Departure], complete: bool) -> Model:
        model = circulation(self.catalogue, departures, complete)
        # Every plan meets this, so the model's bound stays that of the problem.
        model.add(model["fleet"] >= self._least_fleet(), name="least_fleet")
        return model

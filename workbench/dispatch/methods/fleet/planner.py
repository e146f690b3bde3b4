"""One replan: the search, and for a few calls the model's proof."""

import math
from collections.abc import Sequence
from numbers import Real
from typing import cast

from workbench.basics.errors import InputError
from workbench.dispatch.instance import DispatchInstance
from workbench.dispatch.methods.fleet.search import search
from workbench.dispatch.models.fleet.plans import routes_in, start_values
from workbench.dispatch.models.fleet.replan import replan_model
from workbench.dispatch.models.fleet.schedule import Route, Schedule
from workbench.dispatch.models.fleet.situation import Situation
from workbench.solvers.run import OPTIMAL_GAP, Run
from workbench.solvers.solving import solve

_MOST_CALLS_TO_PROVE = 6
_MOST_PAIRS_TO_PROVE = 80  # of calls, over all vessels
_PROOF_NODES = 300  # of the solver's tree; unlike seconds, they are the same on every machine
_ROUNDS_PER_EFFORT = 20  # what `iterations` counts
_MOST_EFFORT = 1_000_000
_GAIN = 1e-9  # the share of a cost that the model must save, for its routes to be taken
_RESERVE = 0.2  # the share of the time limit that is kept for finishing without a search


def check_effort(effort: object) -> None:
    """Raise InputError unless it is a number that a `Planner` can take."""
    if not (isinstance(effort, Real) and 0 < float(effort) <= _MOST_EFFORT):
        raise InputError(f"effort must be above 0 and at most {_MOST_EFFORT:,}, not {effort!r}")


class Planner:
    """Replans with a fixed amount of work each, so that none depends on the clock or on another.

    The run's time limit is only a backstop.

    Args:
        run: Gives the instance, the seed, the solver and the time.
        effort: The work of each replan, as a multiple of the usual.
        prove: Whether to try for a proof when few calls are pending.

    Attributes:
        hurried: Whether the time limit has cut a replan short.
        bound: What was proved of the last replan's cost.
    """

    def __init__(self, run: Run, effort: float = 1, prove: bool = True) -> None:
        check_effort(effort)
        self.hurried = False
        self.bound = -math.inf
        self._run = run
        self._prove = prove
        self._effort = effort
        if run.iterations is not None:
            self._effort *= run.iterations / _ROUNDS_PER_EFFORT

    def replan(
        self, situation: Situation, proved: bool = True, start: Sequence[Route] | None = None
    ) -> Schedule:
        """The cheapest schedule that is found.

        Args:
            situation: The replan.
            proved: Whether every replan before it was proved. If not, no proof is of any use.
            start: Routes to improve on, in place of those that the vessels have ahead.
        """
        self.bound = -math.inf
        start = start or [standing.ahead for standing in situation.standings]
        routes = search(situation, start, self._effort, self._run.seed, self._must_stop)
        routes = _with_like_calls_in_turn(situation, routes)
        found = situation.schedule(routes, proved and not situation.pending)
        if (
            situation.pending
            and self._is_for_the_model(situation, proved)
            and not self._must_stop()
        ):
            return self._solve_model(situation, found, proved)
        return found

    def _is_for_the_model(self, situation: Situation, proved: bool) -> bool:
        calls = len(situation.pending)
        pairs = calls**2 * len(situation.working)
        is_small = calls <= _MOST_CALLS_TO_PROVE and pairs <= _MOST_PAIRS_TO_PROVE
        return self._prove and proved and is_small

    def _nodes(self) -> int | None:
        return max(_PROOF_NODES, round(_PROOF_NODES * self._effort))

    def _seconds(self) -> float:
        return self._run.remaining - _RESERVE * self._run.time_limit

    def _must_stop(self) -> bool:
        is_out_of_time = self._run.over or self._seconds() <= 0
        self.hurried |= is_out_of_time
        return is_out_of_time

    def _solve_model(self, situation: Situation, found: Schedule, proved: bool) -> Schedule:
        """Keep the search's schedule, unless the model has a cheaper one."""
        model = replan_model(cast(DispatchInstance, self._run.instance), situation)
        compiled = model.compile()
        start = compiled.vector(start_values(situation, model.labelled["sail"], found.routes))
        controls = self._run.controls(self._seconds(), start=start, nodes=self._nodes())
        outcome = solve(compiled.program, controls)
        routes = found.routes
        cost = found.cost
        if outcome.x is not None:
            solved = routes_in(situation, compiled.solution(outcome.x))
            if situation.admits(solved) and situation.schedule(solved).cost < cost * (1 - _GAIN):
                routes = tuple(_with_like_calls_in_turn(situation, solved))
                cost = situation.schedule(solved).cost
        if outcome.status != "optimal":
            self._must_stop()
        if model.complete:
            self.bound = outcome.bound
        return situation.schedule(
            routes, proved and cost - self.bound <= OPTIMAL_GAP * max(1, cost)
        )


class ModelPlanner(Planner):
    """A planner that solves the model for every replan, however many its calls.

    Each may take half of the time that is left, so one that is not proved depends on the clock.
    """

    def _is_for_the_model(self, situation: Situation, proved: bool) -> bool:
        return True

    def _nodes(self) -> int | None:
        return self._run.iterations

    def _seconds(self) -> float:
        return super()._seconds() / 2

    def _solve_model(self, situation: Situation, found: Schedule, proved: bool) -> Schedule:
        solved = super()._solve_model(situation, found, proved=True)
        self.hurried |= not solved.proved and self._run.iterations is None
        return situation.schedule(solved.routes, proved and solved.proved)


def _with_like_calls_in_turn(situation: Situation, routes: Sequence[Route]) -> list[Route]:
    """A site's planned calls are alike. Made in turn, none is said to be later for a mere swap."""
    starts = situation.schedule(routes).starts
    alike: dict[tuple[int, int | None], list[int]] = {}
    for number in situation.pending:
        order = situation.fleet.orders[number]
        if not order.requested:
            alike.setdefault((order.site, situation.carrier.get(number)), []).append(number)
    renamed: dict[int, int] = {}
    for orders in alike.values():
        renamed.update(zip(sorted(orders, key=starts.__getitem__), orders, strict=True))
    return [
        tuple(tuple(renamed.get(order, order) for order in voyage) for voyage in route)
        for route in routes
    ]

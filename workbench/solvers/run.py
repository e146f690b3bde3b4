"""One solve: its clock, its best checked plan and its bound.

A method is a function of an instance and a Run. It offers plans, proves bounds, and returns once
the run is over. It works in a thread of its own, so that neither a solver that overruns nor Ctrl-C
loses the best plan.
"""

import itertools
import math
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from numbers import Integral, Real
from typing import NamedTuple, Unpack

import pandas as pd

from workbench.basics.errors import InputError, SolverWarning
from workbench.core.instance import Instance
from workbench.core.plan import Call, legs_of, read_plan, to_frame
from workbench.core.result import Result
from workbench.core.verdict import Audit, Verdict
from workbench.solvers.clock import Clock
from workbench.solvers.program import ControlOptions, Controls
from workbench.solvers.progress import Bar, Progress, someone_is_watching
from workbench.solvers.solving import solver_name
from workbench.solvers.worker import Worker

OPTIMAL_GAP = 1e-6
# How long a method has to stop, before it is left behind: so many seconds, and a share of the
# time limit. A solve promises to end within 10 % of its limit plus 2 s.
_GRACE_SECONDS = 1.5
_GRACE_SHARE = 0.05
_LONGEST_GRACE = 5.0  # seconds; nobody waits longer after Ctrl-C
# A proof that there is no plan is the answer, so the search for the nearest one is kept short.
_NEAREST_SHARE = 0.05
_NEAREST_SECONDS = 1.0  # at least
_WATCH_SECONDS = 0.1  # between two looks at the progress
_HISTORY_SECONDS = 0.2  # bounds that follow each other faster share a point of the history
_COST_NOISE = 1e-9  # a smaller saving is rounding
_GAP_NOISE = 1e-7  # a cost this near its bound has met it, even if both are about zero
_LEAST_PROVABLE_COST = 0.01  # below it, the solvers' tolerances of about 1e-7 decide the proof
_BOUND_SLACK = 1e-5  # the share by which a solver's tolerances may lift a bound above a cost


def check_limits(
    time_limit: object, seed: object, gap: object = 0, iterations: object = None
) -> None:
    """Raise InputError for an option of a solve that is out of its range."""
    if not (isinstance(time_limit, Real) and 0 < float(time_limit) < math.inf):
        raise InputError(f"time_limit must be a number of seconds above 0, not {time_limit!r}")
    if not (isinstance(seed, Integral) and int(seed) >= 0):
        raise InputError(f"seed must be a whole number, 0 or more, not {seed!r}")
    if not (isinstance(gap, Real) and 0 <= float(gap) < 1):
        raise InputError(f"gap must be a share from 0 to below 1, such as 0.01, not {gap!r}")
    if iterations is not None and not (isinstance(iterations, Integral) and int(iterations) > 0):
        raise InputError(f"iterations must be a count above 0, not {iterations!r}")


class _Step(NamedTuple):
    seconds: float
    objective: float
    bound: float


class Run:
    """The state of one solve. The arguments are those of `workbench.solve`.

    Attributes:
        objective: The cost of the best plan so far; infinite until there is one.
        bound: No plan costs less.
        start: The user's plan to improve on, if it is valid.
        kpis: Key figures that the method knows beyond the plan.
        tables: Tables that the method knows beyond the plan.
        plan_notes: Notes that hold for the present plan alone.
        constrained: Whether the user has added constraints to the problem's rules.
    """

    def __init__(
        self,
        instance: Instance,
        method: str,
        time_limit: float,
        seed: int = 0,
        gap: float = 0,
        solver: str | None = None,
        start: object = None,
        iterations: int | None = None,
        progress: bool | Callable[[Progress], object] | None = False,
    ) -> None:
        check_limits(time_limit, seed, gap, iterations)
        self._clock = Clock()
        self.instance = instance
        self.method = method
        self.time_limit = float(time_limit)
        self.seed = int(seed)
        self.gap = float(gap)
        self.iterations = iterations
        self.solver = solver_name(solver)
        self.objective = math.inf
        self.bound = -math.inf
        self.kpis: dict[str, object] = {}
        self.tables: dict[str, pd.DataFrame] = {}
        self.plan_notes: list[str] = []
        self.constrained = False
        self._best: Audit | None = None
        self._nearest: Run | None = None
        self._refuted = False
        self._stopped = False
        self._failed = False
        self._notes: list[str] = []
        self._history: list[_Step] = []
        self._lock = threading.RLock()
        self._progress = someone_is_watching() if progress is None else progress
        self.start = None if start is None else self._valid_start(start)

    @property
    def plan(self) -> list[Call] | None:
        """The best plan so far, as the checker has filled it in."""
        return None if self._best is None else self._best.calls

    @property
    def elapsed(self) -> float:
        """Seconds so far, without Numba's compilation."""
        return self._clock.elapsed()

    @property
    def remaining(self) -> float:
        """Seconds left."""
        return max(0.0, self.time_limit - self.elapsed)

    @property
    def over(self) -> bool:
        """Whether to stop: out of time, interrupted, or with nothing left to prove."""
        gap = self._gap()
        closed = gap is not None and gap <= max(self.gap, OPTIMAL_GAP / 10)
        return closed or self._stopped or self._refuted or self.remaining <= 0

    def rounds(self, until: float = 1) -> Iterator[int]:
        """Count rounds of search: to the iteration limit, or else to this share of the time."""
        for count in itertools.count() if self.iterations is None else range(self.iterations):
            if self.over or (self.iterations is None and self.elapsed > until * self.time_limit):
                return
            yield count

    def controls(self, seconds: float = math.inf, **options: Unpack[ControlOptions]) -> Controls:
        """Controls for a solver in this run. Under an iteration limit, nodes replace seconds."""
        if self.iterations is not None:
            seconds = math.inf
            options.setdefault("nodes", self.iterations)
        options.setdefault("solver", self.solver)
        options.setdefault("seed", self.seed)
        options.setdefault("stop", lambda: self.over)
        return Controls(seconds=min(seconds, self.remaining), on_failure=self._fail, **options)

    def offer(self, calls: Iterable[Call]) -> bool:
        """Check a plan, and keep it if it is the cheapest so far. Says whether it was kept."""
        return self._take(Audit(self.instance, calls), even_if_dearer=False)

    def adopt(self, calls: Iterable[Call]) -> bool:
        """Check a plan, and keep it whatever it costs. Says whether it was valid."""
        return self._take(Audit(self.instance, calls), even_if_dearer=True)

    def offer_nearest(self, eased: Instance, calls: Iterable[Call]) -> bool:
        """Offer a plan to show if no valid one is found. Says whether it is the cheapest such.

        Args:
            eased: The instance with a price on what the plan fails to do. It is the same one in
                every call, and the plan must pass its checker.
            calls: The plan.
        """
        with self._lock:
            if self._nearest is None:
                self._nearest = Run(eased, self.method, self.time_limit)
        return self._nearest.offer(calls)

    def conclude(
        self,
        calls: Iterable[Call],
        proved: bool,
        kpis: Mapping[str, object],
        tables: dict[str, pd.DataFrame],
        notes: list[str],
    ) -> None:
        """Adopt a plan with all that goes with it, where rules and not cost pick the answer."""
        with self._lock:
            if self.adopt(calls):
                self.kpis = dict(kpis)
                self.tables = tables
                self.plan_notes = notes
                if proved:
                    self.prove(self.objective)

    def prove(self, bound: float) -> None:
        """Record that no plan of the whole problem costs less; nor less than its `least_cost`."""
        with self._lock:
            if not bound > self.bound:
                return
            self.bound = float(max(bound, self.instance.definition.least_cost(self.instance)))
            history = self._history
            if len(history) > 1 and self.elapsed - history[-2].seconds < _HISTORY_SECONDS:
                history[-1] = history[-1]._replace(bound=self.bound)
            else:
                history.append(self._step())

    def refute(self, *causes: str) -> None:
        """Record the proof that no plan exists."""
        self._refuted = True
        for cause in causes:
            self.note(cause)

    def note(self, text: str) -> None:
        """Tell the planner something, once."""
        if text not in self._notes:
            self._notes.append(text)

    def stop(self) -> None:
        """Make the run over."""
        self._stopped = True
        if self._nearest is not None:
            self._nearest.stop()

    def together(self, *tasks: Callable[[], object]) -> None:
        """Run tasks on a core each; in turn under an iteration limit, which allows no race."""
        if self.iterations is not None:
            for task in tasks:
                task()
            return
        workers = [Worker(task, self.stop) for task in tasks]
        for worker in workers:
            worker.done.wait()
        for worker in workers:
            worker.reraise()

    def execute(self, method: Callable[["Run"], None]) -> Result:
        """Let a method work in its own thread until the run is over, and return the result."""
        watcher = Bar(self.time_limit) if self._progress is True else self._progress
        worker = Worker(lambda: self._work(method), self.stop)
        try:
            while not worker.done.wait(_WATCH_SECONDS) and not self.over:
                if watcher and watcher(self._snapshot()):
                    raise KeyboardInterrupt
            if self._refuted:  # the method may yet find the cause
                worker.done.wait(self.remaining)
        except KeyboardInterrupt:
            self.note("The solve was stopped early.")
        finally:
            self.stop()
            if isinstance(watcher, Bar):
                watcher.close()
        if not worker.done.wait(
            min(_GRACE_SECONDS + _GRACE_SHARE * self.time_limit, _LONGEST_GRACE)
        ):
            self.note(
                "A solver did not stop when it was told to, and goes on using a core until its "
                "present step ends. The result does not depend on it."
            )
        worker.reraise()
        return self.result()

    def result(self) -> Result:
        """What the run has found and proved."""
        with self._lock:
            self._drop_false_bound()
            self._drop_bound_on_tiny_costs()
            self.bound = -math.inf if self._refuted else min(self.bound, self.objective)
            last = self._snapshot()
            if self._best is None and not (self._refuted or self._failed):
                self.note("No plan was found, and none was ruled out.")
            verdict = _no_plan(self.instance) if self._best is None else self._best.verdict()
            route_notes = self.instance.sites.route_notes(legs_of(self.plan or []))
            history = pd.DataFrame([*self._history, self._step()._replace(seconds=last.seconds)])
            result = Result(
                instance=self.instance,
                method=self.method,
                status=self._status(),
                objective=last.objective,
                bound=last.bound,
                gap=last.gap,
                seconds=last.seconds,
                visits=verdict.visits,
                costs=verdict.costs,
                kpis=self.kpis | verdict.kpis,
                tables=verdict.tables | self.tables,
                history=history.replace([math.inf, -math.inf], math.nan),
                notes=[*self.instance.warnings, *self._notes, *self.plan_notes, *route_notes],
                nearest=self._nearest_result(),
            )
            if self._best is not None or result.nearest is not None:
                result.notes.extend(self.instance.definition.remarks(result))
            return result

    def _nearest_result(self) -> Result | None:
        if self._best is not None or self._nearest is None or self._nearest.plan is None:
            return None
        return self._nearest.result()

    def _valid_start(self, start: object) -> list[Call] | None:
        audit = Audit(self.instance, read_plan(self.instance, start))
        if audit.broken:
            self.note(f"The start plan was not used, as it breaks a rule. {audit.broken[0]}")
            return None
        return audit.calls

    def _work(self, method: Callable[["Run"], None]) -> None:
        obstacles = self.instance.definition.obstacles(self.instance)
        if obstacles:
            self.refute(*obstacles)
        elif self.start is not None and not self.constrained:
            self.offer(self.start)
        with self._clock.sparing_compilation():
            if not obstacles:
                method(self)
            if self._refuted and self._nearest is None and not self.constrained:
                self._seek_nearest()

    def _seek_nearest(self) -> None:
        """Search briefly for the plan to show beside the proof that there is no valid one."""
        eased = self.instance.eased
        seconds = min(self.remaining, max(_NEAREST_SECONDS, _NEAREST_SHARE * self.time_limit))
        if eased is None or seconds <= 0 or self._stopped or eased.definition.obstacles(eased):
            return
        nearest = Run(eased, "auto", seconds, self.seed, iterations=self.iterations)
        self._nearest = nearest
        with nearest._clock.sparing_compilation():
            eased.definition.methods["auto"](eased, nearest)

    def _take(self, audit: Audit, even_if_dearer: bool) -> bool:
        if audit.broken:
            message = f"{self.method} gave a plan that was refused. {audit.broken[0]}"
            warnings.warn(message, SolverWarning, stacklevel=1)
            return False
        with self._lock:
            if not even_if_dearer and audit.objective >= self.objective - _COST_NOISE:
                return False
            self._best = audit
            self.objective = audit.objective
            self._history.append(self._step())
        return True

    def _fail(self, cause: str) -> None:
        self._failed = True
        self.note(cause)

    def _step(self) -> _Step:
        return _Step(self.elapsed, self.objective, self.bound)

    def _gap(self) -> float | None:
        if self._best is None or self.bound == -math.inf:
            return None
        difference = self.objective - self.bound
        if difference < _GAP_NOISE:
            return 0.0
        return difference / max(abs(self.objective), _COST_NOISE)

    def _snapshot(self) -> Progress:
        objective = self.objective if math.isfinite(self.objective) else None
        bound = self.bound if math.isfinite(self.bound) else None
        return Progress(self.elapsed, self.time_limit, objective, bound, self._gap())

    def _status(self) -> str:
        if self._best is None:
            return "infeasible" if self._refuted else "unknown"
        gap = self._gap()
        return "optimal" if gap is not None and gap <= OPTIMAL_GAP else "feasible"

    def _drop_false_bound(self) -> None:
        """A checked plan outweighs any proof that contradicts it."""
        highest = self.objective + _BOUND_SLACK * max(1, abs(self.objective))
        if self._best is None or not (self._refuted or self.bound > highest):
            return
        if self.constrained:
            self.note(
                "The added constraints make the model pay for something that the plan does not use."
            )
        else:
            message = f"{self.method} claimed a bound above a checked plan's cost"
            warnings.warn(message, SolverWarning, stacklevel=1)
        self._forget_bound()

    def _drop_bound_on_tiny_costs(self) -> None:
        if self._best is None or self.bound == -math.inf:
            return
        if 0 < sum(map(abs, self._best.costs.values())) < _LEAST_PROVABLE_COST:
            self.note(
                "The costs are too small for a solver to tell plans apart, so nothing is proved "
                "and a far cheaper plan may exist. Give them in a smaller unit."
            )
            self._forget_bound()

    def _forget_bound(self) -> None:
        self.bound = -math.inf
        self._history = [step._replace(bound=-math.inf) for step in self._history]


def _no_plan(instance: Instance) -> Verdict:
    no_costs = pd.DataFrame(columns=["item", "cost"])
    return Verdict([], math.inf, no_costs, {}, {}, to_frame([]), instance)

"""One solve: its clock, its best checked plan and its bound.

A method is a function of an instance and a Run. It offers plans, proves bounds, and returns once the run is
over. It works in a thread of its own, so that neither a solver that overruns nor Ctrl-C loses the best plan.
"""

import itertools
import math
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator
from numbers import Integral, Real
from typing import Any

import pandas as pd

from workbench.errors import InputError, SolverWarning
from workbench.instance import Instance
from workbench.plan import Call, read_plan, to_frame
from workbench.registry import find
from workbench.result import Result
from workbench.solvers.clock import Clock
from workbench.solvers.program import Controls, solver_name
from workbench.solvers.progress import Bar, Progress, someone_is_watching
from workbench.verdict import Audit

OPTIMAL_GAP = 1e-6
_GRACE = 1.0  # seconds that a method has to stop, before it is left behind


def check_limits(time_limit: Any, seed: Any, gap: Any = 0, iterations: Any = None) -> None:
    for name, value, kind, fits, wanted in (
        ("time_limit", time_limit, Real, lambda v: 0 < v < math.inf, "a number of seconds above 0"),
        ("seed", seed, Integral, lambda v: v >= 0, "a whole number, 0 or more"),
        ("gap", gap, Real, lambda v: 0 <= v < 1, "a share from 0 to below 1, such as 0.01"),
        ("iterations", 1 if iterations is None else iterations, Integral, lambda v: v > 0, "a count above 0"),
    ):
        if not isinstance(value, kind) or not fits(value):
            raise InputError(f"{name} must be {wanted}, not {value!r}")


class Run:
    def __init__(
        self,
        instance: Instance,
        method: str,
        time_limit: float,
        seed: int = 0,
        gap: float = 0,
        solver: str | None = None,
        start: Any = None,
        iterations: int | None = None,
        progress: bool | Callable[[Progress], Any] | None = False,
    ) -> None:
        check_limits(time_limit, seed, gap, iterations)
        self._clock = Clock()
        self.instance, self.method, self.time_limit = instance, method, float(time_limit)
        self.seed, self.gap, self.iterations = int(seed), float(gap), iterations
        self.solver = solver_name(solver)
        self.objective, self.bound = math.inf, -math.inf
        self.kpis: dict[str, Any] = {}  # what the method knows beyond the plan
        self.tables: dict[str, pd.DataFrame] = {}
        self.constrained = False  # by the user, beyond the problem's rules
        self._best: Audit | None = None
        self._refuted = self._stopped = False
        self._notes: list[str] = []
        self._plan_notes: list[str] = []
        self._history: list[tuple[float, float, float]] = []
        self._lock = threading.RLock()
        self._progress = someone_is_watching() if progress is None else progress
        self.start: list[Call] | None = None
        if start is not None:
            audit = Audit(instance, read_plan(instance, start))
            if audit.broken:
                self.note(f"The start plan was not used, as it breaks a rule. {audit.broken[0]}")
            else:
                self.start = audit.calls

    @property
    def plan(self) -> list[Call] | None:
        return None if self._best is None else self._best.calls

    @property
    def elapsed(self) -> float:
        return self._clock.elapsed()

    @property
    def remaining(self) -> float:
        return max(0.0, self.time_limit - self.elapsed)

    @property
    def over(self) -> bool:
        """Whether to stop: out of time, interrupted, or with nothing left to prove."""
        gap = self._gap()
        closed = gap is not None and gap <= max(self.gap, OPTIMAL_GAP / 10)
        return closed or self._stopped or self._refuted or self.remaining <= 0

    def rounds(self, until: float = 1) -> Iterator[int]:
        """Count rounds of search, up to the iteration limit or else to this share of the time limit."""
        for count in itertools.count() if self.iterations is None else range(self.iterations):
            if self.over or (self.iterations is None and self.elapsed > until * self.time_limit):
                return
            yield count

    def controls(self, seconds: float = math.inf, **more: Any) -> Controls:
        """Controls for a solve within this run. Under an iteration limit, nodes take the place of seconds."""
        if self.iterations is not None:
            seconds, more = math.inf, {"nodes": self.iterations, **more}
        given: dict[str, Any] = {"solver": self.solver, "seed": self.seed, "stop": lambda: self.over, **more}
        return Controls(seconds=min(seconds, self.remaining), **given)

    def offer(self, calls: Iterable[Call]) -> bool:
        """Check a plan, and keep it if it is the best so far."""
        return self._take(Audit(self.instance, calls), always=False)

    def conclude(
        self,
        calls: Iterable[Call],
        proved: bool,
        kpis: dict[str, Any],
        tables: dict[str, pd.DataFrame],
        notes: list[str],
    ) -> None:
        """For a problem whose rules, not its cost, say which plan is the answer: replace the plan, dearer or not."""
        with self._lock:
            if self._take(Audit(self.instance, calls), always=True):
                self.kpis, self.tables, self._plan_notes = kpis, tables, notes
                if proved:
                    self.prove(self.objective)

    def _take(self, audit: Audit, always: bool) -> bool:
        if audit.broken:
            warnings.warn(f"{self.method} gave a plan that was refused. {audit.broken[0]}", SolverWarning, 1)
            return False
        with self._lock:
            if not always and audit.objective >= self.objective - 1e-9:
                return False
            self._best, self.objective = audit, audit.objective
            self._history.append((self.elapsed, self.objective, self.bound))
        return True

    def prove(self, bound: float) -> None:
        """Record that no plan of the whole problem costs less."""
        with self._lock:
            if bound > self.bound:
                self.bound = float(bound)
                if len(self._history) > 1 and self.elapsed - self._history[-2][0] < 0.2:
                    self._history[-1] = (*self._history[-1][:2], self.bound)
                else:
                    self._history.append((self.elapsed, self.objective, self.bound))

    def refute(self, *causes: str) -> None:
        """Record the proof that no plan exists."""
        self._refuted = True
        for cause in causes:
            self.note(cause)

    def note(self, text: str) -> None:
        if text not in self._notes:
            self._notes.append(text)

    def together(self, *tasks: Callable[[], Any]) -> None:
        """Run tasks on a core each; in turn under an iteration limit, where a race would spoil repeatability."""
        if self.iterations is not None:
            for task in tasks:
                task()
            return
        workers = [_Worker(task, self._stop) for task in tasks]
        for worker in workers:
            worker.done.wait()
        for worker in workers:
            worker.reraise()

    def execute(self, method: Callable[["Run"], None]) -> Result:
        def work() -> None:
            if obstacles := find(self.instance.problem).obstacles(self.instance):
                self.refute(*obstacles)
                return
            if self.start is not None and not self.constrained:
                self.offer(self.start)
            with self._clock.sparing_compilation():
                method(self)

        watcher = Bar(self.time_limit) if self._progress is True else self._progress
        worker = _Worker(work, self._stop)
        try:
            while not worker.done.wait(0.1) and not self.over:
                if watcher and watcher(self._snapshot()):
                    raise KeyboardInterrupt
            if self._refuted:  # the method may yet find the cause
                worker.done.wait(self.remaining)
        except KeyboardInterrupt:
            self.note("The solve was stopped early.")
        finally:
            self._stop()
            if isinstance(watcher, Bar):
                watcher.close()
        worker.done.wait(_GRACE)
        worker.reraise()
        with self._lock:
            return self._result()

    def _stop(self) -> None:
        self._stopped = True

    def _gap(self) -> float | None:
        if self._best is None or self.bound == -math.inf:
            return None
        difference = self.objective - self.bound
        return 0.0 if difference < 1e-7 else difference / max(abs(self.objective), 1e-9)

    def _snapshot(self) -> Progress:
        objective, bound = (value if math.isfinite(value) else None for value in (self.objective, self.bound))
        return Progress(self.elapsed, self.time_limit, objective, bound, self._gap())

    def _result(self) -> Result:
        if self._best and (self._refuted or self.bound > self.objective + 1e-5 * max(1, abs(self.objective))):
            if self.constrained:
                self.note("The added constraints make the model pay for something that the plan does not use.")
            else:
                warnings.warn(f"{self.method} claimed a bound above a checked plan's cost", SolverWarning, 1)
            self.bound = -math.inf
            self._history = [(seconds, cost, -math.inf) for seconds, cost, _ in self._history]
        self.bound = -math.inf if self._refuted else min(self.bound, self.objective)
        last = self._snapshot()
        steps = [*self._history, (last.seconds, self.objective, self.bound)]
        history = pd.DataFrame(steps, columns=["seconds", "objective", "bound"])
        history = history.replace([math.inf, -math.inf], math.nan)
        if self._best is None:
            status = "infeasible" if self._refuted else "unknown"
            if not self._refuted:
                self.note("No plan was found in the time, and none was ruled out.")
            visits, costs, kpis, tables = to_frame([]), pd.DataFrame(columns=["item", "cost"]), {}, {}
        else:
            status = "optimal" if last.gap is not None and last.gap <= OPTIMAL_GAP else "feasible"
            verdict = self._best.verdict()
            visits, costs, kpis, tables = verdict.visits, verdict.costs, verdict.kpis, verdict.tables
        return Result(
            *(self.instance, self.method, status, last.objective, last.bound, last.gap, last.seconds),
            *(visits, costs, self.kpis | kpis, tables | self.tables, history, self._notes + self._plan_notes),
        )


class _Worker:
    def __init__(self, task: Callable[[], Any], on_failure: Callable[[], None]) -> None:
        self.done = threading.Event()
        self._error: BaseException | None = None

        def work() -> None:
            try:
                task()
            except BaseException as error:
                self._error = error
                on_failure()
            finally:
                self.done.set()

        # Not a daemon: a solver still running while the interpreter shuts down would crash it.
        threading.Thread(target=work, name="workbench-solve").start()

    def reraise(self) -> None:
        if self._error is not None:
            raise self._error

"""A CVXPY problem compiled once to matrices, which can be solved many times under other bounds."""

import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from workbench.errors import InputError, unknown

_COMPILING = threading.Lock()  # CVXPY keeps global state while it compiles


class Cut(NamedTuple):
    """weights @ x[columns] <= upper"""

    columns: np.ndarray
    weights: np.ndarray
    upper: float
    family: str


def cut_rows(cuts: list[Cut], columns: int) -> tuple[csr_array, np.ndarray]:
    entries = np.concatenate([cut.weights for cut in cuts]), np.concatenate([cut.columns for cut in cuts])
    starts = np.cumsum([0, *(len(cut.columns) for cut in cuts)])
    return csr_array((*entries, starts), shape=(len(cuts), columns)), np.array([cut.upper for cut in cuts], float)


@dataclass(frozen=True)
class Cutting:
    """Cuts for SCIP's tree: `separate` strengthens its first nodes, and `lazy` rejects whole solutions."""

    separate: Callable[[np.ndarray], list[Cut]]
    nodes: int
    lazy: Callable[[np.ndarray], list[Cut]] | None
    on_added: Callable[[list[Cut]], Any]


@dataclass(frozen=True)
class Controls:
    """How to solve, and whom to tell along the way."""

    solver: str = "HIGHS"
    seconds: float = np.inf
    gap: float = 0
    nodes: int | None = None
    seed: int = 0
    start: np.ndarray | None = None  # NaN where the value is not known
    cutoff: float = np.inf  # dearer solutions are of no interest
    options: Mapping[str, Any] = field(default_factory=dict)  # tuning for HiGHS
    cutting: Cutting | None = None
    on_solution: Callable[[np.ndarray], Any] = lambda x: None
    on_bound: Callable[[float], Any] = lambda bound: None
    stop: Callable[[], bool] = lambda: False


@dataclass(frozen=True)
class Outcome:
    """`optimal` is within the gap asked for. `infeasible` is proved, and with a cutoff means none cheaper."""

    status: Literal["optimal", "feasible", "infeasible", "unknown"]
    x: np.ndarray | None = None
    objective: float = np.inf
    bound: float = -np.inf
    row_duals: np.ndarray | None = None  # of a linear programme: the cost's slope in each right-hand side
    reduced_costs: np.ndarray | None = None


@dataclass(frozen=True)
class Program:
    """Minimise cost @ x + constant, with row_lower <= matrix @ x <= row_upper and lower <= x <= upper."""

    cost: np.ndarray
    constant: float
    matrix: csr_array
    row_lower: np.ndarray
    row_upper: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    integer: np.ndarray
    _columns: dict[int, np.ndarray]
    _rows: dict[int, np.ndarray]

    @classmethod
    def compile(cls, problem: Any) -> "Program":
        import cvxpy as cp

        try:
            with _COMPILING:
                data, chain, inverse = problem.get_problem_data(cp.HIGHS, ignore_dpp=True)
        except (cp.SolverError, cp.DCPError):
            raise InputError("the model must stay a mixed-integer linear programme") from None
        if "P" in data or "A" not in data:
            raise InputError("the model's objective must stay linear")
        size = len(data["c"])
        lower = np.full(size, -np.inf) if data["lower_bounds"] is None else data["lower_bounds"].copy()
        upper = np.full(size, np.inf) if data["upper_bounds"] is None else data["upper_bounds"].copy()
        flags = data["bool_vars_idx"]
        lower[flags], upper[flags] = np.maximum(lower[flags], 0), np.minimum(upper[flags], 1)
        integer = np.zeros(size, bool)
        integer[flags + data["int_vars_idx"]] = True
        row_lower = np.where(np.arange(len(data["b"])) < data["dims"].zero, data["b"], -np.inf)

        compiled, renamed = data["param_prob"], chain.compose_var_id_map()
        columns = {}
        for variable in problem.variables():
            first = compiled.var_id_to_col.get(renamed.get(variable.id, [variable.id])[0], 0)
            columns[variable.id] = (first + np.arange(variable.size)).reshape(variable.shape, order="F")
        rows, first = {}, 0
        for constraint in compiled.constraints:
            rows[constraint.id] = first + np.arange(constraint.size)
            first += constraint.size
        constant = float(inverse[-1]["offset"])
        matrix = csr_array(data["A"])
        return cls(data["c"], constant, matrix, row_lower, data["b"], lower, upper, integer, columns, rows)

    def columns(self, variable: Any) -> np.ndarray:
        return self._columns[variable.id]

    def rows(self, constraint: Any) -> np.ndarray:
        return self._rows[constraint.id]

    def value(self, x: np.ndarray) -> float:
        return float(self.cost @ x + self.constant)

    def fix(self, columns: np.ndarray, values: Any) -> "Program":
        lower, upper = self.lower.copy(), self.upper.copy()
        lower[columns] = upper[columns] = values
        return replace(self, lower=lower, upper=upper)

    def relax(self, columns: Any = slice(None)) -> "Program":
        """Let these columns, by default all, take fractional values."""
        integer = self.integer.copy()
        integer[columns] = False
        return replace(self, integer=integer)

    def solve(self, controls: Controls | None = None) -> Outcome:
        controls = controls or Controls()
        if controls.seconds <= 0 or controls.stop():
            return Outcome("unknown")
        if controls.start is not None and np.isnan(controls.start).any():
            controls = self._complete_start(controls, controls.start)
        if controls.solver == "HIGHS":
            from workbench.solvers.highs import solve
        elif controls.solver == "SCIP":
            from workbench.solvers.scip import solve
        else:
            from workbench.solvers.others import solve
        outcome = solve(self, controls)
        if outcome.x is not None:
            controls.on_solution(outcome.x)
        if np.isfinite(outcome.bound):
            controls.on_bound(outcome.bound)
        return outcome

    def _complete_start(self, controls: Controls, start: np.ndarray) -> Controls:
        # Done here because HiGHS, left to do it, reports the completion's bound as the problem's.
        began, known = time.monotonic(), np.flatnonzero(~np.isnan(start))
        x = None
        if np.all((self.lower[known] <= start[known]) & (start[known] <= self.upper[known])):
            quick = Controls(controls.solver, controls.seconds / 2, nodes=100, stop=controls.stop)
            x = self.fix(known, start[known]).solve(quick).x
        if x is not None:
            controls.on_solution(x)
        return replace(controls, start=x, seconds=max(0.01, controls.seconds - (time.monotonic() - began)))

    def rounded(self, x: Any) -> np.ndarray:
        return np.where(self.integer, np.round(x), x)


def solver_name(solver: str | None) -> str:
    name = "HIGHS" if solver is None else str(solver).upper()
    if name not in ("HIGHS", "SCIP"):
        from cvxpy.reductions.solvers.defines import INSTALLED_MI_SOLVERS

        if name not in INSTALLED_MI_SOLVERS:
            raise InputError(unknown("or uninstalled mixed-integer solver", name, INSTALLED_MI_SOLVERS))
    return name

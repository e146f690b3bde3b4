"""What a factory returns: a CVXPY problem with named, labelled parts, for an analyst to change."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeVar

import cvxpy as cp
import numpy as np
import pandas as pd

from workbench.basics.arrays import Floats
from workbench.basics.errors import InputError
from workbench.basics.wording import listing
from workbench.core.instance import Instance
from workbench.core.result import Result
from workbench.core.verdict import Audit
from workbench.modelling.compiled import problem_of
from workbench.modelling.display import Part, as_html, as_text
from workbench.modelling.export import model_file
from workbench.modelling.formulation import Formulation
from workbench.modelling.incumbent import Incumbent, note_own_objective
from workbench.modelling.labelled import Labelled
from workbench.modelling.labels import not_known
from workbench.modelling.relaxation import Relaxation, solve_relaxation
from workbench.modelling.rules import Rule, labels_of, meaning_of
from workbench.modelling.variables import Solution
from workbench.solvers.progress import Progress
from workbench.solvers.run import Run, check_limits
from workbench.tables.writer import protect, write_atomically

_SLACK = 1e-4  # by which another solver's values may miss a whole number or a constraint


class Model(Formulation):
    """A mixed-integer program for one instance. Display it to see its parts and their meaning.

    `model["sail"]` is a labelled variable. Write constraints with it and `add` them, choose another
    objective with `minimize`, and `solve`. `relax` gives duals, and `write` a file for other tools.

    Attributes:
        variables: The plain CVXPY variables, by name.
        index: For each vector variable, a DataFrame with a row for each entry.
        constraints: The CVXPY constraints, by name.
        costs: The terms of the cost, by name.
        objective: What is minimised: the sum of `costs`, until `minimize` sets another.
    """

    _problem: cp.Problem | None = None
    _problem_parts: Sequence[object] = ()

    def __getitem__(self, name: str) -> Labelled:
        """A variable with its labels. A scalar has none, and is the CVXPY variable itself."""
        if name not in self.variables:
            raise InputError(not_known("variable", name, self.variables))
        return self.labelled.get(name, self.variables[name])

    def __contains__(self, name: str) -> bool:
        return name in self.variables

    @property
    def problem(self) -> cp.Problem:
        """The CVXPY problem. It keeps its `status` and `value` until the model is changed."""
        parts = [self.objective, *self.constraints.values()]
        if self._problem is None or list(map(id, parts)) != list(map(id, self._problem_parts)):
            self._problem = problem_of(self.objective, self.constraints)
            self._problem_parts = parts
        return self._problem

    def add(self, *constraints: Rule | Sequence[Rule], name: str | None = None) -> None:
        """Add constraints of your own. Status and bound then speak of the problem with them.

        Args:
            *constraints: Linear constraints, labelled or in plain CVXPY, or lists of them.
            name: Their name in `constraints`, the display, the duals and written files. A name
                that is taken gets a number.

        Raises:
            InputError: If one is not a constraint.
        """
        listed: list[Rule] = []
        for given in constraints:
            listed += given if isinstance(given, list | tuple) else [given]
        if not all(isinstance(constraint, cp.Constraint) for constraint in listed):
            raise InputError("add takes CVXPY constraints, such as model['fleet'] <= 13")
        for constraint in listed:
            key = name or "added"
            while key in self.constraints:
                key = f"{key}_{len(self.constraints)}"
            self.constraints[key] = constraint

    def minimize(self, expression: cp.Expression | Labelled) -> None:
        """Set another objective in place of the cost.

        A result's `objective` stays the plan's cost, for which it then claims no bound. Its key
        figure `own_objective` has the value of this expression.

        Args:
            expression: A single linear expression, such as a weighted sum of `model.costs`.

        Raises:
            InputError: If it is no expression, or has several entries.
        """
        if isinstance(expression, Labelled):
            expression = expression.expression
        if not isinstance(expression, cp.Expression) or expression.size != 1:
            raise InputError("minimize takes a single expression; add up several with .sum()")
        self.objective = cp.sum(expression)

    def solve(
        self,
        *,
        time_limit: float = 60,
        seed: int = 0,
        gap: float = 0,
        solver: str | None = None,
        start: object = None,
        iterations: int | None = None,
        progress: bool | Callable[[Progress], object] | None = None,
    ) -> Result:
        """Solve the model. The arguments are those of `workbench.solve`.

        Returns:
            A `Result` with a checked plan. Every variable, your own too, then holds its value, or
            None if there is no plan.

        Raises:
            InputError: If one of the model's own rules was removed, or something is not linear.
        """
        run = Run(
            self.instance, self.name, time_limit, seed, gap, solver, start, iterations, progress
        )
        rules = self._rules_to_solve(run)
        incumbent = Incumbent(self, run, own_objective=self.objective is not self._own_objective)

        def method(run: Run) -> None:
            if incumbent.search(self._compile(rules)) == "infeasible" and run.plan is None:
                self._report_no_plan(run)

        result = run.execute(method)
        self._problem = None
        incumbent.store(self.problem, result)
        return result

    def result(self) -> Result:
        """Check the plan that the variables now hold, for instance after `model.problem.solve()`.

        Returns:
            A `Result`. It is `feasible` and has no bound, as values alone prove nothing.

        Raises:
            InputError: If a variable has no value, or the values are not a valid plan.
        """
        values = {name: _current_value(name, own) for name, own in self.variables.items()}
        for name, constraint in self.constraints.items():
            if constraint.size and _is_broken(constraint):
                raise InputError(f"the variables' values break the constraint '{name}'")
        calls = self.decode(Solution(values, self._sets(), as_solved=True))
        broken = Audit(self.instance, calls).broken
        if broken:
            raise InputError(f"the variables hold a plan that breaks a rule. {broken[0]}")
        run = Run(self.instance, self.name, time_limit=1)
        run.offer(calls)
        if self.objective is not self._own_objective:
            note_own_objective(run, float(self.objective.value), bound=None)
        return run.result()

    def relax(self, *, time_limit: float = 60) -> Relaxation:
        """Solve the linear relaxation, in which whole numbers may be fractions.

        Args:
            time_limit: Seconds for the solver.

        Returns:
            Its `status` and `objective`, and by label its `duals[rule]` and `values[variable]`.
            The model's variables keep the values that they had.
        """
        check_limits(time_limit, seed=0)
        return solve_relaxation(self.compile(), self._labels(), time_limit)

    def write(self, path: str | Path) -> Path:
        """Write the model for another solver, with names such as `sail(Tanker_1,Santos,3)`.

        Args:
            path: A name that ends in .mps or .lp. It is returned as a `Path`.

        Raises:
            InputError: If it ends otherwise, or cannot be written.
        """
        path = Path(path)
        protect(path, self.instance.files)
        write_atomically(path, model_file(self.compile(), self._labels(), path))
        return path

    def __repr__(self) -> str:
        return as_text(*self._contents())

    def _repr_html_(self) -> str:
        return as_html(*self._contents())

    def _labels(self) -> dict[str, pd.DataFrame]:
        return {name: own.table[list(own.labels)] for name, own in self.labelled.items()}

    def _rules_to_solve(self, run: Run) -> dict[str, Rule]:
        """The model's own rules and the user's. The run learns whether there are any of those."""
        removed = [name for name in self._own_rules if name not in self.constraints]
        if removed:
            raise InputError(
                f"solve needs the model's own rules, and lacks {listing(removed)}; "
                "use model.problem.solve() for a model without them"
            )
        rules = dict(self.constraints)
        for name, constraint in self.constraints.items():
            if constraint is self._own_rules.get(name):
                continue
            if not isinstance(constraint, cp.Constraint):
                raise InputError(f"model.constraints['{name}'] is not a CVXPY constraint")
            run.constrained = True
            run.note("Status and bound are those of the problem with the added constraints.")
            if name in self._own_rules:
                rules[f"{name}, as it was built"] = self._own_rules[name]
                run.note(f"The rule '{name}' was replaced. The problem's own still holds too.")
        return rules

    def _contents(self) -> tuple[str, dict[str, list[Part]]]:
        labels = self._labels()
        variables = [_part(name, own, labels.get(name)) for name, own in self.variables.items()]
        rules = [_part(name, own, labels_of(own)) for name, own in self.constraints.items()]
        costs = [_part(name, own, None) for name, own in self.costs.items()]
        title = f"{self.name} model of '{self.instance.name}'"
        if self.objective is not self._own_objective:
            title += ", with an objective of your own"
        return title, {"Variables": variables, "Rules": rules, "Costs": costs}


def _part(name: str, part: cp.Expression | Rule, labels: pd.DataFrame | None) -> Part:
    names = "" if labels is None else ", ".join(map(str, labels.columns))
    return Part(name, names, part.size, meaning_of(part) or "Added by you.")


def _current_value(name: str, variable: cp.Variable) -> Floats:
    if variable.size == 0:
        return np.zeros(0)
    if variable.value is None:
        raise InputError(f"the variable '{name}' has no value; solve the model first")
    value = np.asarray(variable.value, float)
    if not variable.attributes["integer"]:
        return value
    if np.abs(value - value.round()).max() > _SLACK:
        raise InputError(f"the variable '{name}' holds fractions, which make no plan")
    return value.round()


def _is_broken(constraint: Rule) -> bool:
    """Whether the variables' values miss it by more than the rounding in its terms explains."""
    values = [variable.value for variable in constraint.variables() if variable.size]
    if any(value is None for value in values):
        return False  # one of the user's own variables, which has no bearing on the plan
    largest = max((np.abs(value).max() for value in values), default=0)
    return bool(np.max(constraint.violation()) > _SLACK * max(1, largest))


InstanceT = TypeVar("InstanceT", bound=Instance)


def as_method(factory: Callable[[InstanceT], Model]) -> Callable[[InstanceT, Run], None]:
    """The method that builds a factory's model and solves it."""

    def method(instance: InstanceT, run: Run) -> None:
        model = factory(instance)
        model.settle(run)
        if not model.complete and run.plan is not None:
            run.note(
                "The model holds only some of the possible plans, so it proves no bound. "
                "The method auto may find a cheaper plan."
            )

    return method

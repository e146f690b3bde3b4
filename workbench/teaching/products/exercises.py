"""The checks of the lesson's exercises.

A labelled rule is tried on a few plans, some of which it must allow and some forbid. So any way of
writing it is accepted.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import cvxpy as cp
import numpy as np
import pandas as pd

from workbench.api import check
from workbench.basics.arrays import Floats
from workbench.modelling import Labelled, Model
from workbench.products.models.inventory import inventory_model
from workbench.teaching.marking import Wrong, agrees, as_function, given, marker, of_kind, require
from workbench.teaching.products.tiny import (
    DAYS,
    Job,
    Step,
    action_at,
    tanks,
    tiny_instance,
    windows,
)

_STRIKE_DAYS = range(5, 8)
_STORM_DAY = 12
_STORM_RESERVE_T = 3_000
_FREE_DAYS = (5, 9)  # the first and the last, in the step of fix-and-optimize


class _Trial(NamedTuple):
    """A valid plan, whether the rule should allow it, and the words for "a plan in which..."."""

    jobs: list[Job]
    allowed: bool
    words: str


def _penalty_if_idle(answer: object) -> str:
    breaches = check(tiny_instance(), []).tables["breaches"].query("port == 'City'")
    require(
        not agrees(answer, breaches["penalty"].iloc[-1]),
        "That is the penalty of the last day alone. A shortage is paid for on every day it lasts.",
    )
    require(
        not agrees(answer, breaches["short_t"].sum()),
        "Those are the tonne-days. What does each of them cost?",
    )
    require(
        agrees(answer, breaches["penalty"].sum()),
        "Write down the stock at the end of each day. Every day that it is below zero costs money.",
    )
    return "The penalty grows with the square of the delay, so a late vessel soon becomes dear."


def _strike(answer: object) -> str:
    trials = [
        _Trial(
            _delivery("City", day),
            day not in _STRIKE_DAYS,
            f"the vessel works at City on day {day}",
        )
        for day in range(_STRIKE_DAYS.start - 1, _STRIKE_DAYS.stop + 1)
    ]
    day = _STRIKE_DAYS[1]
    trials += [
        _Trial(_delivery("Island", day), True, f"the vessel works at Island on day {day}"),
        _Trial(
            [(day, "Refinery", "diesel", 1_000)], True, f"the vessel works at Refinery on day {day}"
        ),
    ]
    _try_rule(as_function(answer), trials)
    return "It closes City on those three days, and nothing else."


def _loop(answer: object) -> str:
    for length in (4, 5, 1, DAYS):
        _try_loop(as_function(answer), length)
    return "Your loop rolls a window of any length over the days. That is all of relax-and-fix."


def _try_loop(loop: Callable[..., object], length: int) -> None:
    """Run the student's loop on a `solve_step` that only keeps a record."""
    steps: list[Step] = []

    def record(previous: Step | None, first_day: int, last_day: int) -> Step:
        require(len(steps) <= DAYS, "Your loop takes more steps than there are days.")
        require(
            previous is (steps[-1] if steps else None),
            "Each step needs the one just before it, to fix its legs. The first gets None.",
        )
        nothing = np.zeros((0, DAYS))
        steps.append(Step(first_day, min(last_day, DAYS), 0, nothing, nothing, nothing))
        return steps[-1]

    returned = of_kind(loop(record, length), list, "a list of steps")
    solved = [(step.first_day, step.last_day) for step in steps]
    require(solved, "Call the `solve_step` that your function is given.")
    require(
        solved == windows(length),
        f"With a length of {length}, your windows are {solved}. Each day from 1 to {DAYS} belongs "
        "in exactly one window, and only the last window may be shorter.",
    )
    require(list(map(id, returned)) == list(map(id, steps)), "Return all the steps, in order.")


def _storm_reserve(answer: object) -> str:
    tank = tanks().set_index("port").loc["Island"]
    needed = _STORM_RESERVE_T - tank["stock_t"] - _STORM_DAY * tank["gain_t"]
    trials = []
    for day, tonnes in ((4, needed), (4, needed - 1), (_STORM_DAY, needed), (DAYS, needed)):
        held = _STORM_RESERVE_T - needed + (tonnes if day <= _STORM_DAY else 0)
        words = f"Island gets cargo on day {day}, and has {held:,} t on day {_STORM_DAY}"
        trials.append(_Trial(_delivery("Island", day, tonnes), held >= _STORM_RESERVE_T, words))
    _try_rule(as_function(answer), trials)
    return "No penalty can buy a way round this rule."


def _keep_the_rest(answer: object) -> str:
    keep = as_function(answer)
    days = {2, 7, 12}
    in_hand = _loadings(*days)
    first_day, last_day = _FREE_DAYS
    trials = [_Trial(in_hand, True, "nothing changes. Subtract before you pick entries")]
    for day in (first_day - 1, first_day, last_day, last_day + 1, *sorted(days)):
        change = "dropped" if day in days else "added"
        words = f"work on day {day} is {change}, when days {first_day} to {last_day} are free"
        trials.append(_Trial(_loadings(*(days ^ {day})), first_day <= day <= last_day, words))

    def rule(model: Model) -> object:
        worked = pd.Series(_days_worked(model["work"], in_hand), model["work"].index)
        return keep(model, worked, first_day, last_day)

    _try_rule(rule, trials)
    return "Solve with this rule for one window after another, and you have fix-and-optimize."


def _delivery(port: str, day: int, tonnes: float = 1_000) -> list[Job]:
    product = tanks().set_index("port").loc[port, "product"]
    return [(1, "Refinery", product, tonnes), (day, port, product, tonnes)]


def _loadings(*days: int) -> list[Job]:
    return [(day, "Refinery", "diesel", 1_000) for day in days]


def _try_rule(write_rule: Callable[[Model], Any], trials: Sequence[_Trial]) -> None:
    """Hold the factory's model to each trial's plan, and see whether it still has a solution."""
    model = inventory_model(tiny_instance())
    rule = given(write_rule(model))
    require(
        isinstance(rule, cp.Constraint | list | tuple),
        "Return a constraint, which compares the model's variables by ==, <= or >=.",
    )
    model.add(rule)
    held = {name: cp.Parameter(model[name].size) for name in ("work", "load", "discharge")}
    model.add([model[name].expression == values for name, values in held.items()])
    for trial in trials:
        held["work"].value = _days_worked(model["work"], trial.jobs)
        for action in ("load", "discharge"):
            held[action].value = _tonnes_moved(model[action], action, trial.jobs)
        allows = _has_a_solution(model.problem)
        verb = "allows" if allows else "forbids"
        require(allows == trial.allowed, f"Your rule {verb} a plan in which {trial.words}.")


def _has_a_solution(problem: cp.Problem) -> bool:
    try:
        problem.solve(solver=cp.HIGHS, warm_start=False)
    except (cp.DCPError, cp.SolverError):
        raise Wrong("The rule should be linear.") from None
    return bool(problem.status == cp.OPTIMAL)


def _days_worked(work: Labelled, jobs: Sequence[Job]) -> Floats:
    worked = {(day, port) for day, port, _, _ in jobs}
    return np.array([(row.day, row.port) in worked for row in work.table.itertuples()], float)


def _tonnes_moved(moves: Labelled, action: str, jobs: Sequence[Job]) -> Floats:
    tonnes = {job[:3]: job[3] for job in jobs if action_at(job[1]) == action}
    rows = moves.table.itertuples()
    return np.array([tonnes.get((row.day, row.port, row.product), 0) for row in rows], float)


mark = marker(_penalty_if_idle, _strike, _loop, _storm_reserve, _keep_the_rest)

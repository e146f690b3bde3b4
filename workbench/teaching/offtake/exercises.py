"""The checks of the lesson's exercises."""

import math
from collections.abc import Callable, Iterator

import cvxpy as cp
import numpy as np

from workbench.api import check
from workbench.core.verdict import Verdict
from workbench.modelling import Model, Rule
from workbench.offtake import compact_model
from workbench.teaching.marking import agrees, as_function, as_number, given, marker, require
from workbench.teaching.offtake.shuttle import (
    CAPACITY,
    DEMAND,
    HORIZON,
    MAX_STOCK,
    MIN_STOCK,
    PRODUCTION,
    SERVICE_HOURS,
    Calls,
    plan_of,
    tiny_instance,
)

_ONE_CALL: Calls = [(30, 45_000)]  # of exercise 1

# A student's rule is tried at limits this far to each side of what a plan achieves.
_SOME_M3 = 100
_SOME_HOURS = 0.5

# Valid plans, in which the tank is fullest before the first, the second and the last call.
_VALID_PLANS: list[Calls] = [
    [(40, 45_000), (126, 45_000), (214, 45_000), (300, 42_000)],
    [(30, 50_000), (140, 36_000), (205, 46_000), (300, 45_000)],
    [(20, 40_000), (110, 48_000), (200, 44_000), (306, 45_000)],
]


def _verdict(calls: Calls) -> Verdict:
    return check(tiny_instance(), plan_of(calls))


def _topping_out(answer: object) -> str:
    last_stock = _verdict(_ONE_CALL).tables["stocks"]["stock_m3"].iloc[-1]
    hour = HORIZON - (last_stock - MAX_STOCK) / PRODUCTION
    require(
        not agrees(answer, hour + SERVICE_HOURS),
        "The platform goes on producing while the vessel lifts.",
    )
    require(agrees(answer, hour), "Write the stock after the call as a function of the hour.")
    return "The hour of the call plays no part. Only the volume lifted buys time."


def _highest_stock(answer: object) -> str:
    highest_stock = as_function(answer)
    for calls in [*_VALID_PLANS, _ONE_CALL, []]:
        found = as_number(highest_stock(list(calls)))
        stocks = _verdict(calls).tables["stocks"].set_index("hour")["stock_m3"]
        if stocks.idxmax() == HORIZON:
            hint = "What happens after the last call?"
        else:
            hint = "When a call starts, which lifts have already left the tank?"
        require(agrees(found, stocks.max()), f"For {calls}, it is not {found:,.0f} m³. {hint}")
    return "One number for each call, and one more, cover every moment of the plan."


def _smallest_tank(answer: object) -> str:
    # The largest lift is least when all are equal, and the vessel has time to make such a plan.
    lift = DEMAND / math.ceil(DEMAND / CAPACITY)
    smallest = MIN_STOCK + lift - PRODUCTION * SERVICE_HOURS
    tank = as_number(answer)
    if not agrees(tank, smallest):
        require(tank > smallest, "That tank is too small. Does your plan make only three trips?")
        require(tank < smallest, "A smaller tank will do. Are the hours and the lifts both free?")
    return "The lifts are then equal, and each takes the tank from full to its minimum."


def _first_two_lifts(answer: object) -> str:
    for calls, admits in _trials(answer):
        lifted = calls[0][1] + calls[1][1]
        require(
            admits(lifted - _SOME_M3),
            f"With least={lifted - _SOME_M3}, your rule forbids the calls {calls}, which obey it. "
            "It should hold for the two lifts together.",
        )
        require(
            not admits(lifted + _SOME_M3),
            f"With least={lifted + _SOME_M3}, your rule allows the calls {calls}. "
            "Which visits does it add up?",
        )
    return "It allows the plans that lift enough early on, and forbids the others."


def _margin(answer: object) -> str:
    for calls, admits in _trials(answer):
        margin = float(_verdict(calls).tables["margins"]["least_margin_hours"].iloc[0])
        less = margin - _SOME_HOURS
        more = margin + _SOME_HOURS
        require(
            admits(less),
            f"With hours={less:g}, your rule forbids the calls {calls}, which have that margin. "
            "Does it take every earlier lift off the stock?",
        )
        require(
            not admits(more),
            f"With hours={more:g}, your rule allows the calls {calls}, which have less. "
            "Does it look at the stock, in m³, at the start of every visit?",
        )
    return "The vessel may now be that late for any one call, and the platform will not stop."


def _trials(answer: object) -> Iterator[tuple[Calls, Callable[[float], bool]]]:
    """Each valid plan, with a function that says if the student's rule admits it at a limit."""
    write_rule = as_function(answer)
    model = compact_model(tiny_instance())
    own_rules = list(model.constraints.values())
    for calls in _VALID_PLANS:
        fixed = [*own_rules, *_make_these_calls(model, calls)]

        def admits(limit: float, fixed: list[Rule] = fixed) -> bool:
            return _is_feasible([*fixed, *_as_rules(write_rule(model, limit))])

        yield calls, admits


def _make_these_calls(model: Model, calls: Calls) -> list[Rule]:
    hours, volumes = np.transpose(calls)
    made = list(range(1, len(calls) + 1))
    return [
        model["start"].where(site="Platform", visit=made) == hours,
        model["lift"].where(visit=made) == volumes,
        model["lift"].sum() == volumes.sum(),
    ]


def _as_rules(returned: object) -> list[Rule]:
    rules = list(returned) if isinstance(returned, list | tuple) else [given(returned)]
    require(
        all(isinstance(rule, cp.Constraint) and rule.is_dcp() for rule in rules),
        "The function should return a linear constraint, such as lift <= 100, or a list of them.",
    )
    return rules


def _is_feasible(rules: list[Rule]) -> bool:
    problem = cp.Problem(cp.Minimize(0), [rule for rule in rules if rule.size])
    problem.solve(cp.HIGHS)
    return bool(problem.status == cp.OPTIMAL)


mark = marker(_topping_out, _highest_stock, _smallest_tank, _first_two_lifts, _margin)

"""The checks of the lesson's exercises."""

import math
from functools import cache
from itertools import product

import cvxpy as cp

from workbench.location import LocationInstance, partition_model
from workbench.teaching.location.tiny import tiny_instance
from workbench.teaching.marking import (
    agrees,
    as_function,
    as_number,
    given,
    marker,
    of_kind,
    require,
)

_SHARES = {("A", "B"): 0.5, ("A", "C"): 0.25, ("D",): 0.5}  # the routes in the first exercise
_CUSTOMER_LIMITS = (2, 3)
_DEMAND_FACTORS = (0.5, 1, 1.5)


def _least_open(answer: object) -> str:
    customers = [customer.name for customer in tiny_instance().customers]
    weak = sum(_SHARES.values()) / len(customers)
    strong = max(
        sum(share for calls, share in _SHARES.items() if name in calls) for name in customers
    )
    hint = "That is what the weak link asks. The strong one has a row for each customer."
    require(not agrees(answer, weak, within=0.01), hint)
    hint = "For each customer, add up the routes that call there. All six rows must hold."
    require(agrees(answer, strong, within=0.001), hint)
    return f"The weak link would be content with {weak:.2f}."


def _without_south(answer: object) -> str:
    least = _cost_without("South")
    hint = "That is too little. Did you keep all four rules, and the whole numbers?"
    require(as_number(answer) > least - 0.5, hint)
    require(agrees(answer, least), "There is a cheaper plan. Close South, and no other depot.")
    return "The other depots take over, at a price."


@cache
def _cost_without(depot: str) -> float:
    model = partition_model(tiny_instance())
    model.add(model["open"].where(depot=depot) == 0)
    return as_number(model.solve(progress=False).objective)


def _stronger_capacity(answer: object) -> str:
    def allows(sent: float, capacity: float, share: float) -> bool:
        rule = as_function(answer)(cp.Variable(value=sent), capacity, cp.Variable(value=share))
        rule = of_kind(rule, cp.Constraint, "one CVXPY constraint")
        require(all(side.is_affine() for side in rule.args), "The rule must be linear.")
        return bool(rule.value())

    for capacity in (10, 400):
        hint = "Your rule forbids a real plan: an open depot may send anything up to its capacity."
        require(allows(capacity, capacity, 1) and allows(0, capacity, 1), hint)
        require(allows(0, capacity, 0), "Your rule forbids a closed depot that sends nothing.")
        hint = "Your rule lets an open depot send more than its capacity."
        require(not allows(1.01 * capacity, capacity, 1), hint)
        for share in (0, 0.25, 0.5):
            hint = f"Your rule is valid, but a depot that is {share:.0%} open can send too much."
            require(not allows((share + 0.01) * capacity, capacity, share), hint)
    return "A fraction of a depot now has only that fraction of the capacity."


def _customer_limit(answer: object) -> str:
    for limit in _CUSTOMER_LIMITS:
        model = partition_model(tiny_instance())
        model.add(given(as_function(answer)(model, limit)))
        result = model.solve(progress=False)
        case = f"With a limit of {limit} on the tiny instance"
        hint = f"{case}, your rule leaves no plan. The limit is for each depot by itself."
        require(result.status == "optimal", hint)
        served = result.tables["calendar"]["depot"].value_counts()
        hint = f"{case}, {served.idxmax()} serves {served.max()} customers. What do you count?"
        require(served.max() <= limit, hint)
        hint = f"{case}, your rule forbids a cheaper plan that keeps to the limit."
        require(agrees(result.objective, _cost_with_limit(limit)), hint)
    return "One line gives a row for each depot."


@cache
def _cost_with_limit(limit: int) -> float:
    model = partition_model(tiny_instance())
    model.add(model["assign"].sum("depot") <= limit)
    return as_number(model.solve(progress=False).objective)


def _fewest_vehicles(answer: object) -> str:
    """Any number is right from the rounded share of the demand up to the true least fleet."""
    for factor, capacity in product(_DEMAND_FACTORS, (9, 14)):
        instance = _scaled(factor, capacity)
        claimed = as_number(as_function(answer)(instance))
        needed = instance.total_demand / (capacity * len(instance.days))
        case = f"For {instance.total_demand:g} tonnes and vehicles of {capacity}"
        hint = f"{case}, {claimed:g} is valid but can be raised. Can half a vehicle be bought?"
        require(claimed >= math.ceil(needed), hint)
        if claimed > math.ceil(needed):
            hint = f"{case}, a plan exists with fewer than {claimed:g}. A vehicle drives every day."
            require(claimed <= _least_fleet(instance), hint)
    return "No plan is lost, and the relaxation must pay for whole vehicles."


def _scaled(factor: float, capacity: float) -> LocationInstance:
    customers = tiny_instance().tables["customers"]
    customers = customers.assign(demand=factor * customers["demand"])
    return tiny_instance().replace(customers=customers, vehicle_capacity=capacity)


def _least_fleet(instance: LocationInstance) -> float:
    model = partition_model(instance)
    model.minimize(model["fleet"])
    return as_number(model.solve(progress=False).kpis["vehicles"])


mark = marker(_least_open, _without_south, _stronger_capacity, _customer_limit, _fewest_vehicles)

"""The checks of the lesson's exercises."""

import math
from collections import Counter
from collections.abc import Iterator
from functools import cache
from itertools import permutations
from random import Random

import cvxpy as cp
import numpy as np

from workbench.basics.arrays import Floats
from workbench.basics.wording import listing
from workbench.modelling import Model, Rule
from workbench.supply import voyage_model
from workbench.teaching.marking import (
    agrees,
    as_function,
    as_number,
    marker,
    of_kind,
    require,
)
from workbench.teaching.supply.field import DAYS, PATTERNS, tiny_instance

Schedule = list[tuple[int, tuple[str, ...]]]  # each voyage's first day and its calls

_ROSTERS = 5
_VESSELS_ON_OFFER = 8
_MOST_PLATFORMS_A_DAY = 3
_SCHEDULES = 40  # on which a student's rule is tried

# Which platform each voyage calls at, and what the voyages cost. In the first case, both
# fractions and surplus visits would be cheaper.
_PARTITIONING_CASES = (
    ([[1, 1, 0, 1, 0, 0], [1, 0, 1, 0, 1, 0], [0, 1, 1, 0, 0, 1]], [40, 42, 44, 50, 53, 56]),
    ([[1, 0, 1, 0, 1], [1, 0, 0, 0, 1], [0, 1, 1, 0, 1], [0, 0, 0, 1, 0]], [30, 20, 10, 90, 60]),
)


def _check_copies(answer: object) -> str:
    copies = sum(1 for _ in permutations(range(_VESSELS_ON_OFFER), _ROSTERS))
    require(
        not agrees(answer, math.comb(_VESSELS_ON_OFFER, _ROSTERS)),
        "That counts which vessels are hired. It also matters which of them sails which roster.",
    )
    require(
        agrees(answer, copies),
        "How many vessels could take the first roster? How many are then left for the second?",
    )
    return f"The model with names has {copies:,} solutions for this one schedule."


def _check_partitioning(answer: object) -> str:
    for rows, costs in _PARTITIONING_CASES:
        calls_at = np.array(rows)
        cost = np.array(costs, float)
        found = as_number(as_function(answer)(calls_at.copy(), cost.copy()))
        least = _cheapest_partition(calls_at, cost)
        case = f"For calls_at = {rows} and cost = {costs}, you return {found:g}"
        require(
            found > least - 0.01,
            f"{case}, which is too little. Is each platform on exactly one whole voyage?",
        )
        require(found < least + 0.01, f"{case}, but there is a cheaper choice.")
    return "The same few lines schedule airline crews and delivery vans."


def _cheapest_partition(calls_at: Floats, cost: Floats) -> float:
    """By trying every choice of voyages."""
    choices = np.array(list(np.ndindex(*[2] * len(cost))))
    is_partition = (choices @ calls_at.T == 1).all(axis=1)
    return float((choices[is_partition] @ cost).min())


def _check_break_even(answer: object) -> str:
    hire = as_number(answer)
    saving = _saving_of_an_extra_vessel()
    require(
        not agrees(hire, saving / 2, within=0.01 * saving),
        "That is the saving on one round of visits. The hire pays for a whole cycle.",
    )
    require(
        agrees(hire, saving, within=0.01 * saving),
        "Compare what the sailing alone costs in the best plans with two and with three vessels.",
    )
    real_hire = tiny_instance().vessel_types[0].fixed_cost
    return (
        f"A vessel really costs {real_hire / saving:.0f} times as much, so the fleet comes first."
    )


@cache
def _saving_of_an_extra_vessel() -> float:
    model = voyage_model(tiny_instance())
    best = model.solve(progress=False)
    sailing_cost = float(model.costs["voyages"].value)
    model.add(model["fleet"] <= best.kpis["vessels"] + 1)
    model.minimize(model.costs["voyages"])
    model.solve(progress=False)
    return sailing_cost - float(model.costs["voyages"].value)


def _check_warehouse(answer: object) -> str:
    model = _tiny_model()
    rules = _as_rules(as_function(answer)(model["sail"]))
    for schedule in _schedules():
        served = Counter(day for day, calls in schedule for _ in calls)
        day, most = served.most_common(1)[0]
        if most > _MOST_PLATFORMS_A_DAY:
            hint = f"Your rule allows a schedule that packs for {most} platforms on day {day}."
            require(not _allows(rules, schedule), hint)
        else:
            hint = f"Your rule forbids a schedule whose busiest day has only {most} platforms."
            require(_allows(rules, schedule), hint)
    return f"It judged all {_SCHEDULES} trial schedules as the warehouse would."


def _check_calendar_symmetry(answer: object) -> str:
    model = _tiny_model()
    rules = _as_rules(as_function(answer)(model["sail"], model["pattern"]))
    for schedule in _schedules():
        kept = sum(_allows(rules, _shifted(schedule, days)) for days in range(DAYS))
        require(
            kept > 0,
            f"Your rule forbids all {DAYS} shifts of a schedule, so it may cut off the optimum. "
            f"That schedule is: {_in_words(schedule)}.",
        )
        require(
            kept <= DAYS // len(PATTERNS),
            f"Your rule keeps {kept} of the {DAYS} shifts of a schedule. "
            "Follow one platform: what happens to its pattern as the schedule shifts?",
        )
    return "Every trial schedule keeps a copy, and at least two thirds of the copies are gone."


@cache
def _tiny_model() -> Model:
    """It is never solved. Its variables are given the values of trial schedules."""
    return voyage_model(tiny_instance())


def _as_rules(returned: object) -> list[Rule]:
    listed = returned if isinstance(returned, list | tuple) else [returned]
    rules = [of_kind(rule, cp.Constraint, "a constraint, or a list of them") for rule in listed]
    own = {_tiny_model().variables[name].id for name in ("sail", "pattern")}
    require(
        all(variable.id in own for rule in rules for variable in rule.variables()),
        "Write the rule with only the variables that the function is given.",
    )
    return rules


def _allows(rules: list[Rule], schedule: Schedule) -> bool:
    model = _tiny_model()
    voyages = model["sail"].table
    is_sailed = [
        voyage in schedule for voyage in zip(voyages["day"], voyages["calls"], strict=True)
    ]
    model.variables["sail"].value = np.array(is_sailed, float)
    visits = {(platform, day) for day, calls in schedule for platform in calls}
    patterns = model["pattern"].table.itertuples()
    is_taken = [all((row.platform, day) in visits for day in row.days) for row in patterns]
    model.variables["pattern"].value = np.array(is_taken, float)
    return all(rule.value() for rule in rules)


@cache
def _schedules() -> list[Schedule]:
    """Random schedules of the tiny instance that break none of its rules."""
    random = Random(0)
    schedules = []
    for _ in range(_SCHEDULES):
        pattern_of = {own.name: random.choice(PATTERNS) for own in tiny_instance().platforms}
        schedule: Schedule = []
        for day in range(1, DAYS + 1):
            due = {platform for platform, days in pattern_of.items() if day in days}
            schedule += [(day, calls) for calls in _random_partition(due, random)]
        schedules.append(schedule)
    return schedules


def _random_partition(platforms: set[str], random: Random) -> Iterator[tuple[str, ...]]:
    voyages = sorted(set(_tiny_model()["sail"].table["calls"]))
    while platforms:
        calls = random.choice([calls for calls in voyages if set(calls) <= platforms])
        platforms = platforms - set(calls)
        yield calls


def _shifted(schedule: Schedule, days: int) -> Schedule:
    return [((day - 1 + days) % DAYS + 1, calls) for day, calls in schedule]


def _in_words(schedule: Schedule) -> str:
    return "; ".join(f"{listing(list(calls))} on day {day}" for day, calls in schedule)


mark = marker(
    _check_copies,
    _check_partitioning,
    _check_break_even,
    _check_warehouse,
    _check_calendar_symmetry,
)

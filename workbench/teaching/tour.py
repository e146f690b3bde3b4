"""The tour's tiny supply instance, which is synthetic, and the checks of its exercises."""

from functools import cache
from typing import cast

import pandas as pd

import workbench as wb
from workbench.core.instance import Instance
from workbench.teaching.marking import agrees, as_number, marker, of_kind, require
from workbench.teaching.tour_plans import PORT, PORT_ROW, SETTINGS, Voyage, allows, plan

__all__ = ["instance", "mark", "plan"]

_PLATFORMS = [
    ("Alpha", -22.05, -40.25, 350),
    ("Bravo", -22.35, -40.05, 200),
    ("Charlie", -22.65, -40.30, 300),
    ("Delta", -22.95, -40.55, 250),
    ("Echo", -23.10, -41.00, 400),
]
_COST = 250_000  # this and the bound are stated in the first exercise
_BOUND = 200_000
_PAIRED = (["Alpha", "Bravo"], ["Charlie", "Delta"], ["Echo"])


@cache
def instance() -> Instance:
    """One port, and five platforms that each need one delivery a week."""
    platforms = pd.DataFrame(_PLATFORMS, columns=["name", "latitude", "longitude", "demand_m2"])
    vessel = {"name": "PSV", "deck_m2": 600, "speed_knots": 10}
    tables = {
        "settings": SETTINGS,
        "ports": pd.DataFrame([PORT_ROW]),
        "platforms": platforms.assign(frequency=1, port=PORT, service_hours=6),
        "vessel_types": pd.DataFrame([vessel | {"fixed_cost": 100_000, "cost_per_km": 40}]),
    }
    return wb.load(tables).renamed("tour")


@cache
def _least_cost(deck_m2: int) -> float:
    result = wb.solve(instance().replace(**{"vessel_types.deck_m2": deck_m2}), progress=False)
    return cast(float, result.objective)


def _check_gap(answer: object) -> str:
    percent = 100 * (_COST - _BOUND) / _COST
    require(not agrees(answer, percent / 100, 0.005), "That is a share. Give it in per cent.")
    require(agrees(answer, percent), "Find the difference first. Of what is the gap a share?")
    return "The best plan may be that much cheaper, or this plan may already be the best."


def _check_larger_deck(answer: object) -> str:
    saving = _least_cost(600) - _least_cost(800)
    require(not agrees(answer, _least_cost(800), 1), "That is the new cost. How much is saved?")
    require(as_number(answer) > 0, "A larger deck saves money. Did you solve the changed copy?")
    require(agrees(answer, saving, 1), "Change only the deck, and compare the two optimal costs.")
    return "That is the most that a week's hire of the larger vessel should cost extra."


def _check_plan_by_hand(answer: object) -> str:
    voyages = of_kind(answer, list, "a list of voyages")
    heavier = instance().replace(**{"platforms.demand_m2[Alpha]": 450})
    verdict = wb.check(heavier, plan(voyages))
    require(verdict.valid, "; ".join(map(str, verdict.broken[:3])))
    require(verdict.kpis["vessels"] == 1, "The plan is valid, but one vessel is enough.")
    return f"Your plan needs one vessel, and costs USD {verdict.objective:,.0f}."


def _check_one_crane(answer: object) -> str:
    def is_allowed(*days: int) -> bool:
        voyages = [Voyage("PSV", day, calls) for day, calls in zip(days, _PAIRED, strict=True)]
        return allows(answer, instance(), voyages)

    too_strict = "Your rule forbids a plan whose voyages all begin on different days."
    require(is_allowed(1, 2, 3) and is_allowed(4, 6, 7), too_strict)
    for day in (1, 4, 7):
        too_loose = f"Your rule still lets two voyages begin on day {day}."
        require(not is_allowed(day, day, day % 7 + 1), too_loose)
    return "The model gains seven constraints, one for each day."


mark = marker(_check_gap, _check_larger_deck, _check_plan_by_hand, _check_one_crane)

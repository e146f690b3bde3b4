"""A result in the planner's words: what the plan does, and how good it is proved to be."""

import math
from typing import Any

from workbench.basics.wording import label, number
from workbench.core.drawing import DrawnPlan
from workbench.core.units import Units

_WEAK_GAP = 0.1  # a bound that lies further below the cost says little about the plan


class Solved(DrawnPlan):
    """The attributes of a `Result` that are put in words here."""

    status: str
    objective: float | None
    bound: float | None
    gap: float | None
    kpis: dict[str, Any]


def answer_of(result: Solved) -> str:
    """One sentence on what the plan does and costs, or on what no plan does."""
    wording = result.instance.wording
    if result.objective is not None:
        return wording.plan(result, Units.of(result.instance).cost(result.objective))
    task = wording.task(result.instance)
    if result.status == "infeasible":
        return f"No plan can {task}."
    return f"No plan was found to {task}, though one may exist."


def is_well_proved(result: Solved) -> bool:
    """Whether the bound is close enough to the cost to be worth a place beside the answer."""
    return result.gap is not None and result.gap <= _WEAK_GAP


def proof_of(result: Solved) -> str:
    """The gap in words. It is empty if there is no plan."""
    if result.objective is None:
        return ""
    wording = result.instance.wording
    units = Units.of(result.instance)
    if result.status == "optimal":
        return wording.optimal
    if result.bound is None or result.gap is None:
        return "How far this plan is from the best is not proved."
    if not is_well_proved(result):
        return (
            f"The lower bound is weak: it proves only that no plan costs less than "
            f"{units.cost(result.bound)}. The best plan may cost far more than that, so the gap "
            "is not a saving to expect."
        )
    if result.objective <= 0:  # a share of a net gain would mislead
        return f"No plan can be more than {units.cost(result.objective - result.bound)} better."
    return f"No plan can be more than {_per_cent_at_most(result.gap)} {wording.better}."


def _per_cent_at_most(share: float) -> str:
    """Rounded up, so that the claim stays true."""
    steps = 10_000 if share < 0.001 else 1_000
    return f"{100 * math.ceil(round(share * steps, 9)) / steps:g} %"


def key_figures(result: Solved) -> dict[str, str]:
    """The cost and the problem's key figures as text, by their headings."""
    wording = result.instance.wording
    units = Units.of(result.instance)
    figures = {}
    if result.objective is not None and not units.distance:  # which is a key figure already
        figures["Cost"] = units.cost(result.objective)
    for name, value in result.kpis.items():
        if value is not None:
            figures[wording.headings.get(name, label(name))] = number(value, name)
    return figures

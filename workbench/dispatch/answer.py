"""A dispatch plan in the planner's words."""

from typing import cast

from workbench.basics.wording import counted, number
from workbench.core.problem import Wording
from workbench.core.result import Result
from workbench.dispatch.fleet_answer import FLEET_WORDING
from workbench.dispatch.instance import DispatchInstance


def _plan(result: Result, distance: str) -> str:
    instance = cast(DispatchInstance, result.instance)
    calls = counted(int((result.visits["action"] == "serve").sum()), "call")
    if not instance.requests:
        return f"The vessel makes {calls} and sails {distance}."
    requests = counted(len(instance.requests), "request")
    sentence = f"With {requests} on the way, the vessel makes {calls} and sails {distance}"
    if "static" not in result.kpis:
        return f"{sentence}."
    return f"{sentence}, against {number(result.kpis['static'])} nm for the planned calls alone."


_ONE_VESSEL = Wording(
    plan=_plan,
    task=lambda instance: "make every planned call and answer every request",
    optimal="Each route is the shortest for what was known at the time.",
    better="shorter",
    headings={
        "static": "Planned calls alone (nm)",
        "online": "Sailed (nm)",
        "offline": "Shortest in hindsight (nm)",
        "competitive_ratio": "Sailed ÷ hindsight",
        "dynamism": "Calls added",
    },
)


def wording(instance: DispatchInstance) -> Wording:
    """How the instance's results are put: as those of a fleet, or of one vessel."""
    return FLEET_WORDING if instance.has_fleet else _ONE_VESSEL

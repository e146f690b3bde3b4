"""A fleet's plan in the planner's words."""

import pandas as pd

from workbench.basics.wording import counted, listing, number
from workbench.core.problem import Wording
from workbench.core.result import Result
from workbench.core.verdict import TOLERANCE

_MOST_NAMED = 4  # late calls


def _plan(result: Result, cost: str) -> str:
    calls = int((result.visits["action"] == "serve").sum())
    vessels = result.visits["vessel"].nunique()
    if not vessels:
        return "No vessel sails."
    make, sail = ("makes", "sails") if vessels == 1 else ("make", "sail")
    sentence = (
        f"{_events(result)}{counted(vessels, 'vessel')} {make} {counted(calls, 'call')} in "
        f"{counted(result.kpis['voyages'], 'voyage')} and {sail} "
        f"{number(result.kpis['distance_nm'])} nm"
    )
    if unserved := result.kpis.get("unserved"):
        sentence += f", which leaves {counted(unserved, 'call')} unmade"
    if not _late_calls(result).empty:
        return f"{sentence}. With lateness, the cost is {cost}."
    return f"{sentence}. No call starts late." if calls else f"{sentence}."


def _events(result: Result) -> str:
    frames = result.instance.frames
    counts = {"request": len(frames["requests"]), "breakdown": len(frames["breakdowns"])}
    events = [counted(count, event) for event, count in counts.items() if count]
    return f"With {listing(events)} on the way, " if events else ""


def _concerns(result: Result) -> list[str]:
    """A priority request is due at once, so its wait is told apart from the calls that are late."""
    late = _late_calls(result)
    is_urgent = late["priority"].astype(bool)
    concerns = []
    if not is_urgent.all():
        concerns.append(_in_words(late[~is_urgent], "call", "start", "late"))
    if is_urgent.any():
        concerns.append(_in_words(late[is_urgent], "priority request", "wait", "for a vessel"))
    return concerns


def _late_calls(result: Result) -> pd.DataFrame:
    calls = result.tables["calls"]
    return calls[calls["late_hours"] > TOLERANCE].sort_values("late_hours", ascending=False)


def _in_words(calls: pd.DataFrame, noun: str, verb: str, how: str) -> str:
    """`2 calls start a total of 5 hours late: A #1 (3 hours) and request 2 at B (2 hours).`"""
    names = [
        call.call if pd.isna(call.at_hour) else f"{call.call} at {call.site}"
        for call in calls.itertuples()
    ]
    total = _hours(calls["late_hours"].sum())
    if len(calls) == 1:
        return f"1 {noun} {verb}s {total} {how}: {names[0]}."
    each = [
        f"{name} ({_hours(hours)})" for name, hours in zip(names, calls["late_hours"], strict=True)
    ]
    named = listing(each, _MOST_NAMED)
    return f"{counted(len(calls), noun)} {verb} a total of {total} {how}: {named}."


def _hours(hours: float) -> str:
    if hours < 1:
        return counted(max(1, round(60 * hours)), "minute")
    return counted(round(hours, 1), "hour")


FLEET_WORDING = Wording(
    plan=_plan,
    task=lambda instance: "make every planned call and answer every request",
    concerns=_concerns,
    optimal="Each decision is the best for what was known at the time.",
    better="better",
    quantity_unit="m2",
    headings={
        "online": "Distance and lateness (nm)",
        "distance_nm": "Sailed (nm)",
        "late_hours": "Hours late",
        "late_calls": "Late calls",
        "unserved": "Calls not made",
        "static": "Planned calls alone (nm)",
        "offline": "Best found in hindsight (nm)",
        "offline_proved": "Hindsight proved",
        "competitive_ratio": "Cost ÷ hindsight",
        "dynamism": "Calls added",
    },
)

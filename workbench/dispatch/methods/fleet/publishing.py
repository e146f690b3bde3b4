"""From a fleet's schedules to a run's plan, key figures, tables and notes."""

from collections.abc import Sequence
from itertools import pairwise

import pandas as pd

from workbench.basics.wording import listing
from workbench.dispatch.methods.fleet.decisions import decision_of, unserved_in_words
from workbench.dispatch.methods.fleet.planner import Planner
from workbench.dispatch.methods.fleet.replay import hindsight
from workbench.dispatch.methods.publishing import competitive_ratio
from workbench.dispatch.models.fleet.schedule import Schedule
from workbench.dispatch.models.fleet.situation import has_begun
from workbench.solvers.run import Run

HURRIED = (
    "The time limit cut a replan short, so the plan may be dearer, and depends on the machine's "
    "speed. Raise time_limit."
)
_HURRIED_HINDSIGHT = (
    "The time limit cut short the search in hindsight, so the best found in hindsight may be well "
    "above the best possible. Raise time_limit."
)
_DECISION_COLUMNS = [
    "hour",
    "event",
    "vessel",
    "later",
    "added_nm",
    "added_cost",
    "cost",
    "decision",
]
_ROUTE_COLUMNS = [
    "route",
    "vessel",
    "voyage",
    "site",
    "action",
    "item",
    "arrival",
    "start",
    "end",
    "made",
]


def publish(run: Run, schedules: Sequence[Schedule], planner: Planner, hurried: bool) -> None:
    """Make the last schedule the run's plan.

    Args:
        run: Takes the plan, whatever it held before.
        schedules: The first, and the one after each decision.
        planner: Finds the plan in hindsight, to compare with.
        hurried: Whether the time limit cut short the making of any schedule.
    """
    sailed = schedules[-1]
    notes = unserved_in_words(sailed, sailed.unserved)
    if hurried:
        notes.append(HURRIED)
    tables = {"decisions": _decisions_table(run, schedules)}
    run.conclude(sailed.calls(), False, {"static": schedules[0].cost}, tables, notes)

    offline = hindsight(sailed, planner)
    if planner.hurried and not hurried:
        notes = [*notes, _HURRIED_HINDSIGHT]
    kpis = {
        "static": schedules[0].cost,
        "online": sailed.cost,
        "offline": offline.cost,
        "offline_proved": offline.proved,
        "competitive_ratio": competitive_ratio(sailed.cost, offline.cost),
    }
    tables = tables | {"routes": _routes_table(schedules, offline)}
    proved = sailed.proved and offline.proved and not sailed.unserved
    run.conclude(sailed.calls(), proved, kpis, tables, notes)


def _decisions_table(run: Run, schedules: Sequence[Schedule]) -> pd.DataFrame:
    rows = []
    for before, after in pairwise(schedules):
        made = decision_of(before, after, run.instance.settings["start"])
        later = listing([f"{call} by {hours:,.1f} h" for call, hours in made.later.items()])
        added = (made.added, made.added_cost)
        rows.append((made.hour, made.event, made.vessel, later, *added, after.cost, made.words))
    return pd.DataFrame(rows, columns=_DECISION_COLUMNS)


def _routes_table(schedules: Sequence[Schedule], offline: Schedule) -> pd.DataFrame:
    """The rows of the first plan, of each decision's voyages not yet ended, and of hindsight's."""
    plans = [("planned", schedules[0], 0.0)]
    for number, schedule in enumerate(schedules[1:], 1):
        plans.append((f"decision {number}", schedule, schedule.hour))
    plans.append(("hindsight", offline, 0.0))

    rows = []
    for title, schedule, hour in plans:
        for call in schedule.calls(since=hour):
            row = [getattr(call, column) for column in _ROUTE_COLUMNS[1:-1]]
            rows.append((title, *row, has_begun(call.start or 0, hour)))
    return pd.DataFrame(rows, columns=_ROUTE_COLUMNS)

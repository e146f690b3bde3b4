"""A fleet's breakdowns and due times, from a plan's tables to what the figures take."""

import math
from dataclasses import replace

import pandas as pd

from workbench.plots.view import BREAKDOWN, Halt, PlanView, TimedCall


def with_incidents(view: PlanView, tables: dict[str, pd.DataFrame]) -> PlanView:
    """The view with the tables `breakdowns` and `calls`, if the plan has them."""
    if "breakdowns" not in tables:
        return view
    breakdowns = tables["breakdowns"].astype({"end": float}).fillna({"end": math.inf})
    of_a_halt = ["vessel", "start", "end", "from", "to", "share"]
    halts = [Halt(*row) for row in breakdowns[of_a_halt].to_numpy()]
    calls = tables["calls"].astype(dict.fromkeys(("at_hour", "due", "start"), float))
    of_a_call = ["call", "site", "vessel", "at_hour", "due", "start"]
    timed_calls = [TimedCall(*row) for row in calls[of_a_call].to_numpy()]
    activities = _with_last_breakdowns(view, halts)
    return replace(view, activities=activities, halts=halts, timed_calls=timed_calls)


def _with_last_breakdowns(view: PlanView, halts: list[Halt]) -> pd.DataFrame:
    """A breakdown for good is no activity of the plan's, but has a bar to the end of the chart."""
    horizon = view.timeline.horizon
    # A vessel that breaks down and never sails has no row in the chart.
    activities = view.activities[view.activities["vessel"].isin(view.vessels)]
    last_voyage = view.visits.groupby("vessel")["voyage"].max()
    bars = [
        {
            "vessel": halt.vessel,
            "voyage": last_voyage[halt.vessel],
            "activity": BREAKDOWN,
            "start": halt.start,
            "end": horizon,
            "site": halt.destination,
        }
        for halt in halts
        if halt.end == math.inf and halt.start < horizon and halt.vessel in last_voyage
    ]
    return pd.DataFrame([*activities.to_dict("records"), *bars]) if bars else activities

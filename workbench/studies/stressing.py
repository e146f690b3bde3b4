"""The stress test: drawing runs in batches, and keeping count of delays and failures."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from workbench.basics.arrays import Floats
from workbench.basics.errors import InputError
from workbench.core.instance import Instance
from workbench.core.result import Result
from workbench.core.verdict import ROUNDING
from workbench.solvers.progress import Counter
from workbench.studies.conditions import Conditions, conditions_of
from workbench.studies.simulation import Runs, Simulation
from workbench.studies.stress import Stress
from workbench.studies.study import Plan, expect_plan
from workbench.studies.timetable import Timetable

# A batch has at most so many runs, and so many runs times stops, which bounds its memory.
_RUNS_AT_ONCE = 500
_CELLS_AT_ONCE = 2_000_000
_RULES_OF_FORM = ("vessel", "voyage", "site", "cargo")  # a plan that breaks one cannot be followed
_SHARES = ("failure_share", "failure_share_low", "failure_share_high")
_BY_CALL = ["late_share", "mean_delay_hours", "failure_share"]


class _Batch(NamedTuple):
    table: pd.DataFrame  # a row for each run
    totals: Floats  # over the runs, by row of the plan and column of _BY_CALL


def stress(
    plan: Plan,
    runs: int = Conditions.runs,
    sailing: float = Conditions.sailing,
    handling: float = Conditions.handling,
    demand: float = Conditions.demand,
    seed: int = Conditions.seed,
    weather: pd.DataFrame | str | Path | None = None,
    wave_limit_m: float = Conditions.wave_limit_m,
    progress: bool | None = None,
) -> Stress:
    """Follow a plan many times with random times and demands, and count how often it fails.

    Vessels, order and quantities are held, and no call starts before its planned time. The times
    are those of the instance without its `time_margin`. Ctrl-C returns the runs that are done.

    Args:
        plan: A `Result` from `solve`, or a `Verdict` from `check`.
        runs: How many times the plan is followed.
        sailing: The standard deviation of each leg's time, as a share of that time.
        handling: The same for the time of each call.
        demand: The same for each site's demand or production.
        seed: Seeds the draws.
        weather: A DataFrame or file with the columns `time` and `wave_height_m`. Each run begins
            at a random time in it.
        wave_limit_m: With `weather`, work offshore waits while the waves are higher than this.
        progress: Whether to show a bar; by default, only in a terminal or a notebook.

    Returns:
        A `Stress`, with the `failure_share`, a `table` of the runs and one of the `calls`.

    Raises:
        InputError: If there is no plan that can be followed, if an option is not valid, or if the
            weather record cannot be read or is too short.
    """
    plan = expect_plan(plan, "stress")
    variation = {"sailing": sailing, "handling": handling, "demand": demand}
    sea = {"weather": weather, "wave_limit_m": wave_limit_m}
    conditions = conditions_of({"runs": runs, "seed": seed, **variation, **sea})
    return stress_under(plan, conditions, progress)


def stress_under(plan: Plan, conditions: Conditions, progress: bool | None = None) -> Stress:
    """The stress test, with options that have been checked."""
    _check_form(plan)
    instance = plan.instance
    if instance.settings["time_margin"]:
        instance = instance.replace(time_margin=0)
    timetable = instance.stress_rules.timetable(instance, plan)
    simulation = Simulation(instance, timetable, conditions)
    at_once = max(1, min(_RUNS_AT_ONCE, _CELLS_AT_ONCE // max(1, len(timetable.stops))))
    tables: list[pd.DataFrame] = []
    kept = (0, np.zeros((len(plan.visits), len(_BY_CALL))))  # batches and totals, set in one step
    try:
        with Counter(conditions.runs, "runs", progress) as counter:
            for done in range(0, conditions.runs, at_once):
                counter.show(done)
                runs = simulation.draw(min(at_once, conditions.runs - done))
                batch = _count(instance, timetable, runs, len(plan.visits))
                tables.append(batch.table)
                kept = (len(tables), kept[1] + batch.totals)
    except KeyboardInterrupt:
        if not kept[0]:
            raise
    batches, totals = kept
    table = pd.concat(tables[:batches], ignore_index=True)
    table.insert(0, "run", table.index + 1)
    calls = plan.visits[["vessel", "voyage", "site", "action", "item", "start"]].copy()
    calls[_BY_CALL] = totals / len(table)
    return Stress(plan, conditions, table, calls)


def failure_shares(
    results: Sequence[Result], conditions: Conditions, progress: bool | None
) -> tuple[list[dict[str, float]], list[str]]:
    """Each result's share of runs that fail with its interval, and a sentence on each mishap.

    The figures are NaN for a result that has no plan, or that was not tested in full.
    """
    shares = [dict.fromkeys(_SHARES, np.nan) for _ in results]
    mishaps = []
    try:
        for place, result in enumerate(results):
            if result.objective is None:
                continue
            try:
                tested = stress_under(result, conditions, progress)
            except InputError as error:
                mishaps.append(f"The plan of point {place + 1} was not stressed: {error}")
                continue
            if tested.left_out:
                raise KeyboardInterrupt
            shares[place] = dict(
                zip(_SHARES, (tested.failure_share, *tested.interval), strict=True)
            )
    except KeyboardInterrupt:
        mishaps.append("The stress tests were stopped early.")
    return shares, mishaps


def _check_form(plan: Plan) -> None:
    has_times = plan.visits[["start", "end"]].notna().all(axis=None)
    for broken in getattr(plan, "broken", []):
        if broken.rule in _RULES_OF_FORM or not has_times:
            raise InputError(f"stress cannot follow this plan, which breaks the rule {broken}")


def _count(instance: Instance, timetable: Timetable, runs: Runs, rows: int) -> _Batch:
    failures = instance.stress_rules.failures(instance, timetable, runs)
    failed = np.zeros(runs.size, bool)
    for kind in failures.values():
        failed |= kind.size > 0
    longest_delay = np.zeros(runs.size)
    totals = np.zeros((rows, len(_BY_CALL)))
    for stop in timetable.stops:
        delay = runs.start[stop] - stop.start
        delay[delay <= ROUNDING] = 0
        longest_delay = np.maximum(longest_delay, delay)
        fails_here = np.zeros(runs.size, bool)
        for kind in failures.values():
            fails_here |= kind.at.get(stop, False)
        own_rows = [call.row for call in stop.calls if call.row is not None]
        totals[own_rows] = np.count_nonzero(delay), delay.sum(), np.count_nonzero(fails_here)
    sizes = {name: kind.size for name, kind in failures.items()}
    table = pd.DataFrame({"failed": failed, **sizes, "longest_delay_hours": longest_delay})
    return _Batch(table, totals)

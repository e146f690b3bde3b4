"""What random requests and breakdowns cost a fleet."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from workbench.core.verdict import TOLERANCE
from workbench.dispatch.fleet import Breakdown, Fleet
from workbench.dispatch.instance import BASE, DispatchInstance
from workbench.dispatch.methods.fleet.planner import Planner
from workbench.dispatch.methods.fleet.replay import first_schedule, hindsight, replay
from workbench.dispatch.methods.fleet.search import load_kernels
from workbench.dispatch.methods.publishing import competitive_ratio
from workbench.dispatch.models.fleet.schedule import Schedule
from workbench.solvers.run import Run

_EFFORT = 0.1  # of each replan, as a share of a solve's
_LEAD = (1.5, 3)  # a request is due after so many times its quickest delivery
_REPAIR_HOURS = (6, 24)
_SPAN_WITH_NO_PLAN = 48  # hours over which events come, if no call is planned


class Chances(NamedTuple):
    """The mean numbers of requests and breakdowns in a run, and the share with priority."""

    requests: float
    priority_share: float
    breakdowns: float


class _Figures(NamedTuple):
    """What one run came to."""

    requests: int
    breakdowns: int
    distance_nm: float
    late_hours: float
    late_calls: int
    online: float
    offline: float
    competitive_ratio: float
    cut_short: bool


def simulate_fleet(
    instance: DispatchInstance, runs: int, chances: Chances, seed: int, time_limit: float
) -> pd.DataFrame:
    """The table that `simulate` returns for a fleet."""
    fleet = instance.fleet
    load_kernels(fleet)
    run = Run(instance, "auto", time_limit, seed)
    rng = np.random.default_rng(seed)
    first = first_schedule(fleet, Planner(run, prove=False))
    span = max((stops[-1].end for stops in first.stops if stops), default=_SPAN_WITH_NO_PLAN)
    planner = Planner(run, _EFFORT, prove=False)
    rows: list[_Figures] = []
    while len(rows) < runs and not (rows and planner.hurried):
        eventful = _with_requests(fleet, rng, chances, span)
        for breakdown in _breakdowns(fleet, rng, chances.breakdowns, span):
            eventful = eventful.with_breakdown(breakdown)
        figures = _sail(first, eventful, planner)
        if not (rows and figures.cut_short):  # it would look dear, so it is kept only if alone
            rows.append(figures)
    table = pd.DataFrame(rows, columns=_Figures._fields)
    table.insert(0, "run", table.index + 1)
    return table


def _with_requests(fleet: Fleet, rng: np.random.Generator, chances: Chances, span: float) -> Fleet:
    """The planned calls and random requests, each with the cargo of one of the instance's calls."""
    areas = [order.area_m2 for order in fleet.requests or fleet.orders] or [0]
    top_speed = max(vessel.speed_knots for vessel in fleet.vessels)
    eventful = fleet.without_events()
    for hour in sorted(rng.uniform(0, span, rng.poisson(chances.requests)).tolist()):
        site = int(rng.integers(BASE + 1, len(fleet.site_names)))
        quickest = fleet.loading_hours + float(fleet.distance[BASE, site]) / top_speed
        due = hour + rng.uniform(*_LEAD) * quickest
        is_priority = bool(rng.random() < chances.priority_share)
        eventful = eventful.with_request(site, hour, float(rng.choice(areas)), due, is_priority)
    return eventful


def _breakdowns(
    fleet: Fleet, rng: np.random.Generator, mean: float, span: float
) -> Iterator[Breakdown]:
    for hour in sorted(rng.uniform(0, span, rng.poisson(mean)).tolist()):
        vessel = int(rng.integers(len(fleet.vessels)))
        yield Breakdown(vessel, hour, hour + rng.uniform(*_REPAIR_HOURS))


def _sail(first: Schedule, fleet: Fleet, planner: Planner) -> _Figures:
    sailed = replay(first, fleet, planner)[-1]
    offline = hindsight(sailed, planner)
    starts = sailed.starts.items()
    return _Figures(
        requests=len(fleet.requests),
        breakdowns=len(fleet.breakdowns),
        distance_nm=sailed.distance,
        late_hours=sailed.late_hours,
        late_calls=sum(start > fleet.orders[order].due + TOLERANCE for order, start in starts),
        online=sailed.cost,
        offline=offline.cost,
        competitive_ratio=competitive_ratio(sailed.cost, offline.cost),
        cut_short=planner.hurried,
    )

"""What random requests cost, to one vessel in each direction of its first tour, or to a fleet."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from workbench.basics.errors import InputError
from workbench.core.instance import expect
from workbench.dispatch.fleet_simulation import Chances, simulate_fleet
from workbench.dispatch.instance import BASE, DispatchInstance, Request, expect_fleet
from workbench.dispatch.methods.publishing import competitive_ratio
from workbench.dispatch.methods.replay import Position, first_position, replay
from workbench.dispatch.methods.router import Router
from workbench.solvers.run import Run

_MOST_REQUESTS = 1_000
_CONFIDENCE_QUANTILE = 0.975  # the upper end of a two-sided 95 % interval


class _Figures(NamedTuple):
    """What one voyage came to, in one direction."""

    first_call: str
    requests: int
    online: float
    offline: float
    competitive_ratio: float
    dynamism: float
    proved: bool


def simulate(
    instance: DispatchInstance,
    voyages: int = 200,
    *,
    requests: float = 3,
    priority_share: float = 0.3,
    breakdowns: float = 0,
    seed: int = 0,
    time_limit: float = 60,
) -> pd.DataFrame:
    """Sail synthetic voyages along the first tour and along its reverse, with the same requests.

    With one-way distances that make the reverse longer or shorter, there is no reverse.
    A fleet has no directions: its planned calls are sailed once for each set of random events.

    Args:
        instance: A dispatch instance. Its own requests and breakdowns do not take place.
        voyages: How many to sail, or for a fleet how many runs to make. There are fewer if time
            runs out.
        requests: The mean of a voyage's Poisson number of requests. Each comes from any platform,
            at any planned stop or, for a fleet, at any hour of the first plan.
        priority_share: The chance that a request has priority.
        breakdowns: For a fleet, the mean number of breakdowns. Each lasts from 6 to 24 hours.
        seed: The same seed gives the same requests.
        time_limit: Seconds for all the voyages.

    Returns:
        A row for each `voyage` and `direction`, with its `first_call`, its number of `requests`,
        `online`, `offline`, `competitive_ratio`, `dynamism`, and whether every route was `proved`.
        For a fleet, a row for each `run`, with its `requests`, `breakdowns`, `distance_nm`,
        `late_hours`, `late_calls`, `online`, `offline` and `competitive_ratio`. If the time did
        not allow one whole run, the only row is `cut_short`.

    Raises:
        InputError: If it is no dispatch instance, or an argument is out of its range.
    """
    expect(instance, DispatchInstance)
    if voyages < 1 or not 0 <= requests <= _MOST_REQUESTS or not 0 <= priority_share <= 1:
        raise InputError(
            f"voyages must be at least 1, requests from 0 to {_MOST_REQUESTS:,}, "
            "and priority_share from 0 to 1"
        )
    if not 0 <= breakdowns <= _MOST_REQUESTS:
        raise InputError(f"breakdowns must be from 0 to {_MOST_REQUESTS:,}, not {breakdowns!r}")
    if breakdowns:
        expect_fleet(instance, "simulating breakdowns", instead="breakdowns=0")
    if instance.has_fleet:
        chances = Chances(requests, priority_share, breakdowns)
        return simulate_fleet(instance, voyages, chances, seed, time_limit)
    run = Run(instance, "auto", time_limit, seed)
    rng = np.random.default_rng(seed)
    router = Router(instance, run)
    starts = _start_by_direction(instance, router)
    rows = []
    for voyage in range(1, voyages + 1):
        asked = _random_requests(instance, rng, requests, priority_share)
        for direction, start in starts.items():
            rows.append((voyage, direction, *_sail(instance, router, start, asked)))
        if run.over:
            break
    return pd.DataFrame(rows, columns=["voyage", "direction", *_Figures._fields])


def _start_by_direction(instance: DispatchInstance, router: Router) -> dict[str, Position]:
    forward = first_position(instance, router.shortest)
    reverse = replace(forward, others=forward.others[::-1])
    if math.isclose(instance.voyage_length(forward.calls), instance.voyage_length(reverse.calls)):
        return {"forward": forward, "reverse": reverse}
    return {"forward": forward}


def _random_requests(
    instance: DispatchInstance, rng: np.random.Generator, mean: float, priority_share: float
) -> list[Request]:
    count = rng.poisson(mean)
    stops = rng.integers(0, len(instance.planned_calls) + 1, count)
    requests = []
    for stop in sorted(stops.tolist()):
        platform = int(rng.integers(BASE + 1, len(instance.sites.names)))
        requests.append(Request(stop, platform, priority=rng.random() < priority_share))
    return requests


def _sail(
    instance: DispatchInstance, router: Router, start: Position, requests: list[Request]
) -> _Figures:
    sailed = replay(start, requests, router.shortest)[-1]
    hindsight = router.shortest(BASE, sailed.calls)
    online = instance.voyage_length(sailed.calls)
    offline = instance.voyage_length(hindsight.calls)
    return _Figures(
        first_call=instance.sites.names[start.calls[0]],
        requests=len(requests),
        online=online,
        offline=offline,
        competitive_ratio=competitive_ratio(online, offline),
        dynamism=len(sailed.calls) / len(start.calls) - 1,
        proved=sailed.proved and hindsight.proved,
    )


def compare_directions(simulated: pd.DataFrame) -> pd.DataFrame:
    """Sum up a simulation by direction.

    Args:
        simulated: The table that `simulate` returns.

    Returns:
        A row for each direction. `more_than_other_nm` is how much longer its voyages are on
        average than the same ones the other way, give or take `margin_nm`. `safer` marks a
        direction that is shorter with 95 % confidence.

    Raises:
        InputError: If the table is of a fleet.
    """
    if "direction" not in simulated:
        raise InputError(
            "compare_directions is for one vessel, whose first tour can be sailed either way. "
            "A fleet has no such choice; use simulation_chart, or the table's describe()"
        )
    from scipy.stats import t as student_t  # slow to import

    online = simulated.pivot(index="voyage", columns="direction", values="online")
    extra = online.copy()
    for direction in online.columns:
        extra[direction] -= online.drop(columns=direction).mean(axis=1)
    degrees_of_freedom = max(1, len(extra) - 1)
    margin = student_t.ppf(_CONFIDENCE_QUANTILE, degrees_of_freedom) * extra.sem()

    by_direction = simulated.groupby("direction")
    figures = {
        "first_call": by_direction["first_call"].first(),
        "mean_nm": by_direction["online"].mean(),
        "95th_percentile_nm": by_direction["online"].quantile(0.95),
        "mean_ratio": by_direction["competitive_ratio"].mean(),
        "worst_ratio": by_direction["competitive_ratio"].max(),
        "mean_dynamism": by_direction["dynamism"].mean(),
        "more_than_other_nm": extra.mean(),
        "margin_nm": margin,
        "safer": extra.mean() + margin < 0,
    }
    return pd.DataFrame(figures).reset_index()

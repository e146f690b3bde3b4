"""Synthetic fleets, shaped like the Santos basin."""

import math

import numpy as np
import pandas as pd

from workbench.basics.errors import InputError
from workbench.core.instance import from_frames
from workbench.dispatch.instance import DispatchInstance
from workbench.dispatch.problem import PROBLEM

_FIELD_NM = ((115, -45), (175, 45))  # the corners of the field, seen from the base
_DECKS_M2 = (500, 660, 840)
_SPEEDS_KNOTS = (10, 11, 12)
_READY_WITHIN_HOURS = 12
_DEMAND_M2 = (50, 220)
_REQUEST_M2 = (20, 120)
_CALLS_PER_VOYAGE = 5  # roughly, as the decks and the demands have it
_VOYAGE_HOURS = 50  # likewise
_FIRST_ARRIVAL_HOURS = 20
_WINDOW_HOURS = (12, 48)
_REPAIR_HOURS = (6, 24)
_SHARE_THAT_OPENS = 0.3
_SHARE_WITH_CARGO = 0.6  # of the requests
_SHARE_WITH_PRIORITY = 0.2
_SHARE_FOR_GOOD = 0.3  # of the breakdowns


def generate(
    platforms: int = 12, vessels: int = 3, requests: int = 6, breakdowns: int = 1, *, seed: int = 0
) -> DispatchInstance:
    """Make a synthetic fleet, and a field 115 to 180 nm from its base.

    Args:
        platforms: How many there are. Each has one planned call, with cargo and a due time.
        vessels: How many there are, of three sizes and speeds.
        requests: How many arrive while the planned calls are made.
        breakdowns: How many there are. The first vessel is never out for good.
        seed: The same seed gives the same instance.

    Returns:
        An instance with a table of vessels.

    Raises:
        InputError: If a number is out of its range.
    """
    if min(platforms, vessels) < 1 or min(requests, breakdowns) < 0:
        raise InputError("platforms and vessels must be at least 1, and the events at least 0")
    arguments = f"{platforms}, {vessels}, {requests}, {breakdowns}, seed={seed}"
    rng = np.random.default_rng(seed)
    hours = _VOYAGE_HOURS * math.ceil(platforms / (vessels * _CALLS_PER_VOYAGE))
    sites = _sites(platforms, hours, rng)
    fleet = _vessels(vessels, rng)
    tables = {
        "settings": {
            "problem": "dispatch",
            "source": f"Synthetic: dispatch.generate({arguments})",
            "base": "Base",
            "service_hours": 3,
            "loading_hours": 6,
        },
        "sites": sites,
        "vessels": fleet,
        "requests": _requests(requests, list(sites["name"][1:]), hours, rng),
        "breakdowns": _breakdowns(breakdowns, list(fleet["name"]), hours, rng),
    }
    return from_frames(PROBLEM, tables, f"dispatch-fleet-{platforms}")


def _sites(count: int, hours: float, rng: np.random.Generator) -> pd.DataFrame:
    x, y = rng.uniform(*_FIELD_NM, (count, 2)).round(1).T
    wanted_from = _FIRST_ARRIVAL_HOURS + rng.integers(0, int(hours - _FIRST_ARRIVAL_HOURS), count)
    platforms = {
        "name": [f"P{number + 1}" for number in range(count)],
        "x": x,
        "y": y,
        "demand_m2": rng.integers(*_DEMAND_M2, count),
        "opens": np.where(rng.random(count) < _SHARE_THAT_OPENS, wanted_from, np.nan),
        "due": wanted_from + rng.integers(*_WINDOW_HOURS, count),
    }
    base = pd.DataFrame({"name": ["Base"], "x": 0.0, "y": 0.0})
    return pd.concat([base, pd.DataFrame(platforms)], ignore_index=True)


def _vessels(count: int, rng: np.random.Generator) -> pd.DataFrame:
    columns = {
        "name": [f"PSV {number + 1}" for number in range(count)],
        "deck_m2": rng.choice(_DECKS_M2, count),
        "speed_knots": rng.choice(_SPEEDS_KNOTS, count),
        "ready": rng.integers(0, _READY_WITHIN_HOURS, count),
    }
    return pd.DataFrame(columns)


def _requests(count: int, sites: list[str], hours: float, rng: np.random.Generator) -> pd.DataFrame:
    at_hour = np.sort(rng.uniform(0, hours, count)).round(1)
    has_cargo = rng.random(count) < _SHARE_WITH_CARGO
    priority = rng.random(count) < _SHARE_WITH_PRIORITY
    due = (at_hour + _FIRST_ARRIVAL_HOURS + rng.integers(*_WINDOW_HOURS, count)).round()
    columns = {
        "at_hour": at_hour,
        "site": rng.choice(sites, count),
        "area_m2": np.where(has_cargo, rng.integers(*_REQUEST_M2, count), 0),
        "due": np.where(priority, np.nan, due),
        "priority": priority,
    }
    return pd.DataFrame(columns)


def _breakdowns(
    count: int, vessels: list[str], hours: float, rng: np.random.Generator
) -> pd.DataFrame:
    at_hour = np.sort(rng.uniform(0, hours, count)).round(1)
    names = rng.choice(vessels, count)
    for_good = (rng.random(count) < _SHARE_FOR_GOOD) & (names != vessels[0])
    until = (at_hour + rng.integers(*_REPAIR_HOURS, count)).round()
    return pd.DataFrame(
        {"vessel": names, "at_hour": at_hour, "until": np.where(for_good, np.nan, until)}
    )

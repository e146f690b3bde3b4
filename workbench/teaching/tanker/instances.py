"""The lesson's two synthetic instances. Every cargo fills a vessel, and all hours are whole."""

import math
from collections.abc import Sequence
from functools import cache
from itertools import cycle

import pandas as pd

from workbench.api import load
from workbench.core.instance import Instance

SPOT_PRICE = 90_000
CALL_HOURS = 10

_KNOTS = 10
_FULL_LOAD_M3 = 100_000
_NEVER_BINDING_HOUR = 2_000  # closes the discharge windows, which the lesson leaves aside

# In nautical miles east and north.
_TERMINALS = {"North Port": (0, 300), "South Port": (0, 0)}
_PLATFORMS = {"Coral": (160, 320), "Marlin": (200, 150), "Pearl": (120, -40)}
_POSITIONS = _TERMINALS | _PLATFORMS

# Each vessel's start, and its cost for an hour of sailing.
_FLEET = {
    "Albatross": ("North Port", 1_000),
    "Petrel": ("South Port", 1_300),
    "Tern": ("North Port", 1_500),
}

_Cargo = tuple[str, str, int, int]  # origin, destination, and when its window opens and closes


@cache
def tiny() -> Instance:
    """Five cargoes for three vessels, few enough to plan by hand."""
    return _instance(
        [
            ("Coral", "North Port", 20, 40),
            ("Pearl", "South Port", 20, 40),
            ("Marlin", "South Port", 70, 100),
            ("Coral", "North Port", 80, 110),
            ("Pearl", "South Port", 140, 170),
        ]
    )


@cache
def three_weeks() -> Instance:
    """The same sites and fleet, with a cargo every day or so for three weeks."""
    origins = cycle(["Coral", "Pearl", "Marlin", "Pearl", "Coral"])
    destinations = cycle(["North Port", "South Port", "South Port", "North Port"])
    openings = range(20, 21 * 24, 28)
    return _instance([(next(origins), next(destinations), hour, hour + 24) for hour in openings])


def sailing_hours() -> pd.DataFrame:
    """The hours between each terminal and each platform, which are the same in both directions."""
    return _hours().loc[list(_TERMINALS), list(_PLATFORMS)]


def _hours() -> pd.DataFrame:
    points = _POSITIONS.values()
    rows = [[round(math.dist(here, there) / _KNOTS) for there in points] for here in points]
    return pd.DataFrame(rows, index=list(_POSITIONS), columns=list(_POSITIONS))


def _instance(cargoes: Sequence[_Cargo]) -> Instance:
    sites = [
        (name, "terminal" if name in _TERMINALS else "platform", *position)
        for name, position in _POSITIONS.items()
    ]
    fleet = [(name, start, 24 * hourly) for name, (start, hourly) in _FLEET.items()]
    vessels = pd.DataFrame(fleet, columns=["name", "start_site", "sailing_cost_per_day"])
    return load(
        {
            "settings": {"problem": "tanker", "source": "Synthetic, for teaching"},
            "sites": pd.DataFrame(sites, columns=["name", "kind", "x", "y"]),
            "vessels": vessels.assign(capacity_m3=_FULL_LOAD_M3, speed_knots=_KNOTS),
            "cargoes": _cargoes_table(cargoes),
            "distances": (_KNOTS * _hours()).reset_index(names="from"),
        }
    )


def _cargoes_table(cargoes: Sequence[_Cargo]) -> pd.DataFrame:
    table = pd.DataFrame(cargoes, columns=["origin", "destination", "load_earliest", "load_latest"])
    return table.assign(
        name=[f"C{number + 1}" for number in range(len(cargoes))],
        volume_m3=_FULL_LOAD_M3,
        loading_hours=CALL_HOURS,
        discharge_earliest=0,
        discharge_latest=_NEVER_BINDING_HOUR,
        discharging_hours=CALL_HOURS,
        spot_price=SPOT_PRICE,
    )

"""Synthetic supply instances, shaped like the Campos basin."""

from typing import Any

import numpy as np
import pandas as pd

from workbench.basics.errors import InputError
from workbench.core.instance import from_frames
from workbench.supply.instance import SupplyInstance
from workbench.supply.problem import PROBLEM

_PORT_SPACING_KM = 100.0
_OFFSHORE_KM = (90, 220)  # from the coast to a field's centre
_BEYOND_THE_PORTS_KM = 50  # that fields reach along the coast
_FIELD_SPREAD_KM = 10  # the standard deviation of a platform's place in its field
_PLATFORMS_IN_A_FIELD = 9  # where no number of clusters is given
_FREQUENCY_SHARES = {1: 0.68, 2: 0.21, 3: 0.11}
_DEMAND_M2 = (80, 420)
_FURTHER_VISIT_M2 = 80  # more demand for each visit after the first
_VESSEL = {
    "name": "PSV",
    "deck_m2": 900,
    "speed_knots": 10,
    "fixed_cost": 250_000,
    "cost_per_km": 40,
}

# What `operated` adds.
_LIMITS = {"max_voyage_days": 4, "max_calls": 6}
_LOADING_STARTS = ("08:00", "10:00", "06:00")  # of the ports in turn
_CLOSED_AT_NIGHT = 0.35  # the share of the platforms
_OPERATED_LOADING_HOURS_PER_M2 = 0.008
_OPERATED_UNLOADING_HOURS_PER_M2 = 0.012  # so that the largest call fits a day's opening
_SERVICE_HOURS = (1, 1.5, 2)
_BACKLOAD_SHARE = (0.5, 1.2)  # of the demand
_SMALL_VESSEL = {
    "name": "Small PSV",
    "deck_m2": 620,
    "speed_knots": 11,
    "fixed_cost": 190_000,
    "cost_per_km": 32,
}
_SMALL_VESSEL_NAMES = ("Alfa", "Bravo", "Charlie")
_TANKS = (
    ("PSV", "diesel", 600),
    ("PSV", "water", 800),
    ("PSV", "mud", 400),
    ("Small PSV", "diesel", 400),
    ("Small PSV", "water", 500),
)
# The share of the platforms that need each commodity, and the least and most m³ of a visit.
_BULK = {"diesel": (0.9, 50, 220), "water": (0.7, 80, 300), "mud": (0.2, 120, 300)}


def generate(
    platforms: int = 30,
    clusters: int = 4,
    ports: int = 2,
    *,
    cycle_days: int = 7,
    seed: int = 0,
    operated: bool = False,
) -> SupplyInstance:
    """Make a synthetic instance: fields of platforms 90 to 220 km off a straight coast.

    Args:
        platforms: How many there are.
        clusters: How many fields there are, each a cluster. With 0, any platforms of a port may
            share a voyage.
        ports: How many there are, 100 km apart. Each field is served from the nearest.
        cycle_days: The length of the cycle.
        seed: The same seed gives the same instance.
        operated: Whether to add the rules by which a supply base is run: opening hours, a fixed
            time for each call, backload, bulk, an hour at which loading starts, and limits on a
            voyage. A second, smaller type then has named vessels and no tank for mud.

    Returns:
        An instance with any number of vessels of the type `PSV` available.

    Raises:
        InputError: If a number is out of its range.
    """
    if min(platforms, ports, cycle_days) < 1 or clusters < 0:
        raise InputError(
            "platforms, ports and cycle_days must be at least 1, and clusters at least 0"
        )
    arguments = f"{platforms}, {clusters}, {ports}, cycle_days={cycle_days}, seed={seed}"
    if operated:
        arguments += ", operated=True"
    source = f"Synthetic: supply.generate({arguments})"
    port_table = _ports(ports)
    rng = np.random.default_rng(seed)
    tables: dict[str, Any] = {
        "settings": {"problem": "supply", "source": source, "cycle_days": cycle_days},
        "ports": port_table,
        "platforms": _platforms(platforms, clusters, port_table, cycle_days, rng),
        "vessel_types": pd.DataFrame([_VESSEL]),
        "patterns": _patterns(cycle_days),
    }
    if operated:
        tables = _operated(tables, rng)
    return from_frames(PROBLEM, tables).renamed(f"supply-synthetic-{platforms}")


def _ports(count: int) -> pd.DataFrame:
    """The coast is the y axis."""
    return pd.DataFrame(
        {
            "name": [f"Port {number}" for number in range(1, count + 1)],
            "x": 0,
            "y": _PORT_SPACING_KM * np.arange(count),
            "setup_hours": 2,
            "loading_hours_per_m2": 0.02,
        }
    )


def _platforms(
    count: int, clusters: int, ports: pd.DataFrame, cycle_days: int, rng: np.random.Generator
) -> pd.DataFrame:
    fields = clusters or max(1, count // _PLATFORMS_IN_A_FIELD)
    port_y = ports["y"].to_numpy()
    field_x = rng.uniform(*_OFFSHORE_KM, fields)
    field_y = rng.uniform(-_BEYOND_THE_PORTS_KM, port_y[-1] + _BEYOND_THE_PORTS_KM, fields)
    nearest_port = np.array([np.abs(port_y - y).argmin() for y in field_y])

    field = np.arange(count) % fields
    offset_x, offset_y = rng.normal(0, _FIELD_SPREAD_KM, (count, 2)).T
    frequency = rng.choice(list(_FREQUENCY_SHARES), count, p=list(_FREQUENCY_SHARES.values()))
    frequency = np.minimum(frequency, cycle_days)
    return pd.DataFrame(
        {
            "name": [f"P{number}" for number in range(1, count + 1)],
            "x": (field_x[field] + offset_x).round(1),
            "y": (field_y[field] + offset_y).round(1),
            "demand_m2": rng.integers(*_DEMAND_M2, count) + _FURTHER_VISIT_M2 * (frequency - 1),
            "frequency": frequency,
            "cluster": field + 1 if clusters else None,
            "port": ports["name"].to_numpy()[nearest_port[field]],
            "unloading_hours_per_m2": 0.048,
        }
    )


def _patterns(cycle_days: int) -> pd.DataFrame:
    """For each frequency, visits spread evenly from each first day."""
    patterns = set()
    for frequency in range(1, min(max(_FREQUENCY_SHARES), cycle_days) + 1):
        offsets = [visit * cycle_days // frequency for visit in range(frequency)]
        for first in range(cycle_days):
            days = sorted((first + offset) % cycle_days + 1 for offset in offsets)
            patterns.add((frequency, tuple(days)))
    return pd.DataFrame(sorted(patterns), columns=["frequency", "days"])


def _operated(tables: dict[str, Any], rng: np.random.Generator) -> dict[str, Any]:
    """The same sites and deck cargo under every rule, and with no table of patterns."""
    ports = tables["ports"]
    platforms = tables["platforms"]
    count = len(platforms)
    closes_at_night = rng.random(count) < _CLOSED_AT_NIGHT
    return {
        "settings": tables["settings"] | _LIMITS,
        "ports": ports.assign(
            loading_starts=np.resize(_LOADING_STARTS, len(ports)),
            loading_hours_per_m2=_OPERATED_LOADING_HOURS_PER_M2,
        ),
        "platforms": platforms.assign(
            unloading_hours_per_m2=_OPERATED_UNLOADING_HOURS_PER_M2,
            service_hours=rng.choice(_SERVICE_HOURS, count),
            backload_m2=np.floor(platforms["demand_m2"] * rng.uniform(*_BACKLOAD_SHARE, count)),
            opens=["07:00" if closes else None for closes in closes_at_night],
            closes=["20:00" if closes else None for closes in closes_at_night],
        ),
        "vessel_types": pd.DataFrame([_VESSEL, _SMALL_VESSEL]),
        "vessels": pd.DataFrame(
            {"name": _SMALL_VESSEL_NAMES, "vessel_type": _SMALL_VESSEL["name"]}
        ),
        "bulk_demands": _bulk_demands(platforms, rng),
        "bulk_tanks": pd.DataFrame(_TANKS, columns=["vessel_type", "commodity", "capacity_m3"]),
    }


def _bulk_demands(platforms: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    rows = []
    for platform in platforms.itertuples():
        for commodity, (share, least_m3, most_m3) in _BULK.items():
            if rng.random() < share:
                volume_m3 = platform.frequency * rng.integers(least_m3, most_m3)
                rows.append((platform.name, commodity, volume_m3))
    return pd.DataFrame(rows, columns=["platform", "commodity", "volume_m3"])

"""The lesson's instances, and the way from a few voyages to a plan that can be checked."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import pairwise, permutations
from typing import NamedTuple

import numpy as np
import pandas as pd

from workbench.api import load
from workbench.basics.arrays import Floats
from workbench.basics.errors import InputError
from workbench.supply.instance import SupplyInstance

PORT = "Port"
DAYS = 6
PATTERNS = ((1, 4), (2, 5), (3, 6))
_SETUP_HOURS = 8
_SERVICE_HOURS = 6
_PLATFORMS = (  # name, km east, km north, m² in a cycle
    ("Anchovy", 200, 70, 360),
    ("Bream", 215, 20, 400),
    ("Cod", 170, -30, 380),
    ("Dab", 70, 170, 560),
    ("Eel", 130, 160, 600),
    ("Fluke", 110, -90, 700),
)


class Voyage(NamedTuple):
    """A round trip from the port of the tiny instance."""

    calls: tuple[str, ...]
    km: float
    days: int


class Sailing(NamedTuple):
    """A line of a plan. With no calls, the vessel only stands by in port."""

    vessel: str
    day: int
    calls: Sequence[str]


@cache
def tiny_instance() -> SupplyInstance:
    """One port and six synthetic platforms, whose shortest voyages need an extra vessel."""
    platforms = pd.DataFrame(_PLATFORMS, columns=["name", "x", "y", "demand_m2"])
    port = {"name": PORT, "x": 0, "y": 0, "setup_hours": _SETUP_HOURS}
    vessel_type = {
        "name": "Vessel",
        "deck_m2": 600,
        "speed_knots": 10,
        "fixed_cost": 60_000,
        "cost_per_km": 20,
    }
    days = [f"{first} {second}" for first, second in PATTERNS]
    tables = {
        "settings": {"problem": "supply", "source": "Synthetic", "cycle_days": DAYS},
        "ports": pd.DataFrame([port]),
        "platforms": platforms.assign(frequency=2, port=PORT, service_hours=_SERVICE_HOURS),
        "vessel_types": pd.DataFrame([vessel_type]),
        "patterns": pd.DataFrame({"frequency": 2, "days": days}),
    }
    instance: SupplyInstance = load(tables)
    return instance.renamed("six platforms")


def campos_cluster(cluster: int) -> SupplyInstance:
    """One cluster of `supply-campos`, with only the port that serves it."""
    campos: SupplyInstance = load("supply-campos")
    platforms = campos.tables["platforms"]
    platforms = platforms[platforms["cluster"] == str(cluster)]
    if platforms.empty:
        clusters = ", ".join(sorted(set(campos.tables["platforms"]["cluster"])))
        raise InputError(f"supply-campos has no cluster {cluster!r}; choose from {clusters}")
    ports = campos.tables["ports"]
    part = campos.replace(platforms=platforms, ports=ports[ports["name"].isin(platforms["port"])])
    return part.renamed(f"supply-campos, cluster {cluster}")


def measure(group: Iterable[str]) -> Voyage:
    """The voyage to these platforms of the tiny instance, with its calls in the shortest order."""
    calls = min(permutations(group), key=_km)
    km = _km(calls)
    sailing_hours = km / tiny_instance().vessel_types[0].km_per_hour
    hours = _SETUP_HOURS + sailing_hours + _SERVICE_HOURS * len(calls)
    return Voyage(calls, km, math.ceil(hours / 24))


def _km(calls: Sequence[str]) -> float:
    sites = tiny_instance().sites
    stops = [sites.index[name] for name in (PORT, *calls, PORT)]
    return math.fsum(sites.distance[leg] for leg in pairwise(stops))


def plan(sailings: Iterable[tuple[str, int, Sequence[str]]]) -> pd.DataFrame:
    """The table that `wb.check` takes, from each voyage's vessel, first day and platforms."""
    rows = []
    voyages_of: Counter[str] = Counter()
    for vessel, day, calls in map(_as_sailing, sailings):
        voyages_of[vessel] += 1
        voyage = (vessel, voyages_of[vessel])
        rows.append((*voyage, PORT, "start", 24.0 * (day - 1)))
        rows += [(*voyage, platform, "serve", math.nan) for platform in calls]
        rows.append((*voyage, PORT, "end", math.nan))
    return pd.DataFrame(rows, columns=["vessel", "voyage", "site", "action", "start"])


def _as_sailing(line: object) -> Sailing:
    match line:
        case (str(vessel), int(day), [*calls]) if 1 <= day <= DAYS:
            return Sailing(vessel, day, [str(platform) for platform in calls])
    raise InputError(
        f"{line!r} should be a vessel, a day from 1 to {DAYS} and a list of platforms, "
        'such as ("Vessel 1", 4, ["Cod"])'
    )


def with_vessels(voyages: pd.DataFrame, sail: Floats) -> list[Sailing]:
    """Hand each chosen voyage to the first vessel that is in port, which takes the fewest vessels.

    Args:
        voyages: A row for each voyage, with its `calls` and its `days`.
        sail: For each voyage and day, whether the voyage begins then.
    """
    chosen = [
        (int(day) + 1, voyages["calls"].iloc[row], int(voyages["days"].iloc[row]))
        for day, row in np.argwhere(sail.T > 0.5)
    ]
    # Vessels that are at sea when the cycle ends begin the next one late.
    free_from = [day + days - DAYS for day, _, days in chosen if day + days > DAYS + 1]
    rosters: list[list[tuple[int, Sequence[str]]]] = [[] for _ in free_from]
    for day, calls, days in chosen:
        if all(free > day for free in free_from):
            free_from.append(day)
            rosters.append([])
        vessel = next(number for number, free in enumerate(free_from) if free <= day)
        free_from[vessel] = day + days
        rosters[vessel].append((day, calls))
    return [
        Sailing(f"Vessel {vessel + 1}", day, calls)
        for vessel, roster in enumerate(rosters)
        for day, calls in roster or [(free_from[vessel], ())]
    ]

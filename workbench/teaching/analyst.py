"""The synthetic case of the analyst's lesson, its workbooks, and the checks of its exercises."""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

import workbench as wb
from workbench.core.instance import Instance
from workbench.core.result import Result
from workbench.core.verdict import Verdict
from workbench.tables.writer import workbook_bytes, write_atomically
from workbench.teaching.marking import Wrong, as_number, marker, of_kind, require
from workbench.teaching.tour_plans import PORT, PORT_ROW, SETTINGS, Voyage, allows, plan

_COLUMNS = ["name", "latitude", "longitude", "demand_m2", "frequency", "port"]
_PLATFORMS = [
    ("Alpha", -22.05, -40.25, 600, 2, PORT),
    ("Bravo", -22.25, -40.10, 540, 2, PORT),
    ("Charlie", -22.55, -40.20, 620, 2, PORT),
    ("Delta", -22.75, -40.35, 520, 2, PORT),
    ("Echo", -23.00, -40.55, 580, 2, PORT),
    ("Foxtrot", -23.15, -40.80, 560, 2, PORT),
]
_NEWCOMER = ("Golf", -22.45, -40.45, 200, 1, PORT)
_TODAY = [
    Voyage("PSV 1", 1, ["Alpha", "Delta"]),
    Voyage("PSV 1", 4, ["Alpha", "Delta"]),
    Voyage("PSV 2", 2, ["Bravo", "Echo"]),
    Voyage("PSV 2", 5, ["Bravo", "Echo"]),
    Voyage("PSV 3", 3, ["Charlie", "Foxtrot"]),
    Voyage("PSV 3", 6, ["Charlie", "Foxtrot"]),
]
_DECKS_M2 = (500, 550, 600, 650)
_MOST_VESSELS = 3
_MOST_FAILURES = 0.02  # as a share of the runs


def _tables(platforms: list[tuple]) -> dict[str, pd.DataFrame]:
    table = pd.DataFrame(platforms, columns=_COLUMNS, dtype=object)
    vessel = {"name": "PSV", "deck_m2": 650, "speed_knots": 11}
    return {
        "settings": pd.DataFrame(SETTINGS.items(), columns=["setting", "value"]),
        "ports": pd.DataFrame([PORT_ROW]),
        "platforms": table.assign(service_hours=8),
        "vessel_types": pd.DataFrame([vessel | {"fixed_cost": 100_000, "cost_per_km": 40}]),
    }


@cache
def _case() -> Instance:
    return wb.load(_tables(_PLATFORMS))


def _write(sheets: dict[str, pd.DataFrame], path: Path) -> Path:
    write_atomically(path, workbook_bytes(sheets))
    return path


def write_case(folder: Path) -> Path:
    """Write the planning office's workbook, which has two faults, and return its path."""
    tables = _tables(_PLATFORMS)
    tables["platforms"].loc[2, "demand_m2"] = "about 620"
    tables["platforms"].loc[4, "port"] = "Macae"
    return _write(tables, folder / "case.xlsx")


def write_todays_plan(folder: Path) -> Path:
    """Write the plan that is sailed today, and return its path."""
    return _write({"visits": plan(_TODAY)}, folder / "today.xlsx")


def write_next_year(folder: Path) -> Path:
    """Write a workbook with one more platform, a fault and a slip, and return its path."""
    tables = _tables([*_PLATFORMS, _NEWCOMER])
    tables["platforms"].loc[len(_PLATFORMS), "frequency"] = "weekly"
    tables["platforms"].loc[len(_PLATFORMS), "latitude"] *= -1
    return _write(tables, folder / "next-year.xlsx")


def winter() -> pd.DataFrame:
    """A synthetic record of the waves, with a reading every six hours for 90 days."""
    hours = np.arange(0, 90 * 24, 6)
    noise = pd.Series(np.random.default_rng(0).normal(size=len(hours)))
    # Smoothing makes a storm last for a day or two.
    swell = noise.rolling(12, center=True).mean().fillna(0)
    metres = 2.2 * np.exp(0.35 * (swell - swell.mean()) / swell.std())
    return pd.DataFrame({"time": hours, "wave_height_m": metres.round(1)})


def _check_mended(answer: object) -> str:
    mended = of_kind(answer, Instance, "the instance that wb.load returns")
    require(mended.problem == "supply", "Load the workbook of next year.")
    found = mended.tables["platforms"].set_index("name")
    meant = pd.DataFrame([*_PLATFORMS, _NEWCOMER], columns=_COLUMNS).set_index("name")
    require(set(found.index) == set(meant.index), "Next year has seven platforms. Keep them all.")
    for column in ("frequency", "demand_m2", "latitude", "longitude"):
        differs = ~(meant[column] - found.get(column, float("nan"))).abs().lt(0.001)
        hint = f"It loads, but look again at the {column} of {differs.idxmax()}."
        require(not differs.any(), f"{hint} Read the warnings too.")
    return "A fault stops you, but a warning only helps if you read it."


@cache
def _vessels_needed(deck_m2: int) -> int:
    result = wb.solve(_case().replace(**{"vessel_types.deck_m2": deck_m2}), progress=False)
    return result.kpis["vessels"]


def _check_smallest_deck(answer: object) -> str:
    deck_m2 = as_number(answer)
    require(deck_m2 in _DECKS_M2, f"Give one of the decks on offer: {_DECKS_M2}.")
    require(_vessels_needed(int(deck_m2)) <= 2, "Two vessels with that deck are not enough.")
    smaller = [deck for deck in _DECKS_M2 if deck < deck_m2]
    is_smallest = not smaller or _vessels_needed(max(smaller)) > 2
    require(is_smallest, "Two such vessels are enough, but so are two smaller ones.")
    return "Its decks are almost full, though, so stress that plan before you recommend it."


def _check_reliable_plan(answer: object) -> str:
    if not isinstance(answer, Result | Verdict):
        raise Wrong("The answer should be a plan: what wb.solve or wb.check returns.")
    require(answer.objective is not None, "That solve found no plan. Read its notes.")
    verdict = wb.check(_case(), answer.visits)
    broken = "; ".join(map(str, verdict.broken[:2]))
    require(verdict.valid, f"The plan must be valid for the real data, but breaks {broken}.")
    require(verdict.kpis["vessels"] <= _MOST_VESSELS, "Too many vessels. Keep a smaller reserve.")
    share = wb.stress(verdict, progress=False).failure_share
    fails = f"It fails in {100 * share:.1f} % of the runs"
    require(share < _MOST_FAILURES, f"{fails}. Are the voyages late, or are the decks too full?")
    return f"{fails}, and costs USD {verdict.objective:,.0f} a week."


def _check_kept_apart(answer: object) -> str:
    def is_allowed(first: list[list[str]], second: list[list[str]]) -> bool:
        days = ((1, first), (4, second))
        voyages = [Voyage("PSV", day, calls) for day, groups in days for calls in groups]
        return allows(answer, _case(), voyages)

    apart = [["Alpha", "Delta"], ["Bravo", "Charlie"], ["Echo", "Foxtrot"]]
    together = [["Alpha", "Bravo"], ["Charlie", "Delta"], ["Echo", "Foxtrot"]]
    too_strict = "Your rule also forbids a plan in which the two never share a voyage."
    require(is_allowed(apart, apart), f"{too_strict} Which voyages does it pick?")
    too_loose = "Your rule still lets a voyage call at both Alpha and Bravo."
    require(not is_allowed(together, apart) and not is_allowed(apart, together), too_loose)
    return "Add it to the model and solve, and you can tell the office what its wish costs."


mark = marker(_check_mended, _check_smallest_deck, _check_reliable_plan, _check_kept_apart)

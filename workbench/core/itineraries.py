"""Each vessel's part of a plan, as it is handed to its master."""

from typing import NamedTuple

import pandas as pd

from workbench.basics.wording import counted, label
from workbench.core.drawing import DrawnPlan
from workbench.core.units import Units, measures_of
from workbench.tables.writer import free_sheet_names

_MOST_SHEETS = 250  # with more tabs, a workbook is slow to open and nobody finds theirs
_SHARED_SHEET = "itineraries"


class Itinerary(NamedTuple):
    """A vessel's calls in order, and what its master should know besides."""

    vessel: str
    remark: str
    calls: pd.DataFrame


def itineraries_of(plan: DrawnPlan) -> list[Itinerary]:
    """One for each vessel that the plan names. Times are still hours."""
    remarks = plan.instance.wording.handovers(plan)
    shared = _calendar_remark(plan)
    found = []
    for name, calls in _all_calls(plan).groupby("vessel", sort=False):
        vessel = str(name)
        remark = f"{shared} {remarks.get(vessel, '')}".strip()
        found.append(Itinerary(vessel, remark, calls.drop(columns="vessel")))
    return found


def itinerary_sheets(
    plan: DrawnPlan, taken: list[str]
) -> tuple[dict[str, pd.DataFrame], dict[str, list[str]]]:
    """A sheet for each vessel, and the lines above its table. A very large fleet shares a sheet.

    Args:
        plan: The plan.
        taken: The names of the workbook's other sheets.
    """
    units = Units.of(plan.instance)
    if plan.visits["vessel"].nunique() > _MOST_SHEETS:
        (name,) = free_sheet_names([_SHARED_SHEET], taken)
        lines = [f"Itineraries of {plan.instance.name}", _calendar_remark(plan)]
        return {name: _as_sheet(_all_calls(plan), units)}, {name: lines}
    found = itineraries_of(plan)
    names = free_sheet_names([itinerary.vessel for itinerary in found], taken)
    sheets = {}
    captions = {}
    for name, itinerary in zip(names, found, strict=True):
        sheets[name] = _as_sheet(itinerary.calls, units)
        about = f"Plan: {plan.instance.name}. {itinerary.remark}".strip()
        captions[name] = [f"Itinerary of {itinerary.vessel}", about]
    return sheets, captions


def _as_sheet(calls: pd.DataFrame, units: Units) -> pd.DataFrame:
    amounts = calls.select_dtypes(float).columns.difference(list(measures_of(calls)))
    return units.sheet(calls.round(dict.fromkeys(amounts, 2))).rename(columns=label)


def _all_calls(plan: DrawnPlan) -> pd.DataFrame:
    wording = plan.instance.wording
    visits = plan.visits
    unit = f"_{wording.quantity_unit}" if wording.quantity_unit else ""
    if wording.has_hours:
        times = {"arrive": visits["arrival"], "begin_work": visits["start"], "leave": visits["end"]}
    else:
        times = {"day": visits["start"] // 24 + 1}
    # A round trip takes its whole cargo aboard in its first row.
    has_round_trips = _repeats(plan) or plan.problem == "dispatch"
    loads_at_base = (visits["action"] == "start") & (visits["load"] > 0) & has_round_trips
    columns = {
        "vessel": visits["vessel"],
        "voyage": visits["voyage"],
        "site": visits["site"],
        **times,
        "work": visits["action"].mask(loads_at_base, "load"),
        "cargo": visits["item"],
        f"quantity{unit}": visits["quantity"].mask(loads_at_base, visits["load"]),
        f"aboard_after{unit}": visits["load"],
        **wording.call_columns(plan),
    }
    calls = pd.DataFrame(columns)
    return calls.dropna(axis=1, how="all") if len(calls) else calls


def _repeats(plan: DrawnPlan) -> bool:
    return "cycle_days" in plan.instance.settings


def _calendar_remark(plan: DrawnPlan) -> str:
    settings = plan.instance.settings
    sentences = []
    if settings["start"] is not None:  # a table's dates have no year
        sentences.append(f"The plan begins on {settings['start']:%d %b %Y}.")
    if _repeats(plan):
        sentences.append(f"It repeats after {counted(settings['cycle_days'], 'day')}.")
    return " ".join(sentences)

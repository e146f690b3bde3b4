"""A supply plan in the planner's words."""

import math
from typing import cast

from workbench.basics.wording import all_of, counted, listing
from workbench.core.drawing import DrawnPlan
from workbench.core.problem import Wording
from workbench.core.result import Result
from workbench.supply.instance import SupplyInstance


def _plan(result: Result, cost: str) -> str:
    instance = cast(SupplyInstance, result.instance)
    trips = [counted(result.kpis["voyages"], "voyage")]
    if result.kpis["transfers"]:
        trips.append(f"{counted(result.kpis['transfers'], 'transfer')} between ports")
    return (
        f"The plan serves {all_of(len(instance.platforms), 'platform')} with "
        f"{counted(result.kpis['vessels'], 'vessel')}, in {listing(trips)} over a cycle of "
        f"{counted(instance.cycle_days, 'day')}, at a cost of {cost}."
    )


def _task(instance: SupplyInstance) -> str:
    return f"serve {all_of(len(instance.platforms), 'platform')} with these vessels and ports"


def _handovers(result: Result) -> dict[str, str]:
    rosters = result.tables["rosters"]
    return {
        vessel: f"In the next cycle, this vessel sails the itinerary of {following}."
        for vessel, following in zip(rosters["vessel"], rosters["next_roster"], strict=True)
        if following != vessel
    }


def _call_columns(plan: DrawnPlan) -> dict[str, list[float]]:
    """The backload that each call collects, and the bulk that it delivers or a voyage loads."""
    instance = cast(SupplyInstance, plan.instance)
    visits = plan.visits
    columns = {}
    if instance.has_backload:
        backload = {platform.name: platform.backload_m2 for platform in instance.platforms}
        columns["backload_m2"] = list(visits["site"].map(backload))
    for place, commodity in enumerate(instance.commodities):
        volumes = {platform.name: platform.bulk_m3[place] for platform in instance.platforms}
        delivered = visits["site"].map(volumes)
        loaded = delivered.groupby([visits["vessel"], visits["voyage"]]).transform("sum")
        volumes_m3 = delivered.mask(visits["action"] == "start", loaded).replace(0, math.nan)
        columns[f"Bulk {commodity} (m³)"] = list(volumes_m3)
    return columns


def remarks(result: Result) -> list[str]:
    """Say which port was chosen for the platforms that were given none."""
    instance = cast(SupplyInstance, result.instance)
    is_open = instance.frames["platforms"]["port"].isna()
    chosen = [platform for platform, own in zip(instance.platforms, is_open, strict=True) if own]
    notes = []
    for place, port in enumerate(instance.ports):
        names = [platform.name for platform in chosen if platform.port == place]
        if names:
            notes.append(
                f"No port is given for {listing(names)}, so the nearest, {port.name}, is used."
            )
    return notes


WORDING = Wording(
    plan=_plan, task=_task, handovers=_handovers, call_columns=_call_columns, quantity_unit="m2"
)

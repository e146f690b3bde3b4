"""The sets of the vessel-indexed model."""

from collections.abc import Sequence

import pandas as pd

from workbench.basics.errors import InputError
from workbench.supply.instance import SupplyInstance
from workbench.supply.models.sets import day_table, departure_table, in_cycle
from workbench.supply.models.voyages import Catalogue, Voyage

_MOST_SAILINGS = 2_000_000  # a larger model would only fill the memory


def vessel_table(instance: SupplyInstance) -> pd.DataFrame:
    """Each `vessel`, numbered from 1 through all types, with its `name` in a plan.

    No type has more vessels than the cycle has visits, since a further one would be idle.
    """
    visits = sum(platform.frequency for platform in instance.platforms)
    rows = []
    for vessel_type in instance.vessel_types:
        for number in range(1, int(min(vessel_type.available, visits)) + 1):
            rows.append((vessel_type.name, vessel_type.vessel_name(number), vessel_type.fixed_cost))
    vessels = pd.DataFrame(rows, columns=["type", "name", "fixed_cost"])
    vessels.insert(0, "vessel", range(1, len(vessels) + 1))
    return vessels


def sailing_table(
    catalogue: Catalogue, vessels: pd.DataFrame, pool: Sequence[Voyage]
) -> pd.DataFrame:
    """Each vessel with each voyage and transfer of its type, on each day that is possible.

    On `arrival_day` the vessel is free again. Raises InputError if the rows are too many.
    """
    instance = catalogue.instance
    candidates = [*pool, *catalogue.transfers()]
    within_a_cycle = [voyage for voyage in candidates if voyage.days <= instance.cycle_days]
    departures = departure_table(instance, catalogue.departures(within_a_cycle))
    departures["arrival_day"] = in_cycle(
        departures["day"] + departures["days"], instance.cycle_days
    )
    size = int(departures["type"].map(vessels["type"].value_counts()).sum())
    if size > _MOST_SAILINGS:
        raise InputError(
            f"the vessel-indexed model would have {size:,} variables; "
            "lower `available`, or use auto"
        )
    return vessels[["vessel", "type"]].merge(departures, on="type")


def days_taken(instance: SupplyInstance) -> pd.DataFrame:
    """For a sailing that begins on `day` and lasts `days`, each `busy_day` that it takes up."""
    cycle = day_table(instance)
    lengths = cycle.rename(columns={"day": "days"})
    busy_days = cycle.rename(columns={"day": "busy_day"})
    table = cycle.merge(lengths, how="cross").merge(busy_days, how="cross")
    days_since_leaving = (table["busy_day"] - table["day"]) % instance.cycle_days
    return table[days_since_leaving < table["days"]]

"""From a cycle's totals to a fleet at which the annealing can aim."""

import math
from collections.abc import Mapping

import numpy as np

from workbench.basics.arrays import Floats
from workbench.supply.methods.schedules import Fleet, Loan
from workbench.supply.methods.totals import Kinds
from workbench.supply.models.voyages import Voyage


def fleet_of(kinds: Kinds, totals: Mapping[str, Floats]) -> Fleet | None:
    """The fleet of these totals. None if a type makes other transfers than one there and back."""
    catalogue = kinds.catalogue
    instance = catalogue.instance
    shape = (len(instance.vessel_types), len(instance.ports))
    vessels = totals["based"].round().astype(np.int64).reshape(shape)
    days = np.zeros(shape)
    for (_, waters, length), voyages in zip(kinds, totals["of_kind"], strict=True):
        days[waters.vessel_type, waters.port] += voyages * length.days
    transfers: list[Voyage] = []
    for transfer, times in zip(catalogue.transfers(), totals["transfers"], strict=True):
        transfers += [transfer] * round(times)

    loans = []
    for vessel_type in sorted({transfer.vessel_type for transfer in transfers}):
        own = [transfer for transfer in transfers if transfer.vessel_type == vessel_type]
        if len(own) != 2:
            return None
        out, back = sorted(own, key=lambda transfer: days[vessel_type, transfer.port])
        pair = [out.port, back.port]
        vessels[vessel_type, pair] = 0
        shared = round(totals["hired"][vessel_type]) - vessels[vessel_type].sum()
        idle = shared * instance.cycle_days - days[vessel_type, pair].sum() - out.days - back.days
        borrowers_days = math.floor(days[vessel_type, back.port] + idle / 2 + 0.5)
        borrowers_own, days_there = divmod(borrowers_days, instance.cycle_days)
        vessels[vessel_type, pair] = (shared - borrowers_own, borrowers_own)
        loans.append(Loan(out, days_there))
    return Fleet(vessels, loans)

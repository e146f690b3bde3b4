"""Supply plans by hand, and a test of a student's rule, for the tour and the analyst's lesson."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

import workbench as wb
from workbench.basics.errors import InputError
from workbench.core.instance import Instance
from workbench.teaching.marking import Wrong, as_function, given

PORT = "Macaé"
PORT_ROW = {"name": PORT, "latitude": -22.39, "longitude": -41.755, "setup_hours": 12}
SETTINGS = {"problem": "supply", "source": "Synthetic", "cycle_days": 7, "currency": "USD"}


class Voyage(NamedTuple):
    """A round trip from the port, whose loading begins on `day`."""

    vessel: str
    day: int
    calls: Sequence[str]


def plan(voyages: Sequence[tuple[str, int, Sequence[str]]]) -> pd.DataFrame:
    """The workbench's plan table for a list of (vessel, day, [platforms in their order])."""
    if not isinstance(voyages, list | tuple) or not voyages:
        raise InputError('give a list of voyages, such as [("PSV 1", 1, ["Alpha", "Bravo"])]')
    sailed: Counter[str] = Counter()
    rows: list[tuple[str, int, str, str, int | None]] = []
    for vessel, day, calls in sorted(map(_voyage, voyages), key=lambda voyage: voyage[:2]):
        sailed[vessel] += 1
        rows.append((vessel, sailed[vessel], PORT, "start", 24 * (day - 1)))
        rows += [(vessel, sailed[vessel], platform, "serve", None) for platform in calls]
        rows.append((vessel, sailed[vessel], PORT, "end", None))
    return pd.DataFrame(rows, columns=["vessel", "voyage", "site", "action", "start"])


def _voyage(written: object) -> Voyage:
    match written:
        case (str(vessel), int(day), [*calls]) if day >= 1:
            return Voyage(vessel, day, [str(platform) for platform in calls])
    form = 'a vessel, a day from 1 and a list of platforms, such as ("PSV 1", 1, ["Alpha"])'
    raise InputError(f"a voyage is {form}, and not {written!r}")


def allows(rule: object, instance: Instance, voyages: Sequence[Voyage]) -> bool:
    """Whether the factory's model can still sail these voyages once a student's rule is added.

    Args:
        rule: A function of the model, which returns a constraint or a list of them.
        instance: A `supply` instance with one vessel type.
        voyages: Those of a valid plan.
    """
    model = wb.supply.voyage_model(instance)
    try:
        written = as_function(rule)(model)
    except (TypeError, KeyError, AttributeError) as error:
        raise Wrong(f"Your function stopped with {type(error).__name__}: {error}") from None
    try:
        model.add(given(written), name="your rule")
    except InputError:
        raise Wrong("Your function should return a comparison, made with <=, >= or ==.") from None

    sail = model["sail"]
    wanted = {(voyage.day, frozenset(voyage.calls)) for voyage in voyages}
    listed = zip(sail["day"], map(frozenset, sail["calls"]), strict=True)
    model.add(sail.expression == [int(entry in wanted) for entry in listed], name="these voyages")
    return model.relax().status == "optimal"

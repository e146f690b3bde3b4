"""The public factories. Each finds a pool of voyages, and hands it to its model in `models/`."""

from workbench.core.instance import expect
from workbench.modelling import Model
from workbench.supply.instance import SupplyInstance
from workbench.supply.methods.schedules import Scheduler
from workbench.supply.models.circulation import circulation
from workbench.supply.models.vessel_indexed import vessel_indexed
from workbench.supply.models.voyages import Catalogue, Group, Voyage
from workbench.supply.obstacles import too_large

MAX_VOYAGES = 40_000  # each is a variable on every day, so this is already a very large model
_QUICK_SCHEDULES = 5  # several, so that the model has voyages to combine in new ways


def voyage_model(instance: SupplyInstance, *, max_voyages: int = MAX_VOYAGES) -> Model:
    """Build the circulation model, in which vessels have no names.

    It is written out in `workbench/supply/models/circulation.py`.

    Args:
        instance: A supply instance.
        max_voyages: If there are more voyages than this, the model holds only some useful ones,
            and proves no bound.

    Returns:
        A `Model` with the variables `sail`, `pattern`, `flow`, `vessels` and `fleet`.

    Raises:
        InputError: If the instance is of another problem.
    """
    expect(instance, SupplyInstance)
    catalogue = Catalogue(instance)
    pool, complete = _pool(catalogue, max_voyages)
    return circulation(catalogue, catalogue.departures(pool), complete)


def vessel_model(instance: SupplyInstance, *, max_voyages: int = MAX_VOYAGES) -> Model:
    """Build the paper's model, in which each vessel repeats a roster of its own.

    With `rotate = yes` that leaves plans out, so it then proves no bound. It is written out in
    `workbench/supply/models/vessel_indexed.py`.

    Args:
        instance: A supply instance.
        max_voyages: As for `voyage_model`.

    Returns:
        A `Model` with the variables `sail`, `pattern`, `based`, `used` and `fleet`.

    Raises:
        InputError: If the instance is of another problem, or the model would be too large.
    """
    expect(instance, SupplyInstance)
    catalogue = Catalogue(instance)
    pool, complete = _pool(catalogue, max_voyages)
    return vessel_indexed(catalogue, pool, complete)


def _pool(catalogue: Catalogue, max_voyages: int) -> tuple[list[Voyage], bool]:
    """The voyages for a model, and whether they are all that there are."""
    voyages = catalogue.everything(max_voyages)
    if voyages is None:
        return _useful_voyages(catalogue), False
    return voyages, True


def _useful_voyages(catalogue: Catalogue) -> list[Voyage]:
    """Every voyage of one call, and those of some quick schedules, whole or with a call less."""
    groups: set[Group] = {(number,) for number in range(len(catalogue.instance.platforms))}
    if not too_large(catalogue.instance):  # or else no schedule exists
        for calls in _quick_voyages(catalogue):
            groups.add(calls)
            groups.update(calls[:place] + calls[place + 1 :] for place in range(len(calls)))
    voyages = [voyage for group in sorted(groups) for voyage in catalogue.serving(group)]
    return list(dict.fromkeys(voyages))


def _quick_voyages(catalogue: Catalogue) -> list[Group]:
    scheduler = Scheduler(catalogue)
    groups = []
    for seed in range(_QUICK_SCHEDULES):
        for departures in scheduler.departures(scheduler.first(seed)).values():
            groups += [departure.voyage.calls for departure in departures]
    return groups

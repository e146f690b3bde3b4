"""Why no plan exists: the circulation model, with limits that may be passed as little as can be."""

import math

from workbench.basics.wording import counted, listing
from workbench.modelling import Model, Solution, amount, binary
from workbench.modelling.compiled import Compiled
from workbench.solvers.run import Run
from workbench.solvers.solving import solve
from workbench.supply.instance import SupplyInstance
from workbench.supply.models.circulation import circulation
from workbench.supply.models.sets import (
    day_table,
    departure_limits,
    pattern_table,
    port_table,
    type_table,
)
from workbench.supply.models.voyages import Catalogue


def explain(instance: SupplyInstance, run: Run) -> None:
    """Once a model has proved that there is no plan, note what is lacking and who goes unserved."""
    catalogue = Catalogue(instance)
    voyages = catalogue.everything(limit=math.inf)  # that model held them all
    if voyages is None:
        return
    departures = catalogue.departures(voyages)
    reached = {call for departure in departures for call in departure.voyage.calls}
    cut_off = [own.name for number, own in enumerate(instance.platforms) if number not in reached]
    if cut_off:
        run.note(f"Every voyage to {listing(cut_off)} lasts longer than {_limit(catalogue)}.")
        return
    model = circulation(catalogue, departures, complete=True)
    with_more = _solved(_elastic_model(instance, model), run)
    if with_more is None:
        run.note(
            "No choice of voyages serves every platform on the days of a pattern. "
            f"Some platform has only voyages that last longer than {_limit(catalogue)}."
        )
    else:
        run.note(f"The nearest plan found needs {'; '.join(_needs(with_more))}.")
    with_fewer = _solved(_partial_model(instance, model), run)
    if with_fewer is not None:
        names = listing(list(with_fewer.chosen("left_out")["platform"]))
        run.note(f"Within the limits, the fullest plan found leaves out {names}.")


def _limit(catalogue: Catalogue) -> str:
    """The rule that caps a voyage's days, in words."""
    days = counted(catalogue.most_days, "day")
    if catalogue.most_days == catalogue.instance.settings["max_voyage_days"]:
        return f"the {days} of max_voyage_days"
    if catalogue.instance.settings["rotate"]:
        return days
    return f"the cycle of {days}, within which a vessel that does not rotate must be back"


def _solved(model: Compiled, run: Run) -> Solution | None:
    # The run counts as over once it is refuted, so only the clock may stop this solve.
    controls = run.controls(run.time_limit / 3, stop=lambda: run.remaining <= 0)
    x = solve(model.program, controls).x
    return None if x is None else model.solution(x)


def _partial_model(instance: SupplyInstance, model: Model) -> Compiled:
    """Serve as many platforms as the limits allow."""
    platforms = pattern_table(instance)[["platform"]].drop_duplicates()
    left_out = binary("left_out", platforms, ["platform"], "Whether the platform goes unserved.")
    return Compiled(
        objective=left_out.sum(),
        rules=model.constraints | {"one_pattern": model["pattern"].sum("platform") + left_out == 1},
        variables={left_out.name: left_out.expression},
        sets={left_out.name: left_out.table},
    )


def _elastic_model(instance: SupplyInstance, model: Model) -> Compiled:
    """Serve all platforms, with as few further vessels and departures as can be."""
    port_days = port_table(instance).merge(day_table(instance), how="cross")
    extra_vessels = amount(
        "extra_vessels", type_table(instance), ["type"], "Vessels beyond those available."
    )
    extra_departures = amount(
        "extra_departures", port_days, ["port", "day"], "Departures beyond the port's limit."
    )
    leaving = model["sail"].sum("port", "day")
    rules = model.constraints | {
        "available": model["vessels"] - extra_vessels <= model["vessels"]["available"],
        "departures": leaving - extra_departures <= departure_limits(instance),
    }
    extras = [extra_vessels, extra_departures]
    return Compiled(
        objective=extra_vessels.sum() + extra_departures.sum(),
        rules=rules,
        variables={extra.name: extra.expression for extra in extras},
        sets={extra.name: extra.table for extra in extras},
    )


def _needs(solution: Solution) -> list[str]:
    vessels = [
        f"{row.value:.0f} more of type {row.type} than the {row.available:g} available"
        for row in solution.table("extra_vessels").itertuples()
        if round(row.value)
    ]
    departures = [
        f"{row.value:.0f} more departure from {row.port} on day {row.day} than its limit"
        for row in solution.table("extra_departures").itertuples()
        if round(row.value)
    ]
    return vessels + departures

"""python benchmarks/tanker.py [examples] [small] [large] [largest] [li_lim] [methods]

`large` and `li_lim` need `pip install pyvrp`.
"""

import math
import re
from functools import partial

import numpy as np
import pandas as pd
from measure import header, in_fresh_process, main, measure, row, third_party

import workbench as wb

MOST_CARGOES_FOR_PYVRP = 130
PROHIBITIVE = 10**8  # the cost of a call that a vessel may not make
PYVRP_STEPS = 100_000  # to a unit of time, distance or load, as PyVRP takes whole numbers
SEEDS = (0, 1, 2)
METHODS = ("compact", "cuts", "lazy-cuts", "auto")


def cargo_count(path):
    """As the file's name gives it: `..._C18_...` or `Call_300_...`."""
    return int(re.search(r"_C(?:all_)?(\d+)", f"_{path.stem}")[1])


def files(fewest, most):
    """The ship routing files of so many cargoes, each with its best known cost."""
    folder = third_party("ship-routing")
    known = pd.read_csv(folder / "best_known.csv").set_index("instance")["best_known"]
    paths = sorted(sorted(folder.glob("*.txt")), key=cargo_count)
    chosen = [path for path in paths if fewest <= cargo_count(path) <= most]
    return [(path, known.get(path.stem, np.nan)) for path in chosen]


def pyvrp_matrices(instance, vessel):
    """A vessel's costs and times between PyVRP's places, with port costs and times in the legs.

    The places are a depot for each vessel, a common end, and then the calls.
    """
    starts = [instance.sites.index[row.start_site] for row in instance.vessels]
    end = len(starts)
    sites = [*starts, 0, *instance.call_sites]  # legs to the end are free, whatever its site
    legs = np.ix_(sites, sites)
    at_depots = np.zeros(end + 1)
    may_call = np.tile(instance.handling.compatible[vessel], 2)
    call_costs = instance.handling.cost[vessel] + np.where(may_call, 0, PROHIBITIVE)
    call_hours = instance.handling.hours[vessel]
    costs = instance.legs.cost[vessel][legs] + np.concatenate([at_depots, call_costs])
    times = instance.legs.hours[vessel][legs] + np.concatenate([at_depots, call_hours])[:, None]
    for matrix in (costs, times):
        matrix[:, end] = 0
        np.fill_diagonal(matrix, 0)
    return costs.astype(np.int64), times.astype(np.int64)


def by_pyvrp(instance, seconds):
    """PyVRP's cost, with its default parameters and a profile for each vessel."""
    import pyvrp

    cargoes = len(instance.cargoes)
    end = len(instance.vessels)
    first_call = end + 1
    opens, closes = instance.windows
    shipments = [
        pyvrp.Shipment(
            first_call + number,
            first_call + cargoes + number,
            pickup_tw_early=int(opens[number]),
            pickup_tw_late=int(closes[number]),
            delivery_tw_early=int(opens[cargoes + number]),
            delivery_tw_late=int(closes[cargoes + number]),
            amount=[int(cargo.volume_m3)],
            prize=int(cargo.spot_price),
            required=False,
        )
        for number, cargo in enumerate(instance.cargoes)
    ]
    fleet = [
        pyvrp.VehicleType(
            1, [int(vessel.capacity_m3)], number, end, tw_early=int(vessel.ready), profile=number
        )
        for number, vessel in enumerate(instance.vessels)
    ]
    matrices = [pyvrp_matrices(instance, vessel) for vessel in range(len(fleet))]
    costs, times = map(list, zip(*matrices, strict=True))
    locations = [pyvrp.Location(0, 0) for _ in range(first_call + 2 * cargoes)]
    depots = [pyvrp.Depot(place) for place in range(first_call)]
    data = pyvrp.ProblemData(locations, [], depots, fleet, costs, times, shipments=shipments)
    return float(pyvrp.solve(data, pyvrp.stop.MaxRuntime(seconds), display=False).cost())


def li_lim_for_pyvrp(instance):
    """PyVRP's data for like vessels that start and end at one site, where cost is time.

    Times are rounded up and closing hours down, so that its plans are valid.
    """
    import pyvrp

    def steps(figure, rounded=math.ceil):
        return int(rounded(figure * PYVRP_STEPS))

    def terms(end, call):
        return {
            f"{end}_location": int(instance.call_sites[call]),
            f"{end}_tw_early": steps(instance.windows.opens[call]),
            f"{end}_tw_late": steps(instance.windows.closes[call], math.floor),
            f"{end}_service_duration": steps(instance.handling.hours[0, call]),
        }

    shipments = [
        pyvrp.Shipment(
            **terms("pickup", number),
            **terms("delivery", len(instance.cargoes) + number),
            amount=[steps(cargo.volume_m3)],
        )
        for number, cargo in enumerate(instance.cargoes)
    ]
    vessel = instance.vessels[0]
    closing = {} if pd.isna(vessel.end_by) else {"tw_late": steps(vessel.end_by, math.floor)}
    fleet = pyvrp.VehicleType(len(instance.vessels), [steps(vessel.capacity_m3)], **closing)
    matrix = np.ceil(instance.sites.distance * PYVRP_STEPS).astype(np.int64)
    locations = [pyvrp.Location(0, 0) for _ in matrix]
    depots = [pyvrp.Depot(instance.sites.index[vessel.start_site])]
    return pyvrp.ProblemData(
        locations, [], depots, [fleet], [matrix], [matrix], shipments=shipments
    )


def li_lim_by_pyvrp(path, seconds):
    """PyVRP's cost at seed 0 with its default parameters, or NaN if it finds no plan."""
    import pyvrp

    data = li_lim_for_pyvrp(wb.load(path))
    result = pyvrp.solve(data, pyvrp.stop.MaxRuntime(seconds), seed=0, display=False)
    return result.cost() / PYVRP_STEPS if result.is_feasible() else np.nan


def examples():
    """The synthetic examples."""
    header("Example", "Limit (s)", "Cost", "Gap (%)", "First plan (s)", "Took (s)", "Memory (MB)")
    for size, limit in ((30, 10), (83, 120), (142, 120)):
        run = measure(f"tanker-{size}", time_limit=limit)
        name = f"`tanker-{size}`"
        row(name, limit, run.objective, run.percent, run.first, run.seconds, run.megabytes)


def small():
    """The public files that are solved to optimality."""
    header("File", "Cost", "Status", "Took (s)")
    for path, _ in files(0, 35):
        run = measure(path)
        row(path.stem, run.objective, run.status, run.seconds)


def large(fewest=36, most=MOST_CARGOES_FOR_PYVRP, limit=60):
    """The larger public files, against the best known costs and PyVRP."""
    comparisons = ("Above best known (%)", "PyVRP above ours (%)")
    header("File", "Cost", "Gap (%)", *comparisons, "Took (s)", "Memory (MB)")
    for path, known in files(fewest, most):
        run = measure(path, time_limit=limit)
        rival = by_pyvrp(wb.load(path), limit) if most <= MOST_CARGOES_FOR_PYVRP else np.nan
        above = (100 * (run.objective / known - 1), 100 * (rival / run.objective - 1))
        row(path.stem, run.objective, run.percent, *above, run.seconds, run.megabytes)


def largest():
    """The file of 300 cargoes."""
    large(MOST_CARGOES_FOR_PYVRP + 1, 300, limit=300)


def percent_above(cost, known):
    """As a table's cell."""
    return "no plan" if pd.isna(cost) else round(100 * (cost / known - 1), 2) + 0.0


def has_reached(known, progress):
    """Whether a solve has a plan of the best known cost, to two decimals."""
    return progress.objective is not None and round(progress.objective, 2) <= round(known, 2)


def li_lim(limit=60):
    """Li and Lim's instances with the fleet of the best known plan: percent above its cost.

    A run ends early if it reaches that cost.
    """
    folder = third_party("li-lim")
    by_seed = [f"Seed {seed} (%)" for seed in SEEDS]
    slowest = ("Slowest first plan (s)", "Slowest run (s)")
    header("Instance", "Vessels", "Best known", *by_seed, "PyVRP (%)", *slowest)
    for known in pd.read_csv(folder / "best_known.csv").itertuples():
        path = folder / known.instance
        stop = partial(has_reached, known.value)
        runs = [measure(path, time_limit=limit, seed=seed, progress=stop) for seed in SEEDS]
        costs = [run.objective for run in runs] + [in_fresh_process(li_lim_by_pyvrp, path, limit)]
        above = [percent_above(cost, known.value) for cost in costs]
        first = np.max([run.first for run in runs])
        longest = max(run.seconds for run in runs)
        row(known.instance, known.vehicles, f"{known.value:,.2f}", *above, first, longest)


def time_or_gap(run):
    """The time to a proof, or else the gap."""
    if run.status == "optimal":
        return f"{run.seconds:.0f} s"
    return "no plan" if run.gap is None else f"{run.percent:.1f} %"


def methods(limit=20):
    """The four methods on synthetic instances, and what the cuts do for the root's bound."""
    names = [f"`{method}`" for method in METHODS]
    header("Cargoes", "Optimum", *names, "Root gap (%)", "With cuts (%)", "Cuts")
    for cargoes in (10, 15, 20, 25, 30):
        instance = wb.tanker.generate(cargoes, 25, max(5, cargoes // 3))
        runs = {method: measure(instance, method, time_limit=limit) for method in METHODS}
        best = runs["auto"].objective
        figures = runs["cuts"].kpis
        bounds = [figures.get(f"root_bound_{how}_cuts", np.nan) for how in ("without", "with")]
        root_gaps = [100 * (1 - bound / best) for bound in bounds]
        row(cargoes, best, *map(time_or_gap, runs.values()), *root_gaps, figures.get("cuts"))


if __name__ == "__main__":
    main(examples, small, large, largest, li_lim, methods)

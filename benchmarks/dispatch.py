"""python benchmarks/dispatch.py [replans] [fleet] [tsplib]"""

import time

import numpy as np
import pandas as pd
from measure import header, main, measure, row, third_party

import workbench as wb

SEEDS = (0, 1, 2)
PENDING = 50  # calls in a fleet's replan
REFERENCE_SECONDS = 60
FLEET_CASES = (
    "At the base",
    "At the base, due twice as soon",
    "At the base, no due times",
    "Under way",
    "Under way, a repair",
    "Under way, a vessel lost",
)


def called_at_twice(seed):
    """48 synthetic platforms in a field 150 nm from the base, each called at twice."""
    platforms = np.random.default_rng(seed).uniform([130, -30], [190, 30], (48, 2))
    x, y = np.vstack([[0, 0], platforms]).T
    names = [f"S{number}" for number in range(len(x))]
    sites = pd.DataFrame({"name": names, "x": x, "y": y, "calls": 2})
    return wb.load({"settings": {"problem": "dispatch", "base": "S0"}, "sites": sites})


def timing_row(task, proved, seconds):
    """Print a task's row, from whether each case was proved and how long it took."""
    row(task, len(seconds), sum(proved), np.median(seconds), max(seconds))


def replans():
    """Time the answers to requests at the desk, and the tours of a large field."""
    header("Task", "Cases", "Proved", "Median (s)", "Worst (s)")
    voyage = wb.dispatch.LiveVoyage(wb.load("dispatch-santos-12"))
    voyage.request("A")  # loads the kernel
    voyage.undo()
    proved = []
    seconds = []
    for site in "ABCDEFGHIJKL":
        began = time.perf_counter()
        decision = voyage.request(site)
        seconds.append(time.perf_counter() - began)
        proved.append(decision.proved)
    timing_row("Replan 12 platforms, with 1 to 12 second calls", proved, seconds)

    runs = [measure(called_at_twice(seed)) for seed in range(10)]
    proved = [run.status == "optimal" for run in runs]
    seconds = [run.seconds for run in runs]
    timing_row("48 synthetic platforms, each called at twice", proved, seconds)


def fleet_before_its_request(case):
    """Six synthetic vessels at the desk, with one call fewer pending than are measured."""
    under_way = case.startswith("Under way")
    platforms = PENDING + 14 if under_way else PENDING - 1
    instance = wb.dispatch.generate(platforms, 6, 0, 0, seed=100 + FLEET_CASES.index(case))
    sites = instance.tables["sites"]
    if "twice as soon" in case:
        instance = instance.replace(sites=sites.assign(opens=sites.opens / 2, due=sites.due / 2))
    if "no due times" in case:
        instance = instance.replace(sites=sites.drop(columns=["opens", "due"]))
    live = wb.dispatch.LiveFleet(instance, time_limit=10 * REFERENCE_SECONDS)
    if under_way:
        live.advance(np.sort(live.verdict().tables["calls"]["start"])[-(PENDING - 1)])
    if "repair" in case:
        live.breakdown("PSV 2", until=live.hour + 18)
    if "lost" in case:
        live.breakdown("PSV 2")
    return live


def fleet_figures(case):
    """The cost of the rest of the plan and the seconds: for five seeds, and then for 60 s."""
    live = fleet_before_its_request(case)
    model = live.model()
    settled = float(model.costs["settled_nm"].value)

    def replan(seed, effort):
        live.seed = seed
        live.effort = effort
        began = time.perf_counter()
        live.request("P1", area_m2=60, priority=True)
        figures = (live.cost - settled, time.perf_counter() - began)
        live.undo()
        return figures

    usual = [replan(seed, 1) for seed in range(1, 6)]
    reference = replan(0, REFERENCE_SECONDS / np.median([seconds for _, seconds in usual]))
    return model["start"].size + 1, np.array(usual).T, reference


def fleet():
    """Replan 6 vessels, against the best that a search of 60 s or any of the seeds finds."""
    names = ("Mean gap (%)", "Worst gap (%)", "Slowest (s)", "Reference (s)")
    header("Fleet", "Pending", "Best (nm)", *names)
    for case in FLEET_CASES:
        pending, (costs, seconds), (reference, reference_seconds) = fleet_figures(case)
        best = min(reference, *costs)
        gaps = 100 * (costs / best - 1)
        row(case, pending, best, gaps.mean(), gaps.max(), seconds.max(), reference_seconds)


def tsplib():
    """Solve TSPLIB's tours with three seeds, as gaps to their proved optima."""
    header("Instance", "Optimum", "Mean gap (%)", "Worst gap (%)", "Proved", "Slowest (s)")
    folder = third_party("tsplib")
    for name, optimum in pd.read_csv(folder / "optima.csv").itertuples(index=False):
        published = folder / f"{name}.tsp"
        source = published if published.exists() else folder / name
        runs = [measure(source, seed=seed) for seed in SEEDS]
        gaps = [100 * (run.objective / optimum - 1) for run in runs]
        proved = sum(run.status == "optimal" for run in runs)
        slowest = max(run.seconds for run in runs)
        row(name, f"{optimum:,}", np.mean(gaps), max(gaps), f"{proved} of {len(runs)}", slowest)


if __name__ == "__main__":
    main(replans, fleet, tsplib)

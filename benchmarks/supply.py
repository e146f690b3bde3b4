"""python benchmarks/supply.py [campos] [large] [unclustered] [overheads]"""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from measure import header, main, measure, row

import workbench as wb


def _header():
    header(
        "Instance",
        "Limit (s)",
        "Vessels",
        "km",
        "Gap (%)",
        "First plan (s)",
        "Took (s)",
        "Memory (MB)",
    )


def _solve(title, instance, time_limit, gap=0):
    measured = measure(instance, time_limit=time_limit, gap=gap)
    row(
        title,
        time_limit,
        measured.kpis["vessels"],
        measured.kpis["distance_km"],
        measured.percent,
        measured.first,
        measured.seconds,
        measured.megabytes,
    )


def campos():
    """The real platforms, with and without rotation."""
    _header()
    _solve("`supply-campos`", "supply-campos", 60)
    _solve("the same, `rotate = no`", wb.load("supply-campos", rotate=False), 60)


def large():
    """Many clusters."""
    _header()
    _solve("synthetic: 800 platforms, 90 clusters, 6 ports", wb.supply.generate(800, 90, 6), 300)


def unclustered():
    """Too many voyages to list. The runs of 30 platforms end at a proved gap of 3 %."""
    _header()
    for seed in range(3):
        instance = wb.supply.generate(15, 0, 2, seed=seed, operated=True)
        _solve(f"synthetic: 15 platforms, every rule, seed {seed}", instance, 60)
    for operated, rules in ((False, "plain"), (True, "every rule")):
        for seed in range(3):
            instance = wb.supply.generate(30, 0, 2, seed=seed, operated=operated)
            _solve(f"synthetic: 30 platforms, {rules}, seed {seed}", instance, 60, gap=0.03)
    _solve("synthetic: 80 platforms, plain, seed 0", wb.supply.generate(80, 0, 2), 120)


def _seconds_of_python(*arguments):
    began = time.monotonic()
    subprocess.run([sys.executable, *arguments], check=True, capture_output=True)
    return time.monotonic() - began


def overheads():
    """What a user waits for, apart from solving."""
    header("Step", "Seconds")
    row("`import workbench`", _seconds_of_python("-c", "import workbench"))
    row("`workbench --help`", _seconds_of_python("-m", "workbench", "--help"))
    with tempfile.TemporaryDirectory() as out:
        report = ["report", "supply-campos", "--time-limit", "5", "--out", out]
        in_all = _seconds_of_python("-m", "workbench", *report)
        solving = json.loads(Path(out, "supply-campos", "result.json").read_text())["seconds"]
    row("the report of `supply-campos`, beyond its solve", in_all - solving)


if __name__ == "__main__":
    main(campos, large, unclustered, overheads)

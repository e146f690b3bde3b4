"""python benchmarks/reports.py [overheads] [jobs] [lessons]"""

import json
import subprocess
import sys
import tempfile
import time
from contextlib import chdir
from pathlib import Path

from measure import header, main, row

from workbench.basics.resources import NOTEBOOKS
from workbench.reports.notebooks import execute

BATCH = """
instances: [supply-transfers, tanker-10, products-small, dispatch-santos-4]
seeds: [0, 1]
"""

# Each problem's large example. The second solve of `location` is a solve too, and is left out.
LARGE_EXAMPLES = {
    "supply-campos": [],
    "location-fixed-days": ["--parameter", "compare_ends=no"],
    "dispatch-santos-12": [],
    "tanker-142": [],
    "offtake-month": [],
    "products-brazil": [],
}


def overheads():
    """Time `workbench report` beyond its solve, from the command's start to its end."""
    header("Report", "Seconds beyond the solve", "MB")
    with tempfile.TemporaryDirectory() as scratch:
        for example, parameters in LARGE_EXAMPLES.items():
            options = ["--time-limit", "10", "--out", scratch, *parameters]
            command = [sys.executable, "-m", "workbench", "report", example, *options]
            began = time.monotonic()
            subprocess.run(command, check=True, capture_output=True)
            seconds = time.monotonic() - began
            solve = json.loads(Path(scratch, example, "result.json").read_text())["seconds"]
            megabytes = Path(scratch, example, "report.html").stat().st_size / 1e6
            row(f"`{example}`", seconds - solve, megabytes)


def time_batch(folder, at_once):
    """Seconds to bring the batch's reports up to date. Each value of `at_once` has its own."""
    options = ["--jobs", str(at_once), "--out", f"reports-{at_once}"]
    command = [sys.executable, "-m", "workbench", "report", "batch.yml", *options]
    began = time.monotonic()
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    return time.monotonic() - began


def jobs():
    """Time a batch with one report at a time, with two, and with nothing left to do."""
    header("Batch of 8 small runs", "Seconds", "Speed-up")
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "batch.yml").write_text(BATCH)
        one_at_a_time = time_batch(scratch, at_once=1)
        row("`--jobs 1`", one_at_a_time, None)
        two_at_a_time = time_batch(scratch, at_once=2)
        row("`--jobs 2`", two_at_a_time, one_at_a_time / two_at_a_time)
        row("again, with nothing to do", time_batch(scratch, at_once=2), None)


def lessons():
    """Time each teacher's notebook, which runs its lesson and then the solutions."""
    header("Lesson with its solutions", "Seconds")
    solutions = NOTEBOOKS / "teaching" / "solutions"
    with tempfile.TemporaryDirectory() as scratch, chdir(solutions):
        for path in sorted(solutions.glob("*.ipynb")):
            began = time.monotonic()
            execute(path, Path(scratch, path.name), parameters={}, seconds=600)
            row(f"`{path.stem}`", time.monotonic() - began)


if __name__ == "__main__":
    main(overheads, jobs, lessons)

"""What the benchmark scripts share: one solve in a fresh process, and tables in Markdown."""

import os
import re
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from types import SimpleNamespace

import pandas as pd

import workbench as wb

CASES = Path(__file__).parent / "cases"  # synthetic, each built round a plan whose cost is known


def _solve(instance, method, options):
    began = time.monotonic()
    result = wb.solve(instance, method, **{"progress": False, **options})
    wall = time.monotonic() - began
    assert result.objective is None or wb.check(result.instance, result).valid
    plans = result.history.dropna(subset="objective")
    figures = {
        name: getattr(result, name)
        for name in ("status", "objective", "bound", "gap", "kpis", "history")
    }
    return SimpleNamespace(
        **figures,
        seconds=wall,
        first=plans["seconds"].min(),
        percent=None if result.gap is None else 100 * result.gap,
        megabytes=_peak_megabytes(),
    )


def _peak_megabytes():
    """This process's peak memory, on Linux. `ru_maxrss` would never be less than its parent's."""
    status = Path("/proc/self/status")
    if not status.exists():
        return None
    return int(re.search(r"VmHWM:\s*(\d+)", status.read_text())[1]) / 1024


def measure(instance, method="auto", **options):
    """Solve with nothing imported or remembered, so that time and memory are a user's."""
    return in_fresh_process(_solve, instance, method, options)


def in_fresh_process(function, *arguments):
    """What a function returns when it is called in a process of its own."""
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def header(*names):
    """Begin a Markdown table."""
    print()
    row(*names)
    row(*["---"] * len(names))


def row(*cells):
    """Print a row of a Markdown table."""

    def text(cell):
        if pd.isna(cell):
            return ""
        if isinstance(cell, float):
            return f"{cell:,.0f}" if abs(cell) >= 100 else f"{cell:.2f}"
        return str(cell)

    print("| " + " | ".join(map(text, cells)) + " |", flush=True)


def third_party(name):
    """The folder of one set of third-party files."""
    if "WORKBENCH_BENCHMARKS" not in os.environ:
        sys.exit("Set WORKBENCH_BENCHMARKS to the folder of third-party benchmark files.")
    return Path(os.environ["WORKBENCH_BENCHMARKS"], name)


def main(*parts):
    """Run the parts named on the command line, or all."""
    for part in parts:
        if part.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            part()

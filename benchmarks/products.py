"""python benchmarks/products.py [build] [methods] [scenarios] [what_if]"""

import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from measure import header, main, measure, row

import workbench as wb
from workbench.plan import to_frame
from workbench.products.generate import hidden_plan
from workbench.solvers.program import Program

PAPER = ("mip", "relax-and-fix", "fix-and-optimize", "coarse-to-fine", "all-pairs")


def build():
    factory, instance, began = wb.products.inventory_model, wb.load("products-brazil"), time.monotonic()
    program = Program.compile(factory(instance).problem)
    header("Rows", "Columns", "Whole columns", "Build and compile (s)")
    row(*map(float, (*program.matrix.shape, program.integer.sum())), time.monotonic() - began)


def methods(limit=300):
    """The paper's methods use one core, so two run at once."""
    header("Method", "Cost", "Stock breach (t-days)", "Bound", "Took (s)", "Memory (MB)")
    with ThreadPoolExecutor(2) as pool:
        rivals = list(pool.map(lambda method: measure("products-brazil", method, time_limit=limit), PAPER))
    for method, m in zip((*PAPER, "auto"), (*rivals, measure("products-brazil", time_limit=limit)), strict=True):
        row(f"`{method}`", m.objective, m.kpis["stock_breach"], m.bound, m.seconds, m.megabytes)


def scenarios(limit=45):
    header("Seed", "Hidden plan", "`auto`", "Stock breach (t-days)", "Beats the hidden plan after (s)")
    costs = []
    for seed in range(10):
        instance, calls = hidden_plan(16, 15, 60, seed)
        hidden, m = wb.check(instance, to_frame(calls)).objective, measure(instance, time_limit=limit)
        costs.append((hidden, m.objective))
        row(seed, *costs[-1], m.kpis["stock_breach"], m.history["seconds"][m.history["objective"] < hidden].min())
    row("mean", *np.mean(costs, axis=0), None, None)


def what_if():
    header("Question", "Extra cost", "Stock breach (t-days)", "Days of work changed", "Took (s)")
    result = wb.solve("products-brazil", progress=False)
    for change in ({"lose_vessel": "Tanker 3"}, {"production": {"Santos": 1.2}}):
        began, answer = time.monotonic(), wb.products.what_if(result, **change, progress=False)
        breach = answer.after.kpis["stock_breach"]
        row(f"`{change}`", answer.extra_cost, breach, len(answer.changes), time.monotonic() - began)


if __name__ == "__main__":
    main(build, methods, scenarios, what_if)

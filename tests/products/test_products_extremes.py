"""The smallest instances, ordinary zeros, "no way" legs, loopholes, and mutated plans."""

import threading

import pandas as pd
import pytest
from helpers import assert_exact, frame, rules
from mutations import assert_none_beats
from products_cases import VESSEL, case, varied

import workbench as wb

EXPORTS = frame("port product max_t revenue_per_t", ("X", "oil", 100, 20))
# With their iterations. They share their steps, so one is enough to take those by the clock.
HEURISTICS = {"relax-and-fix": 1, "fix-and-optimize": 1, "coarse-to-fine": 1, "all-pairs": None}
ONE_PORT = {
    "settings": {"problem": "products", "horizon_days": 1},
    "ports": frame("name x y", ("A", 0, 0)),
    "products": frame("name", ["oil"]),
    "tanks": frame("port product stock_t max_stock_t", ("A", "oil", 0, 0)),
    "vessels": pd.DataFrame([VESSEL]),
}
SMALLEST = {
    "one port, one day and nothing to do": (ONE_PORT, 0),
    "one spot and no costs": (case(2, ports={"B": {"x": 0}}, sink={"penalty": 0}), 0),
    "a crawl, or never ready": (
        case(4, vessels=[{"speed_knots": 0.1}, {"name": "W", "ready_day": 9}]),
        100,
    ),
}
CHARTS = (
    wb.Result.map,
    wb.Result.gantt,
    wb.Result.cost_chart,
    wb.products.home_map,
    wb.products.stock_chart,
    wb.products.breach_chart,
    wb.products.cargo_chart,
    wb.products.export_chart,
)


def plan(*rows):
    return frame("vessel site action item quantity", *(("V", *row) for row in rows))


@pytest.mark.parametrize("name", SMALLEST)
def test_every_method_factory_and_figure_takes_the_smallest_instances(name):
    tables, best = SMALLEST[name]
    instance = wb.load(tables)
    for method in ("auto", "mip"):
        assert_exact(wb.solve(instance, method), best)
    for method, iterations in HEURISTICS.items():
        found = wb.solve(instance, method, iterations=iterations)
        assert found.objective == pytest.approx(best, abs=1e-6)
    result = wb.products.inventory_model(instance).solve()
    assert_exact(result, best)
    for draw in CHARTS:
        assert draw(result).to_json()
    assert wb.products.regrades(result).empty


@pytest.mark.parametrize("end_site", ["A", "B", "X"])
def test_an_end_row_does_not_cheapen_the_way_back_from_a_late_export(end_site):
    """X is 5 days from A, where the cargo is, and 1 day from B."""
    instance = wb.load(case(2, ports={"B": {"x": -960}}, exports=EXPORTS))
    rows = [("A", "load", "oil", 100), ("X", "discharge", "oil", 100)]
    verdict = wb.check(instance, plan(*rows, (end_site, "end", None, None)))
    assert verdict.valid
    assert verdict.objective == 2 * 5 * 50 + 20 - 2_000
    assert_exact(wb.solve(instance, "mip"), verdict.objective)


def test_an_end_row_abroad_pays_the_way_home():
    assert wb.check(case(2), plan(("X", "end", None, None))).objective == 2 * 5 * 50


def test_an_empty_call_after_the_horizon_needs_a_port_with_exports():
    assert rules(case(2), plan(("X", "discharge", None, 0))) == {"horizon"}


def test_many_rows_do_not_add_up_their_rounding():
    crumbs = plan(*[("A", "discharge", "oil", 0.01)] * 50).assign(start=0)
    assert rules(case(), crumbs) == {"cargo"}
    padded = plan(("A", "discharge", "oil", 0.4), *[("A", "load", None, 0)] * 50).assign(start=0)
    assert rules(case(), padded) == {"cargo"}


def test_a_port_of_no_throughput_moves_nothing_and_is_named():
    closed = {"throughput_t": 0}
    instance = wb.load(case(4, ports={"B": closed, "X": closed}, exports=EXPORTS))
    (warning,) = instance.warnings
    assert "throughput_t" in warning
    for method in ("auto", "mip"):
        assert_exact(wb.solve(instance, method), 100)


@pytest.mark.parametrize("no_way", [1e9, 1e12])
def test_a_leg_that_stands_for_no_way_is_avoided(no_way):
    names = list("ABX")
    miles = [[0, 240, 240], [no_way, 0, no_way], [no_way, no_way, 0]]
    instance = wb.load(case(4, exports=EXPORTS, distances=pd.DataFrame(miles, names, names)))
    wb.solve(instance, iterations=1)  # a solve would leave a thread behind that is compiling
    threads = set(threading.enumerate())
    for method in ("auto", "mip"):
        assert_exact(wb.solve(instance, method), 70)
    assert wb.solve(instance, "fix-and-optimize").objective == pytest.approx(70)
    assert set(threading.enumerate()) <= threads


@pytest.mark.parametrize(("seed", "no_way"), [(0, None), (4, 1e9), (5, 1e12)])
def test_no_mutant_beats_the_proved_optimum(seed, no_way):
    assert assert_none_beats(wb.solve(varied(seed, no_way), "mip"), seed, count=300) > 0

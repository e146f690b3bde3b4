import pytest

import workbench as wb
from workbench.core.plan import to_frame
from workbench.products.generate import hidden_plan


def test_the_hidden_plan_has_no_breach_and_keeps_the_fleet_busy():
    instance, calls = hidden_plan(16, 15, 60, 3)
    hidden = wb.check(instance, to_frame(calls))
    assert (hidden.valid, hidden.kpis["stock_breach"]) == (True, 0)
    assert hidden.kpis["fleet_utilisation"] >= 0.7
    assert (len(instance.ports), len(instance.products)) == (19, 8)
    assert wb.solve(instance, iterations=1).bound <= hidden.objective


def test_an_iteration_limit_repeats_the_plan():
    instance = wb.load("products-medium")
    first = wb.solve(instance, iterations=2)
    again = wb.solve(instance, iterations=2)
    assert first.visits.equals(again.visits)


def test_a_seed_gives_the_instance_of_the_benchmarks():
    instance, calls = hidden_plan(16, 15, 60, 0)
    assert round(wb.check(instance, to_frame(calls)).objective) == 7_836_430


@pytest.mark.parametrize(
    ("name", "arguments"),
    [("products-tight", (16, 14, 60, 1, 0.85)), ("products-medium", (6, 4, 30, 0, 0.85))],
)
def test_a_tight_example_has_a_plan_with_no_breach_that_works_to_the_end(name, arguments):
    instance, calls = hidden_plan(*arguments)
    example = wb.load(name)
    for table, rows in example.frames.items():
        assert rows.to_csv(index=False) == instance.frames[table].to_csv(index=False)
    hidden = wb.check(example, to_frame(calls))
    assert (hidden.valid, hidden.kpis["stock_breach"]) == (True, 0)
    # The checker does not see the passages that are under way at the horizon.
    assert 0.8 <= hidden.kpis["fleet_utilisation"] <= 0.86
    last_days = hidden.visits.query("start >= @example.horizon - 5 * 24")
    assert last_days["vessel"].nunique() >= 0.75 * len(example.vessels)


@pytest.mark.parametrize("utilisation", [0.3, 0.6])
def test_the_hidden_plan_is_as_busy_as_asked(utilisation):
    instance, calls = hidden_plan(6, 3, 90, 2, utilisation)
    hidden = wb.check(instance, to_frame(calls))
    assert (hidden.valid, hidden.kpis["stock_breach"]) == (True, 0)
    assert hidden.kpis["fleet_utilisation"] == pytest.approx(utilisation, abs=0.03)


@pytest.mark.parametrize("utilisation", [0, -0.5, 85, float("nan"), "0.85", True])
def test_a_utilisation_that_is_no_share_is_refused(utilisation):
    with pytest.raises(wb.InputError, match=r"must be a share from 0\.1 to 1"):
        wb.products.generate(utilisation=utilisation)


def test_a_utilisation_that_the_berths_rule_out_is_refused():
    with pytest.raises(wb.InputError, match="more ports or fewer vessels"):
        wb.products.generate(3, vessels=6, days=10, utilisation=1)

"""Solving for each combination of some values."""

import pytest

import workbench as wb
from workbench.basics.resources import NOTEBOOKS
from workbench.cli import main
from workbench.reports.notebooks import execute
from workbench.solvers.run import Run
from workbench.studies import sweeping

VARY = {"platforms.demand_m2": ["-20%", "+0%", "+900%"], "transfers": [True, False]}


@pytest.fixture(scope="module")
def sweep():
    return wb.sweep("supply-transfers", VARY, jobs=2)


def test_each_row_is_the_solve_of_its_point(sweep):
    assert list(sweep.table.columns[:5]) == [*VARY, "status", "objective", "bound"]
    assert "transfers_in_plan" in sweep.table
    for (_, row), result in zip(sweep.table.iterrows(), sweep.results, strict=True):
        alone = wb.solve(wb.load("supply-transfers", **row[list(VARY)]))
        assert row["status"] == result.status == alone.status
        assert result.objective == pytest.approx(alone.objective)


def test_a_point_with_no_plan_stays_and_is_marked(sweep, tmp_path):
    assert list(sweep.table["status"][-2:]) == ["infeasible"] * 2
    assert "2 of the 6 points have no plan" in str(sweep)
    marks = sweep.chart().data[-1]
    assert (marks.name, list(marks.x)) == ("No plan", [2, 2])
    assert sweep.save(tmp_path / "sweep.xlsx").exists()
    with pytest.raises(wb.InputError, match="did you mean 'vessels'"):
        sweep.chart("vessel")


def test_a_larger_deck_never_costs_more_however_short_the_search():
    decks = {"vessel_types.deck_m2": [920, 900, 910]}
    sweep = wb.sweep("supply-campos", decks, iterations=1, warm_start=False)
    assert sweep.table.sort_values(list(decks))["objective"].is_monotonic_decreasing
    for result in sweep.results:
        assert wb.check(result.instance, result).objective == pytest.approx(result.objective)
        assert result.bound <= result.objective


def test_losing_a_vessel_is_never_a_saving_however_poor_the_first_plan():
    instance = wb.products.generate(3, vessels=2, days=10)
    idle = Run(instance, "idle", time_limit=600).execute(lambda run: run.offer([]))
    answer = wb.products.what_if(idle, lose_vessel="Tanker 1")
    assert answer.extra_cost >= 0
    assert answer.before.objective <= idle.objective


@pytest.mark.parametrize(
    ("vary", "options", "message"),
    [
        ({"platforms.demand": [1]}, {}, "did you mean 'demand_m2'"),
        ({"vessel_types.deck_m2": [900, -1]}, {}, "point vessel_types.deck_m2 = -1"),
        ({"transfers": []}, {}, "is empty"),
        ({}, {}, "needs a list of values"),
        ({"cycle_days": range(600)}, {}, "more than the limit"),
        (VARY, {"time_limit": 0}, "time_limit"),
        (VARY, {"jobs": 0}, "jobs"),
        (VARY, {"method": "best"}, "unknown supply method"),
    ],
)
def test_bad_input_is_refused_before_any_solving(vary, options, message, monkeypatch):
    monkeypatch.delattr(sweeping.Solving, "solve")
    with pytest.raises(wb.InputError, match=message):
        wb.sweep("supply-transfers", vary, **options)


def test_ctrl_c_keeps_what_is_done_and_a_failed_point_is_marked(monkeypatch, tmp_path, capsys):
    solve = sweeping.Solving.solve

    def unlucky(solving, instance, *arguments):
        if instance.settings["speed_knots"] == 11:
            raise MemoryError("out of memory")
        if instance.settings["speed_knots"] == 12:
            raise KeyboardInterrupt
        return solve(solving, instance, *arguments)

    monkeypatch.setattr(sweeping.Solving, "solve", unlucky)
    command = ["sweep", "dispatch-santos-4", "--vary", "speed_knots=10,11,12,13"]
    assert main([*command, f"--out={tmp_path}"]) == 130
    report = (tmp_path / "dispatch-santos-4-sweep" / "report.html").read_text("utf-8")
    assert "Points not solved: 2" in report
    assert "At speed_knots = 11, the solve failed: out of memory" in report


def test_the_notebook_writes_a_report_that_opens_offline(tmp_path, open_offline):
    parameters = {"vary": VARY, "output": str(tmp_path)}
    execute(NOTEBOOKS / "studies" / "sweep.ipynb", tmp_path / "ran.ipynb", parameters, 600)
    page = open_offline(tmp_path / "report.html")
    assert "No plan" in page.locator(".figure").inner_text()
    assert page.locator("tbody tr").count() == 6

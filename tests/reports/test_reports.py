"""Notebooks under Papermill, and their reports in a real browser."""

import json
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import nbformat
import pytest

import workbench as wb
from workbench import reports
from workbench.basics.resources import NOTEBOOKS
from workbench.cli import main
from workbench.reports.jobs import source_files


class Case(NamedTuple):
    make: Callable[[], wb.Instance]
    least_figures: int
    parameter: str = ""
    time_limit: int = 60


def example(name):
    return partial(wb.load, name)


def few_customers():
    instance = wb.load("location-fixed-days")
    return instance.replace(customers=instance.tables["customers"][:5])


# All but offtake's are soon proved optimal, so that their reports wait for no time limit.
QUICK_CASES = {
    "supply": Case(example("supply-transfers"), 7, "compare_transfers=yes"),
    "location": Case(few_customers, 8),
    "dispatch": Case(example("dispatch-santos-12"), 4, "simulated_voyages=10"),
    "tanker": Case(example("tanker-10"), 6),
    "offtake": Case(example("offtake-6"), 8, "rank_rules=yes", time_limit=5),
    "products": Case(
        lambda: wb.products.generate(3, vessels=2, days=10), 6, "what_if={lose_vessel: Tanker 1}"
    ),
}

AWKWARD_NAMES = [
    "</script><script>alert(1)</script>",
    "<b>bold</b>",
    'a"b',
    "$x$",
    "%{x}",
    "=1+1",
    "007",
]


@pytest.mark.parametrize("problem", wb.PROBLEMS)
def test_the_report_draws_offline(problem, tmp_path, capsys, open_offline):
    case = QUICK_CASES[problem]
    path = case.make().save(tmp_path / "mine.xlsx")
    command = ["report", str(path), "--out", str(tmp_path), "--time-limit", str(case.time_limit)]
    if case.parameter:
        command += ["--parameter", case.parameter]
    assert main(command) == 0
    assert capsys.readouterr().out.strip() == str(tmp_path / "index.html")
    assert wb.check(path, tmp_path / path.stem / "plan.xlsx").valid

    index = open_offline(tmp_path / "index.html")
    link = index.get_by_role("link", name=path.stem).get_attribute("href")
    page = open_offline(tmp_path / link)
    assert page.locator(".figure .cartesianlayer").count() >= case.least_figures
    assert page.locator(".status").inner_text() in ("optimal", "feasible")
    assert "import workbench" not in page.inner_text("body")
    summary = json.loads((tmp_path / path.stem / "result.json").read_text())
    assert page.inner_text(".answer").startswith(summary["answer"])
    assert page.locator(".itinerary").count() > 0
    state = "f => [f._transitionData._frames.length > 1, f._fullLayout.sliders[0].active]"
    assert page.locator(".animated .figure").evaluate(state) == [True, 0]  # not playing


@pytest.fixture
def broken_kernel_of_the_user(tmp_path, monkeypatch):
    """It has the name of the kernel that reports run in, and must not be used."""
    folder = tmp_path / "kernels" / "python3"
    folder.mkdir(parents=True)
    kernel = {"argv": ["false"], "display_name": "Other", "language": "python"}
    (folder / "kernel.json").write_text(json.dumps(kernel))
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path))


@pytest.mark.usefixtures("broken_kernel_of_the_user")
def test_names_stay_text_and_the_map_filters(tmp_path, open_offline):
    instance = wb.load("supply-transfers", source="<img src=x onerror=alert(2)>")
    platforms = instance.tables["platforms"].assign(name=AWKWARD_NAMES)
    path = instance.replace(platforms=platforms).save(tmp_path / "a'{b} #1.xlsx")
    assert main(["report", str(path), "--out", str(tmp_path)]) == 0

    page = open_offline(tmp_path / path.stem / "report.html")
    route_map = page.locator(".figure").first
    assert set(AWKWARD_NAMES) <= set(route_map.locator(".textpoint").all_text_contents())
    assert AWKWARD_NAMES[0] in page.inner_text("main")

    drawn = route_map.locator(".scatterlayer .trace").count()
    route_map.locator(".updatemenu-header").first.click()
    route_map.locator(".updatemenu-dropdown-button").nth(1).click()
    page.wait_for_function(
        f"document.querySelector('.scatterlayer').querySelectorAll('.trace').length < {drawn}"
    )


def test_a_report_with_no_plan_says_why(tmp_path):
    command = ["report", "supply-transfers", "--set", "max_departures=0", "--out", str(tmp_path)]
    assert main(command) == 1
    report = (tmp_path / "supply-transfers" / "report.html").read_text("utf-8")
    assert "departures a cycle, and allows 0" in report


def test_parameters_are_validated(capsys):
    assert main(["report", "supply-transfers", "--parameter", "compare_transfer=yes"]) == 2
    assert "did you mean 'compare_transfers'" in capsys.readouterr().err
    assert main(["report", "dispatch-santos-4", "--parameter", "simulated_voyages=many"]) == 2
    assert reports.wanted("false", "compare") is False


def table_shapes(result):
    return {name: frame.shape for name, frame in result.tables.items()}


def test_a_recorded_result_is_recalled_whole_and_only_for_its_own_data(tmp_path):
    result = wb.solve("dispatch-santos-4")
    reports.record(result, tmp_path)
    again = reports.recall(wb.load("dispatch-santos-4"), tmp_path)
    assert again.to_dict() == result.to_dict()
    assert table_shapes(again) == table_shapes(result)
    assert wb.dispatch.decision_map(again).layout.sliders
    with pytest.raises(wb.InputError, match="not a result for the data"):
        reports.recall(result.instance.replace(requests=None), tmp_path)


def test_a_fingerprint_covers_all_code_and_templates_and_each_report_notebook():
    package = Path(wb.__file__).parent
    suffixes = (".py", ".html", ".css", ".js")
    shipped = {file for file in package.rglob("*") if file.suffix in suffixes}
    notebooks = {NOTEBOOKS / f"{problem}.ipynb" for problem in wb.PROBLEMS}
    assert set(source_files()) == shipped | notebooks


def test_notebooks_are_stored_without_outputs():
    paths = [path for path in NOTEBOOKS.rglob("*.ipynb") if "checkpoint" not in path.name]
    assert paths
    for path in paths:
        notebook = nbformat.read(path, as_version=4)
        assert not any(cell.get("outputs") for cell in notebook.cells), path


def test_the_nearest_plan_is_recorded_recalled_and_announced(tmp_path):
    instance = wb.load("offtake-6")
    demands = instance.tables["demands"]
    instance = instance.replace(demands=demands.assign(volume_m3=10 * demands["volume_m3"]))
    result = wb.solve(instance, iterations=1)
    assert (result.status, result.objective) == ("infeasible", None)
    assert result.nearest.kpis["shortfall_m3"] > 0

    reports.record(result, tmp_path)
    recalled = reports.recall(instance, tmp_path)
    assert not (tmp_path / "plan.xlsx").exists()
    assert recalled.nearest.objective == pytest.approx(result.nearest.objective)
    assert "came nearest is shown below" in reports.headline(recalled).html

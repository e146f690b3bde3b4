"""The wheel, away from the checkout."""

import ast
import os
import re
import subprocess
import sys
import tomllib
import zipfile
from importlib.metadata import packages_distributions
from pathlib import Path

from workbench.basics.resources import NOTEBOOKS
from workbench.reports.jobs import software
from workbench.starter import copy_notebooks

ROOT = Path(__file__).parent.parent

LOOK_AROUND = """
from pathlib import Path
from workbench.basics.resources import DATA
from workbench.reports.jobs import software
from workbench.starter import copy_notebooks

copy_notebooks(Path("lab"))
print(DATA)
print(software())
"""


def test_the_wheel_makes_a_report_and_holds_the_notebooks(tmp_path):
    def python(*arguments, env=None):
        command = [sys.executable, *map(str, arguments)]
        return subprocess.check_output(command, text=True, cwd=tmp_path, env=env).strip()

    # This builds the wheel by way of the source archive, and so tests both.
    python("-m", "build", "--no-isolation", "--outdir", tmp_path, ROOT)
    site = tmp_path / "site"
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(site)
    installed = {**os.environ, "PYTHONPATH": str(site)}

    data, installed_software = python("-c", LOOK_AROUND, env=installed).splitlines()
    assert Path(data).is_relative_to(site)
    assert installed_software == software()  # or its workers would refuse a checkout's runs
    copied = {path.name for path in (tmp_path / "lab").rglob("*.ipynb")}
    assert {"explorer.ipynb", "0-tour.ipynb"} < copied

    quick = ["dispatch-santos-12", "--method=mtz", "--parameter", "simulated_voyages=0"]
    index = python("-m", "workbench", "report", *quick, env=installed)
    assert "dispatch-santos-12/report.html" in Path(index).read_text("utf-8")


def imported_modules():
    for file in (ROOT / "workbench").rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name.partition(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield node.module.partition(".")[0]


def test_whatever_is_imported_is_declared():
    def plain(requirement):
        return re.match(r"[\w-]+", requirement)[0].lower().replace("_", "-")

    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    extras = [lines for name, lines in project["optional-dependencies"].items() if name != "test"]
    declared = {plain(line) for lines in (project["dependencies"], *extras) for line in lines}
    providers = packages_distributions()
    for module in set(imported_modules()) - sys.stdlib_module_names - {"workbench"}:
        assert declared & set(map(plain, providers.get(module, [module]))), module


def test_copying_the_notebooks_keeps_edits(tmp_path):
    assert copy_notebooks(tmp_path) == []
    assert (tmp_path / "teaching" / "solutions" / "1-supply.ipynb").is_file()
    (tmp_path / "supply.ipynb").write_text("mine")
    (tmp_path / "tanker.ipynb").unlink()
    assert copy_notebooks(tmp_path) == [tmp_path / "supply.ipynb"]
    assert (tmp_path / "supply.ipynb").read_text() == "mine"
    assert (tmp_path / "tanker.ipynb").read_bytes() == (NOTEBOOKS / "tanker.ipynb").read_bytes()

"""One report from start to finish, and the index of a folder of reports."""

import json
import tempfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from workbench.api import load, prepare
from workbench.reports.notebooks import check_parameters, execute
from workbench.reports.pages import page
from workbench.resources import NOTEBOOKS
from workbench.solvers.run import check_limits
from workbench.tables.writer import protect, write_atomically

FILES = ("report.html", "plan.xlsx", "notebook.ipynb")
_SUMMARY = "result.json"
_SPARE_SECONDS = 300  # for starting up, and for Numba's first compilation


@dataclass(frozen=True)
class Job:
    instance: str
    method: str = "auto"
    time_limit: float = 60
    seed: int = 0
    settings: dict[str, Any] = field(default_factory=dict)
    extras: dict[str, Any] = field(default_factory=dict)  # the notebook's further parameters

    def parameters(self) -> dict[str, Any]:
        common = ("instance", "method", "time_limit", "seed", "settings")
        return {**self.extras, **{name: getattr(self, name) for name in common}}

    def checked(self) -> Any:
        """The instance, once everything that can be refused without a kernel has passed."""
        instance = load(self.instance, **self.settings)
        prepare(instance, self.method, {})
        check_limits(self.time_limit, self.seed)
        check_parameters(NOTEBOOKS / f"{instance.problem}.ipynb", self.parameters())
        return instance


def run_job(job: Job, folder: Path) -> dict[str, Any]:
    """Write the report into its folder, and return its summary. A failure is a summary too."""
    instance = job.checked()
    for name in (*FILES, _SUMMARY):
        protect(folder / name, instance._files)
    with tempfile.TemporaryDirectory() as scratch:
        work = Path(scratch)
        try:
            parameters = {**job.parameters(), "output": scratch}
            seconds = 3 * job.time_limit + _SPARE_SECONDS
            notebook = execute(NOTEBOOKS / f"{instance.problem}.ipynb", work / "notebook.ipynb", parameters, seconds)
            (work / "report.html").write_text(page("page.html", instance.name, notebook), encoding="utf-8")
            summary = json.loads((work / _SUMMARY).read_text())
        except Exception as error:
            cause = str(getattr(error, "evalue", error)).strip().partition("\n")[0] or type(error).__name__
            summary = {"problem": instance.problem, "method": job.method, "status": "failed", "error": cause}
        for name in FILES:
            if (work / name).exists():
                write_atomically(folder / name, (work / name).read_bytes())
            else:
                (folder / name).unlink(missing_ok=True)  # it would pass for this run's
    write_atomically(folder / _SUMMARY, json.dumps(summary))
    return summary


def write_index(out: Path) -> Path:
    runs = []
    for path in sorted(out.glob(f"*/{_SUMMARY}")):
        try:
            summary = dict(json.loads(path.read_text()))
        except (ValueError, TypeError):
            continue  # not one of ours
        files = [name for name in FILES if (path.parent / name).exists()]
        runs.append(
            {**dict.fromkeys(["objective", "gap", "seconds"]), **summary, "name": path.parent.name, "files": files}
        )
    write_atomically(out / "index.html", page("index.html", "Reports", runs=runs))
    return out / "index.html"

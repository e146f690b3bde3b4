"""The four verbs: examples, load, solve and check."""

import inspect
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from workbench.errors import Fault, InputError, closest, unknown
from workbench.instance import Instance, build
from workbench.plan import read_plan
from workbench.registry import PROBLEMS, find
from workbench.resources import DATA, example_names
from workbench.result import Result
from workbench.solvers.progress import Progress
from workbench.solvers.run import Run
from workbench.tables.cells import parse_option
from workbench.tables.reader import Reader
from workbench.tables.sources import csv_files, file_sheets, frame_sheets, read_text
from workbench.verdict import Audit, Verdict

Source = str | Path | Mapping[str, Any] | Instance


def examples() -> pd.DataFrame:
    """The shipped instances: name, problem and where the data comes from."""
    rows = []
    for name in example_names():
        settings = Reader(file_sheets(DATA / name)).written_settings()
        rows.append((name, settings["problem"], settings["source"]))
    rows.sort(key=lambda row: (list(PROBLEMS).index(row[1]), len(row[0]), row[0]))
    return pd.DataFrame(rows, columns=["name", "problem", "source"])


def load(source: Source, /, **settings: Any) -> Any:
    """Read an example by name, a folder of CSV files, a workbook, a benchmark file or a dict of DataFrames.

    Keywords override the instance's settings. Raises InputError with every fault found.
    """
    if isinstance(source, Instance):
        return source.replace(**settings) if settings else source
    if isinstance(source, Mapping):
        return build(frame_sheets(source), settings, "instance")
    if not isinstance(source, str | Path):
        raise InputError(f"cannot load a {type(source).__name__}: give a name, a path or a dict of DataFrames")
    path = _locate(source)
    name = path.resolve().name if path.is_dir() else path.stem
    if path.is_dir() or path.suffix.lower() in (".xlsx", ".xlsm"):
        files = csv_files(path) if path.is_dir() else [path]
        return build(file_sheets(path), settings, name, str(path), tuple(file.resolve() for file in files))
    text = read_text(path)
    for problem in PROBLEMS:
        try:
            frames = find(problem).read_text(text)
        except ValueError as error:
            raise InputError(Fault(str(error), file=str(path))) from None
        if frames is not None:
            return build(frame_sheets(frames), settings, name, str(path), (path.resolve(),))
    cause = "is not an instance; give a folder of CSV files, an .xlsx workbook or a known benchmark file"
    raise InputError(Fault(cause, file=str(path)))


def _locate(source: str | Path) -> Path:
    path = Path(source).expanduser()
    # A report's folder is named after its example, and must not hide it.
    if str(source) in example_names() and not (path / "settings.csv").exists():
        return DATA / source
    if not path.exists():
        match = closest(str(source), example_names())
        hint = f"did you mean '{match}'?" if match else "`workbench examples` lists the examples"
        raise InputError(f"'{source}' is no file, folder or example; {hint}")
    return path


def solve(
    instance: Source,
    method: str = "auto",
    *,
    time_limit: float = 60,
    seed: int = 0,
    gap: float = 0,
    solver: str | None = None,
    start: Any = None,
    iterations: int | None = None,
    progress: bool | Callable[[Progress], Any] | None = None,
    **options: Any,
) -> Result:
    """Find a plan. Ctrl-C returns the best so far.

    time_limit: seconds for the whole call. gap: stop once the proved relative gap is this small.
    solver: HIGHS, SCIP or any other that CVXPY has installed. start: a plan to improve on.
    iterations: stop after this many rounds of search, which makes the plan depend on the seed alone.
    progress: show a bar (by default, in a terminal or notebook), or call this; a true answer stops the solve.
    options: those of the method, listed on the problem's page.
    """
    instance = load(instance)
    task = prepare(instance, method, options)
    run = Run(instance, method, time_limit, seed, gap, solver, start, iterations, progress)
    return run.execute(task)


def prepare(instance: Any, method: str, options: Mapping[str, Any]) -> Callable[[Run], None]:
    """The method with its options, which are checked against its signature and may be given as text."""
    methods = find(instance.problem).methods
    if method not in methods:
        raise InputError(unknown(f"{instance.problem} method", str(method), methods))
    parameters = inspect.signature(methods[method]).parameters.values()
    defaults = {p.name: p.default for p in parameters if p.kind is p.KEYWORD_ONLY}
    parsed = {}
    for name, value in options.items():
        if name in instance.settings:
            raise InputError(f"'{name}' is a setting of the instance: give it to load, or with --set")
        if name not in defaults:
            raise InputError(unknown(f"option of method {method}", name, [*defaults, "time_limit", "seed"]))
        parsed[name] = parse_option(f"option {name}", value, defaults[name])
    return lambda run: methods[method](instance, run, **parsed)


def check(instance: Source, visits: Any) -> Verdict:
    """Cost a plan (a Result, a DataFrame of visits or a saved file) and list the rules that it breaks."""
    instance = load(instance)
    return Audit(instance, read_plan(instance, visits)).verdict()

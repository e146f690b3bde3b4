"""The `workbench` command. Exit codes: 0 a plan, 1 no plan or a broken rule, 2 bad input."""

import argparse
import json
import os
import sys
import threading
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NoReturn

import workbench as wb


def _pair(text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not equals or not key.strip():
        raise argparse.ArgumentTypeError(f"'{text}' is not KEY=VALUE")
    return key.strip(), value


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="workbench", description="Plan offshore oil shipping.", epilog=(__doc__ or "").partition(". ")[2]
    )
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    pairs: dict[str, Any] = {"type": _pair, "action": "append", "default": [], "metavar": "KEY=VALUE"}
    source = "an example's name, a folder of CSV files, a workbook or a benchmark file"

    def command(action: Callable[[argparse.Namespace], int]) -> argparse.ArgumentParser:
        sub = commands.add_parser(action.__name__.lstrip("_"), help=action.__doc__, description=action.__doc__)
        sub.set_defaults(action=action)
        return sub

    command(_examples)
    solve, check, report = command(_solve), command(_check), command(_report)
    solve.add_argument("instance", metavar="INSTANCE", help=source)
    check.add_argument("instance", metavar="INSTANCE", help=source)
    check.add_argument("plan", metavar="PLAN", nargs="?", help="a plan as .xlsx, .csv or .json")
    report.add_argument("instances", metavar="INSTANCE", nargs="+", help=source)
    for sub in (solve, check, report):
        sub.add_argument("--set", **pairs, help="override a setting of the instance")
    for sub in (solve, report):
        sub.add_argument("--method", default="auto", metavar="M", help="default: auto")
        sub.add_argument("--time-limit", type=float, default=60, metavar="S", help="seconds a solve; default: 60")
        sub.add_argument("--seed", type=int, default=0, metavar="N", help="default: 0")
    solve.add_argument("--gap", type=float, default=0, metavar="G", help="stop at this proved gap, such as 0.01")
    solve.add_argument("--solver", metavar="NAME", help="HIGHS (default), SCIP or another that CVXPY has")
    solve.add_argument("--start", metavar="PLAN", help="a plan to improve on")
    solve.add_argument("--iterations", type=int, metavar="N", help="stop after N rounds, for a repeatable plan")
    solve.add_argument("--option", **pairs, help="an option of the method")
    solve.add_argument("--out", type=Path, metavar="FILE", help="save the plan as .xlsx, .csv or .json")
    solve.add_argument("--json", action="store_true", help="print the result as one JSON object")
    report.add_argument("--parameter", **pairs, help="a further parameter of the report's notebook")
    report.add_argument("--out", type=Path, default=Path("reports"), metavar="DIR", help="default: reports")
    return parser


def _examples(args: argparse.Namespace) -> int:
    """List the example instances."""
    examples = wb.examples()
    width = examples["name"].str.len().max()
    for name, _, source in examples.itertuples(index=False):
        print(f"{name:<{width}}  {source}")
    return 0


def _solve(args: argparse.Namespace) -> int:
    """Find a plan."""
    from workbench.api import prepare
    from workbench.result import check_target

    instance = wb.load(args.instance, **dict(args.set))
    prepare(instance, args.method, dict(args.option))
    if args.out:  # refused now, not after the wait
        check_target(args.out, (*instance._files, *([Path(args.start)] if args.start else [])))
    limits = {name: getattr(args, name) for name in ("time_limit", "seed", "gap", "solver", "start", "iterations")}
    result = wb.solve(instance, args.method, **limits, **dict(args.option))
    print(json.dumps(result.to_dict()) if args.json else result)
    if result.objective is None:
        return 1
    if args.out:
        print(f"Saved {result.save(args.out)}", file=sys.stderr)
    return 0


def _check(args: argparse.Namespace) -> int:
    """Validate an instance, or cost a plan and list the rules that it breaks."""
    from workbench.registry import find

    instance = wb.load(args.instance, **dict(args.set))
    if args.plan is None:
        obstacles = find(instance.problem).obstacles(instance)
        print(f"{instance} is well formed{', but has no plan:' if obstacles else '.'}", *obstacles, sep="\n")
        return int(bool(obstacles))
    verdict = wb.check(instance, args.plan)
    print(verdict)
    return int(not verdict.valid)


def _report(args: argparse.Namespace) -> int:
    """Solve through a notebook, and write HTML reports with an index."""
    from workbench.reports.jobs import Job, run_job, write_index

    jobs: dict[str, Job] = {}
    for source in args.instances:
        job = Job(source, args.method, args.time_limit, args.seed, dict(args.set), dict(args.parameter))
        name = job.checked().name
        jobs[f"{name}-{len(jobs) + 1}" if name in jobs else name] = job
    planned = True
    for name, job in jobs.items():
        print(f"{name}: ", end="", file=sys.stderr, flush=True)
        summary = run_job(job, args.out / name)
        print(summary["status"], summary.get("error", ""), file=sys.stderr)
        planned &= summary["status"] in ("optimal", "feasible")
    print(write_index(args.out).resolve())
    return int(not planned)


def main(arguments: Sequence[str] | None = None) -> int:
    args = _parser().parse_args(arguments)
    try:
        return args.action(args)
    except wb.InputError as error:
        print(f"workbench: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("workbench: interrupted", file=sys.stderr)
        return 130


def run() -> NoReturn:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")  # for consoles that lack a name's letters
    try:
        code = main()
        sys.stdout.flush()
    except BrokenPipeError:
        os._exit(141)
    if any(thread.name == "workbench-solve" for thread in threading.enumerate()):
        os._exit(code)  # do not wait for a solver that has overrun its time
    sys.exit(code)

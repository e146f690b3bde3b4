"""HiGHS behind the bridge."""

import time
from dataclasses import replace
from typing import Any

import highspy
import numpy as np

from workbench.solvers.program import Controls, Outcome, Program

_Status = highspy.HighsModelStatus
_INFEASIBLE = (_Status.kInfeasible, _Status.kUnboundedOrInfeasible)


def solve(program: Program, controls: Controls) -> Outcome:
    began = time.monotonic()
    outcome = _run(program, controls)
    if outcome.status == "infeasible" and controls.cutoff == np.inf:
        # Its presolve has been known to reject a feasible model.
        left = max(0.01, controls.seconds - (time.monotonic() - began))
        return _run(program, replace(controls, seconds=left, options={**controls.options, "presolve": "off"}))
    return outcome


def load(program: Program, controls: Controls) -> Any:
    highs = highspy.Highs()
    options = {
        "output_flag": False,
        "threads": 1,  # fixed once a process; the second core runs a second solve
        "time_limit": float(controls.seconds),
        "mip_rel_gap": max(controls.gap, 1e-9),
        "random_seed": controls.seed % 2**31,
        **controls.options,
    }
    if controls.nodes is not None:
        options["mip_max_nodes"] = controls.nodes
    if program.integer.any():
        options["objective_bound"] = float(controls.cutoff)
    for name, value in options.items():
        highs.setOptionValue(name, value)
    rows = program.matrix
    highs.passModel(
        *(rows.shape[1], rows.shape[0], rows.nnz, int(highspy.MatrixFormat.kRowwise), 1, program.constant),
        *(program.cost, program.lower, program.upper, program.row_lower, program.row_upper),
        *(rows.indptr, rows.indices, rows.data, program.integer.astype(np.int32)),
    )
    return highs


def _run(program: Program, controls: Controls) -> Outcome:
    highs, mixed = load(program, controls), bool(program.integer.any())

    def interrupt(event: Any) -> None:
        if controls.stop():
            event.interrupt()

    def tick(event: Any) -> None:
        if np.isfinite(bound := event.data_out.mip_dual_bound):
            controls.on_bound(min(bound, controls.cutoff))
        interrupt(event)

    if mixed:
        highs.cbMipInterrupt.subscribe(tick)
        highs.cbMipImprovingSolution.subscribe(
            lambda event: controls.on_solution(program.rounded(event.data_out.mip_solution))
        )
        if controls.start is not None:
            highs.setSolution(len(controls.start), np.arange(len(controls.start)), controls.start)
    elif program.matrix.nnz > 1_000_000:  # a call each pivot costs too much on a small programme
        highs.cbSimplexInterrupt.subscribe(interrupt)
        highs.cbIpmInterrupt.subscribe(interrupt)
    highs.run()

    status, info = highs.getModelStatus(), highs.getInfo()
    if status in _INFEASIBLE or (mixed and status == _Status.kObjectiveBound):
        return Outcome("infeasible", bound=controls.cutoff if mixed else np.inf)
    proved = status == _Status.kOptimal
    stopped = status in (_Status.kTimeLimit, _Status.kInterrupt, _Status.kSolutionLimit)
    bound = min(info.mip_dual_bound, controls.cutoff) if mixed and (proved or stopped) else -np.inf
    if info.primal_solution_status != int(highspy.SolutionStatus.kSolutionStatusFeasible):
        return Outcome("unknown", bound=bound)
    solution = highs.getSolution()
    x, objective = program.rounded(solution.col_value), info.objective_function_value
    if not proved:
        return Outcome("feasible", x, objective, bound)
    if not mixed:
        return Outcome("optimal", x, objective, objective, np.array(solution.row_dual), np.array(solution.col_dual))
    if objective > controls.cutoff:
        return Outcome("infeasible", bound=controls.cutoff)
    return Outcome("optimal", x, objective, bound)

"""Runs one open MIP solver on a model file, through its own interface, and prints a JSON record.

    python peer_run.py SOLVER MODEL.mps SECONDS THREADS

Each solver has a process to itself, since OR-Tools and highspy cannot share one. The clock starts
once the file has been read. Needs `pip install highspy pyscipopt ortools cbcbox`.
"""

from __future__ import annotations

import json
import math
import re
import subprocess
import sys
import time
from collections.abc import Callable

Outcome = tuple[float | None, float | None]
"""The bound and the plan's cost."""

Solve = Callable[[], Outcome]

UNSUPPORTED = 3
"""The exit status of a solver that cannot take the model."""


def highs(model: str, seconds: float, threads: int) -> Solve:
    import highspy

    solver = highspy.Highs()
    options = {"output_flag": False, "threads": threads, "parallel": "on", "mip_rel_gap": 1e-6}
    for option, value in options.items():
        solver.setOptionValue(option, value)
    solver.readModel(model)
    solver.setOptionValue("time_limit", seconds)

    def solve() -> Outcome:
        solver.run()
        info = solver.getInfo()
        has_plan = info.primal_solution_status == highspy.kSolutionStatusFeasible
        return info.mip_dual_bound, info.objective_function_value if has_plan else None

    return solve


def scip(model: str, seconds: float, _threads: int) -> Solve:
    import pyscipopt

    solver = pyscipopt.Model()
    solver.hideOutput()
    solver.readProblem(model)
    solver.setParam("limits/time", seconds)

    def solve() -> Outcome:
        solver.optimize()
        return solver.getDualbound(), solver.getPrimalbound() if solver.getNSols() else None

    return solve


def cp_sat(model: str, seconds: float, threads: int) -> Solve:
    from ortools.linear_solver.python import model_builder

    problem, solver = model_builder.Model(), model_builder.Solver("sat")
    problem.import_from_mps_file(model)
    if not all(variable.is_integral for variable in problem.get_variables()):
        sys.exit(UNSUPPORTED)  # It would make them whole, and so solve another model.
    # With few workers, the one that proves bounds is by default not the one with all the cuts.
    solver.set_solver_specific_parameters(f'num_workers:{threads},subsolvers:"max_lp"')
    solver.set_time_limit_in_seconds(seconds)

    def solve() -> Outcome:
        found = (model_builder.SolveStatus.OPTIMAL, model_builder.SolveStatus.FEASIBLE)
        if solver.solve(problem) not in found:
            return None, None
        return solver.best_objective_bound, solver.objective_value

    return solve


def cbc(model: str, seconds: float, threads: int) -> Solve:
    import cbcbox

    def solve() -> Outcome:
        # The program reads and solves in one go, so it is granted what reading alone takes.
        settings = ["-timeMode", "elapsed", "-sec", seconds + reading, "-threads", threads]
        log = run(*settings, "-solve")
        costs = re.findall(r"(?m)^Objective value:\s+(\S+)", log)
        bounds = costs if "Result - Optimal" in log else _cbc_bounds(log)
        return max(map(float, bounds), default=None), min(map(float, costs), default=None)

    def run(*arguments: object) -> str:
        command = [cbcbox.cbc_bin_path(), model, *map(str, arguments), "-quit"]
        return subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stdout

    started = time.monotonic()
    run()
    reading = time.monotonic() - started
    return solve


def _cbc_bounds(log: str) -> list[str]:
    """Stopped inside the root, CBC reports a bound of 0, though its log shows better ones."""
    passes = log.partition("Cut generation (root node)")[2].partition("✔")[0]
    return [
        *re.findall(r"LP Optimal .* Obj: (\S+)", log),
        *re.findall(r"(?m)^(?: +\d+){4} +\S+ +(\S+) +\S+$", passes),
        *re.findall(r"(?m)^Lower bound:\s+(\S+)", log),
    ]


SOLVERS = {"highs": highs, "scip": scip, "cp-sat": cp_sat, "cbc": cbc}


def _finite(value: float | None) -> float | None:
    """Solvers write "none" as an infinity or as a huge number."""
    return value if value is not None and math.isfinite(value) and abs(value) < 1e19 else None


if __name__ == "__main__":
    name, model, seconds, threads = sys.argv[1:]
    solve = SOLVERS[name](model, float(seconds), int(threads))
    started = time.monotonic()
    bound, cost = map(_finite, solve())
    print(json.dumps({"bound": bound, "cost": cost, "seconds": time.monotonic() - started}))

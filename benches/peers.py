"""Open MIP solvers on the plain BIN model: one thread and no starting plan.

HiGHS and CBC run through mcnd's adapters, which hold them to the deadline. SCIP reads an exported
model, and needs `pip install pyscipopt`.
"""

from __future__ import annotations

import contextlib
import tempfile
from collections.abc import Iterable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import mcnd
from harness import REFERENCE_BOUNDS, Harness, Record, Table, main
from mcnd import mip
from mcnd.data.run_state import Run

SOLVERS = {"highs": "HiGHS", "scip": "SCIP", "cbc": "CBC"}


def run_peers(
    harness: Harness, names: list[str], solvers: Iterable[str] = SOLVERS
) -> dict[tuple[str, str], Record]:
    """Each solver gets as long on each instance as mcnd does."""
    runs = [(name, solver) for name in names for solver in solvers]
    with ProcessPoolExecutor(harness.options.jobs) as pool:
        return dict(zip(runs, pool.map(partial(_measure, harness), runs), strict=True))


def _measure(harness: Harness, run: tuple[str, str]) -> Record:
    name, solver = run
    seconds = harness.seconds(60)

    def work() -> Record:
        solve = _scip if solver == "scip" else partial(_through_mcnd, solver)
        bound, cost = solve(harness.read(name), seconds)
        gap = 1.0 if cost is None else 1 - (bound or 0.0) / cost
        return {"bound": bound or 0.0, "cost": cost, "gap": gap, "seconds": seconds}

    return harness.measure(f"peer-{name}-{solver}-{seconds:g}", work)


def _through_mcnd(
    solver: str, instance: mcnd.Instance, seconds: float
) -> tuple[float | None, float | None]:
    run = Run(instance._data, instance._network, time_limit=seconds, gap=1e-6)
    with contextlib.suppress(mcnd.SolverError):  # A model too large to build has no figures.
        mip.solve_mip(run, method="bin", solver=solver)
    return run.lower_bound, run.cost


def _scip(instance: mcnd.Instance, seconds: float) -> tuple[float | None, float | None]:
    import pyscipopt

    scip = pyscipopt.Model()
    scip.hideOutput()
    with tempfile.TemporaryDirectory() as folder:
        mcnd.export(instance, Path(folder, "model.mps"))
        scip.readProblem(str(Path(folder, "model.mps")))
    scip.setParam("limits/time", seconds)
    scip.optimize()
    return scip.getDualbound(), scip.getPrimalbound() if scip.getNSols() else None


def peers(harness: Harness) -> Table:
    names = harness.chosen(REFERENCE_BOUNDS)
    records = run_peers(harness, names)
    yield ["Instance", "Seconds", *(f"{title}: bound / plan" for title in SOLVERS.values())]
    for name in names:
        own = [records[name, solver] for solver in SOLVERS]
        plans = ["none" if record["cost"] is None else f"{record['cost']:,.0f}" for record in own]
        cells = [
            f"{record['bound']:,.0f} / {plan}" for record, plan in zip(own, plans, strict=True)
        ]
        yield [f"`{name}`", f"{own[0]['seconds']:g}", *cells]


if __name__ == "__main__":
    main(__doc__, {"peers": peers})

"""What the rest of the package calls. Solvers run in a child process, but for an open model."""

from __future__ import annotations

import math
import os
import time
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from mcnd.data import listing
from mcnd.data.arrays import BlockRow, NetworkData, Strengthening
from mcnd.data.run_state import Run
from mcnd.errors import InputError
from mcnd.mip.export import export_model, writer_for
from mcnd.mip.families import parse_cuts
from mcnd.mip.formulation import Formulation
from mcnd.mip.integer import solve_icg, solve_plain
from mcnd.mip.job import Job
from mcnd.mip.names import Ids
from mcnd.mip.process import supervise
from mcnd.mip.recorder import Recorder
from mcnd.mip.relax import find_bound, find_cuts
from mcnd.mip.size import require_size
from mcnd.mip.support import require_support

if TYPE_CHECKING:
    from mcnd.mip.open.model import OpenModel

Cuts = str | Iterable[str] | None


def require_model(run: Run, *, whole: bool = True) -> None:
    """Refuse an instance that has no model, or too large a one, before any time is spent on it."""
    require_support(run.network)
    require_size(_listed(run), whole=whole)


def _listed(run: Run) -> NetworkData:
    """A model has no limits on routes: it is that of the routes within them."""
    if (data := listing.listed(run.data, threads=run.threads)) is None:
        raise listing.too_many("an LP or MIP")
    return data


def lp_bound(
    run: Run,
    *,
    cuts: Cuts,
    formulation: str,
    solver: str,
    strengthening: Strengthening | None = None,
) -> bool:
    """Offer the run the bounds of the LP cut loop, and say whether the loop converged."""
    job = _job(run, solver, formulation, parse_cuts(cuts), strengthening, whole=False)
    converged = supervise(find_bound, job, Recorder(run, "lp", solver))
    return bool(converged) or run.gap_met or run.infeasibility is not None


def solve_mip(
    run: Run,
    *,
    method: str,
    solver: str,
    strengthening: Strengthening | None = None,
    time_limit: float | None = None,
) -> None:
    """Offer the run the bounds and plans of "icg", "bin" or "int", starting from its best plan."""
    task, formulation = (solve_icg, "bin") if method == "icg" else (solve_plain, method)
    job = _job(run, solver, formulation, (), strengthening, time_limit)
    supervise(task, job, Recorder(run, method, solver))


def write_model(
    run: Run,
    path: str | os.PathLike[str],
    *,
    names: Ids,
    cuts: Cuts,
    formulation: str,
    solver: str,
    strengthening: Strengthening | None = None,
) -> None:
    """Write the model as MPS or LP, with the cuts that the loop finds in the run's time."""
    writer = writer_for(Path(path))
    job = _job(run, solver, formulation, parse_cuts(cuts), strengthening)
    found = None
    if job.cuts:
        recorder = Recorder(run, "lp", solver, settles=False)
        found = supervise(find_cuts, job, recorder)
        if found is None:
            run.warn("the model was written without cuts, as the cut loop gave none in time")
        elif not found[2]:
            run.warn("the time limit ended the cut loop; the model has the cuts found until then")
    export_model(Path(path), writer, Formulation(job), names, found and found[:2])


def require_open_model(run: Run, formulation: str) -> None:
    _require_formulation(formulation)
    require_support(run.network)
    require_size(_listed(run), advice="limit_routes or enumerate_paths gives a smaller one")


def open_model(
    run: Run,
    ids: Ids,
    cuts: tuple[str, ...],
    formulation: str,
    solver: str,
    blocks: list[BlockRow],
) -> OpenModel:
    """The one model that is built in this process, since the user adds to it."""
    from mcnd.mip.open.model import OpenModel

    return OpenModel(_job(run, solver, formulation, cuts, None), ids, blocks)


def _require_formulation(formulation: str) -> None:
    if formulation not in ("bin", "int"):
        raise InputError(f"the formulation must be 'bin' or 'int', not {formulation!r}")


def _job(
    run: Run,
    solver: str,
    formulation: str,
    cuts: tuple[str, ...],
    strengthening: Strengthening | None,
    time_limit: float | None = None,
    *,
    whole: bool = True,
) -> Job:
    _require_formulation(formulation)
    require_support(run.network)
    data = _listed(run)
    if strengthening is not None and data is not run.data:
        # Those positions were among the fixed routes alone.
        strengthening = replace(strengthening, dropped_paths=np.zeros(0, np.int64))
    require_size(data, strengthening, whole=whole)
    seconds = min(run.remaining(), math.inf if time_limit is None else time_limit)
    return Job(
        data=data,
        solver=solver,
        formulation=formulation,
        cuts=cuts,
        strengthening=strengthening,
        start=run.routes,
        gap=run.target_gap,
        known_bound=run.lower_bound or 0.0,
        threads=run.threads,
        seed=run.seed,
        deadline=time.monotonic() + seconds,
    )

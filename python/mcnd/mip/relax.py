"""The LP relaxation with chosen cut families: as a bound, or as rows for a model file."""

from __future__ import annotations

from mcnd.mip.formulation import Formulation, keeps_oversized_flows
from mcnd.mip.job import Job, Listener
from mcnd.mip.loop import CutLoop
from mcnd.mip.matrix import Rows
from mcnd.mip.metric import find_helpers

EXPORT_SHARE = 0.85
"""Of the time for a model file, what its cuts may take. The rows must still get to the parent."""


def find_bound(job: Job, listener: Listener) -> bool:
    """Whether the loop ended by itself."""
    formulation = Formulation(job, fitting=not keeps_oversized_flows(job.cuts))
    return _strengthen(CutLoop(formulation, job, listener), job.deadline)


def find_cuts(job: Job, listener: Listener) -> tuple[Rows, list[tuple[str, int]], bool]:
    """The helper rows and binding cuts, their families and arcs, and whether the loop ended."""
    loop = CutLoop(Formulation(job), job, listener)
    converged = _strengthen(loop, job.share(EXPORT_SHARE))
    rows, labels = loop.lp.hand_over(coarse=False)
    return Rows(*rows), labels, converged


def _strengthen(loop: CutLoop, deadline: float) -> bool:
    cuts = loop.job.cuts
    if "metric" in cuts:
        find_helpers(loop, [family for family in cuts if family != "metric"])
    return loop.run_phase("cuts", lambda: loop.converge(cuts, deadline))

"""The MIP methods: the plain formulations, and the paper's integrated cut generation (ICG)."""

from __future__ import annotations

from mcnd.data.arrays import Floats
from mcnd.mip.branching import Branching
from mcnd.mip.formulation import Formulation
from mcnd.mip.job import Job, Listener
from mcnd.mip.loop import CutLoop
from mcnd.mip.matrix import Rows
from mcnd.mip.metric import find_helpers

PACKING_FAMILIES = ["sac-pack", "lifted"]
ROOT_FAMILIES = [*PACKING_FAMILIES, "gen-sac-pack:3", "metric"]

ROOT_SHARE = 0.6
"""Of the time left after the helper rows, what our own rounds at the root may take."""

ROOT_GAIN = 2e-4
"""The stall rule of those rounds. The solver's callback takes over from there."""


def solve_plain(job: Job, listener: Listener) -> None:
    formulation = Formulation(job)
    Branching(formulation, job, listener).run(Rows(*formulation.core.block_rows()[0]))


def solve_icg(job: Job, listener: Listener) -> None:
    formulation = Formulation(job)
    loop = CutLoop(formulation, job, listener)
    families = ROOT_FAMILIES
    if job.strengthening is None:
        find_helpers(loop, PACKING_FAMILIES)
    else:
        # The decomposition's blocks already hold what Algorithm 1 would look for.
        families = [*ROOT_FAMILIES, "cutset"]
    loop.run_phase("root cuts", lambda: loop.converge(families, job.share(ROOT_SHARE), ROOT_GAIN))
    if loop.infeasible:
        return
    sent = 0

    def separate(values: Floats) -> Rows:
        nonlocal sent
        rows, labels = loop.lp.separate_solution(values, families)
        sent += len(labels)
        loop.report()
        listener.statistics({"callback_rows": sent})
        return Rows(*rows)

    branching = Branching(formulation, job, listener, loop.lp.column_bounds())
    branching.run(Rows(*loop.lp.hand_over(coarse=True)[0]), separate)

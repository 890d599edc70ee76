"""The integer model in a MIP solver: plain, or with the paper's integrated cut generation."""

from __future__ import annotations

import math
import time

import numpy as np

from mcnd.arrays import Floats, Routes
from mcnd.model.formulation import Formulation
from mcnd.model.job import Job, Listener
from mcnd.model.loop import CutLoop
from mcnd.model.matrix import Rows, stack
from mcnd.model.metric import find_helpers
from mcnd.model.solvers import open_solver
from mcnd.model.solvers.base import Search, Separator

PACKING_FAMILIES = ["sac-pack", "lifted"]
ROOT_FAMILIES = [*PACKING_FAMILIES, "gen-sac-pack:3", "metric"]

ROOT_SHARE = 0.5
"""Of the time left after the helper rows, what our own rounds at the root may take."""

ROOT_GAIN = 2e-4
"""The stall rule of those rounds. The solver's callback takes over from there."""

SOLVER_SHARE = 0.97
"""The solver is asked to stop a little early, so that its last word arrives in time."""


def solve_plain(job: Job, listener: Listener) -> None:
    formulation = Formulation(job)
    _branch(formulation, Rows(*formulation.core.block_rows()[0]), None, job, listener)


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
        rows, labels = loop.relaxation.separate_solution(values, families)
        sent += len(labels)
        loop.report()
        listener.statistics({"callback_rows": sent})
        return Rows(*rows)

    _branch(formulation, Rows(*loop.relaxation.hand_over()[0]), separate, job, listener)


def _branch(
    formulation: Formulation, cuts: Rows, separate: Separator | None, job: Job, listener: Listener
) -> None:
    listener.phase("branch and cut")
    core, scale = formulation.core, formulation.cost_scale
    columns, rows = formulation.scaled(formulation.columns()), formulation.rows()
    has_plan, best_bound = job.start is not None, -math.inf

    def take_solution(values: Floats) -> None:
        nonlocal has_plan
        if (routes := core.routes(values)) is not None:
            has_plan = True
            listener.plan(Routes(*routes))

    def take_bound(value: float) -> None:
        nonlocal best_bound
        if best_bound < value / scale <= ceiling:
            best_bound = value / scale
            listener.bound(max(best_bound, 0.0), "mip")

    def is_good_enough(cost: float) -> bool:
        return cost / scale * (1 - job.gap) <= max(best_bound, job.known_bound)

    if np.any((np.diff(rows.entries[0]) == 0) & (rows.lower > 0)):
        listener.infeasible("a commodity has no route that it fits on")
        return
    ceiling = core.greatest_cost() * (1 + 1e-9)
    if len(columns.cost) == 0:
        take_solution(columns.cost)
        take_bound(0.0)
        return
    start = None if job.start is None else core.values(job.start)
    # Solvers have called feasible models infeasible, so a verdict needs a second, plainer solve.
    for cautious in (False, True):
        solver = open_solver(job.solver, threads=job.threads, seed=job.seed)
        solver.add_columns(columns, integer=True)
        solver.add_rows(rows if cautious else stack(rows, cuts))
        seconds = job.share(SOLVER_SHARE) - time.monotonic()
        callback = None if cautious else separate
        search = Search(
            seconds, start, cautious, take_bound, take_solution, callback, is_good_enough
        )
        if seconds <= 0 or not solver.solve_mip(search):
            return
    if has_plan:
        listener.warn(f"{job.solver} called the model infeasible, although a plan is known")
    else:
        listener.infeasible(f"{job.solver} proved twice that the commodities cannot all fit whole")

"""The INT and BIN formulations, path-based or arc-based, as arrays for a solver."""

from __future__ import annotations

import math

import numpy as np

from mcnd import _core
from mcnd.errors import SolverError
from mcnd.mip.job import Job
from mcnd.mip.matrix import Columns, Rows, stack

COMFORTABLE_COSTS = (1e4, 1e9)
"""Total costs for which a solver's absolute tolerances are negligible and its arithmetic sound."""


class Formulation:
    """One job's model. `fitting=False` keeps flows that are too large for their arc."""

    def __init__(self, job: Job, *, fitting: bool = True, is_open: bool = False) -> None:
        network, binary = _core.Network(job.data), job.formulation == "bin"
        try:
            self.core = _core.mip.Formulation(
                network, binary, fitting, job.strengthening, is_open, job.threads
            )
        except ValueError as error:
            raise SolverError(str(error)) from error
        self.cost_scale = _cost_scale(self.core.shared_cost() or _least_cost(job))
        """Solvers see all costs times this power of two."""

    def scaled(self, columns: Columns) -> Columns:
        return columns._replace(cost=columns.cost * self.cost_scale)

    def columns(self) -> Columns:
        return Columns(*self.core.columns())

    def rows(self) -> Rows:
        """For a MIP solver, so with volumes no finer than it can judge."""
        core = self.core
        parts = (
            core.routing_rows(),
            core.capacity_rows(coarse=True),
            core.need_rows(),
            core.rule_rows(),
        )
        return stack(*(Rows(*arrays) for arrays, _ in parts))


def keeps_oversized_flows(cuts: tuple[str, ...]) -> bool:
    """The plain and linking bounds are those of the unreduced model, as in the literature."""
    return set(cuts) <= {"linking"}


def _least_cost(job: Job) -> float:
    data = job.data
    costs = [data.fixed_cost, data.unit_cost / data.volume_scale, data.direct_cost]
    costs += [data.rules.opening_cost, data.rules.handling_cost / data.volume_scale]
    joined = np.concatenate([*costs, data.paths.cost if data.paths else []])
    return float(joined[joined > 0].min(initial=math.inf))


def _cost_scale(total: float) -> float:
    low, high = COMFORTABLE_COSTS
    if low <= total <= high or not 1e-200 < total < math.inf:
        return 1.0
    return math.ldexp(1.0, round(math.log2(math.sqrt(low * high) / total)))

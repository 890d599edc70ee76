"""A separator as the `cuts_generator` of a python-mip model."""

from __future__ import annotations

import warnings
from typing import Any

import mip

from mcnd.mip.solvers.base import Separator
from mcnd.mip.solvers.python_mip import expressions, values_of


class Generator:
    """Shows `separate` the LP solutions down to `max_depth`, and gives the solver its rows."""

    def __init__(self, owner: Any, separate: Separator, max_depth: int = 0) -> None:
        self._owner, self._separate, self._max_depth = owner, separate, max_depth
        self.error: Exception | None = None
        if owner.solver_name.upper() == mip.CBC:
            from mcnd.mip.solvers.cbc import limit_probing

            limit_probing(owner.solver._model)
            # Preprocessing takes columns out of the model that a callback sees.
            owner.preprocess = 0
        elif owner.solver_name.upper() in ("GRB", "GUROBI"):
            # Without this, presolve may make the rows untranslatable, and Gurobi drops them.
            owner.solver.set_int_param("PreCrush", 1)

    def generate_constrs(self, model: Any, depth: int = 0, npass: int = 0) -> None:
        """python-mip has no handler for a callback's errors, so the first ends the cuts."""
        if self.error is None and depth <= self._max_depth:
            try:
                self._generate(model)
            except Exception as error:
                self.error = error
                warnings.warn(f"mcnd adds no more cuts: {error}", stacklevel=1)

    def _generate(self, model: Any) -> None:
        is_cbc = getattr(model, "solver_name", None) == "osi"
        if is_cbc and self._owner.preprocess != 0:
            raise ValueError("CBC's preprocessing renumbers the variables; set preprocess = 0")
        # Heuristics may call too, on smaller models of their own.
        if len(model.vars) != len(self._owner.vars):
            return
        if is_cbc:
            from mcnd.mip.solvers.cbc import add_cuts, relaxed_values

            add_cuts(model.solver.osi_cutsp, self._separate(relaxed_values(model.solver.osi)))
        else:
            variables = list(model.vars)
            for row in expressions(self._separate(values_of(variables)), variables):
                model += row

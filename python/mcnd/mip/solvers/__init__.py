"""Adapters for the LP and MIP solvers. A solver is imported only when it is opened."""

from __future__ import annotations

import importlib.util
import os

from mcnd.data.choices import SOLVERS
from mcnd.errors import InputError, SolverError
from mcnd.mip.solvers.base import Solver

ADVICE = {
    "cbc": "install python-mip with `pip install mip`",
    "highs": "install it with `pip install highspy`",
    "gurobi": (
        "install it with `pip install gurobipy`, which includes a size-limited licence, "
        "or set GUROBI_HOME to a licensed installation"
    ),
}


def require_solver(name: str) -> None:
    """Refuse an unknown or absent solver, without importing it. Licences are checked in use."""
    if name not in SOLVERS:
        raise InputError(f"there is no solver {name!r}; choose from {', '.join(SOLVERS)}")
    present = _installed({"cbc": "mip", "highs": "highspy", "gurobi": "gurobipy"}[name])
    if not (present or (name == "gurobi" and "GUROBI_HOME" in os.environ)):
        raise SolverError(f"the solver {name} is not installed; {ADVICE[name]}")


def open_solver(name: str, *, threads: int, seed: int) -> Solver:
    """An empty model. Gurobi goes through gurobipy, which takes any licence, if that is there."""
    require_solver(name)
    seed %= 2_000_000_000
    try:
        if name == "cbc":
            from mcnd.mip.solvers.cbc import Cbc

            return Cbc(threads, seed)
        if name == "highs":
            from mcnd.mip.solvers.highs import Highs

            return Highs(threads, seed)
        if _installed("gurobipy"):
            from mcnd.mip.solvers.gurobi import Gurobi

            return Gurobi(threads, seed)
        from mcnd.mip.solvers.python_mip import PythonMip

        return PythonMip("GRB", threads, seed)
    except ImportError as error:
        raise SolverError(f"the solver {name} does not load ({error}); {ADVICE[name]}") from error


def _installed(module: str) -> bool:
    return importlib.util.find_spec(module) is not None

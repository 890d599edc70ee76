"""Adapters for the LP and MIP solvers. A solver is imported only when it is opened."""

from __future__ import annotations

import importlib.util
import os
import re

from mcnd.data.choices import SOLVERS
from mcnd.errors import InputError, SolverError
from mcnd.mip.solvers.base import Solver

ADVICE = {
    "cbc": (
        "install python-mip with `pip install mip --upgrade` (it needs Python 3.11, and has no CBC "
        "for some platforms), or choose highs"
    ),
    "highs": "install it with `pip install highspy --upgrade`",
    "gurobi": (
        "install it with `pip install gurobipy`, which includes a size-limited licence, "
        "or set GUROBI_HOME to a licensed installation"
    ),
}

PREFERRED = ("cbc", "highs")
"""The first of these that is installed serves as "auto". Gurobi may lack a licence."""

OLDEST = {"mip": (2, 0, 2), "highspy": (1, 11), "gurobipy": (11,)}
"""As in pyproject.toml, which cannot hold back a package that was installed for other reasons."""


def require_solver(name: str) -> str:
    """The solver that a name stands for, if it is installed. Licences are checked in use."""
    if name == "auto":
        for solver in filter(_is_present, PREFERRED):
            return solver
        raise SolverError("no LP or MIP solver is installed; add one with `pip install highspy`")
    if name not in SOLVERS:
        raise InputError(f"there is no solver {name!r}; choose from {', '.join(SOLVERS)}")
    if not _is_present(name):
        raise SolverError(f"the solver {name} is not installed, or is too old; {ADVICE[name]}")
    return name


def require_python_mip(name: str) -> str:
    """The solver that a name stands for, if python-mip can reach it."""
    if name == "highs":
        raise SolverError("python-mip cannot load HiGHS from highspy; choose cbc or gurobi")
    if name in SOLVERS and not (_is_present("cbc") if name == "auto" else _installed("mip")):
        raise SolverError(
            "a Model needs python-mip and its CBC: `pip install mip --upgrade` (it needs "
            "Python 3.11, and has no CBC for some platforms)"
        )
    return require_solver(name)


def open_solver(name: str, *, threads: int, seed: int) -> Solver:
    """An empty model. Gurobi goes through gurobipy, which takes any licence, if that is there."""
    name = require_solver(name)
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


def _is_present(solver: str) -> bool:
    if solver == "cbc":
        return _installed("mip") and (_installed("cbcbox") or "PMIP_CBC_LIBRARY" in os.environ)
    if solver == "highs":
        return _installed("highspy")
    return _installed("gurobipy") or (_installed("mip") and "GUROBI_HOME" in os.environ)


def _installed(package: str) -> bool:
    """Looks without importing. A package that states no version is given the benefit."""
    from importlib import metadata

    if importlib.util.find_spec(package) is None:
        return False
    try:
        version = metadata.version(package)
    except metadata.PackageNotFoundError:
        return True
    return tuple(map(int, re.findall(r"\d+", version))) >= OLDEST.get(package, ())

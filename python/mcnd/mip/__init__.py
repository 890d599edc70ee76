"""Bounds and plans from LP and MIP solvers: the paper's formulations, cut loop and ICG."""

from mcnd.mip.entry import (
    lp_bound,
    open_model,
    require_model,
    require_open_model,
    solve_mip,
    write_model,
)
from mcnd.mip.families import parse_cuts
from mcnd.mip.size import model_size
from mcnd.mip.solvers import require_python_mip, require_solver
from mcnd.mip.support import unsupported

__all__ = [
    "lp_bound",
    "model_size",
    "open_model",
    "parse_cuts",
    "require_model",
    "require_open_model",
    "require_python_mip",
    "require_solver",
    "solve_mip",
    "unsupported",
    "write_model",
]

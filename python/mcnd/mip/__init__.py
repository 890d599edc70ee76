"""Bounds and plans from LP and MIP solvers: the paper's formulations, cut loop and ICG."""

from mcnd.mip.entry import lp_bound, require_model, solve_mip, write_model
from mcnd.mip.families import parse_cuts
from mcnd.mip.size import model_size
from mcnd.mip.solvers import require_solver

__all__ = [
    "lp_bound",
    "model_size",
    "parse_cuts",
    "require_model",
    "require_solver",
    "solve_mip",
    "write_model",
]

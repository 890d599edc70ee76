"""Bounds and plans from LP and MIP solvers: the paper's formulations, cut loop and ICG."""

from mcnd.mip.entry import lp_bound, solve_mip, write_model
from mcnd.mip.families import parse_cuts
from mcnd.mip.solvers import require_solver

__all__ = ["lp_bound", "parse_cuts", "require_solver", "solve_mip", "write_model"]

"""The names among which a run's settings choose."""

SOLVERS = ("auto", "cbc", "gurobi", "highs")
FORMULATIONS = ("bin", "int")
SOLVE_METHODS = ("auto", "icg", *FORMULATIONS)
BOUND_METHODS = ("lagrangian", "lp")

DEFAULT_GAP = 1e-6
"""A plan within this fraction of its bound is called optimal without reserve."""

"""The names among which a run's settings choose."""

SOLVERS = ("auto", "cbc", "gurobi", "highs")
FORMULATIONS = ("bin", "int")
SOLVE_METHODS = ("auto", "icg", *FORMULATIONS)
BOUND_METHODS = ("lagrangian", "lp")

"""`solve`, `bound` and `solve_many`: the methods, their schedule, and the best found so far."""

"""The parts of `mcnd.Model`: a formulation that stays valid under a user's rows, and its search."""

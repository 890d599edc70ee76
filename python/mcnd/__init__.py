"""Multicommodity capacitated network design with unsplittable flow."""

from mcnd._core import __version__
from mcnd.errors import InputError, McndError, SolverError
from mcnd.instance import Instance
from mcnd.io.read import read
from mcnd.plan import Plan
from mcnd.result import Result
from mcnd.run import Progress

__all__ = [
    "InputError",
    "Instance",
    "McndError",
    "Plan",
    "Progress",
    "Result",
    "SolverError",
    "__version__",
    "read",
]

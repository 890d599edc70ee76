"""Multicommodity capacitated network design with unsplittable flow."""

from mcnd._core import __version__
from mcnd.errors import InputError, McndError, SolverError
from mcnd.instance import Instance
from mcnd.io.read import read

__all__ = ["InputError", "Instance", "McndError", "SolverError", "__version__", "read"]

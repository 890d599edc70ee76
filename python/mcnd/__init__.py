"""Multicommodity capacitated network design with unsplittable flow."""

from mcnd._core import __version__
from mcnd.batch import solve_many
from mcnd.checking import Verdict, check
from mcnd.errors import InputError, McndError, SolverError
from mcnd.generator import generate
from mcnd.instance import Instance
from mcnd.io.read import read
from mcnd.plan import Plan
from mcnd.report.page import write_report
from mcnd.report.plots import plot_costs, plot_network, plot_progress
from mcnd.result import Result
from mcnd.routing import enumerate_paths, limit_routes
from mcnd.run import Progress
from mcnd.solve import bound, export, solve

__all__ = [
    "InputError",
    "Instance",
    "McndError",
    "Plan",
    "Progress",
    "Result",
    "SolverError",
    "Verdict",
    "__version__",
    "bound",
    "check",
    "enumerate_paths",
    "export",
    "generate",
    "limit_routes",
    "plot_costs",
    "plot_network",
    "plot_progress",
    "read",
    "solve",
    "solve_many",
    "write_report",
]

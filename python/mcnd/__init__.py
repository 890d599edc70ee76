"""Multicommodity capacitated network design with unsplittable flow."""

from mcnd import moved as _moved
from mcnd import wiring as _wiring
from mcnd._core import __version__
from mcnd.checking.audit import Verdict, check
from mcnd.checking.differences import compare
from mcnd.checking.evaluation import evaluate
from mcnd.data.comparison import Comparison
from mcnd.data.inspection import Inspection
from mcnd.data.instance import Instance
from mcnd.data.plan import Plan
from mcnd.data.result import Result
from mcnd.data.run_state import Progress
from mcnd.errors import InputError, McndError, SolverError
from mcnd.io.read import inspect, read
from mcnd.mip.knapsacks import Cut, CutGenerator, separate
from mcnd.networks.generator import generate
from mcnd.networks.routing import enumerate_paths, limit_routes
from mcnd.report.maps import plot_network
from mcnd.report.page import write_report
from mcnd.report.plots import plot_costs, plot_progress
from mcnd.report.workbook import write_workbook
from mcnd.solving.batch import solve_many
from mcnd.solving.entry import bound, export, solve
from mcnd.solving.model import Model

_wiring.connect()
_moved.register()

__all__ = [
    "Comparison",
    "Cut",
    "CutGenerator",
    "InputError",
    "Inspection",
    "Instance",
    "McndError",
    "Model",
    "Plan",
    "Progress",
    "Result",
    "SolverError",
    "Verdict",
    "__version__",
    "bound",
    "check",
    "compare",
    "enumerate_paths",
    "evaluate",
    "export",
    "generate",
    "inspect",
    "limit_routes",
    "plot_costs",
    "plot_network",
    "plot_progress",
    "read",
    "separate",
    "solve",
    "solve_many",
    "write_report",
    "write_workbook",
]

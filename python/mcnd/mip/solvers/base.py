"""What every solver adapter does."""

from __future__ import annotations

import contextlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from mcnd.data.arrays import Floats, Ints
from mcnd.mip.matrix import Columns, Rows

Separator = Callable[[Floats], Rows]

MAX_SECONDS = 1e8
"""Stands for "no limit"."""

INFINITE = 1e20
"""Solvers take a larger bound for none."""

MIP_GAP = 1e-9
"""Solvers get no gap of the user's: the parent stops them when its own bound and plan meet."""


@dataclass
class Search:
    """A MIP solve's settings and callbacks."""

    seconds: float
    start: Floats | None
    cautious: bool
    """Without preprocessing and without the solver's own cuts."""
    on_bound: Callable[[float], None]
    on_solution: Callable[[Floats], None]
    separate: Separator | None
    """Gives rows for a fractional solution at the root."""
    is_good_enough: Callable[[float], bool] = lambda _cost: False
    """Lets a solver that gives its plan only at the end stop at a plan of this cost."""
    is_stopped: Callable[[], bool] = lambda: False
    """For a solver in the user's process, which cannot be killed."""
    error: BaseException | None = None

    @contextlib.contextmanager
    def guard(self) -> Iterator[None]:
        """For a callback's body: no exception may rise into a solver. `finish` raises it."""
        try:
            yield
        except BaseException as error:
            self.error = self.error or error

    def on_optimum(self, cost: float) -> None:
        self.on_bound(cost - MIP_GAP * abs(cost))

    def finish(self) -> None:
        if self.error is not None:
            raise self.error


class Solver(ABC):
    """A minimisation that keeps its basis from one LP solve to the next."""

    @abstractmethod
    def add_columns(self, columns: Columns, *, integer: bool = False) -> None: ...

    @abstractmethod
    def add_rows(self, rows: Rows) -> None: ...

    @abstractmethod
    def delete(self, rows: Ints, columns: Ints) -> None:
        """Both are in rising order. What remains keeps its order."""

    @abstractmethod
    def set_costs(self, costs: Floats) -> None:
        """Set the costs of the first columns."""

    @abstractmethod
    def set_bounds(self, column: int, lower: float, upper: float) -> None: ...

    @abstractmethod
    def solve_lp(self, seconds: float, *, primal: bool = False) -> tuple[Floats, Floats] | None:
        """The values and row duals, or `None` if time ran out or the solver failed.

        `primal` says that the last solution is still feasible.
        """

    @abstractmethod
    def solve_mip(self, search: Search) -> bool:
        """Report to `search`, and say whether the solver calls the model infeasible."""

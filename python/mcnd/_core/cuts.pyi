from typing import TypeAlias, final

import numpy as np
from mcnd._core import Network
from mcnd.data.arrays import Flags, Floats, Ints, Routes, Strengthening
from numpy.typing import NDArray

__all__ = ["Formulation", "Relaxation", "separate_arc"]

_Sparse: TypeAlias = tuple[NDArray[np.int32], NDArray[np.int32], Floats]
_Columns: TypeAlias = tuple[Floats, Floats, Floats, _Sparse]
_Rows: TypeAlias = tuple[Floats, Floats, _Sparse]
_LabelledRows: TypeAlias = tuple[_Rows, list[tuple[str, int]]]
_ArcPoint: TypeAlias = tuple[int, list[int], list[float], list[tuple[int, float]]]

@final
class Formulation:
    """BIN if `binary`, else INT. `fitting` leaves out flows that are too large for their arc."""

    def __new__(
        cls,
        network: Network,
        binary: bool,
        fitting: bool,
        strengthening: Strengthening | None,
        threads: int,
    ) -> Formulation: ...
    def shared_cost(self) -> float:
        """What the commodities pay if each buys only its share of a unit."""
    def greatest_cost(self) -> float:
        """No plan costs more; a higher bound proves that there is none."""
    def columns(self) -> _Columns:
        """The integer model's columns, without entries."""
    def column_labels(self) -> list[tuple[str, int, int]]:
        """Per column: its kind, its commodity or arc, and its path, arc or unit count."""
    def routing_rows(self) -> tuple[_Rows, list[tuple[int, int | None]]]:
        """The rows that route each commodity, with their commodities and nodes."""
    def capacity_rows(self, coarse: bool) -> _LabelledRows:
        """The capacity and level-choice rows, with their families and arcs.

        `coarse` rounds volumes that are too fine for a MIP solver, which relaxes the rows.
        """
    def block_rows(self) -> _LabelledRows: ...
    def routes(self, values: Floats) -> tuple[Flags, Ints, Ints, Ints] | None:
        """The routes of an integer solution; `None` if a commodity has none."""
    def values(self, routes: Routes) -> Floats | None:
        """A plan as a solution; `None` if the model leaves the plan out."""

@final
class Relaxation:
    """The cut loop's LP, cut pool and metric inequalities."""

    def __new__(cls, formulation: Formulation) -> Relaxation: ...
    def update(self) -> tuple[Ints, Ints, Floats, _Columns, _Rows]:
        """Since the last call: dropped rows and columns, the first columns' costs, additions."""
    def observe(self, values: Floats, duals: Floats) -> tuple[float, float, bool]:
        """Take the LP's solution. Gives a safe bound, the LP's value, and if demand is unserved."""
    def add_routes(self) -> int:
        """Add the routes that the last duals found attractive."""
    def raise_penalty(self) -> None:
        """Make unserved demand dearer."""
    def age(self) -> None:
        """End a round, dropping the rows and routes that have long been idle."""
    def separate(self, families: list[str]) -> int:
        """Add the rows that the last solution violates."""
    def separate_solution(self, values: Floats, families: list[str]) -> _LabelledRows:
        """The rows that a fractional solution of the integer model violates."""
    def hand_over(self, coarse: bool) -> _LabelledRows:
        """The helper rows and the binding cuts, in the integer model's columns.

        `coarse` leaves out helper rows whose volumes are too fine for a MIP solver.
        """
    def column_bounds(self) -> Floats | None:
        """Per column of the integer model, a bound on the plans that use it; `None` if unsolved."""
    def uncovered_arcs(self) -> list[int]:
        """Select the tight metric rows as helpers, and list the full arcs that lie in none."""
    def metric_dual(self, by_origin: bool) -> tuple[_Columns, _Rows]:
        """The metric dual at the last solution. Column `a` is the weight of arc `a`."""
    def add_metric(self, weights: Floats) -> None:
        """Repair the last dual's arc weights into a valid row, and keep it if it is new."""
    def move_metric_rows_to_objective(self) -> None: ...
    def restore_objective(self) -> None: ...
    def tallies(self) -> dict[str, tuple[int, float]]:
        """Per family, the rows found and the seconds spent, summed over threads."""
    def arc_points(self) -> list[_ArcPoint]:
        """Per used arc: capacity, rising demands, flows, and `(units, share)` per level."""

def separate_arc(point: _ArcPoint, cap: int) -> tuple[list[tuple[int, int]], float]:
    """The `(item, profit)` pairs, profits up to `cap`, and violation of the best packing row."""

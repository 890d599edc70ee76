from typing import TypeAlias, final

from mcnd._core.mip import Formulation, _Columns, _LabelledRows, _Rows
from mcnd.data.arrays import Floats, Ints

__all__ = ["CutLp", "Knapsacks", "separate_arc"]

_ArcPoint: TypeAlias = tuple[int, list[int], list[float], list[tuple[int, float]]]

@final
class CutLp:
    """The cut loop's LP, cut pool and metric inequalities."""

    def __new__(cls, formulation: Formulation) -> CutLp: ...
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
    def add_node_metrics(self) -> None:
        """Know the metric rows that need no LP: those around each origin and destination."""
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

@final
class Knapsacks:
    """Capacity rows as demands, a capacity, and a number of levels or `None` for an integer.

    Their terms follow one another: each row's units or levels, then its items.
    """

    def __new__(
        cls, rows: list[tuple[list[int], int, int | None]], families: list[str]
    ) -> Knapsacks: ...
    def separate(self, values: Floats, every: bool) -> _LabelledRows:
        """Per knapsack, its violated linking rows and its best other row, or `every` one."""

def separate_arc(point: _ArcPoint, cap: int) -> tuple[list[tuple[int, int]], float]:
    """The `(item, profit)` pairs, profits up to `cap`, and violation of the best packing row."""

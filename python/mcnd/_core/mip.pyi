from typing import TypeAlias, final

import numpy as np
from mcnd._core import Network
from mcnd.data.arrays import Flags, Floats, Ints, Routes, Strengthening
from numpy.typing import NDArray

__all__ = ["SUPPORTS", "Formulation"]

SUPPORTS: list[str]
"""The features of a network that a formulation can express."""

_Sparse: TypeAlias = tuple[NDArray[np.int32], NDArray[np.int32], Floats]
_Columns: TypeAlias = tuple[Floats, Floats, Floats, _Sparse]
_Rows: TypeAlias = tuple[Floats, Floats, _Sparse]
_LabelledRows: TypeAlias = tuple[_Rows, list[tuple[str, int]]]

@final
class Formulation:
    """BIN if `binary`, else INT. `fitting` leaves out flows that are too large for their arc.

    A model that `is_open` has spare units on every lane.
    """

    def __new__(
        cls,
        network: Network,
        binary: bool,
        fitting: bool,
        strengthening: Strengthening | None,
        is_open: bool,
        threads: int,
    ) -> Formulation: ...
    def shared_cost(self) -> float:
        """What the commodities pay if each buys only its share of a unit."""
    def greatest_cost(self) -> float:
        """No plan costs more; a higher bound proves that there is none."""
    def columns(self) -> _Columns:
        """The integer model's columns, without entries."""
    def integer_count(self) -> int:
        """The columns from this one on are continuous."""
    def hubs(self) -> list[int]:
        """Each has an arc and an arrival node, in this order after the user's arcs and nodes."""
    def column_labels(self) -> list[tuple[str, int, int]]:
        """Per column: its kind, its commodity or arc, and its path, arc or unit count."""
    def routing_rows(self) -> tuple[_Rows, list[tuple[int, int | None]]]:
        """The rows that route each commodity, with their commodities and nodes."""
    def capacity_rows(self, coarse: bool) -> _LabelledRows:
        """The capacity and level-choice rows, with their families and arcs.

        `coarse` rounds volumes that are too fine for a MIP solver, which relaxes the rows.
        """
    def cover_rows(self, values: Floats) -> _LabelledRows:
        """Rows that cut off an integer solution's overloads, which coarse rows let pass."""
    def need_rows(self) -> _LabelledRows:
        """The rows for the units that a promise or a hub needs, whatever the volume."""
    def rule_rows(self) -> tuple[_Rows, list[tuple[str, int | None, int | None]]]:
        """The rows for times, next stops and fleets, with their kinds, commodities and arcs."""
    def block_rows(self) -> _LabelledRows: ...
    def unit_columns(self, arc: int) -> list[tuple[int, int]]:
        """The arc's unit columns, each with the units that one of it buys."""
    def legs(self) -> tuple[Ints, Ints]:
        """The column and the arc, for each arc of each path or flow column."""
    def routes(self, values: Floats) -> tuple[Flags, Ints, Ints, Ints] | None:
        """The routes and units of an integer solution; `None` if it is not feasible."""
    def values(self, routes: Routes) -> Floats | None:
        """A plan as a solution; `None` if the model leaves the plan out."""

"""A plan as someone states it: by name, perhaps incomplete, and not yet known to be feasible."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from mcnd.data.inputs import Inputs
from mcnd.data.plan import Plan, Route


class StatedUnits(NamedTuple):
    """`id` is empty where the two ends alone name the lane."""

    id: str
    origin: str
    destination: str
    units: int
    empty_units: int = 0


@dataclass(frozen=True)
class Proposal:
    """In an `exact` one, each leg names its arc, and an arc that is not listed has no units.

    Otherwise `arc_ids` only choose among parallel arcs, and units that are not stated are bought.
    A direct route may have no nodes.
    """

    routes: Sequence[Route]
    units: Sequence[StatedUnits]
    exact: bool
    warnings: tuple[str, ...] = ()
    inputs: Inputs = ()
    sources: tuple[str, ...] = ()
    """Its tables' files and sheets, as messages name them."""

    @staticmethod
    def of(plan: Plan) -> Proposal:
        units = [StatedUnits(*lane[:4], lane.empty_units) for lane in plan.lanes]
        return Proposal(plan.routes, units, exact=True)

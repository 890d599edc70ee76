"""The state of one run: its deadline, best plan and best bound, whichever method supplies them."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from mcnd import _core
from mcnd.data.arrays import NetworkData, Routes

SOLVER_TOLERANCE = 1e-7
"""By this fraction a solver's bound may pass a plan's cost and still mean "equal"."""

SUM_TOLERANCE = 1e-12
"""By this fraction two sums of the same costs may differ. mcnd's own bounds get no more."""

PROGRESS_INTERVAL = 0.2
"""Seconds between reports to the `progress` callback."""

OWN_SOURCES = ("lagrangian", "branching")
"""Bounds from no outside solver. A plan that contradicts one shows a defect in mcnd."""


@dataclass(frozen=True)
class Progress:
    """Where a run stands after `seconds`. What is not known yet is `None`."""

    seconds: float
    stage: str
    lower_bound: float | None
    cost: float | None

    @property
    def gap(self) -> float | None:
        """`(cost - lower_bound) / cost`."""
        return relative_gap(self.cost, self.lower_bound)


def relative_gap(cost: float | None, lower_bound: float | None) -> float | None:
    if cost is None or lower_bound is None:
        return None
    return (cost - lower_bound) / cost if cost > 0 else 0.0


class Run:
    """Methods offer plans and bounds here, and ask here whether to go on."""

    def __init__(
        self,
        data: NetworkData,
        network: _core.Network,
        *,
        time_limit: float = math.inf,
        gap: float = 0.0,
        threads: int = 1,
        seed: int = 0,
        progress: Callable[[Progress], object] | None = None,
    ) -> None:
        self.data = data
        self.network = network
        self.time_limit = time_limit
        self.target_gap = gap
        self.threads = threads
        self.seed = seed
        self.iterations: int | None = None
        """If given, this count limits the work and the clock does not steer it."""
        self.stage = "start"
        self.routes: Routes | None = None
        self.cost: float | None = None
        self.bounds: dict[str, float] = {}
        """The best bound of each source: "lagrangian", "branching", "lp" or "mip"."""
        self.infeasibility: str | None = None
        """Why no plan exists, once that is proved."""
        self.certificate: dict[str, Any] | None = None
        self.statistics: dict[str, Any] = {}
        """JSON values for the result file."""
        self.history: list[Progress] = []
        self.warnings: list[str] = []
        self._progress = progress
        self._started = time.monotonic()
        self._reported = -math.inf

    def elapsed(self) -> float:
        return time.monotonic() - self._started

    def remaining(self) -> float:
        return max(0.0, self.time_limit - self.elapsed())

    @property
    def bound_source(self) -> str | None:
        return max(self.bounds, key=self.bounds.__getitem__, default=None)

    @property
    def lower_bound(self) -> float | None:
        return max(self.bounds.values(), default=None)

    @property
    def gap_met(self) -> bool:
        gap = relative_gap(self.cost, self.lower_bound)
        return gap is not None and gap <= self.target_gap + SUM_TOLERANCE

    @property
    def finished(self) -> bool:
        return self.gap_met or self.infeasibility is not None or self.remaining() == 0

    def offer_routes(self, routes: Routes, seconds: float | None = None) -> None:
        """Price a plan from its routes and keep it if it is the best; ValueError if infeasible."""
        cost = sum(self.network.evaluate(routes)[2])
        if self.cost is None or cost < self.cost:
            self.routes, self.cost = routes, cost
            self._reconcile()
            self._record(seconds)

    def offer_bound(self, value: float, source: str, seconds: float | None = None) -> None:
        """Keep a lower bound on every plan's cost, if it is its source's best."""
        if not math.isfinite(value) or value <= self.bounds.get(source, -math.inf):
            return
        before = self.lower_bound
        if self._is_consistent(value, source):
            self.bounds[source] = value
            self._reconcile()
        if self.lower_bound != before:
            self._record(seconds)

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)

    def report(self, *, force: bool = False) -> None:
        """Tell the `progress` callback where the run stands. Waiting loops call this freely."""
        now = self.elapsed()
        if self._progress is not None and (force or now - self._reported >= PROGRESS_INTERVAL):
            self._reported = now
            self._progress(Progress(now, self.stage, self.lower_bound, self.cost))

    def _is_consistent(self, value: float, source: str) -> bool:
        tolerance = SUM_TOLERANCE if source in OWN_SOURCES else SOLVER_TOLERANCE
        if self.cost is None or value <= self.cost * (1 + tolerance):
            return True
        conflict = f"the {source} bound {value:.10g} exceeds the cost {self.cost:.10g} of a plan"
        if source in OWN_SOURCES:
            raise AssertionError(f"{conflict}; this is a defect in mcnd")
        self.warn(f"{conflict}, so it was discarded")
        return False

    def _reconcile(self) -> None:
        """Discard solver bounds that the plan refutes, and read those within rounding as equal."""
        if self.cost is None:
            return
        for source, value in list(self.bounds.items()):
            if self._is_consistent(value, source):
                self.bounds[source] = min(value, self.cost)
            else:
                del self.bounds[source]

    def _record(self, seconds: float | None) -> None:
        at = self.elapsed() if seconds is None else seconds
        if self.history:
            at = max(at, self.history[-1].seconds)
        self.history.append(Progress(at, self.stage, self.lower_bound, self.cost))
        self.report()

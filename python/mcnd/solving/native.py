"""Runs the native stages for a `Run`, and passes on what they find while they work."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, TypeVar

from mcnd import _core
from mcnd.data.arrays import BlockRow, Routes, Strengthening
from mcnd.data.run_state import Run
from mcnd.io import certificate

POLL_SECONDS = 0.05
GRACE_SECONDS = 0.4
"""A proof that is under way at the time limit may go on for this long."""
ALL_EPOCHS = 1_000
MOVE_FIGURES = ("tries", "kept", "seconds", "gain")
OVERLOADED = "the arcs' unit limits cannot carry all commodities together"

T = TypeVar("T")


class Engine:
    def __init__(self, run: Run) -> None:
        self.run = run
        self.nodes = 0
        self.is_opening = False
        self.seconds_per_iteration = 0.0
        self._session = _core.engine.Session(run.network, run.target_gap, run.threads, run.seed)
        self._events: deque[tuple[Any, ...]] = deque()
        self.iterations = 0
        self._known_routes: Routes | None = None

    def construct(self, start: Routes | None) -> None:
        """Find a first plan, from `start` if there is one and it can be mended."""
        self._stage("first plan", lambda: self._session.construct(start, self.run.remaining()))
        if start is not None and self.run.routes is None:
            self.construct(None)

    def ascend(self, seconds: float, iterations: int | None, epochs: int = ALL_EPOCHS) -> bool:
        """Raise the decomposition bound, and say whether it has stalled."""
        started = self.run.elapsed()
        stalled, infeasible, self.is_opening, done, size = self._stage(
            "bound", lambda: self._session.ascend(seconds, iterations, epochs)
        )
        if done > self.iterations:
            self.seconds_per_iteration = (self.run.elapsed() - started) / (done - self.iterations)
        self.iterations = self._statistics("lagrangian")["iterations"] = done
        self._statistics("lagrangian").update(prices=size[0], ways=size[1])
        if infeasible:
            self.run.infeasibility = f"{OVERLOADED}: the bound passed the dearest conceivable plan"
        return stalled

    def search(self, seconds: float, runs: int | None = None) -> None:
        """Look for better plans. The ascent must have had a turn."""
        done, moves = self._stage("search", lambda: self._session.search(seconds, runs))
        tallies = {name: dict(zip(MOVE_FIGURES, rest, strict=True)) for name, *rest in moves}
        self._statistics("search").update(runs=done, moves=tallies)

    def branch(self, seconds: float) -> bool:
        """Raise the bound by branching, and say whether more time could raise it further."""
        alive, infeasible, self.nodes = self._stage(
            "branching", lambda: self._session.branch(seconds)
        )
        self._statistics("branching")["nodes"] = self.nodes
        if infeasible:
            self.run.infeasibility = f"{OVERLOADED}: branching ruled out every choice of units"
        return alive

    def chooses_hubs(self) -> bool:
        """Whether a tree would begin by choosing hubs."""
        return self._session.chooses_hubs()

    def strengthening(self) -> tuple[Strengthening | None, int]:
        """The blocks as rows, with what they rule out; and how many route variables remain."""
        fields = self._stage("fixing", self._session.handover)
        if fields is None:
            return None, 0
        variables = self._statistics("lagrangian")["variables_left"] = fields.pop("variables")
        rows = [BlockRow(*row) for row in fields.pop("rows")]
        return Strengthening(rows=rows, **fields), variables

    def certify(self) -> None:
        """Put the certificate of the best decomposition bound in the run."""
        if (fields := self._session.certificate()) is not None:
            arrays = certificate.CertificateArrays(**fields)
            self.run.certificate = certificate.to_json(arrays)
            self._statistics("lagrangian").update(
                arc_sets=len(arrays.truck_prices), cuts=len(arrays.cuts)
            )

    def _statistics(self, stage: str) -> dict[str, Any]:
        figures: dict[str, Any] = self.run.statistics.setdefault(stage, {})
        return figures

    def _stage(self, name: str, work: Callable[[], T]) -> T:
        """Work on another thread, so that this one can report progress and take Ctrl-C."""
        self.run.stage = name
        if self.run.routes is not None and self.run.routes is not self._known_routes:
            self._session.offer_routes(self.run.routes)
        try:
            with ThreadPoolExecutor(1) as pool:
                try:
                    future = pool.submit(work)
                    while wait([future], POLL_SECONDS).not_done:
                        self._collect()
                except BaseException:
                    self._session.stop()
                    raise
        finally:
            self._collect()
        return future.result()

    def _collect(self) -> None:
        now = self.run.elapsed()
        self._events.extend((now - age, *rest) for age, *rest in self._session.take_events())
        while self._events:
            # An event leaves the queue last, so that Ctrl-C in between loses none.
            seconds, bound, routes = self._events[0]
            if bound is not None:
                value, source = bound
                self.run.offer_bound(value, source, seconds)
            if routes is not None:
                self.run.offer_routes(Routes(*routes), seconds=seconds)
            self._events.popleft()
        self._known_routes = self.run.routes
        if self.run.gap_met or self.run.elapsed() > self.run.time_limit + GRACE_SECONDS:
            self._session.stop()
        self.run.report()

"""Runs the native stages for a `Run`, and passes on what they find while they work."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

from mcnd import _core, certificate
from mcnd.arrays import Routes
from mcnd.run import Run

POLL_SECONDS = 0.05
ALL_EPOCHS = 1_000

T = TypeVar("T")


class Engine:
    def __init__(self, run: Run) -> None:
        self.run = run
        self._session = _core.engine.Session(run.network, run.target_gap, run.threads, run.seed)

    def construct(self, start: Routes | None) -> None:
        """Find a first plan, from `start` if there is one."""
        self._stage("first plan", lambda: self._session.construct(start, self.run.remaining()))

    def ascend(self, seconds: float, iterations: int | None, epochs: int = ALL_EPOCHS) -> bool:
        """Raise the decomposition bound, and say whether it has converged."""
        converged, infeasible, done = self._stage(
            "bound", lambda: self._session.ascend(seconds, iterations, epochs)
        )
        self.run.statistics.setdefault("lagrangian", {})["iterations"] = done
        if infeasible:
            self.run.infeasibility = (
                "the arcs' unit limits cannot carry all commodities together: "
                "the lower bound rose above the cost of every conceivable plan"
            )
        return converged

    def certify(self) -> None:
        """Put the certificate of the best decomposition bound in the run."""
        if (fields := self._session.certificate()) is not None:
            arrays = certificate.CertificateArrays(**fields)
            self.run.certificate = certificate.to_json(arrays)
            self.run.statistics.setdefault("lagrangian", {})["arc_sets"] = len(arrays.truck_prices)

    def _stage(self, name: str, work: Callable[[], T]) -> T:
        """Work on another thread, so that this one can report progress and take Ctrl-C."""
        self.run.stage = name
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
        for age, bound, routes in self._session.take_events():
            if bound is not None:
                self.run.offer_bound(*bound, seconds=now - age)
            if routes is not None:
                self.run.offer_routes(Routes(*routes), seconds=now - age)
        if self.run.gap_met:
            self._session.stop()
        self.run.report()

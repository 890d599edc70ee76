"""Passes what a solver process finds on to the run, and keeps its statistics."""

from __future__ import annotations

from typing import Any

from mcnd.data.arrays import Routes
from mcnd.data.run_state import Run


class Recorder:
    """A `Listener` that writes `run.statistics[method]`.

    With `settles`, the process is stopped once the run's gap is met or it is proved infeasible.
    """

    def __init__(self, run: Run, method: str, solver: str, *, settles: bool = True) -> None:
        self._run = run
        self._settles = settles
        self._phases: list[dict[str, Any]] = []
        self._statistics: dict[str, Any] = {"solver": solver, "phases": self._phases}
        self._phase_started = run.elapsed()
        self._bound: float | None = None
        run.statistics[method] = self._statistics

    def is_settled(self) -> bool:
        """Whether the run needs nothing more. Being polled, this also reports progress."""
        self._run.report()
        return self._settles and (self._run.gap_met or self._run.infeasibility is not None)

    def close(self) -> None:
        """End the current phase."""
        if self._phases:
            seconds = self._run.elapsed() - self._phase_started
            self._phases[-1].update(bound=self._bound, seconds=seconds)
            self._phase_started += seconds

    def phase(self, name: str) -> None:
        self.close()
        self._phases.append({"name": name})
        self._run.stage = name

    def bound(self, value: float, source: str) -> None:
        self._bound = max(value, self._bound or 0.0)
        self._run.offer_bound(value, source)

    def plan(self, routes: Routes) -> None:
        try:
            self._run.network.evaluate(routes)
        except ValueError as error:
            self.warn(f"a plan from {self._statistics['solver']} was discarded: {error}")
        else:
            self._run.offer_routes(routes)

    def infeasible(self, reason: str) -> None:
        if self._run.routes is None:
            self._run.infeasibility = reason
        else:
            self.warn(f"a verdict of infeasibility was ignored, as a plan is known: {reason}")

    def warn(self, message: str) -> None:
        self._run.warn(message)

    def statistics(self, values: dict[str, Any]) -> None:
        self._statistics.update(values)

"""The native stages as an open model uses them: briefly, and under costs of its choosing."""

from __future__ import annotations

from mcnd import _core
from mcnd.data.arrays import BlockRow, NetworkData, Routes
from mcnd.data.run_state import Run
from mcnd.solving.native import Engine

ASCENT_SHARE = 0.3
"""Of a plan's time, what goes to the ascent that guides the search."""


class Planner:
    """It works within the time of `run`, and keeps that run's progress reports coming."""

    def __init__(self, run: Run) -> None:
        self._run, self._calls = run, 0

    def first_plan(self, data: NetworkData) -> Routes | None:
        engine = self._engine(data)
        engine.construct(None)
        return engine.run.routes

    def plan(self, data: NetworkData, seconds: float) -> Routes | None:
        """From nothing: a short search from the last plan would mostly return that."""
        engine = self._engine(data)
        engine.construct(None)
        engine.ascend(ASCENT_SHARE * seconds, None)
        if not engine.run.finished:
            engine.search(seconds - min(engine.run.elapsed(), ASCENT_SHARE * seconds))
        return engine.run.routes

    def block_rows(self, data: NetworkData, seconds: float) -> list[BlockRow]:
        """Those of the lanes: other costs may make other nodes hubs."""
        engine = self._engine(data)
        engine.ascend(min(seconds, self._run.remaining()), None)
        return [row for row in block_rows(engine) if row.arcs.max() < len(data.tail)]

    def _engine(self, data: NetworkData) -> Engine:
        self._calls += 1
        return Engine(
            Run(
                data,
                _core.Network(data),
                time_limit=self._run.remaining(),
                threads=self._run.threads,
                seed=self._run.seed + self._calls,
                progress=lambda _progress: self._run.report(),
            )
        )


def block_rows(engine: Engine) -> list[BlockRow]:
    """The rows alone: what the decomposition rules out holds only for its own objective."""
    found, _ = engine.strengthening()
    return [] if found is None else found.rows

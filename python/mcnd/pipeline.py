"""The default method of `solve`."""

from __future__ import annotations

from mcnd.engine import Engine


def close_gap(engine: Engine, solver: str, iterations: int | None) -> None:
    from mcnd import model

    run = engine.run
    engine.ascend(run.remaining() / 3, iterations)
    if not run.finished and iterations is None:
        model.solve_mip(run, method="bin", solver=solver)

"""From the state of a run that has ended to its `Result`."""

from __future__ import annotations

import json
import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

from mcnd.checking.figures import plan_figures
from mcnd.checking.flows import as_ways
from mcnd.checking.pricing import Priced, price
from mcnd.data.arrays import Routes
from mcnd.data.instance import Instance
from mcnd.data.plan import COST_KINDS, Costs
from mcnd.data.result import STATUSES, Result, about
from mcnd.data.run_state import Progress, Run, relative_gap

HISTORY_POINTS = 400
"""A longer history is thinned to about this many points."""


def build_result(instance: Instance, run: Run, status: str) -> Result:
    if status not in STATUSES:
        raise ValueError(f"unknown status {status!r}")
    bounded = status != "infeasible"
    lower_bound = float(run.lower_bound) if bounded and run.lower_bound is not None else None
    priced = None if run.routes is None else _named(instance, run.routes)
    figures = plan_figures(instance, run.routes, priced.plan) if run.routes and priced else {}
    settings = {
        "time_limit": run.time_limit,
        "gap": run.target_gap,
        "threads": run.threads,
        "seed": run.seed,
    }
    if run.iterations is not None:
        settings["iterations"] = run.iterations
    return Result(
        status=status,
        cost=run.cost,
        lower_bound=lower_bound,
        gap=relative_gap(run.cost, lower_bound),
        seconds=run.elapsed(),
        plan=priced.plan if priced else None,
        violations=priced.violations if priced else (),
        bounds=_as_json(run.bounds) if bounded else {},
        infeasibility=run.infeasibility,
        warnings=(*instance.warnings, *run.warnings),
        settings=_as_json(settings),
        statistics=_as_json(run.statistics | figures),
        history=_thinned(run.history),
        certificate=run.certificate if bounded else None,
        **about(instance),
    )


def _as_json(values: dict[str, Any]) -> dict[str, Any]:
    """The values as they will load back: NumPy's types made plain, and infinities null."""
    text = json.dumps(values, default=lambda value: value.tolist())
    return dict(json.loads(text, parse_constant=lambda _: None))


def _thinned(history: Sequence[Progress]) -> tuple[Progress, ...]:
    """The last point of each time step, on a scale that is finer early."""
    if len(history) <= HISTORY_POINTS:
        return tuple(history)
    span = history[-1].seconds or 1.0

    def step(point: Progress) -> tuple[int, bool, bool]:
        position = int(HISTORY_POINTS * math.sqrt(max(point.seconds, 0.0) / span))
        return position, point.cost is None, point.lower_bound is None

    kept = [point for point, later in pairwise(history[1:]) if step(point) != step(later)]
    return (history[0], *kept, history[-1])


def _named(instance: Instance, routes: Routes) -> Priced:
    """The plan's costs stay the core's, whose sum is the result's cost to the last digit."""
    _, units, native = instance._network.evaluate(routes)
    priced = price(instance, as_ways(routes), units, instance._network.empty_units(units))
    kinds = dict(zip(COST_KINDS, native, strict=True))
    plan = replace(priced.plan, costs=Costs._of_kinds(kinds), cost_by_kind=kinds)
    return replace(priced, plan=plan)

"""What a run found."""

from __future__ import annotations

import json
import math
import platform
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import chain, pairwise
from typing import Any

import numpy as np

from mcnd import _core
from mcnd.data.arrays import Routes
from mcnd.data.instance import Instance, RouteSet
from mcnd.data.labels import arcs_by_leg
from mcnd.data.plan import Plan, Route, name_plan
from mcnd.errors import InputError
from mcnd.io import atomic
from mcnd.report import summary
from mcnd.solving.state import Progress, Run, relative_gap

STATUSES = ("optimal", "converged", "time_limit", "interrupted", "infeasible")

HISTORY_POINTS = 400
"""A longer history is thinned to about this many points."""


@dataclass(frozen=True, repr=False)
class Result:
    """A plan, a lower bound on the cost of every plan, or both. What is unknown is `None`.

    `status` says why the run ended. `lower_bound` is the largest of `bounds`, which holds the best
    of each source, and it covers the routes in `route_set`. `certificate` lets `check` prove the
    "lagrangian" one again. `infeasibility` says why no plan exists.
    """

    status: str
    cost: float | None
    lower_bound: float | None
    gap: float | None
    seconds: float | None
    plan: Plan | None
    bounds: dict[str, float] = field(default_factory=dict)
    route_set: RouteSet | None = None
    infeasibility: str | None = None
    warnings: tuple[str, ...] = ()
    instance_name: str | None = None
    instance_fingerprint: str | None = None
    settings: dict[str, Any] = field(default_factory=dict)
    versions: dict[str, Any] = field(default_factory=dict)
    statistics: dict[str, Any] = field(default_factory=dict)
    history: tuple[Progress, ...] = ()
    certificate: dict[str, Any] | None = None

    @property
    def bound_source(self) -> str | None:
        """Where `lower_bound` comes from: "lagrangian", "branching", "lp" or "mip"."""
        return max(self.bounds, key=self.bounds.__getitem__, default=None)

    def save(self, path: atomic.PathLike) -> None:
        """Write the result file."""
        from mcnd.io.result_file import render

        atomic.write_text(path, render(self))

    @staticmethod
    def load(path: atomic.PathLike) -> Result:
        """Read a result file."""
        from mcnd.io.result_file import load

        return load(path)

    def __str__(self) -> str:
        return summary.as_text(summary.result_rows(self))

    def __repr__(self) -> str:
        cost, bound = summary.money(self.cost), summary.money(self.lower_bound)
        return (
            f"<Result {self.status}: cost {cost}, bound {bound}, gap {summary.percent(self.gap)}>"
        )

    def _repr_html_(self) -> str:
        return summary.as_html(summary.result_rows(self), self.warnings)


def build_result(instance: Instance, run: Run, status: str) -> Result:
    if status not in STATUSES:
        raise ValueError(f"unknown status {status!r}")
    bounded = status != "infeasible"
    lower_bound = float(run.lower_bound) if bounded and run.lower_bound is not None else None
    plan = None if run.routes is None else name_plan(instance, run.routes)
    settings = {
        "time_limit": run.time_limit,
        "gap": run.target_gap,
        "threads": run.threads,
        "seed": run.seed,
    }
    return Result(
        status=status,
        cost=run.cost,
        lower_bound=lower_bound,
        gap=relative_gap(run.cost, lower_bound),
        seconds=run.elapsed(),
        plan=plan,
        bounds=_as_json(run.bounds) if bounded else {},
        route_set=instance.route_set,
        infeasibility=run.infeasibility,
        warnings=(*instance.warnings, *run.warnings),
        instance_name=instance.name,
        instance_fingerprint=instance.fingerprint,
        settings=_as_json(settings),
        versions={"mcnd": _core.__version__, "python": platform.python_version()},
        statistics=_as_json(run.statistics),
        history=_thinned(run.history),
        certificate=run.certificate if bounded else None,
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


def start_routes(instance: Instance, result: Result) -> Routes:
    """An earlier plan on an instance that may have changed since.

    A commodity that is new, or whose route is no longer allowed, gets no arcs and is not direct.
    Capacities are not checked.
    """
    if result.plan is None:
        raise InputError("the start result holds no plan")
    data, nodes = instance._data, instance.node_ids
    earlier = {route.commodity: route for route in result.plan.routes}
    legs = arcs_by_leg(data, nodes)

    def arcs_of(k: int, route: Route) -> list[int]:
        arcs = []
        for leg, arc_id in zip(pairwise(route.nodes), route.arc_ids, strict=True):
            if leg not in legs:
                return []
            arcs.append(next((a for a in legs[leg] if instance.arc_ids[a] == arc_id), legs[leg][0]))
        if (paths := data.paths) is not None:
            spans = pairwise(paths.start[paths.first[k] : paths.first[k + 1] + 1].tolist())
            return arcs if any(paths.arcs[i:j].tolist() == arcs for i, j in spans) else []
        simple = len(set(route.nodes)) == len(route.nodes)
        return arcs if simple and data.transfer[data.tail[arcs[1:]]].all() else []

    direct = np.zeros(len(instance.commodity_ids), np.bool_)
    mapped: list[list[int]] = [[] for _ in direct]
    for k, name in enumerate(instance.commodity_ids):
        route, ends = earlier.get(name), (nodes[data.origin[k]], nodes[data.destination[k]])
        if route is None or (route.nodes[0], route.nodes[-1]) != ends:
            continue
        if route.direct:
            direct[k] = math.isfinite(data.direct_cost[k])
        else:
            mapped[k] = arcs_of(k, route)
    start = np.cumsum([0, *map(len, mapped)], dtype=np.int64)
    return Routes(direct, start, np.fromiter(chain.from_iterable(mapped), np.int64))

"""What a run found."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from mcnd.data import services
from mcnd.data.instance import RouteSet
from mcnd.data.plan import Plan
from mcnd.data.run_state import Progress

STATUSES = ("optimal", "converged", "time_limit", "interrupted", "infeasible")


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

    def save(self, path: services.PathLike) -> None:
        """Write the result file."""
        services.save_result(self, path)

    @staticmethod
    def load(path: services.PathLike) -> Result:
        """Read a result file."""
        result: Result = services.load_result(path)
        return result

    def __str__(self) -> str:
        return services.as_text(self)

    def __repr__(self) -> str:
        return services.as_line(self)

    def _repr_html_(self) -> str:
        return services.as_html(self)

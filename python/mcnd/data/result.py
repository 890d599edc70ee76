"""What a run found."""

from __future__ import annotations

import math
import platform
from dataclasses import dataclass, field
from typing import Any

from mcnd import _core
from mcnd.data import services
from mcnd.data.inputs import Inputs
from mcnd.data.instance import Instance, RouteSet
from mcnd.data.plan import Plan
from mcnd.data.run_state import Progress

STATUSES = ("optimal", "converged", "time_limit", "interrupted", "infeasible", "evaluated")

FORMAT = 3
"""Of the result file."""


@dataclass(frozen=True)
class StartFigures:
    """Of the start's `routes`, the instance allows the `usable` ones and the plan has the `kept`.

    Its `cost` is `None` if some commodity has no route that exists.
    """

    cost: float | None
    feasible: bool
    routes: int
    usable: int
    kept: int


@dataclass(frozen=True)
class Shortage:
    """Lanes and hubs that hold `capacity` in all, while `volume` has no way around them.

    `measure` names the further measure in which that is so; it is `None` for the first.
    """

    lanes: tuple[str, ...]
    hubs: tuple[str, ...]
    volume: float
    capacity: float
    measure: str | None = None


@dataclass(frozen=True)
class ModelFigures:
    """What a user made of a `Model`. No solution of it has an objective below `objective_bound`.

    The `objective` is minimised, and is the plan's cost if `objective_is_cost`.
    """

    objective: float | None
    objective_bound: float | None
    objective_is_cost: bool
    added_rows: int
    added_variables: int


@dataclass(frozen=True, repr=False)
class Result:
    """A plan, a lower bound on the cost of every plan, or both. What is unknown is `None`.

    `status` says why the run ended. `lower_bound` is the largest of `bounds`, which holds the best
    of each source, and it covers the routes in `route_set`. `certificate` lets `check` prove the
    "lagrangian" one again. `infeasibility` says why no plan exists, from the `shortages` and the
    commodities `left_behind`. `rules` names the optional columns that were in force; it is `None`
    for a result of format 1, which knows none. An "evaluated" plan may have `violations`. With a
    `model`, a "mip" bound covers only the plans that meet the user's own rows.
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
    rules: tuple[str, ...] | None = None
    violations: tuple[str, ...] = ()
    start: StartFigures | None = None
    shortages: tuple[Shortage, ...] = ()
    left_behind: tuple[str, ...] = ()
    places: tuple[tuple[str, float, float], ...] = ()
    """Each node that has coordinates, with its latitude and longitude."""
    model: ModelFigures | None = None
    _inputs: Inputs = field(default=(), compare=False, kw_only=True)
    _written_as: int = field(default=FORMAT, compare=False, kw_only=True)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """The releases' pickles do not state their format."""
        vars(self).update({"_written_as": 2} | state)

    @property
    def _format(self) -> int:
        """It tells which columns the program that made the result knew."""
        return 1 if self.rules is None else self._written_as

    @property
    def objective(self) -> float | None:
        """What was minimised: the cost, unless a `Model` was given another objective."""
        return self.model.objective if self.model else self.cost

    @property
    def feasible(self) -> bool:
        """Whether there is a plan that breaks no rule."""
        return self.plan is not None and not self.violations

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


def about(instance: Instance) -> dict[str, Any]:
    """The fields that a result takes from its instance and from the program."""
    labels = instance._labels
    places = zip(labels.nodes, labels.latitude.tolist(), labels.longitude.tolist(), strict=True)
    return {
        "route_set": instance.route_set,
        "instance_name": instance.name,
        "instance_fingerprint": instance.fingerprint,
        "rules": instance._data.rules.in_force(),
        "places": tuple(place for place in places if not math.isnan(place[1])),
        "versions": {"mcnd": _core.__version__, "python": platform.python_version()},
    }

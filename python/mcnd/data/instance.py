"""One validated, immutable problem."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from mcnd import _core
from mcnd.data import listing, services
from mcnd.data.arrays import NO_FLEET, NetworkData, Rules
from mcnd.data.inputs import Inputs
from mcnd.data.labels import Labels
from mcnd.data.services import PathLike


@dataclass(frozen=True)
class RouteSet:
    """The routes among which a plan is chosen, and so the routes that a bound covers.

    `listed` is false when any route is allowed. The limits narrow either kind.
    """

    listed: bool
    max_legs: int | None = None
    max_detour: float | None = None

    @property
    def limited(self) -> bool:
        return self.max_legs is not None or self.max_detour is not None

    def __str__(self) -> str:
        limits = []
        if self.max_legs is not None:
            limits.append(f"with at most {self.max_legs} leg{'s' * (self.max_legs != 1)}")
        if self.max_detour is not None:
            limits.append(f"at most {100 * self.max_detour:g}% longer than the shortest")
        return (
            f"{'the listed routes' if self.listed else 'any route'} {' and '.join(limits)}".strip()
        )


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """A network and its commodities. Get one from `read`, `generate` or `from_tables`.

    Two instances are equal when they pose the same problem with the same ids in the same order.
    `warnings` tells what the reader left out or had to assume.
    """

    _data: NetworkData
    _labels: Labels
    route_set: RouteSet
    name: str
    warnings: tuple[str, ...] = ()
    _inputs: Inputs = ()

    def __post_init__(self) -> None:
        data = self._data
        parts = (data.paths, data.rules, data.rules.fixed_paths, *data.rules.measures, data.limits)
        for owner in filter(None, (data, *parts, self._labels)):
            for value in vars(owner).values():
                if isinstance(value, np.ndarray):
                    value.flags.writeable = False

    @classmethod
    def from_tables(
        cls,
        arcs: Any = None,
        commodities: Any = None,
        paths: Any = None,
        nodes: Any = None,
        *,
        trucks: Any = None,
        distances: Any = None,
        direct_rates: Any = None,
        name: str = "instance",
        columns: Mapping[str, str] | None = None,
        ignore: Iterable[str] | None = None,
        values: Mapping[str, Any] | None = None,
        where: Mapping[str, Any] | None = None,
        dates: str | None = None,
        period: str | None = None,
        road_factor: float | None = None,
        locate: bool = False,
    ) -> Instance:
        """Validate in-memory tables: dicts of columns, or frames. The options are `read`'s.

        `commodities` is required, and so is `arcs` unless there are `trucks`.
        """
        given = {"paths": paths, "nodes": nodes, "trucks": trucks, "distances": distances}
        given |= {"direct_rates": direct_rates, "arcs": arcs}
        frames = {table: frame for table, frame in given.items() if frame is not None}
        frames |= {"commodities": commodities} | ({"arcs": arcs} if trucks is None else {})
        options = {"dates": dates, "period": period, "road_factor": road_factor, "locate": locate}
        instance: Instance = services.read_frames(
            frames, str(name), columns, ignore, values, where, **options
        )
        return instance

    def to_tables(self) -> dict[str, dict[str, list[Any]]]:
        """The arguments of `from_tables` that give this instance, as dicts of lists."""
        return services.instance_tables(self._listed("a table of paths")._data, self._labels)

    def write(self, folder: PathLike, *, overwrite: bool = False) -> None:
        """Save as CSV tables. Other tables in the folder are replaced only with `overwrite`."""
        services.write_instance(self.to_tables(), Path(folder), overwrite)

    @property
    def node_ids(self) -> tuple[str, ...]:
        return self._labels.nodes

    @property
    def arc_ids(self) -> tuple[str, ...]:
        """Each arc's `id`, or `FROM>TO` if it has none."""
        return self._labels.arcs

    @property
    def commodity_ids(self) -> tuple[str, ...]:
        return self._labels.commodities

    @property
    def path_count(self) -> int | None:
        """The number of candidate routes; `None` if any route is allowed, without limits."""
        paths = self._listed("path_count")._data.paths
        return None if paths is None else len(paths.cost)

    @cached_property
    def fingerprint(self) -> str:
        """A hash of the problem, whatever form it was read from. Geography is no part of it."""
        # Few routes within limits count as their list, which is what `to_tables` gives.
        return self._digest(listing.listed(self._data, listing.QUICK_PATHS, 1) or self._data)

    def _listed(self, purpose: str) -> Instance:
        """The same problem with paths in place of limits on any route."""
        if self._data.limits is None:
            return self
        if self._listing is None:
            raise listing.too_many(purpose)
        return self._listing

    @cached_property
    def _listing(self) -> Instance | None:
        data = None if self._data.limits is None else listing.listed(self._data)
        return None if data is None else replace(self, _data=data)

    def _digest(self, data: NetworkData) -> str:
        ends = np.concatenate([data.tail, data.head, data.origin, data.destination])
        used = int(ends.max(initial=-1)) + 1
        arrays: list[Any] = [data.transfer[:used], ends, data.capacity, data.fixed_cost]
        arrays += [data.unit_cost, data.max_units, data.demand, data.direct_cost]
        if data.paths is not None:
            arrays += [data.paths.first, data.paths.start, data.paths.arcs, data.paths.cost]
        if (limits := data.limits) is not None:
            arrays += [np.array([limits.max_legs or 0], np.int64), limits.length, limits.max_length]
        if (rules := data.rules).service_columns():
            hubs = [
                rules.handling_cost,
                rules.handling_time,
                rules.max_throughput,
                rules.opening_cost,
            ]
            arrays += [rules.min_units, rules.transit_time, rules.wait_time, rules.lead_time]
            arrays += [
                *(hub[:used] for hub in hubs),
                rules.is_fixed,
                *vars(rules.fixed_paths).values(),
            ]
        for measure in rules.measures:
            arrays += [np.array([measure.scale], np.int64), measure.demand, measure.capacity]
        if rules.varies:
            arrays += [rules.demand_sd, data.extra_cost]
        if rules.carrier_columns():
            in_fleet = rules.fleet != NO_FLEET
            arrays += [rules.one_next_stop[:used], rules.fleet, data.empty_cost[in_fleet]]
        names = [self.node_ids[:used], self.arc_ids, self.commodity_ids, data.volume_scale]
        digest = hashlib.sha256(json.dumps(names).encode())
        for array in arrays:
            digest.update(array.astype(array.dtype.newbyteorder("<")).tobytes())
        return digest.hexdigest()[:32]

    def _without_rules(self) -> Instance:
        """The instance as it reads without the columns of any `Rules`."""
        data = self._data
        if not data.rules.in_force():
            return self
        # A max_throughput may have asked for a finer scale than the other volumes need.
        common, excess = int(np.gcd.reduce(np.concatenate([data.capacity, data.demand]))), 1
        while excess < data.volume_scale and common % (10 * excess) == 0:
            excess *= 10
        plain = replace(
            data,
            capacity=data.capacity // excess,
            demand=data.demand // excess,
            volume_scale=data.volume_scale // excess,
            rules=Rules.none(len(data.transfer), len(data.tail), len(data.demand)),
        )
        return replace(self, _data=plain)

    def _without_loads(self, measure: int = 0) -> Instance:
        """The instance as it reads in one measure, with no variation, next stops or fleets."""
        data, rules = self._data, self._data.rules
        if not (rules.measures or rules.varies or rules.carrier_columns()):
            return self
        kept = data.all_measures[measure]
        plain = replace(
            data,
            demand=kept.demand,
            capacity=kept.capacity,
            volume_scale=kept.scale,
            rules=rules.service_only(),
        )
        return replace(self, _data=plain)

    @cached_property
    def _network(self) -> _core.Network:
        return _core.Network(self._data)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Instance):
            return NotImplemented
        return self.fingerprint == other.fingerprint

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    def __reduce__(self) -> tuple[Any, ...]:
        described = self.route_set, self.name, self.warnings, self._inputs
        return Instance, (self._data, self._labels, *described)

    def __repr__(self) -> str:
        return services.as_line(self)

    def _repr_html_(self) -> str:
        return services.as_html(self)

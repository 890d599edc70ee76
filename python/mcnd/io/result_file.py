"""The result file: JSON, with one line per route and per arc."""

from __future__ import annotations

import dataclasses
import json
import warnings
from collections.abc import Callable
from itertools import pairwise
from pathlib import Path
from typing import Any, TypeVar

from mcnd.data.instance import RouteSet
from mcnd.data.labels import arc_label
from mcnd.data.plan import Costs, Lane, Plan, Route
from mcnd.data.result import STATUSES, Result
from mcnd.data.run_state import Progress
from mcnd.errors import InputError
from mcnd.io.atomic import PathLike, write_text
from mcnd.io.problems import Problems, quoted
from mcnd.io.suffixes import mismatch
from mcnd.io.text import read_text

T = TypeVar("T")

FORMAT = 1

_ONE_PER_LINE = ("routes", "arcs", "history", "warnings")


def save(result: Result, path: PathLike) -> None:
    if problem := mismatch(path, ".json"):
        warnings.warn(problem, stacklevel=3)
    write_text(path, render(result))


def render(result: Result) -> str:
    plan, routes = result.plan, result.route_set
    fields = {
        "format": FORMAT,
        "status": result.status,
        "cost": result.cost,
        "lower_bound": result.lower_bound,
        "gap": result.gap,
        "seconds": result.seconds,
        "bound_source": result.bound_source,
        "bounds": result.bounds,
        "route_set": routes and dataclasses.asdict(routes) | {"description": str(routes)},
        "costs": plan.costs._asdict() if plan and plan.costs else None,
        "infeasibility": result.infeasibility,
        "warnings": result.warnings,
        "instance": {"name": result.instance_name, "fingerprint": result.instance_fingerprint},
        "settings": result.settings,
        "versions": result.versions,
        "statistics": result.statistics,
        "routes": plan and [_route_fields(route) for route in plan.routes],
        "arcs": plan and [_lane_fields(lane) for lane in plan.lanes],
        "history": [dataclasses.asdict(point) for point in result.history],
        "certificate": result.certificate,
    }
    lines = [f'  "{key}": {_value_text(key, value)}' for key, value in fields.items()]
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _value_text(key: str, value: Any) -> str:
    separators = (",", ":") if key == "certificate" else None
    encode = json.JSONEncoder(allow_nan=False, separators=separators).encode
    if key in _ONE_PER_LINE and value:
        return "[\n" + ",\n".join(f"    {encode(entry)}" for entry in value) + "\n  ]"
    return encode(value)


def _whole(volume: float | None) -> float | None:
    return int(volume) if volume is not None and volume == int(volume) else volume


def _implied_arcs(nodes: tuple[str, ...], direct: bool) -> tuple[str, ...]:
    return () if direct else tuple(arc_label(*leg) for leg in pairwise(nodes))


def _route_fields(route: Route) -> dict[str, Any]:
    fields: dict[str, Any] = {
        "commodity": route.commodity,
        "nodes": route.nodes,
        "direct": route.direct,
        "demand": _whole(route.demand),
    }
    if route.arc_ids != _implied_arcs(route.nodes, route.direct):
        fields["arc_ids"] = route.arc_ids
    return fields


def _lane_fields(lane: Lane) -> dict[str, Any]:
    fields = {
        "from": lane.origin,
        "to": lane.destination,
        "units": lane.units,
        "load": _whole(lane.load),
        "capacity": _whole(lane.capacity),
        "cost": lane.cost,
    }
    if lane.id != arc_label(lane.origin, lane.destination):
        fields["id"] = lane.id
    return fields


def load(path: PathLike) -> Result:
    text = read_text(Path(path), None, Problems())
    try:
        return _result(_Fields(json.loads(text, parse_constant=_refuse_constant), "the file"))
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, row {error.lineno}: not valid JSON: {error.msg}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not a result file: {error}") from None


def _refuse_constant(name: str) -> None:
    raise ValueError(f"{name} is not a number")


class _Fields:
    """A JSON object whose values are checked as they are taken."""

    def __init__(self, values: Any, place: str) -> None:
        if not isinstance(values, dict):
            raise ValueError(f"{place} is not an object")
        self.values, self.place = values, place

    def optional(self, key: str, kind: type[T]) -> T | None:
        value: Any = self.values.get(key)
        if kind is float and type(value) in (int, float):
            if abs(value) > 1e300:
                raise ValueError(f"{quoted(key)} in {self.place} is too large")
            value = float(value)
        if value is None or type(value) is kind:
            return value
        raise ValueError(f"{quoted(key)} in {self.place} is not of type {kind.__name__}")

    def required(self, key: str, kind: type[T]) -> T:
        value = self.optional(key, kind)
        if value is None:
            raise ValueError(f"{self.place} has no {quoted(key)}")
        return value

    def texts(self, key: str) -> tuple[str, ...]:
        values = tuple(self.optional(key, list) or ())
        if not all(isinstance(value, str) for value in values):
            raise ValueError(f"{quoted(key)} in {self.place} is not a list of text")
        return values

    def part(self, key: str) -> _Fields:
        return _Fields(self.optional(key, dict) or {}, quoted(key))

    def each(self, key: str, read: Callable[[_Fields], T]) -> tuple[T, ...]:
        entries = enumerate(self.optional(key, list) or (), 1)
        return tuple(read(_Fields(entry, f"entry {i} of {quoted(key)}")) for i, entry in entries)


def _result(fields: _Fields) -> Result:
    if (number := fields.required("format", int)) != FORMAT:
        raise ValueError(f"it has format {number}, and this version of mcnd reads format {FORMAT}")
    if (status := fields.required("status", str)) not in STATUSES:
        raise ValueError(f"unknown status {quoted(status)}")
    bounds, instance = fields.part("bounds"), fields.part("instance")
    return Result(
        status=status,
        cost=fields.optional("cost", float),
        lower_bound=fields.optional("lower_bound", float),
        gap=fields.optional("gap", float),
        seconds=fields.optional("seconds", float),
        plan=None if fields.optional("routes", list) is None else _plan(fields),
        bounds={source: bounds.required(source, float) for source in bounds.values},
        route_set=_route_set(fields.part("route_set")),
        infeasibility=fields.optional("infeasibility", str),
        warnings=fields.texts("warnings"),
        instance_name=instance.optional("name", str),
        instance_fingerprint=instance.optional("fingerprint", str),
        settings=fields.part("settings").values,
        versions=fields.part("versions").values,
        statistics=fields.part("statistics").values,
        history=fields.each("history", _progress),
        certificate=fields.optional("certificate", dict),
    )


def _plan(fields: _Fields) -> Plan:
    costs = fields.part("costs")
    return Plan(
        fields.each("routes", _route),
        fields.each("arcs", _lane),
        Costs(*(costs.required(kind, float) for kind in Costs._fields)) if costs.values else None,
    )


def _route(fields: _Fields) -> Route:
    nodes, direct = fields.texts("nodes"), fields.required("direct", bool)
    implied = _implied_arcs(nodes, direct)
    arc_ids = fields.texts("arc_ids") or implied
    if not nodes or len(arc_ids) != len(implied):
        raise ValueError(f"{fields.place} has no nodes, or arc_ids that do not match them")
    commodity = fields.required("commodity", str)
    return Route(commodity, nodes, direct, arc_ids, fields.optional("demand", float))


def _lane(fields: _Fields) -> Lane:
    origin, destination = fields.required("from", str), fields.required("to", str)
    if not (units := fields.required("units", float)).is_integer():
        raise ValueError(f"'units' in {fields.place} is not a whole number")
    return Lane(
        fields.optional("id", str) or arc_label(origin, destination),
        origin,
        destination,
        int(units),
        fields.required("load", float),
        fields.optional("capacity", float),
        fields.optional("cost", float),
    )


def _route_set(fields: _Fields) -> RouteSet | None:
    if not fields.values:
        return None
    limits = fields.optional("max_legs", int), fields.optional("max_detour", float)
    return RouteSet(fields.required("listed", bool), *limits)


def _progress(fields: _Fields) -> Progress:
    return Progress(
        fields.required("seconds", float),
        fields.required("stage", str),
        fields.optional("lower_bound", float),
        fields.optional("cost", float),
    )

"""The result file: JSON, with one line per route and per arc."""

from __future__ import annotations

import dataclasses
import json
import math
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, TypeVar

from mcnd.data.instance import RouteSet
from mcnd.data.labels import arc_label
from mcnd.data.plan import COST_KINDS, Costs, Hub, Lane, Plan, Route
from mcnd.data.result import FORMAT, STATUSES, ModelFigures, Result, Shortage, StartFigures
from mcnd.data.run_state import Progress
from mcnd.errors import InputError
from mcnd.io import inputs
from mcnd.io.atomic import PathLike, write_text
from mcnd.io.problems import Problems, quoted
from mcnd.io.sources.text import read_text
from mcnd.io.suffixes import mismatch

T = TypeVar("T")

MAX_UNITS = 2**62

_ONE_PER_LINE = ("routes", "arcs", "hubs", "places", "history", "warnings", "violations")
_SINCE_FORMAT = {
    **dict.fromkeys(("rules", "cost_by_kind", "violations", "start"), 2),
    **dict.fromkeys(("shortages", "left_behind", "hubs", "places"), 2),
    **dict.fromkeys(("measures", "model"), 3),
}
_KINDS_OF_FORMAT_2 = COST_KINDS[:6]


def save(result: Result, path: PathLike) -> None:
    inputs.spare(result._inputs, path, renewing=True)
    if problem := mismatch(path, ".json"):
        warnings.warn(problem, stacklevel=3)
    write_text(path, render(result))


def render(result: Result) -> str:
    plan, routes, number = result.plan, result.route_set, result._format
    fields = {
        "format": number,
        "status": result.status,
        "cost": result.cost,
        "lower_bound": result.lower_bound,
        "gap": result.gap,
        "seconds": result.seconds,
        "bound_source": result.bound_source,
        "bounds": result.bounds,
        "route_set": routes and dataclasses.asdict(routes) | {"description": str(routes)},
        "costs": plan.costs._asdict() if plan and plan.costs else None,
        "cost_by_kind": plan and plan.cost_by_kind,
        "rules": result.rules,
        "measures": plan and plan.measures,
        "model": result.model and dataclasses.asdict(result.model),
        "violations": result.violations,
        "start": result.start and dataclasses.asdict(result.start),
        "infeasibility": result.infeasibility,
        "shortages": [_shortage_fields(shortage) for shortage in result.shortages],
        "left_behind": result.left_behind,
        "warnings": result.warnings,
        "instance": {"name": result.instance_name, "fingerprint": result.instance_fingerprint},
        "settings": result.settings,
        "versions": result.versions,
        "statistics": result.statistics,
        "routes": plan and [_route_fields(route) for route in plan.routes],
        "arcs": plan and [_lane_fields(lane, number) for lane in plan.lanes],
        "hubs": plan and [dataclasses.asdict(hub) | {"cost": hub.cost} for hub in plan.hubs],
        "places": result.places,
        "history": [dataclasses.asdict(point) for point in result.history],
        "certificate": result.certificate,
    }
    fields = {key: value for key, value in fields.items() if _SINCE_FORMAT.get(key, 1) <= number}
    # The text can run to 100 MB, so it is put together only once.
    pieces = ["{"]
    for key, value in fields.items():
        pieces += [f'\n  "{key}": ', *_value_text(key, value), ","]
    pieces[-1] = "\n}\n"
    return "".join(pieces)


def _value_text(key: str, value: Any) -> Iterable[str]:
    separators = (",", ":") if key == "certificate" else None
    encoder = json.JSONEncoder(allow_nan=False, check_circular=False, separators=separators)
    if key not in _ONE_PER_LINE or not value:
        return [encoder.encode(value)]
    if key == "routes":
        # One call is quicker than one per route. No text holds this, as its quotes are escaped.
        lines = encoder.encode(value)[1:-1].replace(', {"commodity": ', ',\n    {"commodity": ')
    else:
        lines = ",\n    ".join(map(encoder.encode, value))
    return ["[\n    ", lines, "\n  ]"]


def _whole(volume: float | None) -> float | None:
    return int(volume) if volume is not None and volume == int(volume) else volume


def _implied_arcs(nodes: tuple[str, ...], direct: bool) -> tuple[str, ...]:
    return () if direct else tuple(map(arc_label, nodes, nodes[1:]))


def _route_fields(route: Route) -> dict[str, Any]:
    fields: dict[str, Any] = {
        "commodity": route.commodity,
        "nodes": route.nodes,
        "direct": route.direct,
        "demand": _whole(route.demand),
        "time": route.time,
        "cost": route.cost,
    }
    if route.lead_time is not None:
        fields |= {"lead_time": route.lead_time, "slack": route.slack}
    if route.arc_ids != _implied_arcs(route.nodes, route.direct):
        fields["arc_ids"] = route.arc_ids
    return fields


def _shortage_fields(shortage: Shortage) -> dict[str, Any]:
    return {key: value for key, value in vars(shortage).items() if value is not None}


def _lane_fields(lane: Lane, format_number: int) -> dict[str, Any]:
    fields = {
        "from": lane.origin,
        "to": lane.destination,
        "units": lane.units,
        "load": _whole(lane.load),
        "capacity": _whole(lane.capacity),
        "cost": lane.cost,
        "frequency_units": lane.frequency_units,
    }
    if format_number >= 3:
        fields |= {
            key: getattr(lane, key) for key in ("extra_units", "overflow_chance", "empty_units")
        }
    for number, (load, capacity) in enumerate(lane._further, 2):
        fields |= {f"load_{number}": _whole(load), f"capacity_{number}": _whole(capacity)}
    if lane._further:
        fields["filled_by"] = lane.filled_by
    if lane.id != arc_label(lane.origin, lane.destination):
        fields["id"] = lane.id
    return fields


def load(path: PathLike) -> Result:
    text = read_text(Path(path), None, Problems())
    try:
        result = _result(_Fields(json.loads(text, parse_constant=_refuse_constant), "the file"))
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, row {error.lineno}: not valid JSON: {error.msg}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not a result file: {error}") from None
    return inputs.recorded(result, inputs.of_files([path], renewable=True))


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
        if value is None:
            return None
        if kind is float and type(value) in (int, float):
            if abs(value) > 1e300:
                raise ValueError(f"{quoted(key)} in {self.place} is too large")
            value = float(value)
        if type(value) is kind:
            return value
        raise ValueError(f"{quoted(key)} in {self.place} is not of type {kind.__name__}")

    def required(self, key: str, kind: type[T]) -> T:
        value = self.optional(key, kind)
        if value is None:
            raise ValueError(f"{self.place} has no {quoted(key)}")
        return value

    def count(self, key: str) -> int:
        if not (value := self.required(key, float)).is_integer() or not 0 <= value <= MAX_UNITS:
            raise ValueError(f"{quoted(key)} in {self.place} is not a whole number of 0 or more")
        return int(value)

    def texts(self, key: str) -> tuple[str, ...]:
        values = tuple(self.optional(key, list) or ())
        if not {str}.issuperset(map(type, values)):
            raise ValueError(f"{quoted(key)} in {self.place} is not a list of text")
        return values

    def part(self, key: str) -> _Fields:
        return _Fields(self.optional(key, dict) or {}, quoted(key))

    def each(self, key: str, read: Callable[[_Fields], T]) -> tuple[T, ...]:
        entries = enumerate(self.optional(key, list) or (), 1)
        return tuple(read(_Fields(entry, f"entry {i} of {quoted(key)}")) for i, entry in entries)


def _result(fields: _Fields) -> Result:
    if (number := fields.required("format", int)) not in range(1, FORMAT + 1):
        raise ValueError(f"it has format {number}, and this version of mcnd reads 1 to {FORMAT}")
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
        rules=None if number == 1 else fields.texts("rules"),
        violations=fields.texts("violations"),
        start=_start(fields.part("start")),
        shortages=fields.each("shortages", _shortage),
        left_behind=fields.texts("left_behind"),
        places=tuple(map(_place, fields.optional("places", list) or ())),
        model=_model(fields.part("model")),
        _written_as=number,
    )


def _plan(fields: _Fields) -> Plan:
    stated, kinds = fields.part("costs"), fields.part("cost_by_kind")
    routes, costs, by_kind = fields.each("routes", _route), None, None
    if stated.values:
        costs = Costs(*(stated.required(kind, float) for kind in Costs._fields))
    if kinds.values:
        by_kind = {kind: kinds.required(kind, float) for kind in _KINDS_OF_FORMAT_2}
        if fields.values["format"] >= 3:
            by_kind = {kind: kinds.optional(kind, float) or 0.0 for kind in COST_KINDS}
    elif costs and fields.values["format"] == 1:
        by_kind = dict(zip(_KINDS_OF_FORMAT_2, (*costs, 0.0, 0.0), strict=True))
    hubs = _hubs_on(routes) if fields.values.get("hubs") is None else fields.each("hubs", _hub)
    parts = routes, fields.each("arcs", _lane), costs, hubs, by_kind, fields.texts("measures")
    return Plan(*parts, _rules=fields.texts("rules"))


def _hubs_on(routes: tuple[Route, ...]) -> tuple[Hub, ...]:
    volumes = defaultdict(list)
    for route in routes:
        for node in route.nodes[1:-1] if route.demand and not route.direct else ():
            volumes[node].append(route.demand or 0.0)
    return tuple(Hub(node, math.fsum(own)) for node, own in volumes.items())


def _hub(fields: _Fields) -> Hub:
    return Hub(
        fields.required("id", str),
        fields.required("volume", float),
        fields.optional("handling_cost", float) or 0.0,
        fields.optional("opening_cost", float) or 0.0,
        fields.optional("max_throughput", float),
    )


def _place(entry: Any) -> tuple[str, float, float]:
    match entry:
        case [str(name), float(north) | int(north), float(east) | int(east)] if (
            abs(north) <= 90 and abs(east) <= 360
        ):
            return name, float(north), float(east)
    raise ValueError("an entry of 'places' is not a name, a latitude and a longitude")


def _start(fields: _Fields) -> StartFigures | None:
    if not fields.values:
        return None
    counts = [fields.required(key, int) for key in ("routes", "usable", "kept")]
    return StartFigures(fields.optional("cost", float), fields.required("feasible", bool), *counts)


def _model(fields: _Fields) -> ModelFigures | None:
    if not fields.values:
        return None
    return ModelFigures(
        fields.optional("objective", float),
        fields.optional("objective_bound", float),
        fields.required("objective_is_cost", bool),
        fields.required("added_rows", int),
        fields.required("added_variables", int),
    )


def _shortage(fields: _Fields) -> Shortage:
    figures = fields.required("volume", float), fields.required("capacity", float)
    measure = fields.optional("measure", str)
    return Shortage(fields.texts("lanes"), fields.texts("hubs"), *figures, measure)


def _route(fields: _Fields) -> Route:
    nodes, direct = fields.texts("nodes"), fields.required("direct", bool)
    implied = _implied_arcs(nodes, direct)
    arc_ids = ("arc_ids" in fields.values and fields.texts("arc_ids")) or implied
    if not nodes or len(arc_ids) != len(implied):
        raise ValueError(f"{fields.place} has no nodes, or arc_ids that do not match them")
    commodity = fields.required("commodity", str)
    number = fields.optional
    return Route(commodity, nodes, direct, arc_ids, number("demand", float))._with(
        number("time", float), number("lead_time", float), number("cost", float)
    )


def _lane(fields: _Fields) -> Lane:
    origin, destination = fields.required("from", str), fields.required("to", str)
    further = tuple(
        (fields.required(f"load_{number}", float), fields.optional(f"capacity_{number}", float))
        for number in (2, 3)
        if f"load_{number}" in fields.values
    )
    return Lane(
        fields.optional("id", str) or arc_label(origin, destination),
        origin,
        destination,
        fields.count("units"),
        fields.required("load", float),
        fields.optional("capacity", float),
        fields.optional("cost", float),
    )._with(
        fields.optional("frequency_units", int) or 0,
        fields.optional("extra_units", float) or 0.0,
        fields.optional("overflow_chance", float) or 0.0,
        fields.count("empty_units") if fields.optional("empty_units", float) else 0,
        further,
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

"""What the user says about the tables: where they are, which rows count, and how to read them."""

from __future__ import annotations

import dataclasses
import numbers
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from mcnd.errors import InputError
from mcnd.io.limits import MAX_HISTORY
from mcnd.io.problems import quoted, suggestion
from mcnd.io.tables.cells import cell_text
from mcnd.io.tables.dates import ORDERS, PERIODS, Period
from mcnd.io.tables.schema import SYNONYM, Condition, Schema, simplify
from mcnd.io.tables.vocabulary import REQUIRED_TABLES, SCHEMAS


@dataclasses.dataclass(frozen=True)
class Request:
    """`schemas` hold what is said of each table. The rest is as in `read`."""

    schemas: Sequence[Schema]
    encoding: str | None = None
    decimal: str | None = None
    lead_times: bool = False
    dates: str | None = None
    period: Period | None = None
    road_factor: float | None = None
    locate: bool = False

    @property
    def makes_deviations(self) -> bool:
        decided = (c for schema in self.schemas for c in (*schema.ignored, *schema.values))
        return bool(self.period) and "demand_sd" not in decided

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f"decimal must be '.' or ',', not {self.decimal!r}")
        if self.dates not in (None, *ORDERS):
            raise InputError(f"dates must be one of {', '.join(ORDERS)}, not {self.dates!r}")
        if self.period not in (None, *PERIODS):
            raise InputError(f"period must be one of {', '.join(PERIODS)}, not {self.period!r}")
        factor = self.road_factor
        if factor is not None and not (isinstance(factor, numbers.Real) and 1 <= factor <= 10):
            raise InputError(f"road_factor must be a number from 1 to 10, not {factor!r}")
        if self.period:
            longer = (
                dataclasses.replace(s, most_rows=MAX_HISTORY) if s.name == "commodities" else s
                for s in self.schemas
            )
            object.__setattr__(self, "schemas", tuple(longer))


def requested_schemas(
    tables: Mapping[str, str] | None,
    columns: Mapping[str, str] | None,
    ignore: Iterable[str] | None,
    *,
    values: Mapping[str, Any] | None = None,
    where: Mapping[str, Any] | None = None,
    known: Sequence[Schema] = SCHEMAS,
) -> list[Schema]:
    """The schemas to read with. That of an ignored table is left out."""
    schemas = {schema.name: schema for schema in known}

    def change(name: str, **fields: Any) -> None:
        schemas[name] = dataclasses.replace(schemas[name], **fields)

    for key, source in _pairs("tables", tables):
        change(_schema(key, known).name, source=source)
    for key, heading in _pairs("columns", columns):
        schema, name = _split(key, known)
        column = _known_column(schema, name)
        change(schema.name, given={**schemas[schema.name].given, column: heading})
    for key, value in _pairs("values", values):
        schema, name = _split(key, known)
        if (column := _known_column(schema, name)) in schemas[schema.name].given:
            raise InputError(f"{schema.name}.{column} is given both a heading and a value")
        change(schema.name, values={**schemas[schema.name].values, column: value})
    for key, value in _entries("where", where):
        schema, name = _split(key, known)
        change(schema.name, conditions=(*schemas[schema.name].conditions, _condition(name, value)))
    left_out = set()
    for key in _texts(ignore):
        if "." not in key:
            if (name := _schema(key, known).name) in (*REQUIRED_TABLES, "routes"):
                raise InputError(f"the {name} table is required, and cannot be ignored")
            left_out.add(name)
            continue
        schema, name = _split(key, known)
        column = _column(schema, name) or name
        if column in schema.required and _is_name(name, column):
            raise InputError(f"{schema.name}.{column} is required, and cannot be ignored")
        ignored = column if column in schema.optional and _is_name(name, column) else name
        change(schema.name, ignored=schemas[schema.name].ignored | {ignored})
    return [schema for name, schema in schemas.items() if name not in left_out]


def _entries(argument: str, given: Mapping[str, Any] | None) -> list[tuple[str, Any]]:
    if given is not None and not isinstance(given, Mapping):
        raise InputError(f"{argument} must be a dict, not {type(given).__name__}")
    return [(str(key), value) for key, value in (given or {}).items()]


def _pairs(argument: str, given: Mapping[str, Any] | None) -> list[tuple[str, str]]:
    pairs = [(key, cell_text(value).strip()) for key, value in _entries(argument, given)]
    if blank := [key for key, value in pairs if not value]:
        raise InputError(f"{argument}: nothing is given for {quoted(blank[0])}")
    return pairs


def _condition(key: str, value: Any) -> Condition:
    """The sign may end the key, with or without its `=`, or begin the value."""
    many = isinstance(value, Iterable) and not isinstance(value, str | bytes)
    values = [cell_text(own) for own in (value if many else [value])]
    heading, sign = key.removesuffix("="), "="
    if heading.endswith(("!", "<", ">")):
        heading, sign = heading[:-1], f"{heading[-1]}="
    elif len(values) == 1 and values[0].startswith(("!=", "<=", ">=")):
        sign, values = values[0][:2], [values[0][2:].strip()]
    return Condition(heading.strip(), sign, tuple(values))


def _is_name(text: str, column: str) -> bool:
    """`Capacity (m3)` is one heading, and not the column."""
    return simplify(text) == simplify(column) and not set("([") & set(text)


def _known_column(schema: Schema, name: str) -> str:
    if not (column := _column(schema, name)):
        raise InputError(
            f"{schema.name} has no column {quoted(name)}, only {', '.join(schema.columns)}"
        )
    return column


def _texts(ignore: Iterable[str] | None) -> list[str]:
    if ignore is not None and not isinstance(ignore, Iterable):
        raise InputError(f"ignore must be a list of names, not {type(ignore).__name__}")
    return [ignore] if isinstance(ignore, str) else [str(name) for name in ignore or ()]


def _schema(name: str, schemas: Sequence[Schema]) -> Schema:
    known = {own: s for s in schemas for own in (s.name, s.other_name) if own}
    if (schema := known.get(name.strip().casefold().replace("-", "_"))) is None:
        hint = suggestion(name, known) or f", only {', '.join(s.name for s in schemas)}"
        raise InputError(f"there is no table {quoted(name)}{hint}")
    return schema


def _split(key: str, known: Sequence[Schema]) -> tuple[Schema, str]:
    table, dot, name = key.partition(".")
    if not dot or not name.strip():
        raise InputError(f"{quoted(key)} must name a table and a column, as in commodities.demand")
    return _schema(table, known), name.strip()


def _column(schema: Schema, name: str) -> str | None:
    """The column that has this name or synonym."""
    if own := [column for column in schema.columns if simplify(column) == simplify(name)]:
        return own[0]
    found = schema.candidates([name])
    return next((column for column, (best, *_) in found.items() if best.rank <= SYNONYM), None)

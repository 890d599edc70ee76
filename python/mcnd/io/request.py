"""What the user says about the tables: which sheet or file, which heading, and what to ignore."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable, Mapping
from typing import Any

from mcnd.errors import InputError
from mcnd.io.problems import quoted, suggestion
from mcnd.io.tables.schema import SYNONYM, Schema, simplify
from mcnd.io.tables.vocabulary import REQUIRED_TABLES, SCHEMAS


def requested_schemas(
    tables: Mapping[str, str] | None,
    columns: Mapping[str, str] | None,
    ignore: Iterable[str] | None,
) -> list[Schema]:
    """The schemas to read with. That of an ignored table is left out."""
    schemas = {schema.name: schema for schema in SCHEMAS}

    def change(name: str, **fields: Any) -> None:
        schemas[name] = dataclasses.replace(schemas[name], **fields)

    for key, source in _pairs("tables", tables):
        change(_schema(key).name, source=source)
    for key, heading in _pairs("columns", columns):
        schema, name = _split(key)
        if not (column := _column(schema, name)):
            raise InputError(
                f"{schema.name} has no column {quoted(name)}, only {', '.join(schema.columns)}"
            )
        change(schema.name, given={**schemas[schema.name].given, column: heading})
    left_out = set()
    for key in _texts(ignore):
        if "." not in key:
            if (name := _schema(key).name) in REQUIRED_TABLES:
                raise InputError(f"the {name} table is required, and cannot be ignored")
            left_out.add(name)
            continue
        schema, name = _split(key)
        column = _column(schema, name)
        if column in schema.required and simplify(name) == simplify(column):
            raise InputError(f"{schema.name}.{column} is required, and cannot be ignored")
        ignored = (
            column if column in schema.optional and simplify(name) == simplify(column) else name
        )
        change(schema.name, ignored=schemas[schema.name].ignored | {ignored})
    return [schema for name, schema in schemas.items() if name not in left_out]


def _pairs(argument: str, given: Mapping[str, Any] | None) -> list[tuple[str, str]]:
    if given is not None and not isinstance(given, Mapping):
        raise InputError(f"{argument} must be a dict, not {type(given).__name__}")
    pairs = [(str(key), str(value).strip()) for key, value in (given or {}).items()]
    if blank := [key for key, value in pairs if not value]:
        raise InputError(f"{argument}: no name is given for {quoted(blank[0])}")
    return pairs


def _texts(ignore: Iterable[str] | None) -> list[str]:
    if ignore is not None and not isinstance(ignore, Iterable):
        raise InputError(f"ignore must be a list of names, not {type(ignore).__name__}")
    return [ignore] if isinstance(ignore, str) else [str(name) for name in ignore or ()]


def _schema(name: str) -> Schema:
    known = {own: s for s in SCHEMAS for own in (s.name, s.other_name) if own}
    if (schema := known.get(name.strip().casefold())) is None:
        hint = suggestion(name, known) or f", only {', '.join(s.name for s in SCHEMAS)}"
        raise InputError(f"there is no table {quoted(name)}{hint}")
    return schema


def _split(key: str) -> tuple[Schema, str]:
    table, dot, name = key.partition(".")
    if not dot or not name.strip():
        raise InputError(f"{quoted(key)} must name a table and a column, as in commodities.demand")
    return _schema(table), name.strip()


def _column(schema: Schema, name: str) -> str | None:
    """The column that has this name or synonym."""
    found = schema.candidates([name])
    return next((column for column, (own, *_) in found.items() if own.rank <= SYNONYM), None)

"""In-memory tables: dicts of columns, lists of rows, and data frames, lazy or not."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence, Sized
from functools import cache, partial
from typing import Any

from mcnd.errors import InputError
from mcnd.io.problems import Problems, quoted
from mcnd.io.tables import header
from mcnd.io.tables.cells import cell_text
from mcnd.io.tables.matrix import list_or_matrix
from mcnd.io.tables.schema import Schema
from mcnd.io.tables.table import Table, check_size


def read_frames(
    frames: Mapping[str, Any], problems: Problems, schemas: Sequence[Schema]
) -> dict[str, Table]:
    """Rows are counted from 1."""
    tables = {}
    for schema in schemas:
        if schema.name in frames:
            with problems.collecting():
                load = partial(_table, _eager(frames[schema.name], schema.name), problems)
                tables[schema.name] = list_or_matrix(load, schema)
    return tables


def _table(frame: Any, problems: Problems, schema: Schema) -> Table:
    if schema.as_matrix and _has_row_labels(frame):
        frame = frame.reset_index()
    keys = list(frame if isinstance(frame, Mapping) else frame.columns)
    table = Table(schema.name, {}, [], problems, place=schema.name)
    lengths: dict[str, int] = {}

    def cells_at(position: int) -> list[str]:
        values = frame[keys[position]]
        values = list(values) if isinstance(values, Iterator) else values
        if isinstance(values, str | bytes | Mapping | set) or not _is_column(values):
            name = quoted(str(keys[position]))
            raise InputError(f"{schema.name}: {name} is not a list of values")
        check_size(schema, schema.name, len(values))
        lengths[str(keys[position])] = len(values)
        if len(set(lengths.values())) > 1:
            counts = ", ".join(f"{quoted(key)} has {length}" for key, length in lengths.items())
            raise InputError(f"{schema.name}: the columns differ in length ({counts})")
        table.rows = range(1, len(values) + 1)
        return _cells(values)

    def spare_cells_at(position: int) -> list[str]:
        """What is not read need not be a proper column."""
        try:
            return cells_at(position)
        except InputError:
            lengths.pop(str(keys[position]), None)
            return [""] * next(iter(lengths.values()), 0)

    return (
        header.fill(table, schema, [*map(str, keys)], cells_at, spare_at=spare_cells_at)
        if keys
        else table
    )


def _eager(frame: Any, name: str) -> Any:
    """A mapping or frame that gives each column by its heading."""
    if isinstance(frame, Mapping):
        return frame
    if isinstance(frame, list | tuple) and all(isinstance(row, Mapping) for row in frame):
        keys = dict.fromkeys(key for row in frame for key in row)
        return {key: [row.get(key) for row in frame] for key in keys}
    # By the class, since a pandas frame has an attribute for each of its columns.
    for method in ("collect", "compute", "to_pydict", "fetchdf"):
        if hasattr(type(frame), method):
            try:
                frame = getattr(frame, method)()
            except Exception as error:  # Each library has errors of its own.
                cause = " ".join(str(error).split())[:300]
                raise InputError(f"{name}: the lazy frame fails: {cause}") from error
            break
    if isinstance(frame, Mapping):
        return frame
    if not hasattr(frame, "columns"):
        kind = type(frame).__name__
        raise InputError(f"{name}: expected a dict of columns or a data frame, not {kind}")
    if any(getattr(getattr(frame, "index", None), "names", ())):
        return frame.reset_index(drop=set(frame.index.names) <= set(frame.columns))
    return frame


def _has_row_labels(frame: Any) -> bool:
    return hasattr(type(frame), "reset_index") and type(frame.index).__name__ != "RangeIndex"


def _is_column(values: Any) -> bool:
    return isinstance(values, Sized) and getattr(values, "ndim", 1) == 1


def _cells(column: Any) -> list[str]:
    """A typed column has each of its values turned into text once."""
    values = _values(column)
    kind = str(getattr(column, "dtype", "object")).lower()
    if not kind.startswith(("int", "uint", "float64", "date", "str", "categor")):
        return [cell_text(value) for value in values]
    if hasattr(values, "factorize"):
        codes, distinct = values.factorize()
        texts = [*map(cell_text, distinct), ""]
        return [texts[code] for code in codes.tolist()]
    return list(map(cache(cell_text), values))


def _values(column: Any) -> Any:
    """Frames widen a single-precision 0.1 to 0.10000000149 when iterated; NumPy does not."""
    narrow = str(getattr(column, "dtype", "")).lower() == "float32"
    return column.to_numpy() if narrow and hasattr(column, "to_numpy") else column

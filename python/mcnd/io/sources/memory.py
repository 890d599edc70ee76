"""In-memory tables: dicts of columns, pandas and polars frames."""

from __future__ import annotations

from collections.abc import Mapping, Sequence, Sized
from typing import Any

from mcnd.errors import InputError
from mcnd.io.problems import Problems, quoted
from mcnd.io.tables.schema import SCHEMAS, Schema
from mcnd.io.tables.table import Table, cell_text, check_size


def read_frames(
    frames: Mapping[str, Any], problems: Problems, schemas: Sequence[Schema] = SCHEMAS
) -> dict[str, Table]:
    """Rows are counted from 1."""
    tables = {}
    for schema in schemas:
        if schema.name in frames:
            with problems.collecting():
                tables[schema.name] = _table(frames[schema.name], schema, problems)
    return tables


def _table(frame: Any, schema: Schema, problems: Problems) -> Table:
    if isinstance(frame, Mapping):
        keys = list(frame)
    elif hasattr(frame, "columns"):
        if any(getattr(getattr(frame, "index", None), "names", ())):
            frame = frame.reset_index(drop=set(frame.index.names) <= set(frame.columns))
        keys = list(frame.columns)
    else:
        kind = type(frame).__name__
        raise InputError(f"{schema.name}: expected a dict of columns or a data frame, not {kind}")
    if not keys:
        return Table(schema.name, {}, [], problems)
    columns = {}
    for column, position in schema.locate([*map(str, keys)], schema.name, problems).items():
        values: Any = frame[keys[position]]
        if isinstance(values, str | bytes | Mapping | set) or not _is_column(values):
            raise InputError(
                f"{schema.name}: {quoted(str(keys[position]))} is not a list of values"
            )
        check_size(schema, schema.name, len(values))
        columns[column] = [cell_text(value) for value in _values(values)]
    lengths = {column: len(cells) for column, cells in columns.items()}
    if len(set(lengths.values())) > 1:
        counts = ", ".join(f"{column} has {length}" for column, length in lengths.items())
        raise InputError(f"{schema.name}: the columns differ in length ({counts})")
    return Table(schema.name, columns, range(1, max(lengths.values()) + 1), problems)


def _is_column(values: Any) -> bool:
    return isinstance(values, Sized) and getattr(values, "ndim", 1) == 1


def _values(column: Any) -> Any:
    """Frames widen a single-precision 0.1 to 0.10000000149 when iterated; NumPy does not."""
    narrow = str(getattr(column, "dtype", "")).lower() == "float32"
    return column.to_numpy() if narrow and hasattr(column, "to_numpy") else column

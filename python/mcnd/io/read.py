"""`mcnd.read` and `mcnd.inspect`: from a path or frames, through tables, to an instance."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from mcnd.data.inspection import Inspection
from mcnd.data.instance import Instance, RouteSet
from mcnd.errors import InputError
from mcnd.io import account, inputs
from mcnd.io.network.choosing import choose_columns
from mcnd.io.network.conversion import convert_units
from mcnd.io.network.doubts import doubt_names, raise_doubts
from mcnd.io.network.names import unify_names
from mcnd.io.network.validate import validate
from mcnd.io.problems import Problems
from mcnd.io.request import requested_schemas
from mcnd.io.sources import delimited, dow, folder, route_file, workbook
from mcnd.io.sources.memory import read_frames
from mcnd.io.sources.text import read_text
from mcnd.io.tables.cells import as_shown
from mcnd.io.tables.schema import Schema
from mcnd.io.tables.screening import screen
from mcnd.io.tables.table import Table
from mcnd.io.tables.vocabulary import REQUIRED_TABLES, SCHEMAS


def read(
    path: str | os.PathLike[str],
    *,
    encoding: str | None = None,
    decimal: str | None = None,
    lead_times: bool = False,
    tables: Mapping[str, str] | None = None,
    columns: Mapping[str, str] | None = None,
    ignore: Iterable[str] | None = None,
) -> Instance:
    """Read a folder of tables, an Excel workbook, a `.dow` file or a middle-mile route file.

    `tables={"nodes": "Sites"}` names a sheet or file, `columns={"commodities.demand": "Pallets"}`
    a heading, and `ignore=["commodities.lead_time"]` what to leave out. `encoding` names the code
    page of text that is not Unicode. `decimal` is "." or ",", for numbers such as `1,234` when the
    other numbers do not show the mark. `lead_times` adds a route file's delivery promises.
    `InputError` lists the faults, each with its file and row.
    """
    inspection = inspect(
        path,
        encoding=encoding,
        decimal=decimal,
        lead_times=lead_times,
        tables=tables,
        columns=columns,
        ignore=ignore,
    )
    if inspection.instance is None:
        raise InputError("\n".join(inspection.errors))
    return inspection.instance


def inspect(
    path: str | os.PathLike[str],
    *,
    encoding: str | None = None,
    decimal: str | None = None,
    lead_times: bool = False,
    tables: Mapping[str, str] | None = None,
    columns: Mapping[str, str] | None = None,
    ignore: Iterable[str] | None = None,
) -> Inspection:
    """Read as `read` does, and tell what became what. Faults in the files are told, not raised."""
    if decimal not in (None, ".", ","):
        raise InputError(f"decimal must be '.' or ',', not {decimal!r}")
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected a path, not {type(path).__name__}; see Instance.from_tables")
    schemas, path, problems = requested_schemas(tables, columns, ignore), Path(path), Problems()
    found: dict[str, Table] = {}
    instance, errors = None, ""
    try:
        found = _tables(path, schemas, encoding, decimal, lead_times, problems)
        name = path.resolve().name if path.is_dir() else path.stem
        instance = _instance(found, schemas, name, str(path), decimal, problems)
        instance = replace(instance, _inputs=inputs.of_tables(path, found))
    except InputError as error:
        errors = str(error)
    except OSError as error:
        errors = f"{path}: cannot be read: {error.strerror}"
    if instance is None:
        account.name_unread(found, schemas, str(path), problems)
    lines = tuple(errors.split("\n")) if errors else ()
    return Inspection(instance, account.tables_read(found), problems.warnings, lines)


def from_frames(
    frames: Mapping[str, Any],
    name: str,
    columns: Mapping[str, str] | None,
    ignore: Iterable[str] | None,
) -> Instance:
    schemas, problems = requested_schemas(None, columns, ignore), Problems()
    return _instance(read_frames(frames, problems, schemas), schemas, name, "", None, problems)


def read_tables(
    path: Path, schemas: Sequence[Schema], problems: Problems, encoding: str | None = None
) -> dict[str, Table]:
    """Tables other than an instance's, from a file, a folder or a workbook.

    The first is required, and is what a lone text file holds. InputError if it cannot be read.
    """
    first = schemas[0]
    if path.is_dir():
        tables = folder.read_folder(path, schemas, [first.name], encoding, problems)
    elif workbook.is_workbook(path):
        tables = workbook.read_workbook(path, schemas, [first.name], problems)
    else:
        tables = {first.name: folder.load(path, encoding, first, problems)}
    _screen(tables, schemas)
    problems.raise_any()
    for table in tables.values():
        table.columns = {c: [*map(as_shown, cells)] for c, cells in table.columns.items()}
    return tables


def _tables(
    path: Path,
    schemas: Sequence[Schema],
    encoding: str | None,
    decimal: str | None,
    lead_times: bool,
    problems: Problems,
) -> dict[str, Table]:
    if not path.exists():
        raise InputError(f"{path}: no such file or folder")
    if path.is_dir():
        tables = folder.read_folder(path, schemas, REQUIRED_TABLES, encoding, problems)
    elif workbook.is_workbook(path):
        tables = workbook.read_workbook(path, schemas, REQUIRED_TABLES, problems)
    else:
        tables = _benchmark_file(path, encoding, decimal, lead_times, problems)
        if any(schema.source or schema.given for schema in schemas):
            raise InputError(f"{path}: this format is fixed; --table and --column do not apply")
        tables = {s.name: tables[s.name] for s in schemas if s.name in tables}
        for schema in schemas:
            for column in schema.ignored if schema.name in tables else ():
                tables[schema.name].columns.pop(column, None)
    if lead_times and "commodities" in tables and "lead_time" not in tables["commodities"].columns:
        cause = "--lead-times is for middle-mile route files, and no lead_time is read here"
        problems.warn("options", str(path), None, cause)
    for schema in schemas:
        if schema.given and schema.name not in (*tables, *REQUIRED_TABLES):
            cause = f"--column names the {schema.name} table, and none is read"
            problems.error(str(path), None, f"{cause}; name it with --table {schema.name}=NAME")
    return tables


def _benchmark_file(
    path: Path, encoding: str | None, decimal: str | None, lead_times: bool, problems: Problems
) -> dict[str, Table]:
    text = read_text(path, encoding, problems)
    if path.suffix.lower() != ".dow":
        if route_file.is_route_file(text):
            return route_file.parse(text, str(path), problems, decimal, lead_times)
        if any(delimited.find_header(text, schema)[0] for schema in SCHEMAS):
            raise InputError(f"{path}: this is one table; give the folder that holds them all")
    return dow.parse(text, str(path), problems)


def _instance(
    tables: Mapping[str, Table],
    schemas: Sequence[Schema],
    name: str,
    place: str,
    decimal: str | None,
    problems: Problems,
) -> Instance:
    if not all(table in tables for table in REQUIRED_TABLES):
        problems.raise_any()
    with problems.stopping():
        account.check_ignored(tables, schemas)
        choose_columns(tables)
        _screen(tables, schemas)
    unify_names(tables)
    doubt_names(tables)
    with problems.stopping():
        convert_units(tables, decimal)
    data, labels = validate(tables, problems)
    raise_doubts(tables, data, labels)
    account.name_unread(tables, schemas, place, problems)
    return Instance(data, labels, RouteSet(data.paths is not None), name, problems.warnings)


def _screen(tables: Mapping[str, Table], schemas: Sequence[Schema]) -> None:
    for schema in schemas:
        if schema.name in tables:
            screen(tables[schema.name], schema)

"""`mcnd.read` and `mcnd.inspect`: from a path or frames, through tables, to an instance."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from mcnd.data.inspection import Inspection
from mcnd.data.instance import Instance
from mcnd.errors import InputError
from mcnd.io import account, inputs
from mcnd.io.assembly import assemble
from mcnd.io.problems import Problems
from mcnd.io.request import Request, requested_schemas
from mcnd.io.sources import delimited, dow, folder, route_file, workbook
from mcnd.io.sources.memory import read_frames
from mcnd.io.sources.text import read_text
from mcnd.io.tables.dates import Period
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
    values: Mapping[str, Any] | None = None,
    where: Mapping[str, Any] | None = None,
    dates: str | None = None,
    period: Period | None = None,
    road_factor: float | None = None,
    locate: bool = False,
) -> Instance:
    """Read a folder of tables, an Excel workbook, a `.dow` file or a middle-mile route file.

    `tables={"nodes": "Sites"}` names a sheet or file, `columns={"commodities.demand": "Pallets"}`
    a heading, and `ignore=["commodities.lead_time"]` what to leave out.
    `values={"arcs.capacity": 26}` gives every row one value, and `where={"arcs.Status": "Active"}`
    keeps only such rows.

    `period` is "day", "week" or "month", and turns a dated history into means and deviations.
    `road_factor` is road length over great-circle length, 1.17 by default, for lanes that a rate
    card makes. `locate` finds coordinates for sites that are named by their towns.

    `encoding` names the code page of text that is not Unicode. `decimal` is "." or ",", for numbers
    such as `1,234`, and `dates` is "dmy", "mdy" or "ymd", for dates such as `03/04/25`, where the
    other cells do not settle it. `lead_times` adds a route file's delivery promises.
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
        values=values,
        where=where,
        dates=dates,
        period=period,
        road_factor=road_factor,
        locate=locate,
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
    values: Mapping[str, Any] | None = None,
    where: Mapping[str, Any] | None = None,
    dates: str | None = None,
    period: Period | None = None,
    road_factor: float | None = None,
    locate: bool = False,
) -> Inspection:
    """Read as `read` does, and tell what became what. Faults in the files are told, not raised."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected a path, not {type(path).__name__}; see Instance.from_tables")
    schemas = requested_schemas(tables, columns, ignore, values=values, where=where)
    request = Request(schemas, encoding, decimal, lead_times, dates, period, road_factor, locate)
    path, problems = Path(path), Problems()
    found: dict[str, Table] = {}
    instance, errors = None, ""
    try:
        found = _tables(path, request, problems)
        name = path.resolve().name if path.is_dir() else path.stem
        instance = assemble(found, request, name, str(path), problems)
        instance = replace(instance, _inputs=inputs.of_tables(path, found))
    except InputError as error:
        errors = str(error)
    except OSError as error:
        errors = f"{path}: cannot be read: {error.strerror}"
    if instance is None:
        account.name_unread(found, schemas, str(path), problems)
    lines = tuple(errors.split("\n")) if errors else ()
    places = found["nodes"].places if "nodes" in found else {}
    return Inspection(instance, account.tables_read(found), problems.warnings, lines, places)


def from_frames(
    frames: Mapping[str, Any],
    name: str,
    columns: Mapping[str, str] | None,
    ignore: Iterable[str] | None,
    values: Mapping[str, Any] | None,
    where: Mapping[str, Any] | None,
    **options: Any,
) -> Instance:
    schemas, problems = (
        requested_schemas(None, columns, ignore, values=values, where=where),
        Problems(),
    )
    request = Request(schemas, **options)
    return assemble(read_frames(frames, problems, request.schemas), request, name, "", problems)


def _tables(path: Path, request: Request, problems: Problems) -> dict[str, Table]:
    schemas, encoding, lead_times = request.schemas, request.encoding, request.lead_times
    if not path.exists():
        raise InputError(f"{path}: no such file or folder")
    if path.is_dir():
        tables = folder.read_folder(path, schemas, REQUIRED_TABLES, encoding, problems)
    elif workbook.is_workbook(path):
        tables = workbook.read_workbook(path, schemas, REQUIRED_TABLES, problems)
    else:
        tables = _benchmark_file(path, encoding, request.decimal, lead_times, problems)
        if any(schema.source or schema.given for schema in schemas):
            raise InputError(f"{path}: this format is fixed; --table and --column do not apply")
        tables = {s.name: tables[s.name] for s in schemas if s.name in tables}
        for schema in schemas:
            for column in schema.ignored if schema.name in tables else ():
                tables[schema.name].columns.pop(column, None)
    if lead_times and "commodities" in tables and "lead_time" not in tables["commodities"].columns:
        cause = "--lead-times is for middle-mile route files, and no lead_time is read here"
        problems.warn("options", str(path), None, cause)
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

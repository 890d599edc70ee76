"""`mcnd.read`: picks the reader for a path."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from mcnd.data.instance import Instance, RouteSet
from mcnd.errors import InputError
from mcnd.io.network.validate import validate
from mcnd.io.problems import Problems
from mcnd.io.sources import delimited, dow, route_file, workbook
from mcnd.io.sources.folder import read_folder
from mcnd.io.sources.memory import read_frames
from mcnd.io.sources.text import read_text
from mcnd.io.tables.schema import REQUIRED_TABLES, SCHEMAS, Schema
from mcnd.io.tables.table import Table


def read(
    path: str | os.PathLike[str],
    *,
    encoding: str | None = None,
    decimal: str | None = None,
    lead_times: bool = False,
) -> Instance:
    """Read a folder of tables, an Excel workbook, a `.dow` file or a middle-mile route file.

    `encoding` names the code page of text that is not Unicode. `decimal` is "." or ",", for
    numbers such as `1,234` when the other numbers do not show the mark. `lead_times` adds a
    route file's delivery promises. `InputError` lists the faults, each with its file and row.
    """
    if decimal not in (None, ".", ","):
        raise InputError(f"decimal must be '.' or ',', not {decimal!r}")
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected a path, not {type(path).__name__}; see Instance.from_tables")
    path, problems = Path(path), Problems()
    try:
        tables = _tables(path, encoding, decimal, lead_times, problems)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    name = path.resolve().name if path.is_dir() else path.stem
    return _from_cells(tables, problems, name, decimal)


def from_frames(frames: Mapping[str, Any], name: str) -> Instance:
    problems = Problems()
    return _from_cells(read_frames(frames, problems), problems, name)


def _from_cells(
    tables: Mapping[str, Table], problems: Problems, name: str, decimal: str | None = None
) -> Instance:
    if not all(table in tables for table in REQUIRED_TABLES):
        problems.raise_any()
    data, labels = validate(tables, problems, decimal)
    return Instance(data, labels, RouteSet(data.paths is not None), name, problems.warnings)


def read_tables(path: Path, schemas: Sequence[Schema], problems: Problems) -> dict[str, Table]:
    """Tables other than an instance's, from a file, a folder or a workbook.

    The first is required, and is what a lone text file holds. InputError if it cannot be read.
    """
    if path.is_dir():
        tables = read_folder(path, None, problems, schemas, [schemas[0].name])
    elif path.suffix.lower() in workbook.SUFFIXES:
        tables = workbook.read_workbook(path, problems, schemas, [schemas[0].name])
    else:
        text = read_text(path, None, problems)
        tables = {schemas[0].name: delimited.parse(text, schemas[0], str(path), problems)}
    problems.raise_any()
    return tables


def _tables(
    path: Path, encoding: str | None, decimal: str | None, lead_times: bool, problems: Problems
) -> dict[str, Table]:
    if path.is_dir():
        return read_folder(path, encoding, problems)
    if not path.exists():
        raise InputError(f"{path}: no such file or folder")
    suffix = path.suffix.lower()
    if suffix in workbook.SUFFIXES:
        return workbook.read_workbook(path, problems)
    if suffix in (".xls", ".xlsb", ".ods", ".numbers"):
        raise InputError(f"{path}: save the workbook as .xlsx")
    text = read_text(path, encoding, problems)
    if suffix != ".dow":
        if route_file.is_route_file(text):
            return route_file.parse(text, str(path), problems, decimal, lead_times)
        if any(delimited.find_header(text, schema)[0] for schema in SCHEMAS):
            raise InputError(f"{path}: this is one table; give the folder that holds them all")
    return dow.parse(text, str(path), problems)

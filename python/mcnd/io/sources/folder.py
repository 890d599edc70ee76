"""A folder of CSV tables."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from mcnd.errors import InputError
from mcnd.io.problems import Problems
from mcnd.io.sources import delimited
from mcnd.io.sources.text import read_text
from mcnd.io.tables.schema import REQUIRED_TABLES, SCHEMAS, Schema
from mcnd.io.tables.table import Table

SUFFIXES = (".csv", ".tsv", ".txt")


def find_table(folder: Path, schema: Schema) -> Path | None:
    try:
        files = [file for file in folder.iterdir() if file.suffix.lower() in SUFFIXES]
    except OSError as error:
        raise InputError(f"{folder}: cannot be read: {error.strerror}") from None
    name = schema.pick([(file.stem, file.name) for file in files], str(folder))
    return None if name is None else folder / name


def table_files(folder: Path) -> list[Path]:
    """The files that reading the folder would open."""
    found = [find_table(folder, schema) for schema in SCHEMAS] if folder.is_dir() else []
    return [file for file in found if file]


def read_folder(
    folder: Path,
    encoding: str | None,
    problems: Problems,
    schemas: Sequence[Schema] = SCHEMAS,
    required: Sequence[str] = REQUIRED_TABLES,
) -> dict[str, Table]:
    tables = {}
    for schema in schemas:
        with problems.collecting():
            if file := find_table(folder, schema):
                text = read_text(file, encoding, problems)
                tables[schema.name] = delimited.parse(text, schema, str(file), problems)
            elif schema.name in required:
                raise InputError(f"{folder}: there is no {schema.name}.csv")
    return tables

"""A folder with one file per table."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from functools import partial
from pathlib import Path

from mcnd.errors import InputError
from mcnd.io.problems import Problems
from mcnd.io.sources import delimited, workbook
from mcnd.io.sources.finding import Source, by_name, find_tables
from mcnd.io.sources.text import read_text
from mcnd.io.tables.schema import Schema
from mcnd.io.tables.table import Table
from mcnd.io.tables.vocabulary import BUILDING_TABLES, SCHEMAS

SUFFIXES = (".csv", ".tsv", ".txt")

_OTHER_TABLES = (".parquet", ".feather", ".gz", ".zip", ".tab", ".dat", ".dow")


def read_folder(
    folder: Path,
    schemas: Sequence[Schema],
    required: Collection[str],
    encoding: str | None,
    problems: Problems,
) -> dict[str, Table]:
    """A workbook in the folder is read for a required table, or one from which lanes are made.

    On request, any file is read.
    """
    asked = [schema.source for schema in schemas if schema.source]
    paths = {name: file for name in asked if (file := _located(name, folder))}
    sources = [Source(name, "", partial(load, file, encoding)) for name, file in paths.items()]
    stems = {file.stem.casefold() for file in _files(folder)}
    wanted = {*required, *BUILDING_TABLES, *["nodes"] * ("trucks" in stems)}
    needed = {name for s in schemas if s.name in wanted for name in (s.name, s.other_name)}
    needed |= {Path(name).stem.casefold() for name in asked}
    names = {name for schema in schemas for name in (schema.name, schema.other_name)}
    for file in _files(folder):
        stem, suffix, is_workbook = (
            file.stem.casefold(),
            file.suffix.lower(),
            workbook.is_workbook(file),
        )
        if file.is_file() and any(map(file.samefile, paths.values())):
            continue
        if suffix in SUFFIXES or (is_workbook and stem in needed):
            sources.append(Source(file.name, file.stem, partial(load, file, encoding), is_workbook))
        elif is_workbook or suffix in _OTHER_TABLES or stem in names:
            problems.passed_over.append(f"the file {file.name!r}")
    return find_tables(sources, schemas, required, str(folder), "file", problems)


def load(file: Path, encoding: str | None, schema: Schema, problems: Problems) -> Table:
    """The one table of a file."""
    if workbook.is_workbook(file):
        table = workbook.read_only_table(file, schema, problems)
    else:
        table = delimited.parse(read_text(file, encoding, problems), schema, str(file), problems)
    table.file = file
    return table


def table_files(folder: Path) -> list[Path]:
    """The text files that have the name of a table."""
    files = (
        [file for file in _files(folder) if file.suffix.lower() in SUFFIXES]
        if folder.is_dir()
        else []
    )
    sources = [Source(file.name, file.stem, partial(load, file, None)) for file in files]
    found = (by_name(schema, sources, str(folder)) for schema in SCHEMAS)
    return [folder / source.name for source in found if source]


def _located(name: str, folder: Path) -> Path | None:
    """A bare name is one of the folder's files. A path may also start from where the user is."""
    places = [folder / name] if Path(name).name == name else [Path(name), folder / name]
    return next((file for file in places if file.is_file()), None)


def _files(folder: Path) -> list[Path]:
    """Without hidden files, and the locks that Excel keeps on open ones."""
    try:
        return sorted(file for file in folder.iterdir() if not file.name.startswith((".", "~$")))
    except OSError as error:
        raise InputError(f"{folder}: cannot be read: {error.strerror}") from None

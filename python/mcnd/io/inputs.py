"""Keeps outputs off the files that were read, however either path is spelt."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path

from mcnd.data.inputs import Input, Inputs
from mcnd.data.result import Result
from mcnd.errors import InputError
from mcnd.io.atomic import PathLike
from mcnd.io.tables.table import Table


def of_files(files: Iterable[PathLike], *, renewable: bool = False) -> Inputs:
    return tuple(Input(path, renewable) for path in dict.fromkeys(map(os.path.realpath, files)))


def of_tables(path: Path, tables: Mapping[str, Table]) -> Inputs:
    """The file at `path`, or the files from which its folder's tables came."""
    if not path.is_dir():
        return of_files([path])
    return of_files(table.file for table in tables.values() if table.file)


def for_keeping(inputs: Inputs) -> Inputs:
    """For a result that is no successor of one that it read, having less than that one holds."""
    return tuple(Input(own.path) for own in inputs)


def recorded(result: Result, inputs: Inputs) -> Result:
    """The result, and its plan, which can be written without it."""
    plan = result.plan and replace(result.plan, _inputs=inputs)
    return replace(result, plan=plan, _inputs=inputs)


def spare(inputs: Iterable[Input], *outputs: PathLike | None, renewing: bool = False) -> None:
    """InputError if an output is one of the inputs. `renewing` is for writing a result file."""
    kept = [own.path for own in inputs if not (renewing and own.renewable)]
    for output in filter(None, outputs):
        for path in (path for path in kept if is_same_file(path, output)):
            alias = f" ({path})" * (Path(path).name != Path(output).name)
            raise InputError(
                f"{output}: this would overwrite an input{alias}; write to another place"
            )


def is_same_file(one: PathLike, other: PathLike) -> bool:
    """The file system is asked, as only it knows of hard links and whether letter case counts."""
    try:
        return Path(one).samefile(other)
    except (OSError, ValueError):
        return False

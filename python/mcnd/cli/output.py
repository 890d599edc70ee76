"""What commands write, print and exit with."""

from __future__ import annotations

import functools
import os
import tempfile
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import combinations
from pathlib import Path

import click

import mcnd
from mcnd.data.inputs import Inputs
from mcnd.errors import InputError
from mcnd.io import atomic, inputs
from mcnd.io.plan_tables import possible_files
from mcnd.io.sources.folder import table_files
from mcnd.report import summary

FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130

Writer = tuple[Path | None, Callable[[Path], None]]


def check_outputs(instance: Path, outputs: list[Path | None]) -> None:
    """Before the instance is read. Its tables are spared even if they are to be ignored."""
    files = list(filter(None, outputs))
    for path in files:
        atomic.require_writable(path)
    inputs.spare(inputs.of_files([instance, *table_files(instance)]), *files)
    require_distinct(files)


def check_plan_outputs(
    instance: mcnd.Instance,
    plan: Inputs,
    out: Path | None,
    report: Path | None,
    csv: Path | None,
    xlsx: Path | None,
) -> None:
    """Once the instance and any `plan` are read, and before the run."""
    others = [report, xlsx]
    if csv is not None:
        names = possible_files(instance, csv)
        atomic.require_writable_folder(csv, names)
        others += [csv / name for name in names]
    inputs.spare(instance._inputs + plan, *others)
    inputs.spare(plan, out, renewing=True)
    require_distinct([out, *others])


def require_distinct(outputs: Iterable[Path | None]) -> None:
    for first, second in combinations(filter(None, outputs), 2):
        places = {os.path.normcase(os.path.realpath(path)) for path in (first, second)}
        if len(places) == 1 or inputs.is_same_file(first, second):
            raise InputError(f"{second}: this would overwrite another output")


def warn(messages: Iterable[str]) -> None:
    for message in messages:
        click.echo(f"warning: {message}", err=True)


@contextmanager
def showing_warnings() -> Iterator[None]:
    """Prints Python's warnings like any other, without a line of source."""
    with warnings.catch_warnings(record=True) as caught:
        yield
    warn(str(warning.message) for warning in caught)


def deliver(
    instance: mcnd.Instance,
    result: mcnd.Result,
    out: Path | None,
    report: Path | None = None,
    csv: Path | None = None,
    xlsx: Path | None = None,
) -> None:
    """Write the outputs and the summary."""
    writers: list[Writer] = [
        (out, result.save),
        (report, functools.partial(mcnd.write_report, instance, result)),
        (xlsx, functools.partial(mcnd.write_workbook, result)),
    ]
    if result.plan is not None:
        writers.append((csv, result.plan.write_csv))
    with write_all(writers) as written:
        warn(result.warnings[len(instance.warnings) :])
        rows = [("Instance", summary.one_line(instance)), *summary.result_rows(result), *written]
        click.echo(summary.as_text(rows))
        if result.violations:
            click.echo("\n".join(["", *result.violations]))
        failed = {path for path, _ in writers if path and ("Wrote", str(path)) not in written}
        if failed and (out is None or out in failed):
            _rescue(result)


def _rescue(result: mcnd.Result) -> None:
    """An output can fail after a long run, as when it was opened in Excel meanwhile."""
    with suppress(OSError, InputError):
        result.save(spare := Path(tempfile.mkdtemp(prefix="mcnd-"), "result.json"))
        warn([f"an output failed, so the result is kept in {spare}"])


@contextmanager
def write_all(writers: Iterable[Writer]) -> Iterator[summary.Rows]:
    """Gives a row for each output written. One that fails stops neither the rest nor the block."""
    rows, errors = [], []
    for path, write in writers:
        try:
            if path is not None:
                with showing_warnings():
                    write(path)
                rows.append(("Wrote", str(path)))
        except InputError as error:
            errors.append(str(error))
    yield rows
    if errors:
        raise InputError("\n".join(errors))

"""What commands write, print and exit with."""

from __future__ import annotations

import functools
import os
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import click

import mcnd
from mcnd.errors import InputError
from mcnd.io import atomic
from mcnd.io.sources.folder import table_files
from mcnd.report import summary

FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130

Writer = tuple[Path | None, Callable[[Path], None]]


def check_outputs(instance: Path, outputs: list[Path | None]) -> None:
    taken = {os.path.realpath(file) for file in [instance, *table_files(instance)]}
    for path in filter(None, outputs):
        atomic.require_writable(path)
        if os.path.realpath(path) in taken:
            raise InputError(f"{path}: this would overwrite the instance or another output")
        taken.add(os.path.realpath(path))


def spare_input(inputs: Iterable[Path], outputs: Iterable[Path]) -> None:
    taken = set(map(os.path.realpath, inputs))
    for path in (path for path in outputs if os.path.realpath(path) in taken):
        raise InputError(f"{path}: this would overwrite an input")


def warn(messages: Iterable[str]) -> None:
    for message in messages:
        click.echo(f"warning: {message}", err=True)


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
                write(path)
                rows.append(("Wrote", str(path)))
        except InputError as error:
            errors.append(str(error))
    yield rows
    if errors:
        raise InputError("\n".join(errors))

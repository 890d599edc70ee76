"""What commands write, print and exit with."""

from __future__ import annotations

import functools
import os
from collections.abc import Callable, Iterable
from pathlib import Path

import click

import mcnd
from mcnd.errors import InputError
from mcnd.io import atomic
from mcnd.io.folder import table_files
from mcnd.report import summary

FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130


def check_outputs(instance: Path, outputs: list[Path | None]) -> None:
    taken = {os.path.realpath(file) for file in [instance, *table_files(instance)]}
    for path in filter(None, outputs):
        atomic.require_writable(path)
        if os.path.realpath(path) in taken:
            raise InputError(f"{path}: this would overwrite the instance or another output")
        taken.add(os.path.realpath(path))


def warn(messages: Iterable[str]) -> None:
    for message in messages:
        click.echo(f"warning: {message}", err=True)


def deliver(
    instance: mcnd.Instance,
    result: mcnd.Result,
    out: Path | None,
    report: Path | None = None,
    csv: Path | None = None,
) -> None:
    """Write the outputs and the summary. One that fails does not stop the others."""
    writers: list[tuple[Path | None, Callable[[Path], None]]] = [
        (out, result.save),
        (report, functools.partial(mcnd.write_report, instance, result)),
    ]
    if result.plan is not None:
        writers.append((csv, result.plan.write_csv))
    rows, errors = summary.result_rows(result), []
    for path, write in writers:
        try:
            if path is not None:
                write(path)
                rows.append(("Wrote", str(path)))
        except InputError as error:
            errors.append(str(error))
    warn(result.warnings[len(instance.warnings) :])
    click.echo(summary.as_text([("Instance", summary.one_line(instance)), *rows]))
    if errors:
        raise InputError("\n".join(errors))

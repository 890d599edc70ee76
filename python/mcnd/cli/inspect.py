"""`mcnd inspect`."""

from __future__ import annotations

import dataclasses
from pathlib import Path
from typing import Any

import click

import mcnd
from mcnd.cli.instance import describes_instance
from mcnd.cli.options import PATH
from mcnd.errors import InputError
from mcnd.io import atomic, inputs
from mcnd.io.sources.folder import table_files
from mcnd.report.reading import reading_progress


@click.command()
@describes_instance
@click.option("--csv", type=PATH, metavar="FOLDER", help="Write the clean tables that were made.")
@click.option("--force", is_flag=True, help="Replace the tables that are in that folder.")
def inspect(
    instance: Path, reading: dict[str, Any], limits: dict[str, Any], csv: Path | None, force: bool
) -> None:
    """Show which file, sheet and heading became what, and what was not read."""
    if csv is not None:
        atomic.require_writable_folder(csv)
        if inputs.is_same_file(csv, instance):
            raise InputError(f"{csv}: this would overwrite an input; write to another folder")
    with reading_progress(quiet=False):
        found = mcnd.inspect(instance, **reading)
    limited = found.instance and mcnd.limit_routes(found.instance, **limits)
    if text := str(dataclasses.replace(found, instance=limited, errors=())):
        click.echo(text)
    if found.instance is None or limited is None:
        raise InputError("\n".join(found.errors))
    if csv is not None:
        inputs.spare(found.instance._inputs, *table_files(csv))
        limited.write(csv, overwrite=force)
        click.echo(f"\nWrote {csv}")

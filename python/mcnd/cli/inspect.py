"""`mcnd inspect`."""

from __future__ import annotations

import dataclasses
from pathlib import Path
from typing import Any

import click

import mcnd
from mcnd.cli.instance import describes_instance
from mcnd.errors import InputError


@click.command()
@describes_instance
def inspect(instance: Path, reading: dict[str, Any], limits: dict[str, Any]) -> None:
    """Show which file, sheet and heading became what, and what was not read."""
    found = mcnd.inspect(instance, **reading)
    limited = found.instance and mcnd.limit_routes(found.instance, **limits)
    if text := str(dataclasses.replace(found, instance=limited, errors=())):
        click.echo(text)
    if found.errors:
        raise InputError("\n".join(found.errors))

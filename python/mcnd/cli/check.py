"""`mcnd check`."""

from __future__ import annotations

import sys
from pathlib import Path

import click

import mcnd
from mcnd.cli.instance import reads_instance
from mcnd.cli.options import PATH
from mcnd.cli.output import FAILED


@click.command()
@reads_instance
@click.argument("result", type=PATH, metavar="RESULT.json")
def check(instance: mcnd.Instance, result: Path) -> None:
    """Price a result's plan afresh and prove its bound again, with no solver."""
    verdict = mcnd.check(instance, mcnd.Result.load(result))
    click.echo(verdict)
    if not verdict.ok:
        sys.exit(FAILED)

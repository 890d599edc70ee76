"""`mcnd export`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

import mcnd
from mcnd.cli import options
from mcnd.cli.instance import reads_instance
from mcnd.cli.options import PATH
from mcnd.cli.output import showing_warnings
from mcnd.report import summary


@click.command()
@reads_instance
@click.argument("model", type=PATH, metavar="MODEL.mps|MODEL.lp")
@options.formulation
@options.cuts
@click.option("--blocks", is_flag=True, help="Add the rows of the Lagrangian decomposition.")
@options.run
def export(instance: mcnd.Instance, model: Path, **settings: Any) -> None:
    """Write the strengthened MIP for another solver."""
    with showing_warnings():
        mcnd.export(instance, model, **settings)
    click.echo(summary.as_text([("Instance", summary.one_line(instance)), ("Wrote", str(model))]))

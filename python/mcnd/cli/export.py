"""`mcnd export`."""

from __future__ import annotations

import warnings
from pathlib import Path
from typing import Any

import click

import mcnd
from mcnd.cli import options
from mcnd.cli.instance import reads_instance
from mcnd.cli.options import PATH
from mcnd.cli.output import warn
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
    with warnings.catch_warnings(record=True) as caught:
        mcnd.export(instance, model, **settings)
    warn(str(warning.message) for warning in caught)
    click.echo(summary.as_text([("Instance", summary.one_line(instance)), ("Wrote", str(model))]))

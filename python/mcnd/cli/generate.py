"""`mcnd generate`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

import mcnd
from mcnd.cli import options
from mcnd.cli.options import PATH
from mcnd.io import atomic
from mcnd.report import summary


@click.command()
@click.argument("folder", type=PATH)
@click.option("--group", type=int, metavar="1|2|3", help="One of the paper's sizes.")
@click.option("--vendors", type=int, metavar="N")
@click.option("--fcs", type=int, metavar="N", help="Fulfillment centers.")
@click.option("--destinations", type=int, metavar="N")
@click.option("--terminals", type=int, metavar="N", help="Make a carrier's network instead.")
@click.option("--promises", is_flag=True, help="Add transit, waiting and lead times.")
@click.option("--measures", type=int, default=1, metavar="1|2|3", help="Weight, cube and floor.")
@click.option(
    "--variation", type=float, default=0, metavar="F", help="Of a truckload, such as 0.1."
)
@click.option(
    "--extra-price", type=float, default=1, metavar="F", help="Of a hired truck, such as 1.5."
)
@click.option("--next-stops", is_flag=True, help="Hubs send each destination one way.")
@click.option("--fleet", is_flag=True, help="Trucks between hubs must come back.")
@options.seed
@options.threads
@click.option("--force", is_flag=True, help="Replace the tables that are in the folder.")
def generate(folder: Path, force: bool, **settings: Any) -> None:
    """Write a random e-commerce or carrier network as tables."""
    atomic.require_writable_folder(folder)
    instance = mcnd.generate(**settings)
    instance.write(folder, overwrite=force)
    click.echo(summary.as_text([*summary.instance_rows(instance), ("Wrote", str(folder))]))

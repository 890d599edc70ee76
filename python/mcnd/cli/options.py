"""Options that several commands share."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from mcnd.data import choices

Command = Callable[..., Any]

PATH = click.Path(path_type=Path, readable=False)
cuts = click.option(
    "--cuts",
    metavar="A,B,...",
    help="Cut families: none, linking, c-strong, sac-pack, lifted, gen-sac-pack:B, metric, cutset.",
)
formulation = click.option("--formulation", type=click.Choice(choices.FORMULATIONS), default="bin")
threads = click.option("--threads", type=int, help="Threads to use.  [default: one per core]")
seed = click.option("--seed", type=int, default=0, help="Seed of the random choices.")
out = click.option("--out", type=PATH, metavar="RESULT.json", help="Write the result file.")
quiet = click.option("--quiet", "-q", is_flag=True, help="Show no progress.")


def run(command: Command) -> Command:
    seconds = click.option("--time-limit", type=float, default=60, metavar="S", help="In seconds.")
    solvers = click.Choice(choices.SOLVERS, case_sensitive=False)
    solver = click.option("--solver", type=solvers, default="auto", help="The LP and MIP solver.")
    return seconds(solver(threads(command)))

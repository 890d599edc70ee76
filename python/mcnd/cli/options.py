"""Options that several commands share."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from mcnd.data import choices
from mcnd.errors import InputError
from mcnd.io.suffixes import mismatch

Command = Callable[..., Any]


class _Workbook(click.Path):
    """Excel opens a workbook under no other name."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if problem := mismatch(value, ".xlsx"):
            raise InputError(problem)
        return super().convert(value, param, ctx)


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
report = click.option("--report", type=PATH, metavar="FILE.html", help="Write a page to look at.")
quiet = click.option("--quiet", "-q", is_flag=True, help="Show no progress.")


def run(command: Command) -> Command:
    seconds = click.option("--time-limit", type=float, default=60, metavar="S", help="In seconds.")
    solvers = click.Choice(choices.SOLVERS, case_sensitive=False)
    solver = click.option("--solver", type=solvers, default="auto", help="The LP and MIP solver.")
    return seconds(solver(threads(command)))


def plan_outputs(command: Command) -> Command:
    csv = click.option("--csv", type=PATH, metavar="FOLDER", help="Write the plan's tables.")
    workbook = _Workbook(path_type=Path, readable=False)
    xlsx = click.option(
        "--xlsx", type=workbook, metavar="FILE.xlsx", help="Write the plan as a workbook."
    )
    return out(report(csv(xlsx(command))))

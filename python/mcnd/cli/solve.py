"""`mcnd solve` and `mcnd bound`."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Any

import click

import mcnd
from mcnd.cli import options
from mcnd.cli.instance import reads_instance
from mcnd.cli.options import PATH
from mcnd.cli.output import FAILED, check_plan_outputs, deliver
from mcnd.data import choices
from mcnd.data.proposal import Proposal
from mcnd.report.terminal import live_progress


@click.command()
@reads_instance
@options.run
@click.option(
    "--gap", type=float, default=choices.DEFAULT_GAP, metavar="G", help="Stop at this fraction."
)
@click.option("--method", type=click.Choice(choices.SOLVE_METHODS), default="auto")
@options.seed
@click.option(
    "--start", type=PATH, metavar="PLAN", help="Start from a result file or a table of routes."
)
@options.plan_outputs
@options.quiet
def solve(
    instance: mcnd.Instance,
    start: Proposal | None,
    out: Path | None,
    report: Path | None,
    csv: Path | None,
    xlsx: Path | None,
    quiet: bool,
    **settings: Any,
) -> None:
    """Find a plan and a lower bound. Ctrl-C stops early and keeps both."""
    check_plan_outputs(instance, start.inputs if start else (), out, report, csv, xlsx)
    with live_progress(settings["time_limit"], quiet) as progress:
        result = mcnd.solve(instance, start=start, progress=progress, **settings)
    deliver(instance, result, out, report, csv, xlsx)
    if result.plan is None:
        if result.status != "infeasible":
            click.echo("No plan was found in time. One may still exist.")
        sys.exit(FAILED)


@click.command()
@reads_instance
@options.run
@click.option("--method", type=click.Choice(choices.BOUND_METHODS), default="lagrangian")
@options.cuts
@options.formulation
@options.seed
@options.out
@options.quiet
def bound(instance: mcnd.Instance, out: Path | None, quiet: bool, **settings: Any) -> None:
    """Prove a lower bound on the cost of every plan."""
    with live_progress(settings["time_limit"], quiet) as progress:
        result = mcnd.bound(instance, progress=progress, **settings)
    deliver(instance, result, out)
    if result.lower_bound is None:
        sys.exit(FAILED)

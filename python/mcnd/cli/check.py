"""`mcnd check`, `mcnd evaluate` and `mcnd compare`: the commands that need no solver."""

from __future__ import annotations

import sys
from pathlib import Path

import click

import mcnd
from mcnd.cli import options
from mcnd.cli.instance import reads_instance
from mcnd.cli.options import PATH
from mcnd.cli.output import FAILED, check_plan_outputs, deliver, require_distinct, write_all
from mcnd.data.proposal import Proposal
from mcnd.io import atomic, inputs
from mcnd.io.plan_tables import CHANGE_FILES
from mcnd.report import changes, summary


@click.command()
@reads_instance
@click.argument("result", type=PATH, metavar="RESULT.json")
@click.option("--strict", is_flag=True, help="Fail if any claim is trusted and not proved.")
def check(instance: mcnd.Instance, result: Path, strict: bool) -> None:
    """Price a result's plan afresh and prove its bound again, with no solver."""
    verdict = mcnd.check(instance, mcnd.Result.load(result), strict=strict)
    click.echo(verdict)
    if not verdict.ok:
        sys.exit(FAILED)


@click.command()
@reads_instance
@click.argument("plan", type=PATH)
@options.plan_outputs
def evaluate(instance: mcnd.Instance, plan: Proposal, **outputs: Path | None) -> None:
    """Price a plan, and list every rule that it breaks.

    PLAN is a result file, a table of routes, legs or stops, or what --csv or --xlsx wrote, edited
    or not. The options name its tables as routes and loads: --column routes.route=HEADING.
    """
    check_plan_outputs(instance, inputs.for_keeping(plan.inputs), **outputs)
    result = mcnd.evaluate(instance, plan)
    deliver(instance, result, **outputs)
    if not result.feasible:
        sys.exit(FAILED)


@click.command()
@click.argument("a", type=PATH, metavar="A.json")
@click.argument("b", type=PATH, metavar="B.json")
@options.report
@click.option("--csv", type=PATH, metavar="FOLDER", help="Write every change, in four tables.")
def compare(a: Path, b: Path, report: Path | None, csv: Path | None) -> None:
    """Show what changes from one result to another, of the same instance or not."""
    outputs = [report, *(csv / name for name in CHANGE_FILES.values() if csv)]
    inputs.spare(inputs.of_files([a, b]), *outputs)
    require_distinct(outputs)
    if report is not None:
        atomic.require_writable(report)
    if csv is not None:
        atomic.require_writable_folder(csv, CHANGE_FILES.values())
    comparison = mcnd.compare(a, b)
    click.echo(changes.as_text(comparison))
    with write_all([(report, comparison.write_report), (csv, comparison.write_csv)]) as rows:
        if rows:
            click.echo(f"\n{summary.as_text(rows)}")

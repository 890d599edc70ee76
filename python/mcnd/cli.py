"""The `mcnd` command."""

from __future__ import annotations

import functools
import io
import sys
import warnings
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import click

import mcnd
from mcnd.errors import InputError, McndError
from mcnd.io import atomic
from mcnd.io.folder import table_files
from mcnd.report import summary
from mcnd.report.terminal import live_progress

FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130

Command = Callable[..., Any]

_PATH = click.Path(path_type=Path, readable=False)
_cuts = click.option(
    "--cuts",
    metavar="A,B,...",
    help="Cut families: none, linking, c-strong, sac-pack, lifted, gen-sac-pack:B, metric, cutset.",
)
_formulation = click.option("--formulation", type=click.Choice(["bin", "int"]), default="bin")
_threads = click.option("--threads", type=int, help="Threads to use.  [default: one per core]")
_seed = click.option("--seed", type=int, default=0, help="Seed of the random choices.")
_out = click.option("--out", type=_PATH, metavar="RESULT.json", help="Write the result file.")
_quiet = click.option("--quiet", "-q", is_flag=True, help="Show no progress.")


def _run_options(command: Command) -> Command:
    seconds = click.option("--time-limit", type=float, default=60, metavar="S", help="In seconds.")
    solvers = click.Choice(["cbc", "gurobi", "highs"], case_sensitive=False)
    solver = click.option("--solver", type=solvers, default="cbc", help="The LP and MIP solver.")
    return seconds(solver(_threads(command)))


def _reads_instance(command: Command) -> Command:
    """Gives the command an `Instance` in place of the argument and options that describe it."""

    @click.argument("instance", type=_PATH)
    @click.option("--max-legs", type=int, metavar="N", help="Allow routes of at most N arcs.")
    @click.option(
        "--max-detour",
        type=float,
        metavar="D",
        help="Allow routes longer than the shortest by at most this fraction.",
    )
    @click.option("--encoding", metavar="NAME", help="Code page of files that are not Unicode.")
    @click.option(
        "--decimal", type=click.Choice([".", ","]), help="Decimal mark, where it is ambiguous."
    )
    @functools.wraps(command)
    def reading(
        instance: Path,
        max_legs: int | None,
        max_detour: float | None,
        encoding: str | None,
        decimal: str | None,
        **options: Any,
    ) -> Any:
        _check_outputs(instance, [options.get(name) for name in ("out", "report", "model")])
        loaded = mcnd.read(instance, encoding=encoding, decimal=decimal)
        _warn(loaded.warnings)
        limits: dict[str, Any] = {"max_legs": max_legs, "max_detour": max_detour}
        return command(
            mcnd.limit_routes(loaded, **limits, threads=options.get("threads")), **options
        )

    return reading


def _check_outputs(instance: Path, outputs: list[Path | None]) -> None:
    taken = {file.resolve() for file in [instance, *table_files(instance)]}
    for path in filter(None, outputs):
        atomic.require_writable(path)
        if path.resolve() in taken:
            raise InputError(f"{path}: this would overwrite the instance or another output")
        taken.add(path.resolve())


def _warn(messages: Iterable[str]) -> None:
    for message in messages:
        click.echo(f"warning: {message}", err=True)


def _deliver(
    instance: mcnd.Instance,
    result: mcnd.Result,
    out: Path | None,
    report: Path | None = None,
    csv: Path | None = None,
) -> None:
    """Write the outputs and the summary. One that fails does not stop the others."""
    writers: list[tuple[Path | None, Callable[[Path], None]]] = [
        (out, result.save),
        (report, functools.partial(mcnd.write_report, instance, result)),
    ]
    if result.plan is not None:
        writers.append((csv, result.plan.write_csv))
    rows, errors = summary.result_rows(result), []
    for path, write in writers:
        try:
            if path is not None:
                write(path)
                rows.append(("Wrote", str(path)))
        except InputError as error:
            errors.append(str(error))
    _warn(result.warnings[len(instance.warnings) :])
    click.echo(summary.as_text([("Instance", summary.one_line(instance)), *rows]))
    if errors:
        raise InputError("\n".join(errors))


class _Commands(click.Group):
    """Turns mcnd's errors into messages and exit statuses."""

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except McndError as error:
            for line in str(error).splitlines():
                click.echo(f"error: {line}", err=True)
            ctx.exit(BAD_INPUT)
        except KeyboardInterrupt:
            click.echo("interrupted", err=True)
            ctx.exit(INTERRUPTED)


@click.group(
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"], "show_default": True},
)
@click.version_option(mcnd.__version__, prog_name="mcnd")
def main() -> None:
    """Plan a freight network, and prove how far the plan can be from the best.

    INSTANCE is a folder of CSV tables, an Excel workbook or a .dow file. Exit status: 0 done;
    1 infeasible, no plan found or a failed check; 2 bad input or usage.
    """
    # A name that the console's code page lacks must not end the program.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")


@main.command()
@_reads_instance
@_run_options
@click.option("--gap", type=float, default=1e-6, metavar="G", help="Stop at this fraction.")
@click.option("--method", type=click.Choice(["auto", "icg", "bin", "int"]), default="auto")
@_seed
@click.option("--start", type=_PATH, metavar="RESULT.json", help="Start from an earlier plan.")
@_out
@click.option("--report", type=_PATH, metavar="FILE.html", help="Write a page to look at.")
@click.option("--csv", type=_PATH, metavar="FOLDER", help="Write routes.csv and loads.csv.")
@_quiet
def solve(
    instance: mcnd.Instance,
    start: Path | None,
    out: Path | None,
    report: Path | None,
    csv: Path | None,
    quiet: bool,
    **settings: Any,
) -> None:
    """Find a plan and a lower bound. Ctrl-C stops early and keeps both."""
    if csv is not None:
        atomic.require_writable_folder(csv)
    earlier = None if start is None else mcnd.Result.load(start)
    with live_progress(settings["time_limit"], quiet) as progress:
        result = mcnd.solve(instance, start=earlier, progress=progress, **settings)
    _deliver(instance, result, out, report, csv)
    if result.plan is None:
        if result.status != "infeasible":
            click.echo("No plan was found in time. One may still exist.")
        sys.exit(FAILED)


@main.command()
@_reads_instance
@_run_options
@click.option("--method", type=click.Choice(["lagrangian", "lp"]), default="lagrangian")
@_cuts
@_formulation
@_seed
@_out
@_quiet
def bound(instance: mcnd.Instance, out: Path | None, quiet: bool, **settings: Any) -> None:
    """Prove a lower bound on the cost of every plan."""
    with live_progress(settings["time_limit"], quiet) as progress:
        result = mcnd.bound(instance, progress=progress, **settings)
    _deliver(instance, result, out)
    if result.lower_bound is None:
        sys.exit(FAILED)


@main.command()
@_reads_instance
@click.argument("result", type=_PATH, metavar="RESULT.json")
def check(instance: mcnd.Instance, result: Path) -> None:
    """Price a result's plan afresh and prove its bound again, with no solver."""
    verdict = mcnd.check(instance, mcnd.Result.load(result))
    click.echo(verdict)
    if not verdict.ok:
        sys.exit(FAILED)


@main.command()
@click.argument("folder", type=_PATH)
@click.option("--group", type=int, metavar="1|2|3", help="One of the paper's sizes.")
@click.option("--vendors", type=int, metavar="N")
@click.option("--fcs", type=int, metavar="N", help="Fulfillment centers.")
@click.option("--destinations", type=int, metavar="N")
@_seed
@_threads
@click.option("--force", is_flag=True, help="Replace the tables that are in the folder.")
def generate(folder: Path, force: bool, **settings: Any) -> None:
    """Write a random e-commerce fulfillment network as tables."""
    atomic.require_writable_folder(folder)
    instance = mcnd.generate(**settings)
    instance.write(folder, overwrite=force)
    click.echo(summary.as_text([*summary.instance_rows(instance), ("Wrote", str(folder))]))


@main.command()
@_reads_instance
@click.argument("model", type=_PATH, metavar="MODEL.mps|MODEL.lp")
@_formulation
@_cuts
@click.option("--blocks", is_flag=True, help="Add the rows of the Lagrangian decomposition.")
@_run_options
def export(instance: mcnd.Instance, model: Path, **settings: Any) -> None:
    """Write the strengthened MIP for another solver."""
    with warnings.catch_warnings(record=True) as caught:
        mcnd.export(instance, model, **settings)
    _warn(str(warning.message) for warning in caught)
    click.echo(summary.as_text([("Instance", summary.one_line(instance)), ("Wrote", str(model))]))

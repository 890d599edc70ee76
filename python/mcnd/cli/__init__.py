"""The `mcnd` command."""

from __future__ import annotations

import gc
import io
import sys
from typing import Any

import click

import mcnd
from mcnd.cli import check, export, generate, inspect, solve
from mcnd.cli.output import BAD_INPUT, INTERRUPTED
from mcnd.errors import McndError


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
    commands=[
        inspect.inspect,
        solve.solve,
        solve.bound,
        check.check,
        check.evaluate,
        check.compare,
        generate.generate,
        export.export,
    ],
    context_settings={"help_option_names": ["-h", "--help"], "show_default": True},
)
@click.version_option(mcnd.__version__, prog_name="mcnd")
def main() -> None:
    """Plan a freight network, and prove how far the plan can be from the best.

    INSTANCE is a folder of CSV tables, an Excel workbook or a .dow file. Exit status: 0 done;
    1 infeasible, no plan found, a broken rule or a failed check; 2 bad input or usage.
    """
    # A large plan is many small objects without cycles, which the collector would scan over again.
    gc.set_threshold(100_000)
    # A name that the console's code page lacks must not end the program.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")

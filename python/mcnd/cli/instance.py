"""The argument and options that describe an instance."""

from __future__ import annotations

import functools
from pathlib import Path
from typing import Any

import click

import mcnd
from mcnd.cli.options import PATH, Command
from mcnd.cli.output import check_outputs, warn


def reads_instance(command: Command) -> Command:
    """Gives the command an `Instance` in place of the argument and options that describe it."""

    @click.argument("instance", type=PATH)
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
    @click.option("--lead-times", is_flag=True, help="Keep a middle-mile route file's promises.")
    @functools.wraps(command)
    def reading(
        instance: Path,
        max_legs: int | None,
        max_detour: float | None,
        encoding: str | None,
        decimal: str | None,
        lead_times: bool,
        **options: Any,
    ) -> Any:
        check_outputs(instance, [options.get(name) for name in ("out", "report", "xlsx", "model")])
        loaded = mcnd.read(instance, encoding=encoding, decimal=decimal, lead_times=lead_times)
        warn(loaded.warnings)
        limits: dict[str, Any] = {"max_legs": max_legs, "max_detour": max_detour}
        return command(
            mcnd.limit_routes(loaded, **limits, threads=options.get("threads")), **options
        )

    return reading

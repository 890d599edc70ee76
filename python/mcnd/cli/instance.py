"""The argument and options that describe an instance."""

from __future__ import annotations

import functools
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

import mcnd
from mcnd.cli.options import PATH, Command
from mcnd.cli.output import check_outputs, warn
from mcnd.errors import InputError
from mcnd.io import account, inputs
from mcnd.io.plans.reading import TABLE_NAMES, read_plan
from mcnd.io.tables.dates import ORDERS, PERIODS
from mcnd.report.reading import reading_progress

_READING: tuple[str, ...] = ("encoding", "decimal", "lead_times", "tables", "columns", "ignore")
_READING += ("values", "where", "dates", "period", "road_factor", "locate")
_LIMITS = ("max_legs", "max_detour")


def _assignments(_: click.Context, option: click.Parameter, texts: list[str]) -> dict[str, str]:
    assigned: dict[str, str] = {}
    for text in texts:
        key, _equals, value = map(str.strip, text.partition("="))
        if not key or not value:
            raise click.BadParameter(f"{text!r} is not {option.metavar}")
        if assigned.setdefault(key, value) != value:
            raise click.BadParameter(f"{key} is given twice")
    return assigned


def _conditions(
    _: click.Context, option: click.Parameter, texts: list[str]
) -> dict[str, list[str]]:
    """The `!` of `!=` stays with the heading, as `read` takes it."""
    conditions: dict[str, list[str]] = {}
    for text in texts:
        key, equals, value = map(str.strip, text.partition("="))
        if not key or not equals:
            raise click.BadParameter(f"{text!r} is not {option.metavar}")
        conditions.setdefault(key, []).append(value.removeprefix("="))
    return conditions


def describes_instance(command: Command) -> Command:
    """Gives the command a path, and the keywords of `read` and of `limit_routes` as two dicts."""

    @click.argument("instance", type=PATH)
    @click.option("--max-legs", type=int, metavar="N", help="Allow routes of at most N arcs.")
    @click.option(
        "--max-detour",
        type=float,
        metavar="D",
        help="Allow routes longer than the shortest by at most this fraction.",
    )
    @click.option(
        "--table",
        "tables",
        multiple=True,
        callback=_assignments,
        metavar="TABLE=NAME",
        help="Read a table from this sheet or file. Repeats.",
    )
    @click.option(
        "--column",
        "columns",
        multiple=True,
        callback=_assignments,
        metavar="TABLE.COLUMN=HEADING",
        help="Read a column from under this heading. Repeats.",
    )
    @click.option(
        "--ignore",
        multiple=True,
        metavar="TABLE[.COLUMN]",
        help="Leave out an optional column or table. Repeats.",
    )
    @click.option(
        "--set",
        "values",
        multiple=True,
        callback=_assignments,
        metavar="TABLE.COLUMN=VALUE",
        help="Give every row this value. Repeats.",
    )
    @click.option(
        "--where",
        multiple=True,
        callback=_conditions,
        metavar="TABLE.HEADING=VALUE",
        help="Read only such rows; also !=, >= and <=. Repeats.",
    )
    @click.option(
        "--period",
        type=click.Choice(PERIODS),
        help="Turn a dated history into means and deviations per period.",
    )
    @click.option(
        "--road-factor",
        type=float,
        metavar="F",
        help="Road length over great-circle length.  [default: 1.17]",
    )
    @click.option("--locate", is_flag=True, help="Find coordinates for sites named by their towns.")
    @click.option(
        "--dates", type=click.Choice(ORDERS), help="Order of day and month, where it is ambiguous."
    )
    @click.option("--encoding", metavar="NAME", help="Code page of files that are not Unicode.")
    @click.option(
        "--decimal", type=click.Choice([".", ","]), help="Decimal mark, where it is ambiguous."
    )
    @click.option("--lead-times", is_flag=True, help="Keep a middle-mile route file's promises.")
    @functools.wraps(command)
    def described(instance: Path, **options: Any) -> Any:
        reading, limits = ({key: options.pop(key) for key in keys} for keys in (_READING, _LIMITS))
        return command(instance, reading, limits, **options)

    return described


def _take_plan_options(reading: dict[str, Any]) -> dict[str, Any]:
    """Moves out of `reading` what it says of the plan's tables."""

    def is_for_plan(key: str) -> bool:
        return key.partition(".")[0].strip().casefold() in TABLE_NAMES

    taken: dict[str, Any] = {"ignore": [*filter(is_for_plan, reading["ignore"])]}
    reading["ignore"] = [key for key in reading["ignore"] if not is_for_plan(key)]
    for name in ("tables", "columns", "values", "where"):
        own = reading[name]
        taken[name] = {key: own.pop(key) for key in list(own) if is_for_plan(key)}
    return taken


def reads_instance(command: Command) -> Command:
    """Gives the command an `Instance` in place of the argument and options that describe it.

    The path of a `plan` or `start` becomes a `Proposal`.
    """

    @describes_instance
    @functools.wraps(command)
    def loading(path: Path, reading: dict[str, Any], limits: dict[str, Any], **options: Any) -> Any:
        outputs = [options.get(name) for name in ("out", "report", "xlsx", "model")]
        check_outputs(path, outputs)
        plan = next((name for name in ("plan", "start") if options.get(name)), None)
        for_plan = _take_plan_options(reading) if plan else {}
        with reading_progress(options.get("quiet", False)):
            found = mcnd.inspect(path, **reading)
        if (instance := found.instance) is None:
            warn(found.warnings)
            raise InputError("\n".join(found.errors))
        try:
            inputs.spare(instance._inputs, *outputs)
            if plan:
                options[plan] = read_plan(options[plan], instance, reading["encoding"], **for_plan)
                kept = account.without_plan(instance.warnings, instance, options[plan])
                instance = replace(instance, warnings=kept)
        finally:
            warn(instance.warnings)
        limited = mcnd.limit_routes(instance, **limits, threads=options.get("threads"))
        return command(limited, **options)

    return loading

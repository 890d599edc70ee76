"""Plans that people bring: a result, a table of routes, or what mcnd wrote, edited or not."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any

from mcnd.data.inputs import Inputs
from mcnd.data.instance import Instance
from mcnd.data.labels import arc_label
from mcnd.data.plan import Plan, Route
from mcnd.data.proposal import Proposal, StatedUnits
from mcnd.data.result import Result
from mcnd.errors import InputError
from mcnd.io import inputs, result_file
from mcnd.io.network.listed_paths import DIRECT, MAX_NAME_PIECES, split_names
from mcnd.io.network.names import Names
from mcnd.io.network.validate import flag
from mcnd.io.plan_tables import ARC_SEPARATOR
from mcnd.io.problems import Problems, quoted
from mcnd.io.read import read_tables
from mcnd.io.sources.memory import read_frames
from mcnd.io.tables import numerals
from mcnd.io.tables.schema import Schema
from mcnd.io.tables.table import Table
from mcnd.io.tables.vocabulary import ARCS

ROUTES = Schema(
    "routes",
    {
        "commodity": "commodityid shipment shipmentid order orderid id",
        "route": "path routing nodes",
    },
    {"direct": "", "arc_ids": "laneids"},
    other_name="plan",
)
LOADS = Schema(
    "loads",
    {"from": ARCS.required["from"], "to": ARCS.required["to"]},
    {"units": "trucks", "id": "arcid laneid"},
    other_name="lanes",
)


def read_plan(source: Any, instance: Instance, encoding: str | None = None) -> Proposal:
    """The instance's names tell where a route's text is cut. Unknown names are kept."""
    problems = Problems()
    files: Inputs = ()
    if isinstance(source, str | os.PathLike):
        if _is_json(path := Path(source)):
            result = result_file.load(path)
            return replace(_from_result(result, f"{path}: the result"), inputs=result._inputs)
        try:
            tables = read_tables(path, [ROUTES, LOADS], problems, encoding)
        except OSError as error:
            raise InputError(f"{path}: cannot be read: {error.strerror}") from None
        files = inputs.of_tables(path, tables)
    elif isinstance(source, Result):
        return _from_result(source, "the result")
    elif isinstance(source, Proposal):
        return source
    elif isinstance(source, Plan):
        return Proposal.of(source)
    elif isinstance(source, Mapping) or hasattr(source, "columns"):
        tables = read_frames({"routes": source}, problems, [ROUTES])
        problems.raise_any()
    else:
        raise InputError(
            "a plan must be a Result, a Plan, a path, or a table with the columns commodity and "
            f"route, not {type(source).__name__}"
        )
    routes = _routes(tables["routes"], instance)
    units = _units(tables["loads"], instance) if "loads" in tables else []
    problems.raise_any()
    return Proposal(routes, units, exact=False, warnings=problems.warnings, inputs=files)


def _is_json(path: Path) -> bool:
    try:
        if path.suffix.lower() == ".json":
            return not path.is_dir()
        with path.open("rb") as file:
            return file.read(256).lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"{")
    except OSError:
        return False


def _from_result(result: Result, subject: str) -> Proposal:
    if result.plan is None:
        raise InputError(f"{subject} holds no plan")
    return Proposal.of(result.plan)


def _routes(table: Table, instance: Instance) -> list[Route]:
    """A row with an empty route states nothing, so its shipment is missing."""
    known, arcs = Names(instance.node_ids), Names(instance.arc_ids)
    marks = numerals.parse_column(table, "direct", flag, False)
    names = _spelled(table, "commodity", Names(instance.commodity_ids))
    rows = zip(names, table.cells("route"), table.cells("arc_ids"), marks, strict=True)
    routes = []
    for index, (name, text, arc_text, direct) in enumerate(rows):
        if not name:
            table.error(index, "the commodity is missing")
        elif text.casefold() == DIRECT or (direct and not text):
            routes.append(Route(name, (), True, (), None))
        elif text:
            nodes, arc_ids = tuple(split_names(text, known)), _arc_ids(arc_text, arcs)
            if direct and (len(nodes) > 2 or arc_ids):
                # A direct shipment is written without arc_ids, so they show which cell was edited.
                direct = bool(arc_ids)
                taken = "it ships direct" if direct else "the route counts"
                cause = f"{quoted(name)} is marked direct and has a route; {taken}"
                table.warn("direct shipments with a route", index, cause)
            for arc_id in set(arc_ids) - arcs:
                if arc_id not in [arc_label(*leg) for leg in pairwise(nodes)]:
                    cause = f"arc_ids names the unknown lane {quoted(arc_id)}; the route counts"
                    table.warn("unknown arc ids", index, cause)
            routes.append(Route(name, nodes, direct, arc_ids, None))
    return routes


def _arc_ids(text: str, known: Names) -> tuple[str, ...]:
    """Joined by `|` as a plan is written, or by `>` as in the paths table."""
    if not text or text in known:
        return (text,) if text else ()
    if ARC_SEPARATOR in text:
        return _rejoined(text.split(ARC_SEPARATOR), known)
    return tuple(map(str.strip, text.split("|")) if "|" in text else split_names(text, known))


def _rejoined(pieces: list[str], known: Names) -> tuple[str, ...]:
    """An id may itself hold the separator."""
    ids, start = [], 0
    while start < len(pieces):
        ends = range(start + 1, min(start + MAX_NAME_PIECES, len(pieces)) + 1)
        end = next((e for e in ends if ARC_SEPARATOR.join(pieces[start:e]) in known), start + 1)
        ids.append(ARC_SEPARATOR.join(pieces[start:end]))
        start = end
    return tuple(ids)


def _units(table: Table, instance: Instance) -> list[StatedUnits]:
    if "units" not in table.columns:
        cause = "there is no column 'units', so enough are bought"
        table.problems.warn("tables without units", table.source, None, cause)
    units = numerals.parse_column(table, "units", numerals.count, -1)
    ends = (_spelled(table, column, Names(instance.node_ids)) for column in ("from", "to"))
    rows = zip(_spelled(table, "id", Names(instance.arc_ids)), *ends, units, strict=True)
    return [StatedUnits(*row) for row in rows if row[-1] >= 0]


def _spelled(table: Table, column: str, known: Names) -> list[str]:
    """The names as the instance spells them. A number in a sheet may count as it is shown."""
    return [
        str(cell and (known.find(getattr(cell, "look", "") or cell) or known.find(cell) or cell))
        for cell in table.cells(column)
    ]

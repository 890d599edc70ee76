"""From any form of a plan to a `Proposal`."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import starmap
from pathlib import Path
from typing import Any

from mcnd.data.instance import Instance
from mcnd.data.plan import Plan, Route
from mcnd.data.proposal import Proposal, StatedUnits
from mcnd.data.result import Result
from mcnd.errors import InputError
from mcnd.io import account, inputs, result_file
from mcnd.io.network.selection import select_rows, set_values
from mcnd.io.plans import next_stops, routes, shipments
from mcnd.io.plans.spelling import Spelling
from mcnd.io.plans.vocabulary import LAYOUTS, LOADS, ROUTES, TITLES
from mcnd.io.problems import Problems
from mcnd.io.request import requested_schemas
from mcnd.io.sources import folder, workbook
from mcnd.io.sources.memory import read_frames
from mcnd.io.tables import numerals
from mcnd.io.tables.schema import Schema, headings_called
from mcnd.io.tables.screening import screen_all
from mcnd.io.tables.table import Table

TABLE_NAMES = ("routes", "plan", "loads")
"""By which an option is about the plan, and not about the instance."""

_Load = Callable[[Sequence[Schema], Problems], dict[str, Table]]


def read_plan(
    source: Any,
    instance: Instance,
    encoding: str | None = None,
    *,
    tables: Mapping[str, str] | None = None,
    columns: Mapping[str, str] | None = None,
    ignore: Any = None,
    values: Mapping[str, Any] | None = None,
    where: Mapping[str, Any] | None = None,
) -> Proposal:
    """The options are `read`'s, for the tables `routes` and `loads`. Unknown names are kept."""
    known = [ROUTES, LOADS]
    schemas = requested_schemas(tables, columns, ignore, values=values, where=where, known=known)
    is_path = isinstance(source, str | os.PathLike)
    if is_path and not _is_json(Path(source)):
        load = partial(_load_files, Path(source), encoding)
        return _from_tables(load, schemas, Spelling(instance), Path(source))
    if not is_path and (isinstance(source, Mapping) or hasattr(source, "columns")):
        return _from_tables(partial(_load_frame, source), schemas, Spelling(instance), None)
    if schemas != known:
        raise InputError("options for the tables of a plan do not apply to a result")
    if is_path:
        result = result_file.load(source)
        proposal = _from_result(result, instance, f"{source}: the result")
        return replace(proposal, inputs=result._inputs)
    if isinstance(source, Result):
        return _from_result(source, instance, "the result")
    if isinstance(source, Proposal):
        return source
    if isinstance(source, Plan):
        return Proposal.of(source)
    raise InputError(
        "a plan must be a Result, a Plan, a path, or a table with the columns commodity and "
        f"route, not {type(source).__name__}"
    )


def _is_json(path: Path) -> bool:
    try:
        if path.suffix.lower() == ".json":
            return not path.is_dir()
        with path.open("rb") as file:
            return file.read(256).lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"{")
    except OSError:
        return False


def _from_result(result: Result, instance: Instance, subject: str) -> Proposal:
    if result.plan is None:
        raise InputError(f"{subject} holds no plan")
    proposal = Proposal.of(result.plan)
    if instance._labels.stored is None:
        return proposal
    spelling = Spelling(instance)
    commodities, nodes, arcs = (
        known.spelled for known in (spelling.commodities, spelling.nodes, spelling.arcs)
    )
    renamed = [
        Route(commodities([name])[0], tuple(nodes(stops)), direct, tuple(arcs(ids)), demand)
        for name, stops, direct, ids, demand in proposal.routes
    ]
    units = [
        own._replace(id=arcs([own.id])[0], origin=origin, destination=destination)
        for own in proposal.units
        for origin, destination in [nodes([own.origin, own.destination])]
    ]
    return replace(proposal, routes=renamed, units=units)


def _load_files(
    path: Path, encoding: str | None, schemas: Sequence[Schema], problems: Problems
) -> dict[str, Table]:
    try:
        if path.is_dir():
            return folder.read_folder(path, schemas, ["routes"], encoding, problems)
        if workbook.is_workbook(path):
            return workbook.read_workbook(path, schemas, ["routes"], problems)
        return {"routes": folder.load(path, encoding, schemas[0], problems)}
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None


def _load_frame(frame: Any, schemas: Sequence[Schema], problems: Problems) -> dict[str, Table]:
    return read_frames({"routes": frame}, problems, schemas)


def _from_tables(
    load: _Load, schemas: Sequence[Schema], spelling: Spelling, path: Path | None
) -> Proposal:
    """The first layout that has the table's columns counts, unless its routes name no node."""
    fault: InputError | None = None
    doubtful = None
    has_several = path is not None and (path.is_dir() or workbook.is_workbook(path))
    for layout in _layouts(schemas[0], has_several):
        own, problems = [layout, *schemas[1:]], Problems()
        try:
            tables = load(own, problems)
            problems.raise_any()
        except InputError as error:
            fault = fault or error
            continue
        attempt = partial(_proposal, tables, own, spelling, path)
        if (texts := tables["routes"].columns.get("route")) and not routes.holds_nodes(
            texts, spelling, 0
        ):
            doubtful = doubtful or attempt
            continue
        try:
            return attempt()
        except routes.NoRoutesError as error:
            fault = error
    if doubtful:
        return doubtful()
    raise fault or InputError("the options name the columns of different layouts of a plan")


def _layouts(asked: Schema, has_several: bool) -> Iterator[Schema]:
    """If several files or sheets fit a layout, their titles may tell them apart."""
    fields = ("source", "given", "ignored", "values", "conditions")
    for layout in LAYOUTS:
        if layout.columns.keys() >= {*asked.given, *asked.values}:
            own = replace(layout, **{field: getattr(asked, field) for field in fields})
            yield own
            if has_several:
                yield replace(own, titles=TITLES)


def _proposal(
    tables: dict[str, Table], schemas: Sequence[Schema], spelling: Spelling, path: Path | None
) -> Proposal:
    table = tables["routes"]
    problems = table.problems
    account.check_options(tables, schemas, str(path or ""), problems)
    select_rows(tables, schemas, None)
    set_values(tables, schemas)
    screen_all(tables, schemas)
    problems.raise_any()
    for name in schemas[0].ignored:
        for heading in headings_called(name, table.unread):
            table.settle(heading)
    if "next" in table.columns:
        found = next_stops.followed(table, spelling)
    else:
        names = shipments.stated_ids(table, spelling)
        read = routes.by_route if "route" in table.columns else routes.by_stops
        rows = read(table, names, spelling)
        problems.raise_any()
        found = [row.route for row in shipments.identified(table, rows, spelling)]
    units = _units(tables["loads"], spelling) if "loads" in tables else []
    problems.raise_any()
    files = inputs.of_tables(path, tables) if path else ()
    sources = tuple(own.source for own in tables.values())
    return Proposal(found, units, False, problems.warnings, files, sources)


def _units(table: Table, spelling: Spelling) -> list[StatedUnits]:
    if "units" not in table.columns:
        cause = "there is no column 'units', so enough are bought"
        table.problems.warn("tables without units", table.source, None, cause)
    units = numerals.parse_column(table, "units", numerals.count, -1)
    empties = numerals.parse_column(table, "empty_units", numerals.count, 0)
    ends = (spelling.nodes.spelled(table.cells(column)) for column in ("from", "to"))
    rows = zip(spelling.arcs.spelled(table.cells("id")), *ends, units, empties, strict=True)
    stated = [own for own in starmap(StatedUnits, rows) if own.units >= 0]
    if len(stated) < len(table):
        # The empty runs were for the units that have been cleared.
        return [own._replace(empty_units=0) for own in stated]
    return stated

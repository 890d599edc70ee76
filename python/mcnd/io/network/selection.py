"""`--where` and `--set`: which rows count, and one value for every row."""

from __future__ import annotations

import operator
import re
from collections.abc import Callable, Mapping, Sequence
from itertools import chain

from mcnd.data.wording import counted
from mcnd.io.network.leaving import leave_out
from mcnd.io.network.names import node_cells
from mcnd.io.problems import listed, quoted, suggestion
from mcnd.io.tables import dates, numerals, units
from mcnd.io.tables.cells import Plain, as_shown, squeezed
from mcnd.io.tables.schema import GIVEN, Condition, Heading, Schema, headings_called
from mcnd.io.tables.table import Table

_NUMBER = re.compile(r"([0-9]+(?:\.[0-9]+)?(?:e[+-]?[0-9]+)?)\s*([^0-9.,:]\D*3?)?")
_COMPARISONS = {"=": operator.eq, "!=": operator.eq, ">=": operator.ge, "<=": operator.le}
_SHOWN = 8
"""Values shown of a column in which a condition finds no row."""


def select_rows(tables: Mapping[str, Table], schemas: Sequence[Schema], order: str | None) -> None:
    """`order` is that of day, month and year, if the user gave it."""
    for schema in schemas:
        for condition in schema.conditions if schema.name in tables else ():
            _select(tables, schema.name, condition, order)


def set_values(tables: dict[str, Table], schemas: Sequence[Schema]) -> None:
    for schema in schemas:
        if schema.values and schema.name == "nodes":
            list_all_nodes(tables, "--set")
        values = dict(schema.values)
        if schema.name == "trucks":
            # What is said of all arcs holds for those that are yet to be made.
            of_arcs = next(own.values for own in schemas if own.name == "arcs")
            values = {c: text for c, text in of_arcs.items() if c in schema.columns} | values
        for number, (column, text) in enumerate(values.items(), 1):
            if (table := tables.get(schema.name)) is not None:
                _set(table, schema, column, text, -number)


def _set(table: Table, schema: Schema, column: str, text: str, position: int) -> None:
    """A number has a decimal point, whatever the file's mark, and the unit of what it replaces."""
    cell, unit, kind = text, "", schema.columns[column].kind
    match = _NUMBER.fullmatch(text)
    if kind and match and (not match[2] or units.is_known(match[2], kind)):
        cell, unit = Plain(match[1]), match[2] or ""
    if former := table.headings.get(column):
        table.choose(column, None)
        table.settle(former)
        unit = unit or (former.unit if kind not in units.MONEY else "")
    heading = Heading(f"--set {schema.name}.{column}={text}", position, unit, GIVEN)
    table.columns[column], table.headings[column] = [cell] * len(table), heading
    if column in schema.contested:
        table.rivals[column] = [heading]


def list_all_nodes(tables: dict[str, Table], option: str) -> None:
    """Adds the nodes that no nodes table lists. One that is made has the option as its source."""
    problems = tables["commodities"].problems
    empty = Table(option, {"id": []}, [], problems, headings={"id": Heading("id", 0)})
    nodes = tables.setdefault("nodes", empty)
    # Beside a list of nodes, a shipment's end that is on no arc stays a fault.
    others = ("arcs",) if len(nodes) else ("arcs", "commodities", "distances")
    if option == "--set" and "trucks" not in tables:
        others = ("arcs",)
    cells = chain.from_iterable(own for name, _, own in node_cells(tables) if name in others)
    ends = {squeezed(name): name for name in dict.fromkeys(cells)}
    known = set(map(squeezed, nodes.cells("id")))
    if missing := [name for key, name in ends.items() if key and key not in known]:
        nodes.extend([0] * len(missing), {"id": missing})


def _select(
    tables: Mapping[str, Table], name: str, condition: Condition, order: str | None
) -> None:
    table = tables[name]
    every = [*table.headings.values(), *table.unread, *table.settled]
    found = headings_called(condition.heading, every)
    if not found and condition.heading not in table.columns:
        hint = suggestion(condition.heading, [heading.text for heading in every])
        cause = f"--where: there is no heading {quoted(condition.heading)}{hint}"
        table.problems.error(table.place or table.source, None, cause)
        return
    cells = table.under(found[0]) if found else table.columns[condition.heading]
    distinct = dict.fromkeys(cells)
    try:
        tests = [_test(distinct, condition.sign, value, order) for value in condition.values]
    except ValueError as fault:
        table.problems.error(table.source, None, f"--where {condition}: {fault}")
        return
    met = {cell for cell in distinct if any(test(cell) for test in tests)}
    wanted = condition.sign != "!="
    dropped = [index for index, cell in enumerate(cells) if (cell in met) != wanted]
    if cells and (not met or len(dropped) == len(cells)):
        seen = listed(map(quoted, list(distinct)[:_SHOWN])) + ", ..." * (len(distinct) > _SHOWN)
        if dropped:
            cause = f"--where {condition} leaves no row; the column has {seen}"
            table.problems.error(table.source, None, cause)
            return
        table.note("conditions", f"--where {condition} leaves out no row; the column has {seen}")
    elif dropped:
        rows = counted(len(cells), "row")
        table.note(
            f"condition {condition}", f"--where {condition} leaves out {len(dropped):,} of {rows}"
        )
    leave_out(tables, name, dropped)
    if found:
        table.settle(found[0])


def _test(
    cells: Mapping[str, None], sign: str, value: str, order: str | None
) -> Callable[[str], bool]:
    """Numbers and dates are compared by value, and text whatever its case and spacing."""
    compare, ordered = _COMPARISONS[sign], sign in (">=", "<=")
    if not value.isdigit() and dates.is_date(value):
        limit = dates.without_time(value)
        found = dates.readings([limit, *map(dates.without_time, cells)], order)
        if len(found) > 1 and (ordered or value not in cells):
            raise ValueError("day and month could be swapped; give their order with --dates")
        if limit in (days := found[0]):
            return lambda cell: (
                (own := days.get(dates.without_time(cell))) is not None
                and bool(compare(own.day, days[limit].day))
            )
    number = numerals.values(value, ".")
    if ordered and not number:
        raise ValueError(f"{quoted(value)} is neither a number nor a date")

    def holds(cell: str) -> bool:
        if not ordered and squeezed(as_shown(cell)).casefold() == squeezed(value).casefold():
            return True
        # Ids are text: 007 is not 7.
        own = [] if re.match("0[0-9]", cell) and not ordered else numerals.values(cell, ".")
        return bool(number and own and compare(own[0], number[0]))

    return holds

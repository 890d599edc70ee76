"""A table of pairs that is laid out as a matrix: a row for each start, a column for each end."""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Callable, Collection, Sequence

from mcnd.errors import InputError
from mcnd.io.tables import numerals, units
from mcnd.io.tables.cells import ERRORS, as_shown
from mcnd.io.tables.schema import Heading, Schema
from mcnd.io.tables.screening import says_none
from mcnd.io.tables.table import Table

_TOTAL = re.compile(r"(?:grand |row |column )?totals?:?|sum|summe|gesamt|all", re.IGNORECASE)
_ENDS_FIRST = re.compile(r"(?:ship )?(?:to|dest\w*|nach)\b")


def list_or_matrix(load: Callable[[Schema], Table], schema: Schema) -> Table:
    """The table, read as a matrix if it is no list."""
    try:
        return load(schema)
    except InputError as error:
        if not schema.matrix or schema.given:
            raise
        try:
            table = load(dataclasses.replace(schema, as_matrix=True))
        except InputError:
            raise error from None
        table.otherwise = str(error)
        return table


def confirm(table: Table, schema: Schema, nodes: Collection[str]) -> None:
    """A list with unknown headings may look like a matrix, but its headings are no nodes."""
    assert schema.matrix
    rows, columns = sorted(schema.matrix[:2], key=lambda column: table.headings[column].position)
    if set(table.columns[columns]).isdisjoint([*nodes, *table.columns[rows]]):
        table.problems.error("", None, table.otherwise)
    else:
        table.note("matrices", f"is read as a matrix, with a row for each '{rows}'")


def unfold(
    table: Table, schema: Schema, header: Sequence[str], cells_at: Callable[[int], list[str]]
) -> Table:
    """One row for each cell that holds something. The corner may name the rows, and the unit."""
    assert schema.matrix
    start, end, value = schema.matrix
    columns = {position: cells_at(position) for position in range(len(header))}
    corner = next((position for position, cells in columns.items() if any(cells)), len(header))
    names = columns.get(corner, [])
    ends = {
        p: text
        for p, text in enumerate(header)
        if p > corner and text and not _TOTAL.fullmatch(text)
    }
    entries = [
        (index, position, cell)
        for index, name in enumerate(names)
        if not _TOTAL.fullmatch(name)
        for position, text in ends.items()
        if (cell := columns[position][index]) and not says_none(cell) and as_shown(name) != text
    ]
    figures = {cell: numerals.figure(cell) for _, _, cell in entries}
    numeric = sum(
        figures[cell] is not None or bool(ERRORS.fullmatch(cell)) for _, _, cell in entries
    )
    if len(ends) < 2 or 5 * numeric <= 4 * len(entries):
        raise InputError(f"{table.place}: this is no matrix of numbers")
    entries = [entry for entry in entries if figures[entry[2]] != 0]
    title = header[corner]
    if _ENDS_FIRST.match(" ".join(units.words(title))):
        start, end = end, start
    kind = schema.columns[value].kind
    assert kind
    unit = next((t for t in re.split(r"[()\[\]\\]", title) if units.is_known(t, kind)), "")
    table.columns = {
        start: [names[index] for index, _, _ in entries],
        end: [ends[position] for _, position, _ in entries],
        value: [cell for _, _, cell in entries],
    }
    table.rows = [table.rows[index] for index, _, _ in entries]
    table.headings = {
        start: Heading(title or "the first column", corner),
        end: Heading("the first row", corner + 1),
        value: Heading("the matrix", corner + 2, unit),
    }
    table.rivals = {value: [table.headings[value]]} if value in schema.contested else {}
    return table

"""From a header and the cells under it to a table."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterable, Sequence

from mcnd.errors import InputError
from mcnd.io.problems import listed, quoted
from mcnd.io.tables import matrix, numerals, stated_units, units
from mcnd.io.tables.asides import drop_asides
from mcnd.io.tables.schema import GIVEN, OWN_NAME, SYNONYM, Heading, Schema, column_letter
from mcnd.io.tables.table import Table

_SAMPLE = 20
"""Cells that show whether a column holds numbers."""


def fill(
    table: Table,
    schema: Schema,
    header: Sequence[str],
    cells_at: Callable[[int], list[str]],
    hidden: Collection[int] = (),
    spare_at: Callable[[int], list[str]] | None = None,
) -> Table:
    """Give an empty table its columns. Unread ones are asked for later, by `spare_at` if given."""
    if schema.as_matrix:
        return matrix.unfold(table, schema, header, cells_at)
    table.fetch = spare_at or cells_at
    found = _locate(table, schema, header, hidden)
    table.headings = {column: headings[0] for column, headings in found.items()}
    table.columns = {column: cells_at(own.position) for column, own in table.headings.items()}
    table.rivals = {column: found[column] for column in schema.contested if column in found}
    read = {heading.position for heading in table.headings.values()}
    for position, text in enumerate(header):
        if position not in read and (text or any(table.fetch(position))):
            table.unread.append(Heading(text, position))
    stated_units.take_row_of_units(table, schema)
    drop_asides(table, schema)
    stated_units.take_columns_of_units(table, schema)
    return table


def named(heading: Heading) -> str:
    return quoted(heading.text) if heading.text else f"column {column_letter(heading.position)}"


def unseen_unit(heading: Heading) -> str:
    """The heading's unit, if it came from the row below or from an option."""
    return "" if set(units.words(heading.unit)) <= set(units.words(heading.text)) else heading.unit


def option(schema: Schema, column: str, heading: str = "HEADING") -> str:
    """The option that maps a heading, as it is typed."""
    text = re.sub(r"\s+", " ", heading)[:60]
    return f'--column "{schema.name}.{column}={text}"'


def key(schema: Schema, heading: Heading) -> str:
    """A heading as `--ignore` and `--where` take it."""
    name = " ".join(heading.text.split())
    if not name or "=" in name:
        name = f"column {column_letter(heading.position)}"
    return f"{schema.name}.{name}"


def missing(table: Table, schema: Schema, column: str, spare: Iterable[Heading]) -> str:
    """Why a required column cannot be read, and what may be it."""
    numeric = schema.columns[column].kind

    def may_be(heading: Heading) -> bool:
        if not schema.meant_by(heading.text, [column]):
            return False
        cells = [cell for cell in table.under(heading)[:_SAMPLE] if cell] if numeric else []
        return not cells or any(numerals.figure(cell) is not None for cell in cells)

    close = [heading.text for heading in spare if may_be(heading)][:3]
    fault = f"the column '{column}' is missing"
    fault += f"; is {' or '.join(map(quoted, close))} meant to be it?" if close else "."
    if schema.takes_options:
        ways = " or ".join(option(schema, column, text) for text in close or ["HEADING"])
        fault += f" Name its heading with {ways}"
        if numeric:
            fault += f", or give every row one value with --set {schema.name}.{column}=VALUE"
    return fault.removesuffix(".")


def ambiguity(schema: Schema, column: str, headings: Sequence[Heading]) -> str:
    names = " and ".join(map(named, headings[:3]))
    first = headings[0]
    alike = sum(heading.text == first.text for heading in headings) > 1
    choice = option(
        schema, column, f"column {column_letter(first.position)}" if alike else first.text
    )
    way = f"choose one, as with {choice}" if schema.takes_options else "rename all but one"
    return f"{names} could each be the column '{column}'; {way}"


def no_header(schema: Schema, source: str, rows: Iterable[Sequence[str]]) -> InputError:
    """`rows` are the first of the file or sheet. The widest is most likely its header."""
    widest = max(([cell for cell in row if cell.strip()] for row in rows), key=len, default=[])
    columns = ", ".join([*schema.required, *schema.any_of[:1]])
    text = f"{source}: found no header with the columns {columns}"
    if widest:
        text += f"; the headings seem to be {listed(map(quoted, widest))}"
        text += f"; map each with {option(schema, 'COLUMN')}" * schema.takes_options
    return InputError(text)


def _locate(
    table: Table, schema: Schema, header: Sequence[str], hidden: Collection[int]
) -> dict[str, list[Heading]]:
    """Per column its candidates, of which the first is read."""
    found = {c: own for c, own in schema.candidates(header).items() if c not in schema.ignored}
    faults = []
    for column, headings in list(found.items()):
        shown = [heading for heading in headings if heading.position not in hidden]
        if shown and shown[0].rank <= max(headings[0].rank, SYNONYM):
            found[column] = headings = shown
        best = [heading for heading in headings if heading.rank == headings[0].rank]
        # A length or a time is the same thing in any unit.
        restated = schema.columns[column].kind in ("length", "time") and (
            len({heading.unit for heading in best if heading.unit}) == len(best)
        )
        open_to_contest = column in schema.contested and (
            best[0].rank > OWN_NAME or schema.columns[column].kind
        )
        if column in schema.values:
            continue
        if len(best) > 1 and (best[0].rank == GIVEN or not (restated or open_to_contest)):
            if schema.columns[column].lenient and best[0].rank > OWN_NAME:
                table.note("ties", f"neither is read: {ambiguity(schema, column, best)}")
                del found[column]
            else:
                faults.append(ambiguity(schema, column, best))
    taken = {heading.position for headings in found.values() for heading in headings}
    spare = [Heading(text, at) for at, text in enumerate(header) if text and at not in taken]
    absent = [c for c in dict.fromkeys((*schema.needed, *schema.given)) if c not in found]
    if schema.any_of and {*found, *schema.values}.isdisjoint(schema.any_of):
        absent.append(schema.any_of[0])
    if set(absent) <= set(schema.may_lack) - set(schema.given):
        absent = []
    for column in absent:
        if column in schema.given:
            faults.append(f"there is no heading {quoted(schema.given[column])} for '{column}'")
        else:
            faults.append(missing(table, schema, column, spare))
    if absent:
        faults.append(f"the headings are {listed(quoted(text) for text in header if text)}")
    if faults:
        raise InputError("\n".join(f"{table.place}: {fault}" for fault in faults))
    return found

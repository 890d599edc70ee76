"""Cells that hold no value: a spreadsheet's errors, and words for "none"."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from mcnd.io.problems import listed, quoted
from mcnd.io.tables.cells import ERRORS, Uncalculated, squeezed
from mcnd.io.tables.schema import Schema, column_letter
from mcnd.io.tables.table import Table

UNCALCULATED = "a formula has no stored value; open the workbook in Excel and save it"

_NONE = {"n/a", "na", "n.a.", "n.a", "null", "none", "nil", "\\n", "<na>", "(blank)", "(null)"}
_NONE |= {"notavailable", "notapplicable", "-", "--", "---", "\u2013", "\u2014"}


def screen_all(tables: Mapping[str, Table], schemas: Iterable[Schema]) -> None:
    for schema in schemas:
        if schema.name in tables:
            _screen(tables[schema.name], schema)


def _screen(table: Table, schema: Schema) -> None:
    """Report the errors in the columns that are read, and empty the cells that say "none"."""
    for column, heading in table.headings.items():
        cells = table.columns[column]
        text = "".join(cells)
        if "#" in text or "=" in text:
            wanted = "number" if schema.columns[column].kind else "name"
            for index, cell in enumerate(cells):
                if isinstance(cell, Uncalculated):
                    cause = UNCALCULATED
                elif ERRORS.fullmatch(cell):
                    cause = f"{column} {quoted(cell)} is not a {wanted} but a spreadsheet's error"
                else:
                    continue
                table.error(
                    index, f"{cause} (cell {column_letter(heading.position)}{table.rows[index]})"
                )
        is_id = column in ("id", "arc_ids", "order", "carrier")
        if column in schema.optional and not is_id and not text.replace(".", "").isdigit():
            words = schema.columns[column].none
            if none := {cell for cell in set(cells) if says_none(cell, words)}:
                table.columns[column] = ["" if cell in none else cell for cell in cells]
                cause = f"in {column}, {listed(map(quoted, sorted(none)))} is read as an empty cell"
                table.note("columns with words for none", cause)


def says_none(cell: str, more_words: str = "") -> bool:
    if cell[:1].isdigit():
        return False
    return (word := squeezed(cell).casefold()) in _NONE or word in more_words.split()

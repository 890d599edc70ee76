"""From the rows of a file or sheet to a table."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Sequence

from mcnd.io.problems import Problems, quoted
from mcnd.io.tables import header, numerals
from mcnd.io.tables.cells import ERRORS
from mcnd.io.tables.schema import Schema
from mcnd.io.tables.table import Table, check_size

Record = tuple[int, Sequence[str]]
"""A row's number and cells."""


_BATCH = 2**18
"""Cells that are sorted into their columns at once."""


class _Columns:
    """With `shared` cells, a column keeps one copy of a text that it holds many times."""

    def __init__(self, width: int, *, shared: bool) -> None:
        self.cells: list[list[str]] = [[] for _ in range(width)]
        self._texts: list[dict[str, str]] = [{} for _ in range(width * shared)]

    def take(self, cells: list[str]) -> None:
        """Empties the list, which holds whole rows."""
        for at, column in enumerate(self.cells):
            own = cells[at :: len(self.cells)]
            # A column of ids would gain nothing.
            repeats = self._texts and len(self._texts[at]) < _BATCH // 2
            column += map(self._texts[at].setdefault, own, own) if repeats else own
        cells.clear()


def from_records(
    schema: Schema,
    source: str,
    head: Record,
    records: Iterable[Record],
    problems: Problems,
    *,
    separator: str = "",
    clean: Callable[[list[str]], list[str]] = list,
    hidden: Collection[int] = (),
) -> Table:
    """The table under a header. Blank rows, comments and repeats of the header are skipped.

    A sheet has no `separator`. `clean` is applied to each column, and `hidden` are positions.
    """
    header_row, headings = head
    names = [heading.strip() for heading in headings]
    width = max(i for i, name in enumerate(names) if name) + 1
    if schema.given:
        width = max(width, *(own[0].position + 1 for own in schema.candidates(names).values()))
    rows: list[int] = []
    cells: list[str] = []
    columns = _Columns(width, shared=bool(separator))
    overlong: list[Record] = []
    lengths = set()
    for row, record in records:
        # Most rows are cleared by these quick tests alone.
        if len(record) != width or not record[0][:1].isalnum() or record == headings:
            if record == headings or (width > 1 and _is_comment(record)) or _is_blank(record):
                continue
            lengths.add(len(record))
            if not _is_blank(record[width:]):
                overlong.append((row, record))
            record = [*record, *[""] * (width - len(record))][:width]
        elif len(headings) > width:
            lengths.add(width)
        rows.append(row)
        cells += record
        if len(cells) > _BATCH:
            columns.take(cells)
    columns.take(cells)
    check_size(schema, source, len(rows))
    table = Table(source, {}, rows, problems, separator, place=f"{source}, row {header_row}")
    header.fill(table, schema, names[:width], lambda at: clean(columns.cells[at]), hidden)
    # A spreadsheet exports every row at the same length, so there no cell has split in two.
    aligned = not separator or lengths == {len(headings)}
    ends_in_number = any(
        heading.position == width - 1 and schema.columns[column].kind
        for column, heading in table.headings.items()
    )
    for row, record in overlong:
        beside = next(cell.strip() for cell in record[width:] if cell.strip())
        after_number = ends_in_number and not any(map(str.isdigit, beside[:1]))
        if aligned or not record[width].strip() or (after_number and not numerals.values(beside)):
            cause = f"{quoted(beside)} stands beside the table and is not read"
            problems.warn("notes beside a table", source, row, cause)
        else:
            cause = f"more cells than the header's {width}; quote any that holds the separator"
            problems.error(source, row, cause)
    return table


def _is_blank(cells: Sequence[str]) -> bool:
    return not "".join(cells).strip()


def _is_comment(cells: Sequence[str]) -> bool:
    marked = bool(cells) and cells[0].startswith(("#", "```"))
    return marked and not any(cells[1:]) and not ERRORS.fullmatch(cells[0])

"""CSV files, with any common separator."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import chain
from pathlib import PurePath
from typing import Any

from mcnd.errors import InputError
from mcnd.io import progress
from mcnd.io.problems import Problems
from mcnd.io.tables.header import no_header
from mcnd.io.tables.records import from_records
from mcnd.io.tables.schema import Schema
from mcnd.io.tables.table import HEADER_SEARCH, Table, check_size

SEPARATORS = ",;\t|"

_BLOCK = 2**20

_HEADER_ROWS = 8
"""Lines after a whole header within which a better one is looked for."""

# A spreadsheet runs a cell that starts like this, unless an apostrophe comes first.
_FORMULA = re.compile(r"'*[=+\-@]")


def parse(text: str, schema: Schema, source: str, problems: Problems) -> Table:
    check_size(schema, source, text.count("\n") - HEADER_SEARCH)
    score, index, separator, header = find_header(text, schema)
    if score == 0:
        if not text.strip():
            raise InputError(f"{source}: empty file")
        raise no_header(schema, source, (cells for _, _, cells in _top_rows(text)))
    body = "".join(text.split("\n", index + 1)[index + 1 :])
    if '" ' in body:
        quoted_cell = rf'(?m)((?:^|{re.escape(separator)}) *"[^"]*(?:""[^"]*)*") *'
        body = re.sub(quoted_cell, r"\1", body)
    records = _records(body, separator, source, index + 2)
    guarded = "'" in body

    def clean(cells: list[str]) -> list[str]:
        trimmed = map(str.strip, cells)
        return list(map(_unguard, trimmed) if guarded else trimmed)

    head = (index + 1, header)
    table = from_records(schema, source, head, records, problems, separator=separator, clean=clean)
    unended = body.rpartition("\n")[2]
    if len(table) and 0 < unended.count(separator) < len(header) - 1:
        table.warn(
            "short last rows", -1, "the last row is short and has no line end; is the file cut off?"
        )
    return table


def find_header(text: str, schema: Schema) -> tuple[int, int, str, list[str]]:
    """The line and separator that name the most columns: `(score, index, separator, cells)`."""
    best: tuple[int, int, str, list[str]] = (0, 0, ",", [])
    rank = (0, 0)
    for index, separator, cells in _top_rows(text):
        if (score := schema.score(cells))[0] and score > rank:
            best, rank = (score[0], index, separator, cells), score
        # The entries have begun, and matching each of them would take longer than reading them.
        elif rank[0] == len(schema.required) and index > best[1] + _HEADER_ROWS:
            break
    return best


def _top_rows(text: str) -> Iterator[tuple[int, str, list[str]]]:
    """Each row that may be the header, split at each separator, with its last line's index."""
    lines = [f"{line}\n" for line in text[: 2**16].split("\n")[:HEADER_SEARCH]]
    for index, line in enumerate(lines):
        # A heading that is wrapped in its cell goes on in the next line.
        for separator in SEPARATORS if line.count('"') % 2 else "":
            reader = csv.reader(lines[index:], delimiter=separator, strict=True)
            with suppress(csv.Error):
                cells = next(reader)
                yield index + reader.line_num - 1, separator, cells
        for separator in [mark for mark in SEPARATORS if mark in line] or ",":
            reader = csv.reader([line[:-1]], delimiter=separator, skipinitialspace=True)
            yield index, separator, next(reader, [])


def _records(body: str, separator: str, source: str, first: int) -> Iterator[tuple[int, list[str]]]:
    # Without `strict`, a quote left open would swallow the rest of the file in silence.
    reader = csv.reader(
        chain.from_iterable(_blocks(body, source)),
        delimiter=separator,
        skipinitialspace=True,
        strict=True,
    )
    row = first
    try:
        for record in reader:
            yield row, record
            row = first + reader.line_num
    except csv.Error as error:
        raise InputError(f"{source}, row {row}: a quote is misplaced or open ({error})") from None


def _blocks(body: str, source: str) -> Iterator[io.StringIO]:
    """Whole lines, a block at a time, since a StringIO takes four bytes for each character."""
    start = 0
    while start < len(body):
        progress.report(f"reading {PurePath(source).name}", start / len(body))
        end = body.find("\n", start + _BLOCK) + 1 or len(body)
        yield io.StringIO(body[start:end])
        start = end


def render(columns: Mapping[str, Sequence[Any]]) -> str:
    """CSV text in which no name can act as a formula. `parse` gives the names back unchanged."""
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows(zip(*(map(_cell, cells) for cells in columns.values()), strict=True))
    return buffer.getvalue()


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        return "'" + value if _FORMULA.match(value) else value
    if isinstance(value, bool):
        return "yes" if value else "no"
    return repr(value).removesuffix(".0") if isinstance(value, float) else value


def _unguard(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell

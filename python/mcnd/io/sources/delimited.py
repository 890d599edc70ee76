"""CSV files, with any common separator."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from mcnd.errors import InputError
from mcnd.io.problems import Problems
from mcnd.io.tables.schema import Schema
from mcnd.io.tables.table import HEADER_SEARCH, Table, check_size, from_records, no_header

SEPARATORS = ",;\t|"

# A spreadsheet runs a cell that starts like this, unless an apostrophe comes first.
_FORMULA = re.compile(r"'*[=+\-@]")


def parse(text: str, schema: Schema, source: str, problems: Problems) -> Table:
    check_size(schema, source, text.count("\n") - HEADER_SEARCH)
    score, index, separator, header = find_header(text, schema)
    if score == 0:
        raise no_header(schema, source) if text.strip() else InputError(f"{source}: empty file")
    body = "".join(text.split("\n", index + 1)[index + 1 :])
    if '" ' in body:
        quoted_cell = rf'(?m)((?:^|{re.escape(separator)}) *"[^"]*(?:""[^"]*)*") *'
        body = re.sub(quoted_cell, r"\1", body)
    records = _records(body, separator, source, index + 2)
    table = from_records(schema, source, (index + 1, header), records, problems)
    table.separator = separator
    unended = body.rpartition("\n")[2]
    if len(table) and 0 < unended.count(separator) < len(header) - 1:
        table.warn(
            "short last rows", -1, "the last row is short and has no line end; is the file cut off?"
        )
    for column, cells in table.columns.items():
        trimmed = map(str.strip, cells)
        table.columns[column] = list(map(_unguard, trimmed) if "'" in body else trimmed)
    return table


def find_header(text: str, schema: Schema) -> tuple[int, int, str, list[str]]:
    """The line and separator that name the most columns: `(score, index, separator, cells)`."""
    best: tuple[int, int, str, list[str]] = (0, 0, ",", [])
    rank = (0, 0)
    for index, line in enumerate(text[: 2**16].split("\n")[:HEADER_SEARCH]):
        for separator in SEPARATORS:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
            score = schema.score(cells)
            if score and (new := (score, len(schema.candidates(cells)))) > rank:
                best, rank = (score, index, separator, cells), new
    return best


def _records(body: str, separator: str, source: str, first: int) -> Iterator[tuple[int, list[str]]]:
    # Without `strict`, a quote left open would swallow the rest of the file in silence.
    reader = csv.reader(io.StringIO(body), delimiter=separator, skipinitialspace=True, strict=True)
    row = first
    try:
        for record in reader:
            yield row, record
            row = first + reader.line_num
    except csv.Error as error:
        raise InputError(f"{source}, row {row}: a quote is misplaced or open ({error})") from None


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

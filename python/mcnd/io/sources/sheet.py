"""One worksheet as it looks: merged cells filled, number formats and escapes applied.

openpyxl's streaming sheets give either values or formulas, and neither merges nor hidden rows. The
parser behind them knows all of these after one pass, so it is used directly.
"""

from __future__ import annotations

import bisect
import datetime
import functools
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from mcnd.io.tables.cells import Formatted, Plain, Uncalculated, cell_text

MAX_COLUMNS = 2**14
"""Excel's own limit. A damaged file may claim a column far beyond it."""

_FORMULA = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}f"
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_FORMAT_PIECE = re.compile(r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|[_*].|(General|.)')
_TRUE = ("1", "true")


@dataclass
class Sheet:
    """`rows` are those with any content, by their numbers. Columns count from 0."""

    rows: list[tuple[int, list[str]]] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    struck_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    stale_columns: set[int] = field(default_factory=set)


class _Style(NamedTuple):
    """`pieces` is a whole number's format: "0" for each digit, and 1-tuples of other text."""

    pieces: tuple[str | tuple[str], ...]
    unit: str
    struck: bool


def read_sheet(worksheet: Any) -> Sheet:
    sheet, book = Sheet(), worksheet.parent
    style_of = functools.cache(functools.partial(_style, worksheet))
    formulas: dict[int, list[tuple[list[str], str]]] = {}
    with worksheet._get_source() as stream:
        parser = _parser(stream, worksheet)
        for row, found in parser.parse():
            cells: list[str] = []
            struck = True
            for cell in found:
                column, formula = cell["column"] - 1, cell["formula"]
                if cell["value"] is not None:
                    style = style_of(cell["style_id"])
                    text = _text(cell["value"], style)
                    struck &= style.struck
                # A formula that gave an empty text has the type "str".
                elif formula and cell["data_type"] == "n":
                    text = Uncalculated(formula)
                else:
                    continue
                cells += [""] * (column + 1 - len(cells))
                cells[column] = text
                if formula:
                    formulas.setdefault(column, []).append((cells, formula))
            if any(cells):
                sheet.rows.append((row, cells))
                if struck and not any(isinstance(cell, Uncalculated) for cell in cells):
                    sheet.struck_rows.add(row)
    if book.calculation and book.calculation.fullCalcOnLoad and _asks_for_calculation(book):
        _mark_placeholders(formulas)
    if book.calculation and book.calculation.calcMode == "manual":
        sheet.stale_columns = set(formulas)
    if parser.merged_cells:
        _fill_merged(sheet.rows, parser.merged_cells.mergeCell)
    for row, attributes in parser.row_dimensions.items():
        if attributes.get("hidden") in _TRUE:
            sheet.hidden_rows.add(int(row))
    for attributes in parser.column_dimensions.values():
        if attributes.get("hidden") in _TRUE:
            last = min(int(attributes["max"]), MAX_COLUMNS)
            sheet.hidden_columns.update(range(max(int(attributes["min"]) - 1, 0), last))
    return sheet


def _parser(stream: Any, worksheet: Any) -> Any:
    from openpyxl.worksheet._reader import WorkSheetParser

    book = worksheet.parent
    parser = WorkSheetParser(
        stream,
        worksheet._shared_strings,
        data_only=True,
        epoch=book.epoch,
        date_formats=book._date_formats,
        timedelta_formats=_duration_styles(worksheet),
    )
    parse_value = parser.parse_cell

    def parse_cell(element: Any) -> Any:
        cell, formula = parse_value(element), element.find(_FORMULA)
        cell["formula"] = "" if formula is None else f"={formula.text or ''}"
        return cell

    parser.parse_cell = parse_cell
    return parser


def _styled_cell(worksheet: Any, style_id: int) -> Any:
    from openpyxl.cell.read_only import ReadOnlyCell

    return ReadOnlyCell(worksheet, 1, 1, None, style_id=style_id)


def _duration_styles(worksheet: Any) -> set[int]:
    """A time with no date is a duration here, also where `h:mm` hides its whole days."""
    formats = {i: _styled_cell(worksheet, i).number_format for i in worksheet.parent._date_formats}
    bare = {i: re.sub(r'"[^"]*"|\[\$[^\]]*\]', "", text).lower() for i, text in formats.items()}
    return {i for i, text in bare.items() if "y" not in text and re.search("[hs]", text)}


def _asks_for_calculation(book: Any) -> bool:
    """openpyxl takes the flag to be set where the file does not mention it."""
    names = (name for name in book._archive.namelist() if name.endswith("workbook.xml"))
    return any(b"fullCalcOnLoad" in book._archive.read(name) for name in names)


def _mark_placeholders(formulas: dict[int, list[tuple[list[str], str]]]) -> None:
    """A program that cannot calculate stores 0 for each formula, and asks Excel to do it."""
    for column, own in formulas.items():
        if all(cells[column] == "0" or cells[column][:1] == "=" for cells, _ in own):
            for cells, formula in own:
                cells[column] = Uncalculated(formula)


def _fill_merged(rows: list[tuple[int, list[str]]], ranges: Iterable[Any]) -> None:
    """A merged cell holds for all its rows. A number also holds for all its columns."""
    numbers = [row for row, _ in rows]
    width = max((len(cells) for _, cells in rows), default=0)
    for merged in ranges:
        first, end = (
            bisect.bisect_left(numbers, merged.min_row),
            bisect.bisect(numbers, merged.max_row),
        )
        left = merged.min_col - 1
        if first == end or numbers[first] != merged.min_row or left >= len(rows[first][1]):
            continue
        value = rows[first][1][left]
        right = min(merged.max_col, width) if isinstance(value, Plain) else left + 1
        for _, cells in rows[first:end]:
            cells += [""] * (right - len(cells))
            cells[left:right] = [value] * (right - left)


def _style(worksheet: Any, style_id: int) -> _Style:
    try:
        cell = _styled_cell(worksheet, style_id or 0)
        number_format, struck = cell.number_format or "", bool(cell.font.strike)
    except IndexError:  # Some writers leave out the table of styles.
        return _Style((), "", False)
    pieces: list[str | tuple[str]] = []
    for *texts, code in _FORMAT_PIECE.findall(number_format):
        if code == ";":
            break
        pieces.append(code if code in ("General", *"0#?.,%E@") else ("".join(texts) or code,))
    codes = "".join(piece for piece in pieces if isinstance(piece, str))
    literal = "".join(piece[0] for piece in pieces if isinstance(piece, tuple)).strip()
    # A last comma shows thousands, so its unit is not that of the stored number.
    unit = "" if codes.endswith(",") else literal
    padded = set(codes) == {"0"} and (len(codes) > 1 or literal[:1].isalpha())
    return _Style(tuple(pieces) if padded else (), unit, struck)


def _text(value: Any, style: _Style) -> str:
    if isinstance(value, str):
        return cell_text(_unescaped(value) if "_x" in value else value)
    if isinstance(value, datetime.time):
        return cell_text(
            datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
        )
    if isinstance(value, bool) or not isinstance(value, int | float):
        return cell_text(value)
    # Excel works to 15 digits, and shows the sum of 0.1 and 0.2 as 0.3.
    text = f"{value:.15g}" if isinstance(value, float) else str(value)
    if not style.pieces and not style.unit:
        return Plain(text)
    cell = Formatted(text)
    cell.unit = style.unit
    if style.pieces and text.isdigit():
        cell.look = _padded(text, style.pieces)
    return cell


def _unescaped(text: str) -> str:
    halves = _ESCAPE.sub(lambda escape: chr(int(escape[1], 16)), text)
    return halves.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def _padded(digits: str, pieces: tuple[str | tuple[str], ...]) -> str:
    places = pieces.count("0")
    digits = digits.zfill(places)
    surplus = len(digits) - places + 1
    groups = iter([digits[:surplus], *digits[surplus:]])
    return "".join(next(groups) if piece == "0" else piece[0] for piece in pieces).strip()

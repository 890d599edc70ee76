"""The parts of an `.xlsx` file: its list of sheets, its styles and its strings.

openpyxl reads the small parts. Its own way to the cells is slow and, when it streams, gives neither
merges nor hidden rows, so those come from the core.
"""

from __future__ import annotations

import codecs
import functools
import io
import re
import zipfile
from typing import Any, NamedTuple

from mcnd._core import worksheet as native
from mcnd.io.sources.number_formats import NumberFormat

_STRICT = b"http://purl.oclc.org/ooxml/"
_NAMESPACES = {
    _STRICT + b"spreadsheetml/": b"http://schemas.openxmlformats.org/spreadsheetml/2006/",
    _STRICT + b"officeDocument/": b"http://schemas.openxmlformats.org/officeDocument/2006/",
}
_DECLARED = re.compile(rb"""<\?xml[^>]* encoding=["']([\w.-]+)""")
_REGIONAL_FORMATS = {
    **dict.fromkeys((*range(27, 32), 36, *range(50, 55), 57, 58, 71, 72, 73, 74, 77, 81), "y-m-d"),
    **dict.fromkeys((32, 33, 34, 35, 55, 56, 75, 76, 78, 79, 80), "h:mm"),
}
"""The built-in formats of East Asian and Thai editions, which openpyxl lacks."""

_WRITERS_WITHOUT_CALCULATION = (None, 124519)
"""The `calcId` of openpyxl and XlsxWriter, and of programs that give none."""


class Worksheet(NamedTuple):
    title: str
    hidden: bool
    part: str


class Style(NamedTuple):
    number_format: NumberFormat
    struck: bool


class Package:
    def __init__(self, raw: bytes) -> None:
        from openpyxl.reader.excel import ExcelReader
        from openpyxl.styles.stylesheet import apply_stylesheet
        from openpyxl.xml.constants import SHARED_STRINGS

        reader = ExcelReader(io.BytesIO(raw), keep_links=False)
        reader.archive = self._archive = _Archive(io.BytesIO(raw))
        reader.read_manifest()
        reader.read_workbook()
        apply_stylesheet(reader.archive, reader.wb)
        self._book, self._strings = reader.wb, reader.package.find(SHARED_STRINGS)
        self.epoch = reader.wb.epoch
        self.worksheets = [
            Worksheet(sheet.name, sheet.state != "visible", link.target)
            for sheet, link in reader.parser.find_sheets()
            if link.target in reader.valid_files and "chartsheet" not in link.Type
        ]
        self.style = functools.cache(self._style)
        calculation = reader.wb.calculation
        self.is_manual = bool(calculation and calculation.calcMode == "manual")
        self.was_saved_uncalculated = self.is_manual and (
            calculation.calcOnSave is False or calculation.calcId in _WRITERS_WITHOUT_CALCULATION
        )
        # openpyxl takes this flag to be set where the file does not mention it.
        self.asks_for_calculation = bool(calculation and calculation.fullCalcOnLoad) and (
            b"fullCalcOnLoad" in self._archive.read(reader.parser.workbook_part_name)
        )

    @functools.cached_property
    def strings(self) -> list[str]:
        if self._strings is None:
            return []
        return native.shared_strings(self._utf8(self._strings.PartName[1:]))

    def cells(self, worksheet: Worksheet) -> dict[str, Any]:
        return native.sheet(self._utf8(worksheet.part))

    def _utf8(self, part: str) -> bytes:
        with self._archive.open(part) as stream:
            xml = stream.read()
        if xml.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            return xml.decode("utf-16").encode()
        encoding = declared[1].decode() if (declared := _DECLARED.match(xml)) else "utf-8"
        return xml if codecs.lookup(encoding).name == "utf-8" else xml.decode(encoding).encode()

    def _style(self, index: int) -> Style:
        from openpyxl.styles.numbers import BUILTIN_FORMATS, BUILTIN_FORMATS_MAX_SIZE

        try:
            style = self._book._cell_styles[index]
            if (number := style.numFmtId) < BUILTIN_FORMATS_MAX_SIZE:
                text = BUILTIN_FORMATS.get(number) or _REGIONAL_FORMATS.get(number)
            else:
                text = self._book._number_formats[number - BUILTIN_FORMATS_MAX_SIZE]
        except IndexError:  # Some writers leave out the table of styles.
            return Style(NumberFormat(""), False)
        fonts = self._book._fonts
        struck = style.fontId < len(fonts) and bool(fonts[style.fontId].strike)
        return Style(NumberFormat(text or ""), struck)


class _Archive(zipfile.ZipFile):
    """For what openpyxl reads here, a Strict workbook differs only in its namespaces."""

    def read(self, name: str | zipfile.ZipInfo, pwd: bytes | None = None) -> bytes:
        content = super().read(name, pwd)
        for strict, usual in _NAMESPACES.items():
            content = content.replace(strict, usual)
        return content

"""A column of numbers, split by the unit that its heading, rows or cells give them."""

from __future__ import annotations

import dataclasses
import functools
import re
import statistics
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Context, Decimal
from fractions import Fraction

from mcnd.io.problems import quoted
from mcnd.io.tables import numerals, units
from mcnd.io.tables.cells import Computed, Formatted
from mcnd.io.tables.header import key, named, option, unseen_unit
from mcnd.io.tables.measures import MEASURES
from mcnd.io.tables.schema import Schema
from mcnd.io.tables.table import Table
from mcnd.io.tables.units import Kind, Unit

EXACT = Context(prec=40)
"""Enough digits for the product of a typed number and a unit's size."""

_BEYOND_NUMBERS = re.compile(r"[^0-9., ]")
_WITH_UNIT = re.compile(
    r"([A-Z]{3}|(?:US)?[$€£¥₹])?\s*([+-]?[0-9.,'\u2019\s]*[0-9](?:[eE][+-]?[0-9]+)?)"
    r"\s*((?:[^\W\d_]|[$€£¥₹¢/])(?:[\w$€£¥₹¢/. ]|\xa0)*)?"
)
_CLOCK = re.compile(r"([0-9]{1,6}):([0-5][0-9])(?::([0-5][0-9]))?")
_DURATION_PART = re.compile(r"([0-9]+(?:\.[0-9]+)?) ?([a-z]+)\.?(?:,? and |, ?| ?\+ ?| )?")
_SIGNS = frozenset("$€£¥")


@dataclass
class Quantity:
    """The cells at `indices` share a `unit`. `own_text` is how they state it, if they do."""

    table: Table
    schema: Schema
    column: str
    kind: Kind
    unit: Unit
    indices: Sequence[int]
    own_text: str = ""

    def __str__(self) -> str:
        heading = self.table.headings[self.column]
        text = self.own_text or unseen_unit(heading)
        return named(heading) + (f" in {quoted(text)}" if text else "")

    @property
    def stem(self) -> str:
        """The column without the number of its measure."""
        return re.sub("_[0-9]$", "", self.column)

    def typical(self) -> Decimal:
        """The median of its numbers, in the first rows."""
        values = (
            number(self.table.columns[self.column][i], self.table) for i in self.indices[:1000]
        )
        return statistics.median([*filter(None, values)] or [Decimal(0)])

    @property
    def sign_only(self) -> bool:
        """Whether the currency is known from a sign in the cells alone."""
        return self.own_text in _SIGNS

    def refuse(self, cause: str) -> None:
        name = re.sub(r"\s*[(\[].*", "", self.table.headings[self.column].text, flags=re.DOTALL)
        way = option(self.schema, self.column, f"{name[:40]} (UNIT)")
        if self.own_text:
            if holder := self.table.unit_holders.get(self.table.headings[self.column].position):
                cause += (
                    f'; if {named(holder)} holds no units, --ignore "{key(self.schema, holder)}"'
                )
            self.table.error(self.indices[0], f"{self} {cause}")
        else:
            advice = "" if "--column" in cause else f"; to state its unit, use {way}"
            self.table.problems.error(self.table.place, None, f"{self} {cause}{advice}")

    def note(self, kind: str, text: str) -> None:
        self.table.note(f"{kind} of {self.column}", f"{self} {text}")

    def scale(self, factor: Fraction, by: Sequence[Decimal | None] | None = None) -> None:
        """Multiply by `factor` and by each row's entry of `by`. Faulty cells stay as they are."""

        @functools.lru_cache(maxsize=2**16, typed=True)
        def scaled(cell: str, own: Decimal | int | None) -> str | None:
            if not (value := number(cell, self.table)) or own is None:
                return None
            product = EXACT.multiply(EXACT.multiply(value, own), factor.numerator)
            return Computed(f"{EXACT.divide(product, factor.denominator):f}")

        cells = self.table.columns[self.column]
        for index in self.indices:
            cells[index] = scaled(cells[index], 1 if by is None else by[index]) or cells[index]


def number(cell: str, table: Table) -> Decimal | None:
    """Nothing for a cell that is empty, or that validation will refuse."""
    try:
        return numerals.volume(cell, table.decimal)
    except ValueError:
        return None


def quantities(table: Table, schema: Schema) -> Iterator[Quantity]:
    """Takes the units out of the cells. Zeros are the same in any unit, and so do not count."""
    for column, heading in table.headings.items():
        if not (kind := schema.columns[column].kind):
            continue
        cells, common = table.columns[column], units.parse(heading.unit, kind)
        beside = table.row_units.get(heading.position)
        groups: dict[str, Sequence[int]] = {"": range(len(cells))}
        if beside or _BEYOND_NUMBERS.search("".join(cells)) or Formatted in map(type, cells):
            groups = dict(_by_unit(cells, beside or [""] * len(cells), kind))
        for text, indices in groups.items():
            if any(cells[index].strip("0.,") for index in indices):
                unit = _overlaid(common, units.parse(text, kind)) if text else common
                yield Quantity(table, schema, column, kind, unit, indices, text)


def _by_unit(cells: list[str], beside: list[str], kind: Kind) -> dict[str, list[int]]:
    groups: dict[str, list[int]] = {}
    split = functools.cache(split_unit)
    for index, cell in enumerate(cells):
        if isinstance(cell, Formatted):
            text = cell.unit if units.is_known(cell.unit, kind) else ""
        elif parts := split(cell, kind):
            cells[index], text = parts
        else:
            text = ""
        groups.setdefault(", ".join(filter(None, (text, beside[index]))), []).append(index)
    return groups


def split_unit(cell: str, kind: Kind) -> tuple[str, str] | None:
    """`24 t` as its number and unit."""
    if kind == "time" and (clock := _CLOCK.fullmatch(cell)):
        hours, minutes, seconds = (int(part or 0) for part in clock.groups())
        return Computed(repr(hours + minutes / 60 + seconds / 3600)), "h"
    if kind == "time" and (total := _hours(cell)) is not None:
        return Computed(f"{EXACT.divide(total.numerator, total.denominator):f}"), "h"
    if len(cell) < 100 and (match := _WITH_UNIT.fullmatch(cell)):
        text = " ".join(filter(None, (match[1], match[3])))
        if units.is_known(text, kind) and not re.search(r"\b000|(?<![/r] )(?<!/)\b100", text):
            return match[2].strip(), text
    return None


def _hours(cell: str) -> Fraction | None:
    """A duration in several parts: `1d 4h`, `2h30`, `1 day, 4:00:00` or `P1DT4H`."""
    text = cell[:100].casefold()
    text = re.sub(
        r"([0-9]+):([0-5][0-9])(?::([0-5][0-9]))?$", lambda m: f"{m[1]}h{m[2]}m{m[3] or 0}s", text
    )
    is_iso = bool(re.fullmatch(r"p(?:[0-9]+[wd])*(?:t(?:[0-9]+[hms])+)?", text))
    text = re.sub(r"(?<=h)( ?[0-5][0-9])$", r"\1m", re.sub("[pt]", "", text) if is_iso else text)
    parts = _DURATION_PART.findall(text)
    if len(parts) < 2 - is_iso or _DURATION_PART.sub("", text):
        return None
    measures = [
        MEASURES.get("min" if word == "m" else "wk" if word == "w" else word) for _, word in parts
    ]
    if not all(measure and measure.dimension == "time" for measure in measures):
        return None
    return sum(
        (Fraction(value) * m.size for (value, _), m in zip(parts, measures, strict=True) if m),
        Fraction(0),
    )


def _overlaid(common: Unit, own: Unit) -> Unit:
    """What a cell says goes before what its heading says."""
    return dataclasses.replace(
        own,
        measure=own.measure or common.measure,
        currency=own.currency or common.currency,
        multiple=own.multiple if own.measure or own.multiple != 1 else common.multiple,
        per=own.per or common.per,
        fault=own.fault or common.fault or ("is no known unit" if own.remark else ""),
    )

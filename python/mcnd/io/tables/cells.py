"""A cell is text. Its class tells what a workbook or frame knew about it beyond that."""

from __future__ import annotations

import datetime
import math
import numbers
import re
import unicodedata
from decimal import Decimal
from typing import Any

from mcnd.data.arrays import Floats

ERRORS = re.compile(
    r"#(?:N/A|NV|N/D|###+|Error|(?:REF|VALUE|DIV/0|NAME|NUM|NULL|SPILL|CALC|ERROR|FIELD|BLOCKED"
    r"|CONNECT|BUSY|UNKNOWN|BEZUG|WERT|ZAHL|VALEUR|NOM|¡REF|¡VALOR|¡DIV/0)[!?])"
)
"""What spreadsheets show, and export, in place of a value."""

_INVISIBLE = re.compile("[\u200b\ufeff\u2060\u200e\u200f]")


class Plain(str):
    """A cell that was stored as a number, so that its point is certainly a decimal point."""

    __slots__ = ()


class Computed(Plain):
    """A number that came from converting a unit, and so may be rounded."""

    __slots__ = ()


class Formatted(Plain):
    """A number whose format gives it a `look` such as `07030`, or a `unit` such as `kg`.

    One that is shown in thousands has a `scaling`: the divisor, the text beside it, and the format.
    """

    look = ""
    unit = ""
    scaling: tuple[int, str, str] | None = None


class Uncalculated(str):
    """A formula whose value the workbook does not hold."""

    __slots__ = ()


def as_shown(cell: str) -> str:
    return cell.look or cell if isinstance(cell, Formatted) else cell


def tidy(text: str) -> str:
    """Text without the differences that nobody can see."""
    return text if text.isascii() else unicodedata.normalize("NFC", _INVISIBLE.sub("", text))


def squeezed(name: str) -> str:
    """What names that differ only in white space have in common."""
    return "".join(name.split())


def cells_of(values: Floats) -> list[str]:
    """Numbers that were worked out, without their noise. One that is not finite is empty."""
    return [Computed(f"{value:.13g}") if math.isfinite(value) else "" for value in values.tolist()]


def cell_text(value: Any) -> str:
    """A value from a data frame or a sheet as a cell. The frames' marks for "missing" are empty."""
    if isinstance(value, str):
        return tidy(str(value)).strip()
    kind = type(value).__name__
    if value is None or kind in ("NAType", "NaTType", "MaskedConstant"):
        return ""
    if kind == "timedelta64":
        return cell_text(value.astype("timedelta64[us]").item())
    if isinstance(value, numbers.Real | Decimal):
        text = str(value)
        return "" if text == "nan" else Plain(text.removesuffix(".0"))
    if isinstance(value, datetime.timedelta):
        hours = Formatted(cell_text(value.total_seconds() / 3600))
        hours.unit = "h"
        return hours
    return value.decode(errors="replace").strip() if isinstance(value, bytes) else str(value)

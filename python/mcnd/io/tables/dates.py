"""Dates in their usual spellings. A time of day and its zone are dropped."""

from __future__ import annotations

import datetime
import re
import unicodedata
from collections.abc import Iterable
from typing import Literal, NamedTuple

Period = Literal["day", "week", "month"]
PERIODS: tuple[Period, ...] = ("day", "week", "month")

ORDERS = ("dmy", "mdy", "ymd")
"""The orders of day, month and year in a date such as `03/04/25`."""

_LONGEST_HISTORY = 3 * 366
"""Days. Taking the days of `25-03-14` for years spreads a history over far more."""

_MONTH_NAMES = (
    "january januar janvier enero gennaio januari janeiro janner",
    "february februar fevrier febrero febbraio februari fevereiro",
    "march marz maerz mrz mars marzo maart mrt marco",
    "april avril abril aprile",
    "may mai mayo maggio mei maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
_MONTHS = {
    name[:length]: number
    for number, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in (3, 4, None)
}
_TIME = re.compile(
    r"[T ,]+(?:at )?[0-9]{1,2}[:h][0-9]{2}.*|(?<=[0-9]{8})T[0-9]{4}.*|(?<=^[0-9]{5})[.,][0-9]+$"
)
_WEEKDAY = re.compile(r"\b(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|^(?:mo|di|mi|do|fr|sa|so)\b")
_FILLER = re.compile(r"(?<=[0-9])(?:st|nd|rd|th|er)\b|\b(?:of|de)\b|[年月日]")
_WEEK = re.compile(r"(?:w|wk|week|kw|cw)")
_PIECE = re.compile(r"[0-9]+|[^\W\d_]+")
_SERIAL = re.compile(r"([3-6][0-9]{4})(?:[.,][0-9]+)?")
"""A spreadsheet's count of days, from 1982 on."""
_SERIAL_ZERO = datetime.date(1899, 12, 30).toordinal()
_UNIX = re.compile(r"(1[0-9]{9})(?:[0-9]{3})?")
_UNIX_ZERO = datetime.date(1970, 1, 1).toordinal()


class Date(NamedTuple):
    """`day` is the ordinal of the first day of the `period` that the text names."""

    day: int
    period: Period = "day"

    def __str__(self) -> str:
        return datetime.date.fromordinal(self.day).isoformat()


def without_time(cell: str) -> str:
    return _TIME.sub("", cell)


def is_date(cell: str) -> bool:
    return any(parse(without_time(cell), order) for order in ORDERS)


def readings(texts: Iterable[str], order: str | None = None) -> list[dict[str, Date]]:
    """The different ways to read the most of these dates, which have no time of day."""
    distinct = set(texts)
    found = {
        own: {text: date for text in distinct if (date := parse(text, own))}
        for own in ([order] if order else ORDERS)
    }
    most = max(map(len, found.values()))
    found = {own: dates for own, dates in found.items() if len(dates) == most}
    short = {own: dates for own, dates in found.items() if span(dates.values()) <= _LONGEST_HISTORY}
    if "ymd" in found and short:
        found = short
    unique: list[dict[str, Date]] = []
    for dates in found.values():
        unique += [dates] * (dates not in unique)
    return unique


def span(dates: Iterable[Date]) -> int:
    """The days from the first to the last."""
    days = [date.day for date in dates]
    return max(days, default=0) - min(days, default=0)


def parse(text: str, order: str) -> Date | None:
    """`order` counts only where the spelling leaves it open."""
    if serial := _SERIAL.fullmatch(text):
        return Date(_SERIAL_ZERO + int(serial[1]))
    if unix := _UNIX.fullmatch(text):
        return Date(_UNIX_ZERO + int(unix[1]) // 86400)
    if len(text) > 40:
        return None
    folded = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    pieces = _PIECE.findall(_FILLER.sub(" ", _WEEKDAY.sub(" ", folded.casefold())))
    numbers = [piece for piece in pieces if piece.isdigit()]
    words = [piece for piece in pieces if not piece.isdigit()]
    try:
        if not words:
            return _of_numbers(numbers, order, text)
        if len(words) == 1 and words[0] in _MONTHS:
            return _of_month(_MONTHS[words[0]], numbers)
        if len(words) == 1 and _WEEK.fullmatch(words[0]):
            return _of_week(numbers)
    except (ValueError, OverflowError):
        pass
    return None


def _of_numbers(numbers: list[str], order: str, text: str) -> Date:
    if len(numbers) == 1 and len(numbers[0]) == 8:
        return _date(numbers[0][:4], int(numbers[0][4:6]), int(numbers[0][6:]))
    if len(numbers) == 2 and not re.search(r"[0-9]{4}[.,]|,", text):
        month, year = sorted(numbers, key=len)
        if len(year) == 4:
            return _date(year, int(month), None)
    first, second, third = numbers
    if len(first) == 4 or order == "ymd":
        return _date(first, int(second), int(third))
    day, month = (first, second) if order == "dmy" else (second, first)
    return _date(third, int(month), int(day))


def _of_month(month: int, numbers: list[str]) -> Date:
    if len(numbers) == 1 and len(numbers[0]) == 4:
        return _date(numbers[0], month, None)
    day, year = sorted(numbers, key=lambda number: len(number) == 4)
    return _date(year, month, int(day))


def _of_week(numbers: list[str]) -> Date:
    weekday = int(numbers[2]) if len(numbers) == 3 else None
    week, year = sorted(numbers[:2], key=len)
    if len(year) != 4:
        raise ValueError(year)
    day = datetime.date.fromisocalendar(int(year), int(week), weekday or 1).toordinal()
    return Date(day, "day" if weekday else "week")


def _date(year: str, month: int, day: int | None) -> Date:
    full = int(year) + (0 if len(year) == 4 else 2000 if int(year) < 70 else 1900)
    if len(year) not in (2, 4) or not 1950 <= full <= 2100:
        raise ValueError(year)
    ordinal = datetime.date(full, month, 1 if day is None else day).toordinal()
    return Date(ordinal, "month" if day is None else "day")

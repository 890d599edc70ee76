"""The period of each row of a history, and which periods count."""

from __future__ import annotations

import datetime
import re
from typing import NamedTuple

import numpy as np

from mcnd.data.arrays import Ints
from mcnd.io.problems import quoted
from mcnd.io.tables import dates
from mcnd.io.tables.dates import PERIODS, Date, Period
from mcnd.io.tables.header import key, named
from mcnd.io.tables.table import Table
from mcnd.io.tables.vocabulary import COMMODITIES

_WORKDAYS = frozenset(range(5))
_NUMBERED = re.compile(r"(?:[^\W\d_]+\.? ?)?([0-9]{1,3})")


class Calendar(NamedTuple):
    """Per row the position of its period among `names`, or -1 if that period does not count."""

    positions: Ints
    names: list[str]


def calendar(history: Table, period: Period, order: str | None) -> Calendar | None:
    """Nothing if the dates are faulty, which is then reported."""
    cells, heading = history.columns["date"], history.headings["date"]
    texts = {cell: dates.without_time(cell) for cell in dict.fromkeys(cells)}
    reading, *others = dates.readings(texts.values(), order)
    if not reading and (numbers := _numbered(history, period)):
        first, last = min(numbers.values()), max(numbers.values())
        positions = np.array([numbers[cell] - first for cell in cells], np.int64)
        return Calendar(positions, [f"{period} {number}" for number in range(first, last + 1)])
    if others:
        text = next(text for text in texts.values() if reading.get(text) != others[0].get(text))
        both = " or ".join(str(own[text]) for own in (reading, others[0]) if text in own)
        cause = (
            f"in {named(heading)}, {quoted(text)} could be {both}, and the other dates do not show "
            "whether day or month comes first; say so with --dates dmy or --dates mdy"
        )
        history.problems.error(history.place, None, cause)
        return None
    if faulty := {cell for cell, text in texts.items() if text not in reading}:
        for index in (index for index, cell in enumerate(cells) if cell in faulty):
            way = f'--where "{key(COMMODITIES, heading)}!={cells[index][:40]}"'
            fault = (
                f"{quoted(cells[index])} is no date like the others" if cells[index] else "is empty"
            )
            history.error(index, f"{named(heading)} {fault}; to leave out such rows, use {way}")
        return None
    coarsest = max((date.period for date in reading.values()), key=PERIODS.index)
    if PERIODS.index(coarsest) > PERIODS.index(period):
        cause = f"{named(heading)} names whole {coarsest}s; use --period {coarsest}"
        history.problems.error(history.place, None, cause)
        return None
    if not (starts := _whole_periods(history, {date.day for date in reading.values()}, period)):
        return None
    position = {start: at for at, start in enumerate(starts)}
    by_text = {text: position.get(_start(date.day, period), -1) for text, date in reading.items()}
    names = [
        f"the {period} of {Date(start)}" if period != "day" else str(Date(start))
        for start in starts
    ]
    return Calendar(np.array([by_text[texts[cell]] for cell in cells], np.int64), names)


def _numbered(history: Table, period: Period) -> dict[str, int]:
    """`W12` or `March`, under a heading that names the period, with no year."""
    heading, numbers = history.headings["date"], {}
    if not re.search(
        f"{period}|period" + "|wk|kw" * (period == "week"), heading.text, re.IGNORECASE
    ):
        return {}
    for cell in set(history.columns["date"]):
        if match := _NUMBERED.fullmatch(cell):
            numbers[cell] = int(match[1])
        elif period == "month" and (date := dates.parse(f"{cell} 2000", "dmy")):
            numbers[cell] = datetime.date.fromordinal(date.day).month
        else:
            return {}
    years = (own for own in history.unread if re.search("year|jahr", own.text, re.IGNORECASE))
    if year := next((own for own in years if len(set(history.under(own))) > 1), None):
        cause = f"{named(heading)} repeats from one {named(year)} to the next; give whole dates"
        way = f'--where "{key(COMMODITIES, year)}={history.under(year)[0]}"'
        history.problems.error(history.place, None, f"{cause}, or choose one with {way}")
    return numbers


def _whole_periods(history: Table, days: set[int], period: Period) -> list[int]:
    """The first days of the periods that the history covers.

    It need not reach a day on which nothing would ship: a weekend if it has none, or any other
    weekday if all its dates are on one, as weekly totals are.
    """
    first, last = min(days), max(days)
    starts = sorted({_start(day, period) for day in range(first, last + 1)})
    weekdays = set(map(_weekday, days))
    working = weekdays if len(weekdays) == 1 and len(days) > 1 else weekdays | _WORKDAYS
    is_monthly = (
        period == "month"
        and len(days) > 1
        and (
            len({day - _start(day, period) for day in days}) == 1
            or all(_start(day + 1, period) == day + 1 for day in days)
        )
    )
    before = range(starts[0], first)
    after = [day for day in range(last + 1, last + 31) if _start(day, period) == starts[-1]]
    partial = {
        start
        for start, missed in ((starts[0], before), (starts[-1], after))
        if not is_monthly and not working.isdisjoint(map(_weekday, missed))
    }
    whole = [start for start in starts if start not in partial]
    span = f"runs from {Date(first)} to {Date(last)}"
    if not whole:
        cause = f"the history {span}, and so covers no whole {period}; choose a shorter --period"
        history.problems.error(history.source, None, cause)
    elif partial:
        which = " and ".join(f"the {period} of {Date(start)}" for start in sorted(partial))
        history.note(
            "partial periods", f"the history {span}, and covers only part of {which}: left out"
        )
    if period == "day" and weekdays <= _WORKDAYS and len(starts) > 7:
        history.note(
            "weekends", "nothing ships on weekends, and they count as days with a demand of 0"
        )
    return whole


def _weekday(day: int) -> int:
    return (day - 1) % 7


def _start(day: int, period: Period) -> int:
    if period == "month":
        return day - datetime.date.fromordinal(day).day + 1
    return day - _weekday(day) * (period == "week")

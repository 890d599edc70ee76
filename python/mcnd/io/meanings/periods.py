"""Dates that spread the rows over several periods, though a plan is for one."""

from __future__ import annotations

import datetime
import re
from collections.abc import Hashable, Iterable, Mapping
from itertools import islice

from mcnd.io.meanings.spare import Doubt, Remark, Spare, Verdict
from mcnd.io.problems import listed, quoted
from mcnd.io.request import Request
from mcnd.io.tables import dates
from mcnd.io.tables.header import key, option
from mcnd.io.tables.table import Table

WEEK = 7
"""Days. Shipments within fewer are taken to be those of one period."""

_DATED = r"\w*dat(?:e|um|a)|dt|day|time|timestamp|fecha|tag|when|etd|shipped|week|month|period"
_LEAVES = r"ship\w*|pick ?up|picked|collect\w*|d[ie]spatch\w*|depart\w*|load\w*|etd|versand\w*"
_CLERICAL = (
    r"creat\w*|updat\w*|modif\w*|chang\w*|edit\w*|enter\w*|entry|export\w*|extract\w*|print\w*|"
    r"review\w*|approv\w*|since|expir\w*|valid\w*|effective|contract|quoted?|paid|payment|birth|"
    r"due|promis\w*|deadline|latest|request\w*|required|need\w*|best|last|as of|manufactur\w*"
)
"""Dates that do not tell when freight moves."""
_CALENDAR = r"(?:(?:ship|iso|fiscal|calendar|order|delivery|plan\w*|year) )?(?:week|wk|kw|month)"
_SERIES = r"(?:\w+ )?(?:period|year|quarter|season|scenario)"
_NUMBER = r"(?: (?:no|nr|num|number|id|name|of|starting|ending|commencing))?"
_YEARLESS = re.compile(r"\d\d?[ -][^\W\d_]{3,9}|[^\W\d_]{3,9} \d\d?|\d\d?/\d\d?")
_NEVER = 3
"""The rank of a clerical date."""
_SAMPLE = 20
"""Cells by which a column is first judged."""


def choose_date(tables: Mapping[str, Table], request: Request) -> None:
    """For `--period`: the likeliest column, though the user may have chosen rows by it."""
    table, schema = (
        tables["commodities"],
        next(s for s in request.schemas if s.name == "commodities"),
    )
    if "date" in table.columns or not len(table):
        return
    headings = sorted([*table.unread, *table.settled], key=lambda heading: heading.position)
    every = (Spare(tables, request, schema, own) for own in headings if not schema.ignores(own))
    best = min(filter(_tells_period, every), key=_rank, default=None)
    if best is None or _rank(best) == _NEVER:
        way = best.option("date") if best else option(schema, "date")
        cause = f"--period needs the date on which each row ships; name its heading with {way}"
        table.problems.error(table.place, None, cause)
    else:
        table.choose("date", best.heading)


def history(spare: Spare) -> Verdict:
    if spare.request.period:
        return _series(spare)
    if spare.heading != next((own.heading for own in _by_likelihood(spare)), None):
        return None
    table = spare.table
    ends = [*zip(table.cells("origin"), table.cells("destination"), strict=True)]
    where = f'--where "{key(spare.schema, spare.heading)}'
    if not _holds_dates(spare):
        values = list(spare.values)
        if len(values) < 2 or not (_is_called(spare, _CALENDAR) or _recur(ends, spare.cells)):
            return None
        text = f"has {listed(map(quoted, values[:3]))}{', ...' * (len(values) > 3)}"
        return Doubt(
            f"{text}, which one plan would put on the same trucks. They may not belong together",
            f'choose with {where}={values[0]}"',
        )
    texts = {cell: _with_year(dates.without_time(cell)) for cell in spare.values}
    reading = max(dates.readings(texts.values(), spare.request.dates), key=_spread)
    first, last = min(reading.values()), max(reading.values())
    if first == last:
        return None
    text = f"runs from {first} to {last}"
    week_of = {c: (reading[t].day - first.day) // WEEK for c, t in texts.items() if t in reading}
    weeks = [week_of.get(cell, 0) for cell in spare.cells]
    if not any(weeks) or spare.says(_CLERICAL) or not (_rank(spare) == 0 or _recur(ends, weeks)):
        return Remark(f"{text}, and all shipments are planned as those of one period")
    end = dates.Date(first.day + WEEK - 1)
    return Doubt(
        f"{text}, so this may be a history, whose weeks must not share trucks",
        f'plan for a mean week with --period week, or take one with {where}>={first}" '
        f'{where}<={end}"',
    )


def _series(spare: Spare) -> Verdict:
    """Beside the dates, a scenario or version would count each period several times."""
    if not _is_called(spare, "scenario|version") or len(spare.labels) < 2:
        return None
    where = f'--where "{key(spare.schema, spare.heading)}={next(iter(spare.labels))}"'
    return Doubt("may hold several versions of one history", f"choose one with {where}")


def validity(spare: Spare) -> Verdict:
    """A lane's old rate beside its new one would be a second, perhaps cheaper, carrier."""
    if not spare.says(r"expir\w*|(?:valid\w*|effective) (?:to|until|through|thru|end)|end date"):
        return None
    begins = r"effective(?: date| from)?$|(?:valid\w*|effective) (?:from|start)|start date"
    start = next((own for own in spare.others() if own.says(begins)), None)
    if start is None:
        return None
    starts, ends = ([*map(dates.without_time, own.cells)] for own in (start, spare))
    days = dates.readings([*starts, *ends], spare.request.dates)[0]
    legs = [*zip(spare.table.cells("from"), spare.table.cells("to"), strict=True)]
    latest: dict[tuple[str, str], dates.Date] = {}
    for leg, text in zip(legs, starts, strict=True):
        if text in days:
            latest[leg] = max(days[text], latest.get(leg, days[text]))
    for index, (leg, text) in enumerate(zip(legs, ends, strict=True)):
        if text in days and leg in latest and days[text] < latest[leg]:
            where = f'--where "{key(spare.schema, spare.heading)}>={latest[leg]}"'
            return Doubt(
                f"ends the rate in row {spare.table.rows[index]} before another of the same lane "
                "begins, so it may be out of date",
                f"keep the current ones with {where}",
            )
    return None


def _by_likelihood(spare: Spare) -> list[Spare]:
    """The columns that may tell a shipment's period, the likeliest first.

    There are none once the user has ignored one, or chosen rows by one.
    """
    table = spare.table
    decided = [*table.settled, *filter(spare.schema.ignores, table.unread)]
    if any(_tells_period(Spare(spare.tables, spare.request, spare.schema, h)) for h in decided):
        return []
    return sorted(filter(_tells_period, spare.of("commodities")), key=_rank)


def _tells_period(spare: Spare) -> bool:
    return _is_called(spare, f"{_CALENDAR}|{_SERIES}") or _holds_dates(spare)


def _rank(spare: Spare) -> int:
    if spare.says(_CLERICAL):
        return _NEVER
    if not _holds_dates(spare):
        return 2 if _is_called(spare, _SERIES) else 1
    return 0 if spare.says(_LEAVES) or _is_called(spare, f"{_DATED}|{_CALENDAR}") else 1


def _is_called(spare: Spare, pattern: str) -> bool:
    return spare.says(f"^(?:{pattern}){_NUMBER}$")


def _holds_dates(spare: Spare) -> bool:
    """A bare number is a date only under a heading that says so."""
    sample = list(islice(filter(None, spare.cells), _SAMPLE))
    if not spare.says(_DATED):
        sample = [cell if re.search(r"\d\D+\d+\D+\d|[^\W\d_]{3}", cell) else "" for cell in sample]
    else:
        sample = list(map(_with_year, sample))
    return 2 * sum(map(dates.is_date, sample)) > len(sample)


def _with_year(text: str) -> str:
    """Any year will do to tell that `3-Mar` and `17-Mar` are weeks apart."""
    return f"{text} {datetime.date.today().year}" if _YEARLESS.fullmatch(text) else text


def _spread(reading: dict[str, dates.Date]) -> int:
    """Of two readings, the likelier is that with the dates closer together."""
    return -dates.span(reading.values())


def _recur(ends: Iterable[tuple[str, str]], periods: Iterable[Hashable]) -> bool:
    """Whether some pair of ends has shipments in two periods."""
    first: dict[tuple[str, str], Hashable] = {}
    return any(first.setdefault(pair, own) != own for pair, own in zip(ends, periods, strict=True))

"""From a table's rows to routes. A row may hold a whole route, a leg or a single stop."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from itertools import chain, groupby, islice, pairwise
from typing import NamedTuple

from mcnd.data.labels import arc_label
from mcnd.data.plan import Route
from mcnd.errors import InputError
from mcnd.io.network.listed_paths import DIRECT
from mcnd.io.plans.spelling import Spelling
from mcnd.io.plans.vocabulary import BY_STOPS, ROUTES
from mcnd.io.problems import listed, quoted
from mcnd.io.tables import numerals, units
from mcnd.io.tables.flags import flag
from mcnd.io.tables.header import ambiguity, named, option
from mcnd.io.tables.schema import GIVEN, Heading, simplify
from mcnd.io.tables.screening import says_none
from mcnd.io.tables.table import Table

SAMPLE = 200
"""Cells by which a column is judged to hold nodes."""

_SEQUENCE = re.compile(
    r"(?:leg|stop|step|hop|segment|seq|sequence|position|pos)(?:no|nr|num|number|seq|sequence|order)?"
)
_BETWEEN = {"via", "hub", "hubs", "transfer", "crossdock", "xdock", "intermediate", "through"}
_NUMBERED = {"stop", "node", *_BETWEEN}


class NoRoutesError(InputError):
    """The table has a layout's headings, as a list of shipments has, but no routes."""


class Row(NamedTuple):
    """`place` is the index of the route's first row in the table."""

    place: int
    route: Route


def by_route(table: Table, names: Sequence[str], spelling: Spelling) -> list[Row]:
    """A row with an empty route states nothing, so its shipment is missing."""
    stops = [
        None if text.casefold() == DIRECT else spelling.stops(text) if text else ()
        for text in map(_completed, table.cells("route"), map(spelling.ends.get, names))
    ]
    return _joined(table, _rows(table, names, stops, spelling), strict=False)


def _completed(text: str, ends: tuple[str, str] | None) -> str:
    """`via H` leaves the ends unsaid."""
    is_partial = ends and text[:4].casefold() == "via " and not text.startswith(ends[0])
    return f"{ends[0]}>{text[4:]}>{ends[1]}" if ends and is_partial else text


def by_stops(table: Table, names: Sequence[str], spelling: Spelling) -> list[Row]:
    """Every column of nodes counts, from left to right, between the two that hold the ends."""
    between = _columns_between(table, spelling)
    ends = [table.headings.get(end) for end in ("from", "to")]
    is_repeated = len(set(names)) < len(names) and all(names)
    if not (between or (all(ends) and (is_repeated or _sequence(table)))):
        raise NoRoutesError(
            f"{table.place}: the column 'route' is missing, and the rows are neither legs nor "
            f"stops. Name its heading with {option(ROUTES, 'route')}"
        )
    _require_one_route(table, between, names, spelling)
    lists_transfers = bool(between) and all(map(_is_between, between))
    if is_repeated and between and not lists_transfers:
        stated = zip(*(spelling.nodes.spelled(table.cells(e)) for e in ("from", "to")), strict=True)
        if list(stated) == list(map(spelling.ends.get, names)):
            ends = [None, None]  # They are the shipment's, repeated beside each of its stops.
    order = [own for own in (ends[0], *between, ends[1]) if own]
    table.note("layouts", f"the routes are read from {listed(map(named, order))}")
    prices = spelling.instance._data.direct_cost.tolist()
    priced = {k for k, price in zip(spelling.ends, prices, strict=True) if math.isfinite(price)}
    stops: list[tuple[str, ...] | None] = []
    for name, *cells in zip(names, *map(table.under, order), strict=True):
        nodes = [*chain(*(spelling.stops(c) for c in cells if _is_stop(c, spelling)))]
        if lists_transfers and name in spelling.ends:
            origin, destination = spelling.ends[name]
            nodes = [origin] * (not ends[0]) + nodes + [destination] * (not ends[1])
        is_direct = DIRECT in map(str.casefold, cells) and (name in priced or not nodes)
        stops.append(None if is_direct else _without_repeats(nodes))
    return _joined(table, _rows(table, names, stops, spelling), strict=True)


def _require_one_route(
    table: Table, columns: Sequence[Heading], names: Sequence[str], spelling: Spelling
) -> None:
    def is_whole(heading: Heading) -> bool:
        rows = islice(zip(names, map(spelling.stops, table.under(heading)), strict=True), SAMPLE)
        return all((stops[0], stops[-1]) == spelling.ends.get(name) for name, stops in rows)

    if len(whole := list(filter(is_whole, columns))) > 1:
        raise InputError(f"{table.place}: {ambiguity(ROUTES, 'route', whole)}")


def holds_nodes(cells: Sequence[str], spelling: Spelling, share: float) -> bool:
    """Whether more than this share of the different cells name known nodes."""
    sample = [*islice((cell for cell in dict.fromkeys(cells) if _is_stop(cell, spelling)), SAMPLE)]
    known = sum(not spelling.nodes.names.isdisjoint(spelling.stops(cell)) for cell in sample)
    return known > share * len(sample)


def _is_stop(cell: str, spelling: Spelling) -> bool:
    is_blank = not cell or says_none(cell) or cell.casefold() == DIRECT
    return not is_blank or cell in spelling.nodes.names


def _is_between(heading: Heading) -> bool:
    words = units.words(heading.text)
    return not _BETWEEN.isdisjoint([*words, *map("".join, pairwise(words))])


def _columns_between(table: Table, spelling: Spelling) -> list[Heading]:
    """Numbers are taken for nodes only under a heading that says so."""
    if "via" in table.headings and table.headings["via"].rank == GIVEN:
        return [table.headings["via"]]
    restated = BY_STOPS.candidates([heading.text for heading in table.unread])
    other_ends = {own.text for end in ("from", "to") for own in restated.get(end, ())}
    found = [table.headings["via"]] if "via" in table.headings else []
    for heading in table.unread:
        cells = table.under(heading)
        words = units.words(heading.text)
        is_numbered = len(words) == 2 and words[0] in _NUMBERED and words[1].isdigit()
        says_so = _is_between(heading) or is_numbered
        if heading.text in other_ends and not says_so:
            continue
        if is_numbered:  # Even if all its names are misspelt.
            found.append(heading)
        elif not any(_is_stop(cell, spelling) for cell in cells):
            found += [heading] * says_so
        elif holds_nodes(cells, spelling, 0 if says_so else 0.5) and (
            says_so or not all(numerals.values(cell) for cell in set(cells) if cell)
        ):
            found.append(heading)
    return sorted(found, key=lambda heading: heading.position)


def _rows(
    table: Table, names: Sequence[str], stops: Sequence[tuple[str, ...] | None], spelling: Spelling
) -> list[Row]:
    """`None` in place of the stops is a direct shipment."""
    marks = numerals.parse_column(table, "direct", flag, False)
    rows = []
    for index, own in enumerate(zip(names, stops, table.cells("arc_ids"), marks, strict=True)):
        name, nodes, arc_text, direct = own
        if nodes is None or (direct and not nodes):
            rows.append(Row(index, Route(name, (), True, (), None)))
        elif nodes and not (direct or arc_text):
            rows.append(Row(index, Route(name, nodes, False, (), None)))
        elif nodes:
            arc_ids = spelling.arc_ids(arc_text)
            if direct and (len(nodes) > 2 or arc_ids):
                # A direct shipment is written without arc_ids, so they show which cell was edited.
                direct = bool(arc_ids)
                taken = "it ships direct" if direct else "the route counts"
                cause = f"{quoted(name)} is marked direct and has a route; {taken}"
                table.warn("direct shipments with a route", index, cause)
            for arc_id in (own for own in arc_ids if own not in spelling.arcs.names):
                if arc_id not in [arc_label(*leg) for leg in pairwise(nodes)]:
                    cause = f"arc_ids names the unknown lane {quoted(arc_id)}; the route counts"
                    table.warn("unknown arc ids", index, cause)
            rows.append(Row(index, Route(name, nodes, direct, arc_ids, None)))
    return rows


def _joined(table: Table, rows: list[Row], *, strict: bool) -> list[Row]:
    """A shipment's rows become one if they run on from each other.

    Rows with the same ends are repeats, and stay. Other rows are an error if `strict`.
    """
    if len({row.route.commodity for row in rows}) == len(rows):
        return rows
    sequence, groups = _sequence(table), dict[str | int, list[Row]]()
    for row in rows:
        groups.setdefault(row.route.commodity or row.place, []).append(row)
    joined = []
    for group in groups.values():
        first = group[0]
        pieces = [row.route for row in sorted(group, key=lambda row: sequence.get(row.place, 0))]
        if len(group) > 1 and (nodes := _chained([piece.nodes for piece in pieces])):
            arc_ids = tuple(chain(*(piece.arc_ids for piece in pieces)))
            group = [Row(first.place, Route(first.route.commodity, nodes, False, arc_ids, None))]
        elif strict and len({(*p.nodes[:1], *p.nodes[-1:]) for p in pieces if p.nodes}) > 1:
            legs = listed(quoted(">".join(piece.nodes)) for piece in pieces)
            table.error(
                first.place, f"the legs of {quoted(first.route.commodity)} do not join: {legs}"
            )
        joined += group
    return joined


def _chained(pieces: Sequence[tuple[str, ...]]) -> tuple[str, ...] | None:
    """Single stops follow in their order, and legs by their ends."""
    if all(len(piece) == 1 for piece in pieces):
        return _without_repeats([*chain(*pieces)])
    following = {piece[0]: piece for piece in pieces if len(piece) > 1}
    starts = following.keys() - {piece[-1] for piece in following.values()}
    if len(following) < len(pieces) or len(starts) != 1:
        return None
    nodes = [*starts]
    while nodes[-1] in following:
        nodes += following.pop(nodes[-1])[1:]
    return None if following else tuple(nodes)


def _sequence(table: Table) -> dict[int, float]:
    """Each row's place within its route, if a column numbers them."""
    for heading in table.unread:
        if _SEQUENCE.fullmatch(simplify(heading.text)):
            numbers = list(map(numerals.values, table.under(heading)))
            if all(numbers):
                return {index: float(own[0]) for index, own in enumerate(numbers)}
    return {}


def _without_repeats(nodes: Sequence[str]) -> tuple[str, ...]:
    return tuple(node for node, _ in groupby(nodes))

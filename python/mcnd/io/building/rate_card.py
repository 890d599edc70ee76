"""Lanes from a rate card: each of its rows makes one between every two sites that it covers."""

from __future__ import annotations

import copy
import math
import re
from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from mcnd.data.arrays import Flags, Floats, Ints
from mcnd.data.labels import arc_label
from mcnd.data.wording import counted
from mcnd.io import progress
from mcnd.io.building.geography import Geography
from mcnd.io.limits import MAX_ROWS
from mcnd.io.network.prices import add_up_prices, by_length
from mcnd.io.problems import listed, quoted, suggestion
from mcnd.io.tables import numerals
from mcnd.io.tables.cells import as_shown, cells_of
from mcnd.io.tables.header import named, option
from mcnd.io.tables.table import Elsewhere, Table
from mcnd.io.tables.vocabulary import ARCS, TRUCKS

_LIMITS = ("min_length", "max_length")
_KINDS = re.compile(r"[,;/|+&]| or | and ")


class _Lanes(NamedTuple):
    """Per lane its ends, its row of the card, and the length and time between its ends."""

    tail: Ints
    head: Ints
    row: Ints
    length: Floats
    time: Floats


def add_lanes(tables: Mapping[str, Table], geography: Geography) -> None:
    """Appends them to the arcs. A pair that those list keeps its rows alone."""
    card, arcs = tables["trucks"], tables["arcs"]
    if len(arcs) and geography.is_blank:
        card.note("idle tables", "makes no lanes, as there are no coordinates and no distances")
        return
    _check_prices(card)
    measured = _depends_on_length(card)
    if measured.any():
        _name_unplaced(tables, geography)
    if (lanes := _covered(tables, geography, measured)) is None:
        return
    if geography.lacks_unit and measured.any():
        card.problems.error(card.place, None, ask_for_unit(card, "trucks"))
        return
    for index in sorted(set(range(len(card))) - set(np.unique(lanes.row).tolist())):
        card.warn("idle rows of trucks", index, "this row covers no pair of sites")
    made = _as_table(card, lanes, geography.names)
    add_up_prices(made)
    columns = {c: cells for c, cells in made.columns.items() if c in ARCS.columns}
    rows = {row: Elsewhere(row, card.source) for row in card.rows}
    arcs.extend([rows[row] for row in made.rows], columns)
    sites = counted(len(np.union1d(lanes.tail, lanes.head)), "site")
    card.note("lanes made", f"makes {counted(len(made), 'lane')} between {sites}")


def ask_for_unit(table: Table, name: str) -> str:
    rates = [column for column in table.headings if by_length(column) in table.columns]
    column = next(c for c in (*rates, *_LIMITS, "speed") if c in table.headings)
    unit = "per km" if rates else "km/h" if column == "speed" else "km"
    heading = table.headings[column]
    way = f'--column "{name}.{column}={heading.text} ({unit})"'
    if heading.position < 0:
        way = f"'{unit}' after the value"
    return (
        f"lengths come from coordinates, and {named(heading)} does not say whether it is in km or "
        f"miles; state the unit, as with {way}"
    )


def _check_prices(card: Table) -> None:
    prices = zip(*map(card.cells, ("fixed_cost", "length_cost", "unit_cost")), strict=True)
    for index in (index for index, row in enumerate(prices) if not any(row)):
        way = option(TRUCKS, "fixed_cost")
        card.error(index, f"the row has no price; write 0 if it is free, or name one with {way}")
    card.columns["fixed_cost"] = [cell or "0" for cell in card.cells("fixed_cost")]


def _depends_on_length(card: Table) -> Flags:
    columns = [*_LIMITS, "speed", *(c for c in map(by_length, card.columns) if c in card.columns)]
    return np.array([any(row) for row in zip(*map(card.cells, columns), strict=True)], np.bool_)


def _name_unplaced(tables: Mapping[str, Table], geography: Geography) -> None:
    """Such a site is a fault if freight must reach it, and no listed lane does."""
    commodities, arcs = tables["commodities"], tables["arcs"]
    table = tables.get("nodes", commodities)
    rows = (
        {name: index for index, name in enumerate(table.cells("id"))} if "nodes" in tables else {}
    )
    trips = zip(*map(commodities.cells, ("origin", "destination", "direct_cost")), strict=True)
    needed = {end for *ends, direct in trips if not direct for end in ends}
    needed -= {*arcs.cells("from"), *arcs.cells("to")}
    for name, fault in geography.unplaced().items():
        row = table.rows[rows[name]] if name in rows else None
        cause = f"{quoted(name)} {fault}, so no lanes are made for it"
        if name in needed:
            way = "give its latitude and longitude, or its distances, or use --locate"
            table.problems.error(table.source, row or None, f"{cause}; {way}")
        else:
            table.problems.warn("sites without coordinates", table.source, row or None, cause)


def _covered(tables: Mapping[str, Table], geography: Geography, measured: Flags) -> _Lanes | None:
    """Nothing if they are too many, which shows before any text is made for them."""
    card, arcs, count = tables["trucks"], tables["arcs"], len(geography.names)
    starts, ends = (_of_kind(tables, geography, column) for column in ("from_kind", "to_kind"))
    shortest = numerals.amounts(card, "min_length", 0.0)
    longest = numerals.amounts(card, "max_length", math.inf)
    for index in np.flatnonzero(shortest > longest).tolist():
        card.error(index, "min_length is above max_length")
    taken: dict[int, list[int]] = {site: [site] for site in range(count)}
    for tail, head in zip(arcs.cells("from"), arcs.cells("to"), strict=True):
        if tail and head:
            taken[geography.index[tail]].append(geography.index[head])
    parts, total, unknown = [], len(arcs), 0
    for site in np.flatnonzero(starts.any(axis=0)).tolist():
        progress.report("making lanes", site / count)
        rows = np.flatnonzero(starts[:, site])
        wanted = np.array(ends[rows].any(axis=0))
        wanted[taken[site]] = False
        heads = np.flatnonzero(wanted)
        lengths = geography.lengths(site, heads)
        within = (shortest[rows] <= lengths[:, None]) & (lengths[:, None] <= longest[rows])
        pair, row = np.nonzero(ends[rows][:, heads].T & (within | ~measured[rows]))
        unknown += int(np.isnan(lengths).sum())
        if (total := total + len(pair)) > MAX_ROWS["arcs"]:
            cause = (
                f"between {count:,} sites this would make more than the limit of "
                f"{MAX_ROWS['arcs']:,} lanes; narrow its rows with max_length, or with from_kind "
                "and to_kind"
            )
            card.problems.error(card.source, None, cause)
            return None
        times = geography.times(site, heads)[pair]
        parts.append((np.full(len(pair), site), heads[pair], rows[row], lengths[pair], times))
    if unknown and measured.any() and "distances" in tables and not geography.lacks_unit:
        cause = f"no length is known for {counted(unknown, 'pair')} of sites, so they get no lanes"
        tables["distances"].note("pairs without lengths", cause)
    nothing = (*[np.zeros(0, np.int64)] * 3, np.zeros(0), np.zeros(0))
    return _Lanes(*map(np.concatenate, zip(nothing, *parts, strict=True)))


def _of_kind(tables: Mapping[str, Table], geography: Geography, column: str) -> Flags:
    """Per row of the card and site, whether the site is of one of the kinds that the row names."""
    card, nodes = tables["trucks"], tables.get("nodes")
    kind_of = dict(zip(nodes.cells("id"), nodes.cells("kind"), strict=True)) if nodes else {}
    kinds = np.array([_kind(kind_of.get(name, "")) for name in geography.names], object)
    known = set(kinds) - {""}
    covered = np.ones((len(card), len(kinds)), np.bool_)
    for index, cell in enumerate(card.cells(column)):
        if not cell:
            continue
        wanted = {_kind(cell)} & known or set(map(_kind, _KINDS.split(cell))) - {""}
        if not known:
            way = '--column "nodes.kind=HEADING"'
            card.error(index, f"{column} is {quoted(cell)}, but no node has a kind; see {way}")
        for kind in sorted(wanted - known) if known else ():
            hint = suggestion(kind, known) or f"; there are {listed(map(quoted, sorted(known)))}"
            cause = f"{column}: no node is of the kind {quoted(kind)}{hint}"
            if "did you mean" in hint:
                card.error(index, cause)
            else:
                card.warn("unknown kinds", index, cause)
        covered[index] = [kind in wanted for kind in kinds]
    return covered


def _kind(cell: str) -> str:
    return " ".join(cell.casefold().split())


def _as_table(card: Table, lanes: _Lanes, names: list[str]) -> Table:
    """The card with a row for each lane, and with numbers that read alike in any table."""
    speeds = numerals.parse_column(card, "speed", _speed, math.nan)
    hours = np.where(np.isnan(lanes.time), lanes.length / np.array(speeds)[lanes.row], lanes.time)
    own_hours = numerals.amounts(card, "transit_time", 0.0)[lanes.row]
    rates = {
        c: numerals.amounts(card, c, 0.0) for c in card.columns if by_length(c) in card.columns
    }
    made = copy.copy(card)
    made.columns = {
        column: numerals.as_plain(cells, card.decimal)
        if column in ARCS.columns and ARCS.columns[column].kind
        else cells
        for column, cells in card.columns.items()
    }
    made.keep(lanes.row.tolist())
    for column, rate in rates.items():
        products = cells_of(rate[lanes.row] * lanes.length)
        rows = zip(products, made.columns[column], made.columns[by_length(column)], strict=True)
        made.columns[column] = [product if applies else cell for product, cell, applies in rows]
    tails, heads = ([names[site] for site in ends.tolist()] for ends in (lanes.tail, lanes.head))
    made.columns |= {"from": tails, "to": heads, "length": cells_of(lanes.length)}
    made.columns["transit_time"] = cells_of(own_hours + np.nan_to_num(hours))
    made.columns["id"] = _ids(card, lanes, tails, heads)
    return made


def _ids(card: Table, lanes: _Lanes, tails: list[str], heads: list[str]) -> list[str]:
    """Rows of one name are the bands of one truck. Where two cover a pair, a number follows."""
    trucks = [as_shown(own) or str(number) for number, own in enumerate(card.cells("id"), 1)]
    legs = [*map(arc_label, tails, heads)]
    sharing, seen, ids = Counter(legs), Counter[str](), []
    for leg, row in zip(legs, lanes.row.tolist(), strict=True):
        if sharing[leg] == 1:
            ids.append("")
            continue
        seen[name := f"{leg}:{trucks[row]}"] += 1
        ids.append(name if seen[name] == 1 else f"{name} {seen[name]}")
    return ids


def _speed(cell: str, decimal: str | None) -> float:
    if not (speed := numerals.amount(cell, decimal)):
        raise ValueError("is zero")
    return speed

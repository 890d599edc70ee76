"""Which of several headings is the capacity, the demand, or the shipment's id."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import product

from mcnd.io.problems import quoted
from mcnd.io.tables import units
from mcnd.io.tables.cells import Plain
from mcnd.io.tables.header import ambiguity, named, option
from mcnd.io.tables.measures import is_volume
from mcnd.io.tables.schema import OWN_NAME, SYNONYM, Heading, simplify
from mcnd.io.tables.table import Table
from mcnd.io.tables.vocabulary import ARCS, COMMODITIES

_GOODS = ("name", "commodity")
"""Headings of an id that may as well name the goods, the likelier last."""


def choose_columns(tables: Mapping[str, Table]) -> None:
    arcs, commodities = tables["arcs"], tables["commodities"]
    if "capacity" in arcs.rivals and "demand" in commodities.rivals:
        _choose_volumes(arcs, commodities)
    if "id" not in commodities.columns or "id" in commodities.rivals:
        _choose_id(commodities, tables.get("paths"))


def dimension(table: Table, heading: Heading) -> str | None:
    """What a volume is measured in, as far as its heading shows."""
    first = next(filter(None, table.row_units.get(heading.position, ())), "")
    for text in (heading.unit, first):
        if (measure := units.parse(text, "volume").measure) and is_volume(measure):
            return measure.dimension
    if (
        heading.unit
        and heading.unit not in heading.text
        and units.parse(heading.unit, "volume").stated
    ):
        return None
    return units.implied_dimension(heading.text)


def _choose_volumes(arcs: Table, commodities: Table) -> None:
    """A pair that is measured alike goes first, and one that is measured differently last."""

    def contenders(table: Table, column: str) -> list[Heading]:
        rivals = [h for h in table.rivals[column] if any(table.under(h))] or table.rivals[column]
        # The column's own name stands unless its unit speaks against it.
        own = [h for h in rivals if h.rank <= OWN_NAME and not dimension(table, h)]
        return own or rivals

    def merit(pair: tuple[Heading, Heading]) -> tuple[int, int]:
        first, second = dimension(arcs, pair[0]), dimension(commodities, pair[1])
        fit = 1 if None in (first, second) else 0 if first == second else 2
        return fit, pair[0].rank + pair[1].rank

    pairs = list(product(contenders(arcs, "capacity"), contenders(commodities, "demand")))
    top = min(map(merit, pairs))
    best = [pair for pair in pairs if merit(pair) == top]
    capacity, demand = best[0]
    if top[0] == 2:
        way = option(COMMODITIES, "demand", "HEADING (UNIT)")
        cause = (
            f"{named(demand)} cannot be converted to the unit of the capacity {named(capacity)}; "
            f"name another heading, or its true unit, with {way}"
        )
        commodities.problems.error(commodities.place, None, cause)
        return
    if top[0] == 0 and len({dimension(arcs, own) for own, _ in best}) == 1:
        # The same volumes in several units: any pair will do, best one that needs no converting.
        capacity, demand = min(best, key=lambda pair: _measure(pair[0]) != _measure(pair[1]))
        best = [p for p in best if [*map(_measure, p)] == [_measure(capacity), _measure(demand)]]
    for side, (table, schema, column) in enumerate(
        [(arcs, ARCS, "capacity"), (commodities, COMMODITIES, "demand")]
    ):
        if len(tied := list(dict.fromkeys(pair[side] for pair in best))) > 1:
            table.problems.error(table.place, None, ambiguity(schema, column, tied))
        table.choose(column, best[0][side])


def _measure(heading: Heading) -> object:
    return units.parse(heading.unit, "volume").measure


def _choose_id(commodities: Table, paths: Table | None) -> None:
    """Where a heading only may be an id, its cells must differ. Failing that, rows are numbered."""

    def precedence(heading: Heading) -> tuple[int, int]:
        simple = simplify(heading.text)
        return heading.rank, _GOODS.index(simple) + 1 if simple in _GOODS else 0

    rivals = sorted(commodities.rivals.get("id", ()), key=precedence)
    wanted = set(paths.cells("commodity")) if paths else set()
    if rivals and rivals[0].rank > OWN_NAME:
        rivals.sort(key=lambda heading: wanted.isdisjoint(commodities.under(heading)))
    for heading in rivals:
        cells = commodities.under(heading)
        certain = heading.rank <= OWN_NAME or precedence(heading) == (SYNONYM, 0)
        referred_to = not wanted.isdisjoint(cells)
        if (
            referred_to
            or (all(cells) and len(set(cells)) == len(cells))
            or (certain and any(cells))
        ):
            commodities.choose("id", heading)
            return
    commodities.choose("id", None)
    commodities.columns["id"] = [Plain(k + 1) for k in range(len(commodities))]
    why = f"{quoted(rivals[0].text)} has repeats or gaps" if rivals else "there is no id column"
    if wanted:
        cause = f"{why}, and the paths need ids; name them with {option(COMMODITIES, 'id')}"
        commodities.problems.error(commodities.place, None, cause)
    elif len(commodities):
        commodities.note("numbered shipments", f"{why}, so the shipments are numbered from 1")

"""Which of several headings is the capacity, the demand, or the shipment's id."""

from __future__ import annotations

import statistics
from collections.abc import Mapping, Sequence
from itertools import product

from mcnd.io.network.doubts import MANY_TRUCKS
from mcnd.io.network.orders import order_ids
from mcnd.io.problems import listed, quoted
from mcnd.io.tables import numerals, units
from mcnd.io.tables.cells import Plain
from mcnd.io.tables.header import ambiguity, missing, named, option
from mcnd.io.tables.measures import TRUCK, is_volume
from mcnd.io.tables.schema import GIVEN, OWN_NAME, SYNONYM, WITH_UNIT, Heading, Schema, simplify
from mcnd.io.tables.table import Table
from mcnd.io.tables.vocabulary import COMMODITIES, LANE_TABLES

_GOODS = ("name", "commodity")
"""Headings of an id that may as well name the goods, the likelier last."""

_ALIKE, _UNSTATED, _OVERSIZED, _UNLIKE = range(4)
"""How well a capacity and a demand go together, the best first."""

_Pair = tuple[Heading, Heading]


def choose_volumes(tables: Mapping[str, Table], schemas: Sequence[Schema]) -> None:
    """The capacity and the demand of the first measure."""
    commodities, chosen = tables["commodities"], None
    if rivals := commodities.rivals.get("demand"):
        # A count of trucks beside a volume was worked out from it.
        volumes = [h for h in rivals if h.rank < WITH_UNIT or _measure(h) != TRUCK]
        commodities.rivals["demand"] = volumes or rivals
    for schema in (s for s in schemas if s.name in LANE_TABLES and s.name in tables):
        lanes = tables[schema.name]
        if "capacity" not in lanes.columns and lanes.place and lanes.headings:
            _do_without_capacity(lanes, schema, commodities)
        if "capacity" in lanes.rivals and "demand" in commodities.rivals:
            _choose_pair(lanes, schema, commodities, chosen, _priced_in(tables))
            chosen = commodities.headings["demand"]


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


def typical(cells: list[str]) -> float:
    """The median of the first numbers."""
    return statistics.median([*filter(None, map(numerals.figure, cells[:1000]))] or [0])


def _do_without_capacity(lanes: Table, schema: Schema, commodities: Table) -> None:
    """A demand in truckloads needs none."""
    demand = commodities.rivals.get("demand", [None])[0]
    beside = (
        own
        for own in commodities.unread
        if "uom" in simplify(own.text) or "unit" in simplify(own.text)
    )
    texts = [{demand.unit}, *(set(commodities.under(own)) for own in beside)] if demand else []
    if any(
        own and all(units.parse(text, "volume").measure == TRUCK for text in own) for own in texts
    ):
        lanes.columns["capacity"] = [Plain(1)] * len(lanes)
        lanes.headings["capacity"] = Heading(
            "one truckload", -len(schema.columns), "truckload", GIVEN
        )
        lanes.note(
            "capacities", "there is no capacity, and the demand counts truckloads, so it is 1"
        )
        return
    every = sorted([*lanes.headings.values(), *lanes.unread], key=lambda own: own.position)
    lanes.problems.error(lanes.place, None, missing(lanes, schema, "capacity", lanes.unread))
    lanes.problems.error(lanes.place, None, f"the headings are {listed(map(named, every))}")


def _choose_pair(
    lanes: Table,
    schema: Schema,
    commodities: Table,
    chosen: Heading | None,
    priced: set[str | None],
) -> None:
    """A pair that is measured alike goes first, and one that is measured differently last.

    The demand may have been `chosen` already, for another table of lanes.
    """

    def contenders(table: Table, column: str) -> list[Heading]:
        rivals = [h for h in table.rivals[column] if any(table.under(h))] or table.rivals[column]
        # The column's own name stands unless its unit speaks against it.
        own = [h for h in rivals if h.rank <= OWN_NAME and not dimension(table, h)]
        return own or rivals

    def dimensions(pair: _Pair) -> tuple[str | None, str | None]:
        return dimension(lanes, pair[0]), dimension(commodities, pair[1])

    def merit(pair: _Pair) -> tuple[int, int]:
        first, second = dimensions(pair)
        fit = _UNSTATED if None in (first, second) else _ALIKE if first == second else _UNLIKE
        if (
            fit == _UNSTATED
            and typical(commodities.under(pair[1]))
            > MANY_TRUCKS * typical(lanes.under(pair[0]))
            > 0
        ):
            fit = _OVERSIZED
        return fit, pair[0].rank + pair[1].rank

    demands = [chosen] if chosen else contenders(commodities, "demand")
    merits = {pair: merit(pair) for pair in product(contenders(lanes, "capacity"), demands)}
    as_priced = {
        p: own for p, own in merits.items() if own[0] == _ALIKE and dimensions(p)[0] in priced
    }
    merits = as_priced or merits
    top = min(merits.values())
    best = [pair for pair, own in merits.items() if own == top]
    # Beside a pair of well-known names, two other headings that go together are another measure.
    known = [
        p
        for p, own in merits.items()
        if own[0] == _UNSTATED and max(p[0].rank, p[1].rank) <= SYNONYM
    ]
    if len(known) == 1 and all(own[0] != known[0][0] and own[1] != known[0][1] for own in best):
        best, top = known, merits[known[0]]
    capacity, demand = best[0]
    if top[0] == _UNLIKE:
        way = option(COMMODITIES, "demand", "HEADING (UNIT)")
        cause = (
            f"{named(demand)} cannot be converted to the unit of the capacity {named(capacity)}; "
            f"name another heading, or its true unit, with {way}"
        )
        commodities.problems.error(commodities.place, None, cause)
        return
    if top[0] == _ALIKE:
        best = _in_one_unit(best, [dimensions(pair)[0] for pair in best], priced)
    else:
        # A heading that has a partner in its own measure is not that of one that states none.
        alike = {dimension(lanes, h) for h in lanes.rivals["capacity"]}
        alike &= {dimension(commodities, h) for h in commodities.rivals["demand"]} - {None}
        best = [pair for pair in best if alike.isdisjoint(dimensions(pair))] or best
    for side, (table, own, column) in enumerate(
        [(lanes, schema, "capacity"), (commodities, COMMODITIES, "demand")]
    ):
        if len(tied := list(dict.fromkeys(pair[side] for pair in best))) > 1:
            table.problems.error(table.place, None, ambiguity(own, column, tied))
        table.choose(column, best[0][side])


def _in_one_unit(
    pairs: list[_Pair], dimensions: list[str | None], priced: set[str | None]
) -> list[_Pair]:
    """Of several measures the weight is first, unless a price may be per any of them."""
    if len(set(dimensions)) > 1 and None in priced:
        return pairs
    first = min(dimensions, key=lambda own: own != "weight")
    pairs = [pair for pair, own in zip(pairs, dimensions, strict=True) if own == first]
    # The same volumes in several units: any pair will do, best one that needs no converting.
    best = min(pairs, key=lambda pair: _measure(pair[0]) != _measure(pair[1]))
    return [pair for pair in pairs if [*map(_measure, pair)] == [*map(_measure, best)]]


def _priced_in(tables: Mapping[str, Table]) -> set[str | None]:
    """What prices per volume and throughputs are measured in; None for one that does not say."""
    found: set[str | None] = set()
    for table in tables.values():
        for column in table.headings.keys() & {"unit_cost", "handling_cost"}:
            per = units.parse(table.headings[column].unit, "price").per
            found |= {measure.dimension for measure in per if is_volume(measure)} or {None}
        if heading := table.headings.get("max_throughput"):
            found.add(dimension(table, heading))
    return found


def _measure(heading: Heading) -> object:
    return units.parse(heading.unit, "volume").measure


def choose_id(commodities: Table, paths: Table | None) -> None:
    """Where a heading only may be an id, its cells must differ. Failing that, rows are numbered."""
    if "order" in commodities.columns:
        commodities.columns["id"] = order_ids(commodities, commodities.columns["order"])
        return
    if "id" in commodities.columns:
        return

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
    commodities.columns["id"] = [Plain(k + 1) for k in range(len(commodities))]
    why = f"{quoted(rivals[0].text)} has repeats or gaps" if rivals else "there is no id column"
    if wanted:
        cause = f"{why}, and the paths need ids; name them with {option(COMMODITIES, 'id')}"
        commodities.problems.error(commodities.place, None, cause)
    elif len(commodities):
        commodities.note("numbered shipments", f"{why}, so the shipments are numbered from 1")

"""Which shipment a row of a plan is about.

Where the instance's shipments have no ids, they were numbered by their rows. A plan's own numbers
need not be those, so its ends and volumes have the last word.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

from mcnd.io.plans.routes import Row
from mcnd.io.plans.spelling import Spelling
from mcnd.io.plans.vocabulary import ROUTES
from mcnd.io.problems import listed, quoted
from mcnd.io.tables import numerals
from mcnd.io.tables.header import named, option
from mcnd.io.tables.schema import GIVEN, OWN_NAME, Heading
from mcnd.io.tables.table import Table
from mcnd.io.tables.vocabulary import COMMODITIES

SAME_VOLUME = 1e-3
"""By this fraction a volume in another unit may be off, from rounding."""


def stated_ids(table: Table, spelling: Spelling) -> list[str]:
    """From the heading under which most ids are known. All empty if there is no such column."""
    known, own = spelling.commodities, table.headings.get("commodity")
    names = known.spelled(table.cells("commodity"))
    if not known.names.issuperset(names) and not (own and own.rank == GIVEN):
        rivals = table.rivals.get("commodity", [])
        others = [] if spelling.instance._labels.numbered else table.unread

        def count(heading: Heading) -> int:
            cells = table.under(heading)
            # Any column of small numbers would match ids such as 1, 2 and 3.
            fit = cells if heading in rivals else [cell for cell in cells if not _is_small(cell)]
            return len(known.names.intersection(known.spelled(fit)))

        best = max([*rivals, *others], key=count, default=None)
        if best and count(best) and best != own:
            table.choose("commodity", best)
            table.note("ids", f"the shipments' ids are read from {named(best)}")
            names = known.spelled(table.cells("commodity"))
    tails, heads = table.cells("from"), table.cells("to")
    for index in (i for i, name in enumerate(names) if not name and "commodity" in table.columns):
        if index and tails[index] and tails[index] == heads[index - 1]:
            names[index] = names[index - 1]  # A further leg, under the id of the first.
        else:
            table.error(index, "the commodity is missing")
    return names


def _is_small(cell: str) -> bool:
    return cell.isdigit() and len(cell) < 4


def identified(table: Table, rows: list[Row], spelling: Spelling) -> list[Row]:
    """The rows under the ids of the shipments that they describe."""
    own = table.headings.get("commodity")
    if own and not spelling.instance._labels.numbered:
        return rows
    data = spelling.instance._data
    demand = dict(zip(spelling.ends, (data.demand / data.volume_scale).tolist(), strict=True))
    heading, volumes = _volumes(table, set(demand.values()))
    stated_ends = _stated_ends(table, spelling)
    shipments, groups = defaultdict(list), defaultdict(list)
    for name, ends in spelling.ends.items():
        shipments[ends].append(name)
    for row in rows:
        nodes = row.route.nodes
        ends = (nodes[0], nodes[-1]) if nodes else stated_ends[row.place]
        groups[ends if all(ends) else spelling.ends.get(row.route.commodity)].append(row)
    names: dict[int, str] = {}
    for key, group in groups.items():
        candidates = {name: demand[name] for name in shipments.get(key, ())} if key else {}
        if len(group) > len(candidates) and own:
            continue  # A wrong route or a repeat, which pricing reports.
        if paired := _paired(group, [volumes[row.place] for row in group], candidates):
            names |= dict(zip((row.place for row in group), paired, strict=True))
        elif own and own.rank <= OWN_NAME:
            # These are the numbers that mcnd wrote, or that the user vouches for.
            cause = "the volumes are not those of the shipments with these numbers"
            if heading:
                table.warn("plans for other volumes", group[0].place, cause)
        else:
            table.error(group[0].place, _doubt(table, key if candidates else None, heading))
    taken = set(names.values())
    if any(row.route.commodity in taken for row in rows if row.place not in names):
        return rows
    if any(names.get(row.place, row.route.commodity) != row.route.commodity for row in rows):
        why = f"{named(own)} is not the shipments' row number" if own else "there is no id column"
        by = f"origin, destination and {named(heading)}" if heading else "origin and destination"
        table.note("matching", f"{why}, so the rows are matched to the shipments by {by}")
    return [
        Row(place, route._replace(commodity=names.get(place, route.commodity)))
        for place, route in rows
    ]


def _paired(
    group: Sequence[Row], volumes: Sequence[float | None], demand: dict[str, float]
) -> list[str] | None:
    """The shipment of each row, among those with the same ends. `None` if that is in doubt."""
    stated = [row.route.commodity for row in group]
    is_possible = demand.keys() >= set(stated)
    if len(group) > len(demand):
        return None
    if len(demand) == 1:
        return list(demand)
    given = [volume for volume in volumes if volume is not None]
    if len(given) < len(group):
        is_immaterial = len(group) == len(demand) and len({row.route[1:] for row in group}) == 1
        return stated if is_possible else list(demand) if is_immaterial else None
    if is_possible and all(map(math.isclose, given, map(demand.__getitem__, stated))):
        return stated
    by_volume = defaultdict(list)
    for name in reversed(demand):
        by_volume[demand[name]].append(name)
    found = [by_volume[volume].pop() for volume in given if by_volume[volume]]
    if len(found) == len(group):
        return found
    if is_possible:
        # The volumes may have grown since the plan was made.
        pairs = sorted(zip(given, map(demand.__getitem__, stated), strict=True))
        if all(first[1] <= second[1] for first, second in pairwise(pairs)):
            return stated
    if len(group) < len(demand) or not sum(given):
        return None
    order = sorted(range(len(group)), key=given.__getitem__)
    ranked = dict(zip(order, sorted(demand, key=demand.__getitem__), strict=True))
    factor = sum(demand.values()) / sum(given)
    fits = (math.isclose(factor * given[i], demand[ranked[i]], rel_tol=SAME_VOLUME) for i in order)
    return [ranked[i] for i in range(len(group))] if all(fits) else None


def _volumes(table: Table, demands: set[float]) -> tuple[Heading | None, Sequence[float | None]]:
    """The column that is most like the demands, among those that its heading or cells suggest."""
    mark = "," if table.separator == ";" else "."
    best: tuple[float, Heading | None, Sequence[float | None]] = 0, None, [None] * len(table)
    for heading in table.unread:
        numbers = (numerals.values(cell, mark) for cell in table.under(heading))
        values = [float(own[0]) if own else None for own in numbers]
        is_named = "demand" in COMMODITIES.candidates([heading.text]) and any(values)
        is_alike = len(demands) > 2 and set(values) == demands != set(range(1, len(demands) + 1))
        merit = 0.5 * is_named + len(demands.intersection(values))
        if (is_named or is_alike) and merit > best[0]:
            best = merit, heading, values
    return best[1:]


def _stated_ends(table: Table, spelling: Spelling) -> list[tuple[str, str]]:
    """For direct shipments, whose route names no nodes."""
    every = [*table.headings.values(), *table.unread]
    found = COMMODITIES.candidates([heading.text for heading in every])
    origins, destinations = (
        spelling.nodes.spelled(table.under(every[found[end][0].position]))
        if end in found
        else [""] * len(table)
        for end in ("origin", "destination")
    )
    return list(zip(origins, destinations, strict=True))


def _doubt(table: Table, ends: tuple[str, str] | None, volume: Heading | None) -> str:
    if ends is None:
        cause = "the row fits no shipment's origin and destination"
    else:
        by = f", and {named(volume)} does not match their demands" if volume else ""
        cause = (
            f"nothing tells which shipment from {quoted(ends[0])} to {quoted(ends[1])} this is{by}"
        )
    spare = listed(map(named, table.unread))
    way = f"give both tables an id, or name it with {option(COMMODITIES, 'id')} and "
    return f"{cause}; {way}{option(ROUTES, 'commodity')}" + f". Not read: {spare}" * bool(spare)

"""Columns that add to the price of a truck, or that tell what it is a price of."""

from __future__ import annotations

import math
import re
from collections import defaultdict

from mcnd.io.meanings.spare import Clear, Doubt, Remark, Spare, Verdict, figures, says
from mcnd.io.network.prices import in_percent
from mcnd.io.problems import quoted
from mcnd.io.tables import units
from mcnd.io.tables.header import key, named
from mcnd.io.tables.measures import is_volume
from mcnd.io.tables.schema import OWN_NAME, Heading
from mcnd.io.tables.stated_units import attach
from mcnd.io.tables.vocabulary import SURCHARGES

LEAST_AMOUNT = 40
"""A surcharge that is always below this may be a percentage, or a rate by distance."""

APART = 30
"""Prices that differ by this factor are not both those of a truck."""

_SURCHARGE = r"\w*surch\w*|fsc|\w*zuschlag|supplement\w*|accessorials?|baf|caf|floater|recargo"
_COMPONENT = (
    r"fuel|diesel|tolls?|maut|péage|peajes?|ferry|\w+ fees?|"
    r"(?:other|additional) (?:charges?|costs?)"
)
_NO_PRICE = (
    r"type|code|id|name|table|index|schedule|program\w*|basis|date|count|number|no|roads?|plazas?|"
    r"gal\w*|l|lit(?:er|re)s?|mpg|kg|consum\w*|used?|usage|burn|economy|efficiency|co|stops?|"
    r"incl\w*|(?:fuel|diesel) price|annual|yearly|ytd|last|prior|"
    r"detention|cancel\w*|late|toll miles"
)
_ALL_IN = r"all ?in\w*"
_WHOLE = rf"{_ALL_IN}|total|gross|incl\w*|inc|with|w / fuel|loaded"
_PART = r"line ?haul|base|basic|net|excl\w*|ex|without|w / o|before|plus"
_PRICE = r"rates?|costs?|prices?|charges?|charged|tariff|pricing|billing|billed|basis|per|calc\w*"
_BASIS = r"basis|(?:rate|price|cost|charge|tariff) (?:type|code|qual\w*|uom|unit|method)"
_FLAT = r"flat(?: rate| fee)?|fixed|lump ?sum|all in|each|flt"


def surcharge(spare: Spare) -> Verdict:
    table, cost = (
        spare.table,
        spare.table.headings.get("fixed_cost") or spare.table.headings.get("length_cost"),
    )
    outright = spare.says(_SURCHARGE)
    if cost is None or not (outright or spare.says(_COMPONENT)) or spare.says(_NO_PRICE):
        return None
    # A rate card lists the parts of a price.
    partial = says(cost, _PART) or (spare.schema.name == "trucks" and not says(cost, _WHOLE))
    if not any(spare.figures) or (says(cost, _WHOLE) and not partial) or _is_given(spare, -1):
        return None
    if set(spare.figures) <= {None, 0, 1}:
        return None
    if cost.rank <= OWN_NAME and not (outright or partial):
        return Remark(f"is taken to be part of {named(cost)}")
    column = next((c for c in SURCHARGES if c not in table.columns), None)
    if column is None or column in spare.schema.ignored:
        return Doubt(f"may come on top of {named(cost)}", "add it to that column")
    if not _states_its_kind(spare):
        kinds = " or ".join(spare.option(column, unit) for unit in ("%", "per mile", "per truck"))
        return Doubt(f"may come on top of {named(cost)}", f"add it with {kinds}")
    if not (partial or _is_given(spare, 1)):
        return Doubt(f"may come on top of {named(cost)}", f"add it with {spare.option(column)}")
    return spare.read_as(column, f"is added to {named(cost)}")


def all_in(spare: Spare) -> Verdict:
    cost = spare.table.headings.get("fixed_cost")
    whole = spare.says(
        rf"{_ALL_IN}|total (?:rate|price|charge|cost)$|(?:incl\w*|with) (?:fuel|fsc)"
    )
    if cost is None or not whole or says(cost, _WHOLE) or cost.rank <= OWN_NAME:
        return None
    pairs = [(p, q) for p, q in zip(_costs(spare), spare.figures, strict=True) if p]
    # A total that is far larger is the spend on many trucks.
    if not all(q and p <= q < 2 * p for p, q in pairs) or all(p == q for p, q in pairs):
        return None
    if spare.says(_ALL_IN) or says(cost, _PART):
        return spare.read_as(
            "fixed_cost", f"is read as the price of a truck, and not {named(cost)}"
        )
    return Remark(f"is above {named(cost)}; to read it instead, use {spare.option('fixed_cost')}")


def minimum(spare: Spare) -> Verdict:
    cost = spare.table.headings.get("fixed_cost")
    if cost is None or not spare.says(r"^min(?:imum)? (?:charge|chg|price|fee)|mindestpreis"):
        return None
    texts = {cost.unit, *spare.table.row_units.get(cost.position, ())}
    by_length = any(m.dimension == "length" for t in texts for m in units.parse(t, "cost").per)
    if not by_length or not any(spare.figures) or not _all_figures(spare):
        return None
    return spare.read_as("min_charge", "is the least price of a truck")


def unread_price(spare: Spare) -> Verdict:
    """All that a rate card or tariff says of prices was meant to count."""
    if spare.schema.name == "direct_rates" and spare.says("class|zone") and len(spare.labels) > 1:
        where = f'--where "{key(spare.schema, spare.heading)}={next(iter(spare.labels))}"'
        return Doubt("may tell which shipments a rate is for", f"choose one with {where}")
    is_price = spare.says(rf"{_SURCHARGE}|fuel|discount|rates?|costs?|prices?|charges?|fees?")
    if (
        not is_price
        or spare.says(rf"{_NO_PRICE}|cent(?:er|re)|year|month")
        or not any(spare.figures)
    ):
        return None
    free = [column for column in spare.schema.any_of if column not in spare.table.headings]
    ways = [
        spare.option(column) for column in free if not spare.says(f"{_SURCHARGE}|fuel|discount")
    ]
    way = f"read it with {' or '.join(ways)}" if ways else "work it into the other prices"
    return Doubt("may be part of the price", way)


def basis(spare: Spare) -> Verdict:
    """`Rate type` = `Mile`. A column of `Truck` and `Van` changes nothing, and so is left."""
    table, cost = spare.table, spare.table.headings.get("fixed_cost")
    if cost is None or spare.says(rf"{_SURCHARGE}|fuel"):
        return None
    bases = {cell: _basis(words) for cell, words in spare.labels.items()}
    per = [m for text in bases.values() for m in units.parse(text, "cost").per]
    rated = any(is_volume(m) or m.dimension in ("length", "time") for m in per)
    flat = any(re.fullmatch(_FLAT, words) for words in spare.labels.values())
    worded = any(words.startswith(("per ", "/")) for words in spare.labels.values())
    by_length = (
        spare.says("uom|units?") and any(m.dimension == "length" for m in per) and len(bases) > 1
    )
    if _states_a_divisor(cost, table.row_units.get(cost.position, [])):
        return None
    is_basis = rated and (
        spare.says(_PRICE) or ((flat or worded or by_length) and all(bases.values()))
    )
    if not is_basis and not (
        spare.says(_BASIS) and not all(bases.values()) and _splits_prices(spare)
    ):
        return None
    if unknown := [cell for cell, text in bases.items() if not text]:
        text = f"may say what {named(cost)} is per, and {quoted(unknown[0])} is no known basis"
        return Doubt(text, "write it as in 'flat', 'per mile' or 'per cwt'")
    cells = [bases.get(cell, "") for cell in spare.cells]
    return Clear(
        f"says what {named(cost)} is per", lambda: attach(table, cost, spare.heading, cells)
    )


def _splits_prices(spare: Spare) -> bool:
    """Whether the prices under one label are of another order than those under another."""
    groups = defaultdict(list)
    for cell, price in zip(spare.cells, _costs(spare), strict=True):
        if price and cell in spare.labels:
            groups[cell].append(price)
    return bool(groups) and max(map(min, groups.values())) > APART * min(map(max, groups.values()))


def _basis(words: str) -> str:
    """A basis as a unit, or nothing."""
    text = units.as_basis(words)
    return text if units.is_known(text, "cost") and units.parse(text, "cost").per else ""


def _states_a_divisor(cost: Heading, beside: list[str]) -> bool:
    return any(units.parse(text, "cost").per for text in {cost.unit, *beside})


def _costs(spare: Spare) -> list[float | None]:
    return figures(spare.table.cells("fixed_cost"))


def _all_figures(spare: Spare) -> bool:
    pairs = zip(spare.cells, spare.figures, strict=True)
    return all(figure is not None or cell not in spare.values for cell, figure in pairs)


def _states_its_kind(spare: Spare) -> bool:
    """Whether it is plainly a percentage, a rate by distance or an amount."""
    own = spare.schema.as_column("surcharge", spare.heading)
    if in_percent(own) or any(cell.endswith("%") for cell in spare.values):
        return True
    if units.parse(own.unit, "cost").per:
        return True
    largest = max(filter(None, spare.figures))
    signed = units.parse(own.unit, "cost").currency or re.search("[$€£]", "".join(spare.values))
    return largest >= LEAST_AMOUNT or (bool(signed) and largest >= LEAST_AMOUNT / 10)


def _parts(spare: Spare) -> list[float]:
    """Per row, all that may be added to its price."""
    added = [
        own.figures
        for own in spare.of(spare.schema.name)
        if own.says(f"{_SURCHARGE}|{_COMPONENT}") and not own.says(_NO_PRICE)
    ]
    added += [figures(spare.table.columns[c]) for c in SURCHARGES if c in spare.table.columns]
    return [sum(filter(None, row)) for row in zip(*added, strict=True)]


def _is_given(spare: Spare, sign: int) -> bool:
    """Whether some other column is the price with the parts added, or taken off."""
    pairs = zip(_costs(spare), _parts(spare), strict=True)
    wanted = {i: cost + sign * part for i, (cost, part) in enumerate(pairs) if cost}
    return bool(wanted) and any(
        all(math.isclose(own.figures[i] or 0, value, abs_tol=0.02) for i, value in wanted.items())
        for own in spare.others()
    )

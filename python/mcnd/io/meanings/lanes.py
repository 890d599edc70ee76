"""Columns that tell parallel lanes apart, or that let a lane run both ways."""

from __future__ import annotations

import re

from mcnd.io.meanings.spare import Clear, Doubt, Remark, Spare, Verdict
from mcnd.io.network.lanes import unnamed_twins
from mcnd.io.network.names import names_outside
from mcnd.io.problems import quoted
from mcnd.io.tables import numerals
from mcnd.io.tables.cells import as_shown
from mcnd.io.tables.flags import truth
from mcnd.io.tables.header import key

_CARRIER = (
    r"carriers?|scac|haul(?:i?er)|trucker|transporte?u?r|forwarder|provider|operator|vendor|lsp|"
    r"3 pl|supplier|company|spedit\w*|frachtführer|mode|equip\w*|vehicle|fahrzeug\w*|service|"
    r"(?:truck|trailer|container|rate|contract|unit) (?:type|size|class)|^(?:truck|trailer|type)$"
)
_BOTH = (
    r"(?:two|2|both) ?(?:ways?|directions?|directional)|bi ?dir\w*|undirected|symmetric\w*|"
    r"reversible|vice versa|beide richtungen"
)
_ONE = r"(?:one|1|single) ?(?:way|direction)|uni ?directional|directed|directional"
_ARROWS = ("<->", "<>", "<=>", "↔", "⇄")


def carrier(spare: Spare) -> Verdict:
    if not (spare.says(_CARRIER) and _tells_twins_apart(spare)):
        return None

    def apply() -> None:
        pairs = zip(spare.table.cells("carrier"), map(as_shown, spare.cells), strict=True)
        spare.table.columns["carrier"] = [" ".join(filter(None, pair)) for pair in pairs]

    return Clear("tells parallel lanes apart, and goes into their ids", apply)


def choice(spare: Spare) -> Verdict:
    """Rows for one lane may as well be its seasons or versions. Validation refuses them."""
    if not _tells_twins_apart(spare):
        return None
    where = f'--where "{key(spare.schema, spare.heading)}={next(iter(spare.values), "")}"'
    return Remark(
        f"tells the rows of one lane apart; to have them side by side, use "
        f"{spare.option('carrier')}, and to choose one, {where}"
    )


def end_in_card(spare: Spare) -> Verdict:
    """A table of lanes whose ends are not read would give every pair the price of each."""
    if not spare.labels or not names_outside(spare.tables, spare.table).issuperset(spare.labels):
        return None
    if not any(numerals.values(cell) for cell in spare.labels):
        way = 'read the table with --table arcs=NAME and --column "arcs.from=HEADING"'
        return Doubt("names nodes, so its rows may be lanes", way)
    return None


def direction(spare: Spare) -> Verdict:
    if "two_way" in spare.table.columns:
        return None
    both = _runs_both_ways(spare)
    legs = [*zip(spare.table.cells("from"), spare.table.cells("to"), strict=True)]
    known = set(legs)
    open_ = (
        {cell for leg, cell in zip(legs, spare.cells, strict=True) if leg[::-1] not in known}
        if both
        else set()
    )
    if unclear := [cell for cell in both if both[cell] is None and cell in open_]:
        text = f"may let lanes run both ways, and {quoted(unclear[0])} is neither yes nor no"
        return Doubt(text, f"write yes or no, and use {spare.option('two_way')}")
    if not any(both.get(cell) for cell in open_):
        return None

    def apply() -> None:
        spare.table.columns["two_way"] = ["yes" if both.get(c) else "no" for c in spare.cells]

    return Clear("lets lanes run both ways, so their return lanes are added", apply)


def _tells_twins_apart(spare: Spare) -> bool:
    twins = unnamed_twins(spare.table, by_carrier=True)
    return any(len({spare.cells[index] for index in rows}) > 1 for rows in twins)


def _runs_both_ways(spare: Spare) -> dict[str, bool | None]:
    """By cell, or None where that is unclear. `One-way miles` holds numbers, and is no flag."""
    says_both, says_one = spare.says(_BOTH), spare.says(_ONE)
    if not (says_both or says_one or spare.says(r"dir\w*|ways?|type|richtung|sens")):
        return {}
    either = f"{_BOTH}|both|either" if spare.says(r"dir\w*|ways?") else _BOTH
    found: dict[str, bool | None] = {}
    for cell, words in spare.labels.items():
        if cell in _ARROWS or re.fullmatch(either, words):
            found[cell] = True
        elif says_both == says_one or re.fullmatch(_ONE, words):
            found[cell] = False
        else:
            found[cell] = None if truth(cell) is None else truth(cell) == says_both
    about_more = spare.says(r"miles?|km|distance|time|hours?|rate|cost|price")
    return {} if about_more or all(own is None for own in found.values()) else found

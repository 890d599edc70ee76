"""A column that switches rows off: `Active` = `N`, `Status` = `Cancelled`."""

from __future__ import annotations

import re

from mcnd.data.wording import counted
from mcnd.io.meanings.spare import Clear, Doubt, Remark, Spare, Verdict, plain
from mcnd.io.network.leaving import leave_out
from mcnd.io.problems import listed, quoted
from mcnd.io.tables.flags import truth
from mcnd.io.tables.header import key

_SUBJECTS = (
    r"\b(?:is|was|flag|ind|indicator|code|y|n|yes|no|/|[01]|current|currently|record|row|line|"
    r"in (?:the )?(?:plan|model|scope)|from (?:the )?(?:plan|model)|"
)
_OWN_SUBJECTS = {
    "arcs": "lane|arc|link|leg|route|rate|tariff|contract|service|carrier",
    "trucks": "truck|vehicle|equipment|rate|tariff|contract|service|carrier",
    "direct_rates": "rate|tariff|contract|service|carrier",
    "commodities": "order|shipment|load|demand|consignment|delivery|so|po",
    "nodes": "site|node|location|hub|facility|terminal|dc|depot",
}
_ON = (
    "active|activ|actif|aktiv|activo|act|enabled?|in use|used?|usable|in service|valid|available|"
    "included?|in scope|live|allowed|operating|operational|running|on|current"
)
_OFF = (
    "in ?active|inaktiv|inactif|inactivo|de ?activated|disabled?|cancell?ed|cancel|cxl|cancelado|"
    "storniert|annulé|void|voided|deleted?|removed|excluded?|out of (?:scope|service|use)|rejected|"
    f"withdrawn|obsolete|invalid|unavailable|unused|do not use|(?:not|no longer|non) (?:{_ON})"
)
_SHUT = (
    "closed|shut|off|suspended|expired|lapsed|ended|discontinued|retired|terminated|blocked|"
    "gesperrt|embargo|embargoed|archived|superseded|stopped|paused|dormant|mothballed|"
    "decommissioned|declined|lost"
)
"""Of a lane or a site. An order that is closed was delivered."""
_RUNNING = (
    f"{_ON}|open|ok|approved|awarded|accepted|confirmed|contract(?:ed)?|spot|new|existing|"
    "preferred|primary|secondary|backup|planned|proposed|candidate|potential|optional|seasonal|"
    "trial|pilot|expiring|renewed"
)
_STATUS = "(?:status|state|stat|sts|condition|availability|validity|statut|estado|zustand)"
_ROWS = {"arcs": "lane", "commodities": "shipment", "nodes": "node"}


def switch(spare: Spare) -> Verdict:
    if not (states := _states(spare)):
        return None
    name = spare.schema.name
    off = [cell for cell, state in states.items() if state is False]
    unclear = [cell for cell, state in states.items() if state is None]
    if not off and not unclear:
        return None
    rows = [index for index, cell in enumerate(spare.cells) if states.get(cell, True) is not True]
    which = (
        f"{counted(len(rows), _ROWS.get(name, 'row'))} marked {listed(map(quoted, off + unclear))}"
    )
    if len(rows) == len(spare.cells):
        return Remark("would switch off every row, so all are read")
    if name == "nodes" and not _would_be_missed(spare, rows):
        return Remark(f"has {which}, which may be used like any other")
    if unclear or name == "nodes":
        where = (f'--where "{key(spare.schema, spare.heading)}!={c}"' for c in (off + unclear)[:5])
        return Doubt(f"may switch off {which}", f"leave them out with {' '.join(where)}")
    return Clear(f"leaves out {which}", lambda: leave_out(spare.tables, name, rows))


def _states(spare: Spare) -> dict[str, bool | None]:
    """Per cell whether its row counts, or None where that is unclear. Nothing for other columns."""
    name = spare.schema.name
    subject = " ".join(
        re.sub(rf"{_SUBJECTS}{_OWN_SUBJECTS[name]})\b|/", " ", plain(spare.heading.text)).split()
    )
    if re.fullmatch(f"(?:is )?(?:{_ON}|{_OFF})", words := plain(spare.heading.text)):
        subject = words.removeprefix("is ")
    off = _OFF if name == "commodities" else f"{_OFF}|{_SHUT}"
    on = f"{_ON}|open" if name == "arcs" else _ON
    is_status = bool(re.fullmatch(f"(?:(?:{on}) )?{_STATUS}", subject))
    positive = is_status or bool(re.fullmatch(on, subject))
    if not (positive or re.fullmatch(off, subject)):
        # Whatever the heading, a column of lanes that are active and inactive is a status.
        labels = set(spare.labels.values()) if name == "arcs" else set()
        is_status = positive = labels == {"active", "inactive"}
        if not is_status:
            return {}
    flags = {cell: truth(cell) for cell in spare.labels}
    if flags and None not in flags.values() and (name != "commodities" or not is_status):
        states: dict[str, bool | None] = {cell: own == positive for cell, own in flags.items()}
        # Where rows are only ever ticked, an empty cell may be the "no".
        return states | (
            {"": None} if positive and all(flags.values()) and "" in spare.cells else {}
        )
    if not positive:
        return {}
    if set(spare.labels.values()) == {"a", "i"}:
        return {cell: words == "a" for cell, words in spare.labels.items()}
    return _by_words(spare, off)


def _by_words(spare: Spare, off: str) -> dict[str, bool | None]:
    """A lane's status that is no known word is unclear only beside known ones."""
    states: dict[str, bool | None] = {}
    for cell, words in spare.labels.items():
        if re.match(rf"(?:temp\w* |permanently )?(?:{off})\b", words):
            states[cell] = False
        elif spare.schema.name == "commodities" or re.match(rf"(?:{_RUNNING})\b", words):
            states[cell] = True
    known = any(re.fullmatch(f"{_ON}|open|{off}", words) for words in spare.labels.values())
    return dict.fromkeys(spare.labels if known else ()) | states


def _would_be_missed(spare: Spare, rows: list[int]) -> bool:
    """A closed site with a price for opening it is a candidate. One on no lane does no harm."""
    nodes, arcs = spare.table, spare.tables.get("arcs")
    ends = (
        {*arcs.cells("from"), *arcs.cells("to")} if arcs and "trucks" not in spare.tables else None
    )
    ids, prices = nodes.cells("id"), nodes.cells("opening_cost")
    return any(not prices[i].strip("0.,") and (ends is None or ids[i] in ends) for i in rows)

"""Yes and no, as people write them."""

from __future__ import annotations

_YES = ("yes", "y", "true", "t", "1", "ja", "oui", "wahr", "vrai")
_NO = ("no", "n", "false", "f", "0", "nein", "non", "falsch", "faux")
_TICKS = ("x", "j", "si", "sí", "✓", "✔", "1.0")
"""They would be guesses in a column that is read, but tell what an unread one is."""


def flag(cell: str, _: str | None) -> bool:
    if cell.casefold() not in _YES + _NO:
        raise ValueError("is neither yes nor no")
    return cell.casefold() in _YES


def truth(cell: str) -> bool | None:
    folded = cell.casefold()
    return True if folded in _YES + _TICKS else False if folded in (*_NO, "0.0") else None

"""The names of the cut families."""

from __future__ import annotations

import difflib
import re
from collections.abc import Iterable

from mcnd.errors import InputError

GENERAL = "gen-sac-pack"
FAMILIES = ("linking", "sac-pack", "lifted", GENERAL, "c-strong", "cutset", "metric")
DEFAULT_CUTS = ("sac-pack",)
DEFAULT_CAP = 3


def parse_cuts(cuts: str | Iterable[str] | None) -> tuple[str, ...]:
    """The distinct families in a list or comma-separated text. `None` gives the default."""
    if cuts is None:
        return DEFAULT_CUTS
    parts = list(cuts) if isinstance(cuts, Iterable) and not isinstance(cuts, str) else [cuts]
    if not all(isinstance(part, str) for part in parts):
        raise InputError(f"cuts must be names such as 'sac-pack', not {cuts!r}")
    names = [name.strip().lower() for part in parts for name in part.split(",") if name.strip()]
    if "none" in names:
        if len(set(names)) > 1:
            raise InputError("cuts: 'none' cannot be combined with a cut family")
        return ()
    families = tuple(dict.fromkeys(map(_canonical, names)))
    if sum(map(is_costly, families)) > 1:
        raise InputError(f"cuts: give {GENERAL} once, with the largest B that you want")
    return families


def is_costly(family: str) -> bool:
    """Whether a loop should hold the family back until the others slow down."""
    return family.startswith(GENERAL)


def _canonical(name: str) -> str:
    family, colon, cap = name.partition(":")
    if family == GENERAL:
        if colon and not (re.fullmatch(r"[0-9]{1,9}", cap) and int(cap) > 0):
            raise InputError(f"cuts: in {name!r}, B must be a whole number from 1 to 999999999")
        return f"{GENERAL}:{int(cap) if colon else DEFAULT_CAP}"
    if name in FAMILIES:
        return name
    close = difflib.get_close_matches(name, FAMILIES, n=1)
    hint = f"did you mean {close[0]!r}?" if close else f"choose from none, {', '.join(FAMILIES)}"
    raise InputError(f"cuts: there is no family {name!r}; {hint}")

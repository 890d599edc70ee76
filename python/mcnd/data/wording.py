"""Figures and lists of names as messages give them."""

from __future__ import annotations

import math
from collections.abc import Sequence

NAMES_SHOWN = 5


def money(value: float | None) -> str:
    if value is None:
        return "-"
    return f"{value:,.2f}" if value == 0 or abs(value) >= 1 else f"{value:.4g}"


def percent(fraction: float | None) -> str:
    if fraction is None:
        return "-"
    return "<0.01%" if 1e-9 < abs(fraction) < 1e-4 else f"{abs(fraction):.2%}"


def amount(value: float) -> str:
    """A volume, with all its digits."""
    return f"{value:,.15g}"


def amounts(values: Sequence[float]) -> list[str]:
    """Volumes that stand together, with the same decimals: up to five digits of the least."""
    least = min(filter(None, map(abs, values)), default=1)
    most = max(0, 4 - math.floor(math.log10(least)))
    decimals = max((len(f"{v:.{most}f}".rstrip("0").partition(".")[2]) for v in values), default=0)
    return [f"{value:,.{decimals}f}" for value in values]


def duration(value: float, unlike: float | None = None) -> str:
    """A time, with more digits if it would otherwise read like the one that it is compared with."""
    text = f"{value:,.6g}"
    return amount(value) if unlike is not None and text == f"{unlike:,.6g}" else text


def counted(count: int, singular: str, plural: str | None = None) -> str:
    return f"{count:,} {singular if count == 1 else plural or singular + 's'}"


def listed(names: Sequence[str]) -> str:
    """`a, b and c`, or the first few and a count of the rest."""
    if len(names) > NAMES_SHOWN:
        return f"{', '.join(names[:NAMES_SHOWN])} and {len(names) - NAMES_SHOWN:,} more"
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def in_measure(name: str | None) -> str:
    """Follows a volume. The first measure has no `name` here, and goes without saying."""
    return "" if name is None else f" in {name!r}"

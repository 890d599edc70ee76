"""Collects an input's faults, so that the user sees them all at once."""

from __future__ import annotations

import difflib
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from itertools import islice

from mcnd.errors import InputError

MAX_ERRORS = 20
"""Errors shown for one file or table."""

MAX_WARNINGS = 3
"""Warnings shown of one kind."""

MAX_LISTED = 40
"""Names shown in one list."""

MAX_SUGGESTED_FROM = 20_000
"""Names searched for a "did you mean"."""

Message = str | Callable[[], str]
"""A message that is costly to write is given as a function, and written only if it is shown."""


class Problems:
    """`passed_over` names the files or sheets that were not read."""

    def __init__(self) -> None:
        self.passed_over: list[str] = []
        self._errors = _Capped(MAX_ERRORS)
        self._warnings = _Capped(MAX_WARNINGS)

    def error(self, source: str, row: int | None, cause: Message) -> None:
        self._errors.add(source, source, row, cause)

    def warn(self, kind: str, source: str, row: int | None, cause: Message) -> None:
        self._warnings.add(kind, source, row, cause)

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Record a fault that ends the reading of one table, and go on to the next."""
        try:
            yield
        except InputError as error:
            self.error("", None, str(error))

    @contextmanager
    def stopping(self) -> Iterator[None]:
        """Raise if this step finds a fault, which would only cause false ones in the next."""
        before = self._errors.count
        yield
        if self._errors.count > before:
            self.raise_any()

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(self._warnings.lines("... and {count} more {group}"))

    def raise_any(self) -> None:
        if lines := list(self._errors.lines("{group}: ... and {count} more")):
            raise InputError("\n".join(lines))


class _Capped:
    """The first few messages of each group, and a count of the rest."""

    def __init__(self, cap: int) -> None:
        self.count = 0
        self._cap = cap
        self._shown: dict[str, list[tuple[int, str]]] = {}
        self._hidden: dict[str, int] = {}

    def add(self, group: str, source: str, row: int | None, cause: Message) -> None:
        self.count += 1
        shown = self._shown.setdefault(group, [])
        if len(shown) == self._cap:
            self._hidden[group] = self._hidden.get(group, 0) + 1
            return
        place = source if row is None else f"{source}, row {row}"
        text = cause if isinstance(cause, str) else cause()
        if (entry := (row or 0, f"{place}: {text}" if place else text)) not in shown:
            shown.append(entry)

    def lines(self, rest: str) -> Iterator[str]:
        for group, shown in self._shown.items():
            yield from (line for _, line in sorted(shown, key=lambda entry: entry[0]))
            if group in self._hidden:
                yield rest.format(group=group, count=f"{self._hidden[group]:,}")


def quoted(text: str) -> str:
    """A user's text, cut short and with control characters escaped."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


def listed(names: Iterable[str]) -> str:
    shown = list(names)
    rest = f" and {len(shown) - MAX_LISTED:,} more" if len(shown) > MAX_LISTED else ""
    return ", ".join(shown[:MAX_LISTED]) + rest


def suggestion(name: str, known: Collection[str]) -> str:
    """A "did you mean" to append to a message, or nothing."""
    folded = {other.casefold(): other for other in islice(known, MAX_SUGGESTED_FROM)}
    close = difflib.get_close_matches(name.casefold()[:100], folded, n=1)
    return f"; did you mean {quoted(folded[close[0]])}?" if close else ""

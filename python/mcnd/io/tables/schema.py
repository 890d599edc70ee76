"""A table's columns, and how headings are matched to them."""

from __future__ import annotations

import difflib
import functools
import re
import string
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Literal, NamedTuple

from mcnd.io.tables import units
from mcnd.io.tables.measures import COUNTS, TRUCK, is_volume

GIVEN, OWN_NAME, SYNONYM, WITH_UNIT, USUAL = range(5)
"""How well a heading matches, the best first. A column's usual names rank from `USUAL` on."""

MAX_WORDS = 8
"""Words of a heading among which a name and a unit are looked for."""

_BRACKETS = re.compile(r"\(([^()]*)\)|\[([^\[\]]*)\]")
_LABELS = frozenset(
    ("center", "centre", "code", "id", "type", "class", "group", "name", "date", "basis")
)
"""After `Cost` or `Rate`, these make a heading one of labels."""
_LOADS = re.compile(r"loads|trucks|trailers|trips|ftls")
_LETTER = re.compile(r"column ([A-Z]{1,3})(?: *\(.*\))?")


@functools.lru_cache(maxsize=4096)
def simplify(heading: str) -> str:
    """`Fixed Cost ($)` and `fixed_cost` both become `fixedcost`."""
    folded = unicodedata.normalize("NFKC", heading[:200]).casefold()
    return re.sub(r"[\W_]", "", _BRACKETS.sub("", folded))


def column_letter(position: int) -> str:
    rest, last = divmod(position, 26)
    return (column_letter(rest - 1) if rest else "") + string.ascii_uppercase[last]


class Heading(NamedTuple):
    """`unit` is the text that may state one, and `rank` tells how well the heading matched."""

    text: str
    position: int
    unit: str = ""
    rank: int = OWN_NAME


class Condition(NamedTuple):
    """A row counts if its cell compares by `sign` with any of the `values`, or for `!=` all."""

    heading: str
    sign: str
    values: tuple[str, ...]

    def __str__(self) -> str:
        return f"{self.heading}{self.sign}{' or '.join(self.values)}"


def headings_called(name: str, headings: Sequence[Heading]) -> list[Heading]:
    """By their text; else whatever their case, punctuation and unit; else as `column C`."""
    letter = _LETTER.fullmatch(name)
    tests: list[Callable[[Heading], bool]] = [
        lambda own: own.text.strip() == name,
        lambda own: bool(own.text) and units.words(own.text) == units.words(name),
        lambda own: bool(own.text) and simplify(own.text) == simplify(name),
        lambda own: letter is not None and column_letter(own.position) == letter[1],
    ]
    return next(filter(None, ([*filter(test, headings)] for test in tests)), [])


@dataclass(frozen=True)
class Column:
    """Names are simplified, and separated by spaces. One that ends in `+` needs a unit beside it.

    The `usual` names are groups, each tried only if those before it found nothing. `hints` are
    never read unasked, but are pointed out. `none` has more words for an empty cell.

    A column that is `by_meaning` is matched to no heading: the user names it, or an unread column
    turns out to be it. A `lenient` one was once a spare column, and may still hold free text.
    Under any name but its own, a cost must state that it is `per` this, if that is given.
    """

    synonyms: str = ""
    kind: units.Kind | None = None
    usual: tuple[str, ...] = ()
    hints: str = ""
    none: str = ""
    by_meaning: bool = False
    lenient: bool = False
    per: Literal["truck", "length", "volume"] | None = None


@dataclass(frozen=True)
class Schema:
    """A column may be given by its synonyms alone.

    `titles` are words that suggest this table in the name of a file or sheet. Which heading is a
    `contested` column depends on the cells, or on another table, and so does whether the table can
    do without one that it `may_lack`. It needs `any_of` some optional columns. `matrix` names its
    columns for rows, columns and cells if it may be laid out so, and `as_matrix` reads it that way.

    The rest is what the user asked for: the file or sheet, the headings of columns, what to ignore,
    `values` for every row, and the `conditions` under which a row counts.
    """

    name: str
    required: Mapping[str, Column | str]
    optional: Mapping[str, Column | str]
    other_name: str | None = None
    titles: str = ""
    contested: tuple[str, ...] = ()
    may_lack: tuple[str, ...] = ()
    any_of: tuple[str, ...] = ()
    matrix: tuple[str, str, str] | None = None
    as_matrix: bool = False
    most_rows: int | None = None
    takes_options: bool = False
    source: str | None = None
    given: Mapping[str, str] = field(default_factory=dict)
    ignored: frozenset[str] = frozenset()
    values: Mapping[str, str] = field(default_factory=dict)
    conditions: tuple[Condition, ...] = ()

    @functools.cached_property
    def columns(self) -> dict[str, Column]:
        both = {**self.required, **self.optional}
        return {name: Column(c) if isinstance(c, str) else c for name, c in both.items()}

    @property
    def needed(self) -> list[str]:
        """The required columns that no option fills."""
        return [column for column in self.required if column not in self.values]

    def ignores(self, heading: Heading) -> bool:
        """Whether the user has set this heading aside. With a unit, a name means that one alone."""
        return any(
            headings_called(name, [heading]) and _bracketed(name) in ("", _bracketed(heading.text))
            for name in self.ignored
        )

    def as_column(self, column: str, heading: Heading) -> Heading:
        """An unread heading with the unit that it states if it is this column."""
        return heading._replace(
            unit=_unit_text(heading.text, self.columns[column].kind), rank=GIVEN
        )

    def candidates(self, header: Sequence[str]) -> dict[str, list[Heading]]:
        """Per column, the headings that may be it, the best first."""
        found = {column: self._asked_for(column, header) for column in self.given}
        taken = {heading.position for headings in found.values() for heading in headings}
        for position, text in enumerate(header):
            if text and position not in taken and not self.ignores(Heading(text, position)):
                for column, (rank, unit) in self._matches(text).items():
                    if column not in self.given:
                        found.setdefault(column, []).append(Heading(text, position, unit, rank))
        return {
            column: sorted(headings, key=lambda heading: heading.rank)
            for column, headings in found.items()
            if headings
        }

    def score(self, header: Sequence[str]) -> tuple[int, int]:
        """How many of the required columns the row names, and how many of all."""
        if self.as_matrix:
            reach = max(
                (position for position, text in enumerate(header) if text.strip()), default=0
            )
            return (1, reach) if reach > 1 else (0, 0)
        found = self.candidates(header)
        # A column's letter fits any row.
        letters = {c for c, text in self.given.items() if _LETTER.fullmatch(text)}
        named = found.keys() - letters
        return len(named & {*self.required, *self.any_of}), len(named)

    def meant_by(self, heading: str, absent: Sequence[str]) -> str | None:
        """The absent column that a heading may be meant as."""
        simple, own = simplify(heading), units.words(heading.replace("/", " per "))
        if simple in map(simplify, self.columns.keys() - absent):
            return None
        if not _LABELS.isdisjoint(own[1:]):
            absent = [column for column in absent if not self.columns[column].kind]
        own += map("".join, pairwise(list(own)))
        for column in absent:
            for hint in self.columns[column].hints.split():
                if hint in own or simple.startswith(hint):
                    return column
        names = {
            simplify(column): column for column in absent if not self.columns[column].by_meaning
        }
        close = difflib.get_close_matches(simple, names, n=1, cutoff=0.8)
        return names[close[0]] if close else None

    def _asked_for(self, column: str, header: Sequence[str]) -> list[Heading]:
        """A unit that was asked for replaces the heading's own."""
        asked, kind = self.given[column], self.columns[column].kind
        found = headings_called(asked, [Heading(text, i) for i, text in enumerate(header)])
        return [
            Heading(text, i, _bracketed(asked), GIVEN)
            if _bracketed(asked) not in ("", _bracketed(text))
            else Heading(text, i, _unit_text(text, kind), GIVEN)
            for text, i, *_ in found
        ]

    @functools.cached_property
    def _names(self) -> dict[str, list[tuple[str, int]]]:
        """Per name, the columns that have it, with its rank."""
        names: dict[str, list[tuple[str, int]]] = {}
        for name, column in self.columns.items():
            if column.by_meaning:
                continue
            groups = {OWN_NAME: simplify(name), SYNONYM: column.synonyms}
            groups |= dict(enumerate(column.usual, USUAL))
            best = {word: rank for rank in sorted(groups)[::-1] for word in groups[rank].split()}
            for word, rank in best.items():
                names.setdefault(word, []).append((name, rank))
        return names

    def _matches(self, heading: str) -> dict[str, tuple[int, str]]:
        """The columns that a heading may be, each with its rank and the text of its unit."""
        found = {}
        bracketed = _bracketed(heading)
        for name, rank in self._names.get(simplify(heading), ()):
            unit, kind = _unit_text(heading, self.columns[name].kind), self.columns[name].kind
            if rank < USUAL or kind != "cost" or _fits(unit or "$", name, kind, named=True):
                found[name] = rank, unit
        for simple, beside in _readings(heading):
            unit = ", ".join(filter(None, (beside, bracketed)))
            for name, rank in (*self._names.get(simple, ()), *self._names.get(f"{simple}+", ())):
                kind = self.columns[name].kind
                if (
                    kind
                    and name not in found
                    and units.is_known(beside or bracketed, kind)
                    and _fits(unit, name, kind, named=bool(simple), usual=rank >= USUAL)
                ):
                    found[name] = max(rank, WITH_UNIT), unit
        found = {
            name: (rank, unit)
            for name, (rank, unit) in found.items()
            if self._is_per(name, rank, unit, heading)
        }
        # `From (kg)` in a tariff is a weight, and no place.
        numeric = {name: own for name, own in found.items() if self.columns[name].kind}
        return numeric if numeric and self.any_of else found

    def _is_per(self, name: str, rank: int, unit: str, heading: str) -> bool:
        wanted, stated = self.columns[name].per, _basis(unit)
        is_bare = rank <= SYNONYM and not units.parse(unit, "cost").per
        return wanted in (None, stated) or is_bare or simplify(name) == simplify(heading)


def _basis(text: str) -> str:
    per = units.parse(text, "cost").per
    if any(map(is_volume, per)):
        return "volume"
    return "length" if any(measure.dimension == "length" for measure in per) else "truck"


def _bracketed(heading: str) -> str:
    text = unicodedata.normalize("NFKC", heading[:200])
    return ", ".join(round_ or square for round_, square in _BRACKETS.findall(text))


@functools.lru_cache(maxsize=4096)
def _readings(heading: str) -> tuple[tuple[str, str], ...]:
    """Each run of the heading's words as a name, with the words beside it; the longest first."""
    own = units.words(_BRACKETS.sub(" ", unicodedata.normalize("NFKC", heading[:200])))
    if len(own) > MAX_WORDS:
        return ()
    runs = [(i, i + n) for n in range(len(own), 0, -1) for i in range(len(own) - n + 1)]
    return tuple(
        ("".join(own[i:j]), ", ".join(filter(None, map(" ".join, (own[:i], own[j:])))))
        for i, j in [*runs, (0, 0)]
        if not {"total", "avg", "average", "max", "min"} & {*own[:i], *own[j : j + 1]}
        or own[j:] == ["min"]
    )


def _unit_text(heading: str, kind: units.Kind | None) -> str:
    """What a heading that is known to be a column of this kind says of its unit."""
    bracketed = _bracketed(heading)
    if kind is None:
        return ""
    own = units.words(_BRACKETS.sub(" ", unicodedata.normalize("NFKC", heading[:200])))
    tails = (" ".join(own[i:]) for i in range(len(own)))
    heads = (" ".join(own[:i]) for i in range(len(own) - 1, 0, -1))
    beside = [
        next((text for text in texts if _says_a_unit(text, kind)), "") for texts in (heads, tails)
    ]
    if beside[1] == " ".join(own):
        beside[0] = ""
    return ", ".join(filter(None, (*beside, bracketed)))


def _says_a_unit(text: str, kind: units.Kind) -> bool:
    """`Truck` in `Truck capacity` is no unit, and nor is `Unit` in `Unit cost`."""
    unit = units.parse(text, kind)
    if unit.fault and text.startswith("per "):
        return True
    counted = unit.measure and unit.measure.dimension in COUNTS
    return units.is_known(text, kind) and not counted


def _fits(text: str, column: str, kind: units.Kind, *, named: bool, usual: bool = True) -> bool:
    """Whether a unit shows that a heading which merely resembles the column is that column."""
    unit = units.parse(text, kind)
    if kind == "price" and not named:
        return any(map(is_volume, unit.per)) and bool(unit.currency or "/" in text or "per" in text)
    if kind in units.MONEY and not named:
        return any(per.dimension == "length" for per in unit.per) and not any(
            map(is_volume, unit.per)
        )
    if kind in units.MONEY:
        return not (usual and column == "fixed_cost" and any(map(is_volume, unit.per)))
    if unit.currency or (unit.measure is None and not (named and kind in ("volume", "count"))):
        return False
    if kind == "length" and any(per.dimension == "time" for per in unit.per) != (column == "speed"):
        return column == "speed" and named and unit.measure is not None
    if column == "demand" and unit.measure == TRUCK:
        return bool(_LOADS.search(text))
    if kind == "volume" and not named:
        return bool(unit.measure and is_volume(unit.measure)) and (
            (TRUCK in unit.per) == (column == "capacity")
        )
    if unit.measure is None:
        return not usual
    return is_volume(unit.measure) if kind == "volume" else unit.measure.dimension == kind

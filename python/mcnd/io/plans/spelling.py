"""Finds the instance's names in a plan's text, whatever stands between them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import cached_property

from mcnd.data.instance import Instance
from mcnd.data.labels import arcs_by_leg
from mcnd.io.limits import MAX_LEGS
from mcnd.io.network.listed_paths import MAX_NAME_PIECES, split_names
from mcnd.io.network.names import Names
from mcnd.io.plan_tables import ARC_SEPARATOR
from mcnd.io.tables.cells import as_shown

_WORD = re.compile(r"[^\W_]+")
_LINKS = ("to", "via", "then", "and", "thru", "through", "nach", "über", "naar", "vers", "à")
_VIA = re.compile(r"\b(?:via|über)\b", re.IGNORECASE)
_SEPARATORS = (r"\s[-\u2013\u2014]+\s", r"\sto\s", ",", ";", r"\|", "/", r"\n", r"[-\u2013\u2014]")


class Known:
    """A workbook's id that is shown as `007` is also known as the `7` that it stores."""

    def __init__(self, ids: Sequence[str], stored: Sequence[str]) -> None:
        self.names = Names(ids)
        pairs = zip(stored, ids, strict=True) if stored is not ids else ()
        self.aliases = {alias: name for alias, name in pairs if alias not in self.names}

    def find(self, cell: str) -> str | None:
        return self.names.find(as_shown(cell)) or self.names.find(cell) or self.aliases.get(cell)

    def spelled(self, cells: Sequence[str]) -> list[str]:
        """Unknown names are kept."""
        if set(map(type, cells)) == {str} and self.names.issuperset(cells):
            return list(cells)
        return [str(cell and (self.find(cell) or as_shown(cell))) for cell in cells]


class Spelling:
    def __init__(self, instance: Instance) -> None:
        labels = instance._labels
        stored = labels.stored or labels
        self.instance = instance
        self.nodes, self.arcs = Known(labels.nodes, stored.nodes), Known(labels.arcs, stored.arcs)
        self.commodities = Known(labels.commodities, stored.commodities)

    @cached_property
    def ends(self) -> dict[str, tuple[str, str]]:
        """Each commodity's origin and destination."""
        data, nodes = self.instance._data, self.instance.node_ids
        ends = zip(data.origin.tolist(), data.destination.tolist(), strict=True)
        named = ((nodes[origin], nodes[destination]) for origin, destination in ends)
        return dict(zip(self.instance.commodity_ids, named, strict=True))

    def stops(self, cell: str) -> tuple[str, ...]:
        """The nodes in a cell. If some are unknown, it is cut so as to show which."""
        text = as_shown(cell)
        if self.nodes.names.issuperset(pieces := text.split(">")):
            return tuple(pieces)
        pieces = split_names(text, self.nodes.names)
        if self.nodes.names.issuperset(pieces):
            return tuple(pieces)
        if len(parts := _VIA.split(text)) == 2:
            ends, between = map(self._search, parts)
            if ends and between and len(ends) == 2:
                return ends[0], *between, ends[1]
        if found := self._search(text):
            return found
        if len(pieces) == 1:
            cuts = ([piece.strip() for piece in re.split(mark, text)] for mark in _SEPARATORS)
            pieces = max([pieces, *cuts], key=lambda cut: sum(map(bool, map(self.nodes.find, cut))))
        return tuple(self.nodes.spelled(pieces))

    def arc_ids(self, cell: str) -> tuple[str, ...]:
        """Joined by `|` as a plan is written, or by `>` as in the paths table."""
        text, known = as_shown(cell), self.arcs.names
        if not text or text in known:
            return (str(text),) if text else ()
        if ARC_SEPARATOR in text:
            pieces = _rejoined(text.split(ARC_SEPARATOR), known)
        else:
            pieces = [*map(str.strip, text.split("|"))] if "|" in text else split_names(text, known)
        return tuple(self.arcs.spelled(pieces))

    def _search(self, text: str) -> tuple[str, ...] | None:
        """Of the ways to read the words as nodes, that with the fewest missing lanes, then nodes.

        There may be several where one name holds another, as `Kansas City` and `Kansas` do.
        """
        words = _words(text)
        if len(words) > MAX_LEGS:
            return None
        links = [word for word in _LINKS if (word,) not in self._by_words]
        # Per number of words read, and by the last node: the missing lanes, and the nodes.
        best: list[dict[str, tuple[int, tuple[str, ...]]]] = [{} for _ in range(len(words) + 1)]
        best[0][""] = 0, ()

        def offer(end: int, missing: int, nodes: tuple[str, ...]) -> None:
            rival = best[end].get(nodes[-1])
            if rival is None or (missing, len(nodes)) < (rival[0], len(rival[1])):
                best[end][nodes[-1]] = missing, nodes

        for start, word in enumerate(words):
            for last, (missing, nodes) in best[start].items():
                if nodes and word in links and start + 1 < len(words):
                    offer(start + 1, missing, nodes)
                for end in range(start + 1, min(start + MAX_NAME_PIECES, len(words)) + 1):
                    alike = self._by_words.get(words[start:end], ())
                    for node in (own for own in alike if len(alike) == 1 or own in text):
                        is_missing = bool(nodes) and (last, node) not in self._legs
                        offer(end, missing + is_missing, (*nodes, node))
        readings = best[-1].values()
        return min(readings, key=lambda own: (own[0], len(own[1])))[1] if readings else None

    @cached_property
    def _by_words(self) -> dict[tuple[str, ...], list[str]]:
        found: dict[tuple[str, ...], list[str]] = {}
        for text, node in (
            {node: node for node in self.instance.node_ids} | self.nodes.aliases
        ).items():
            found.setdefault(_words(text), []).append(node)
        return found

    @cached_property
    def _legs(self) -> set[tuple[str, str]]:
        return set(arcs_by_leg(self.instance._data, self.instance.node_ids))


def _words(text: str) -> tuple[str, ...]:
    return tuple(_WORD.findall(text.casefold()))


def _rejoined(pieces: list[str], known: Names) -> list[str]:
    """An id may itself hold the separator."""
    ids, start = [], 0
    while start < len(pieces):
        ends = range(start + 1, min(start + MAX_NAME_PIECES, len(pieces)) + 1)
        end = next((e for e in ends if ARC_SEPARATOR.join(pieces[start:e]) in known), start + 1)
        ids.append(ARC_SEPARATOR.join(pieces[start:end]))
        start = end
    return ids

"""The names of a model's rows and columns.

A name is a kind, then for each node, arc or commodity its position in its table (from 1) and what
is safe of its id: `flow_k7.K7_a12.V1.FC2`. The positions keep names distinct and traceable. A hub
is an arc `hub.n3.FC2`, from the node `n3.FC2.in`.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence

from mcnd import _core

Ids = tuple[Sequence[str], Sequence[str], Sequence[str]]
"""The ids of the nodes, arcs and commodities."""

MAX_ID_LENGTH = 24
"""Keeps whole names under the 100 characters that CBC's readers allow."""


class Names:
    def __init__(self, core: _core.mip.Formulation, ids: Ids) -> None:
        self._core = core
        self.nodes, self.arcs, self.commodities = map(_tags, "nak", ids)
        self.arcs += [f"hub.{self.nodes[node]}" for node in core.hubs()]
        self.nodes += [f"{self.nodes[node]}.in" for node in core.hubs()]

    def columns(self) -> list[str]:
        arcs, commodities = self.arcs, self.commodities
        frequencies: Counter[tuple[int, int]] = Counter()

        def name(kind: str, owner: int, detail: int) -> str:
            if kind in ("level", "mix"):
                return f"{kind}_{arcs[owner]}_{detail}"
            if kind in ("units", "extra", "spare", "empty", "headway"):
                return f"{kind}_{arcs[owner]}"
            if kind in ("flow", "delay", "next"):
                return f"{kind}_{commodities[owner]}_{arcs[detail]}"
            if kind == "path":
                frequencies[owner, detail] += 1
                number = frequencies[owner, detail]
                return f"path_{commodities[owner]}_{detail + 1}" + f"_{number}" * (number > 1)
            return f"direct_{commodities[owner]}"

        return [name(*label) for label in self._core.column_labels()]


def _tags(letter: str, ids: Sequence[str]) -> list[str]:
    cleaned = (re.sub(r"[^A-Za-z0-9]+", ".", text)[:MAX_ID_LENGTH] for text in ids)
    return [
        f"{letter}{place}.{text.strip('.')}".rstrip(".") for place, text in enumerate(cleaned, 1)
    ]

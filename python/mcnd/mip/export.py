"""Names a model's rows and columns, and writes it to a file.

A name is a kind, then for each node, arc or commodity its position in its table (from 1) and what
is safe of its id: `flow_k7.K7_a12.V1.FC2`. The positions keep names distinct and traceable.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path

from mcnd.data.arrays import NetworkData
from mcnd.errors import InputError
from mcnd.io.atomic import replacing
from mcnd.mip.formats import WRITERS, NamedModel, Writer
from mcnd.mip.formulation import Formulation
from mcnd.mip.matrix import Rows, stack

Names = tuple[Sequence[str], Sequence[str], Sequence[str]]
"""The ids of the nodes, arcs and commodities."""

MAX_ID_LENGTH = 24
"""Keeps whole names under the 100 characters that CBC's readers allow."""


def writer_for(path: Path) -> Writer:
    if path.suffix.lower() not in WRITERS:
        raise InputError(f"{path}: a model file's name must end in {' or '.join(WRITERS)}")
    return WRITERS[path.suffix.lower()]


def export_model(
    path: Path,
    writer: Writer,
    formulation: Formulation,
    data: NetworkData,
    names: Names,
    cuts: tuple[Rows, list[tuple[str, int]]] | None,
) -> None:
    nodes, arcs, commodities = map(_tags, "nak", names)
    core = formulation.core

    def column_name(kind: str, owner: int, detail: int) -> str:
        if kind == "level":
            return f"level_{arcs[owner]}_{detail}"
        if kind == "units":
            return f"units_{arcs[owner]}"
        if kind == "flow":
            return f"flow_{commodities[owner]}_{arcs[detail]}"
        if kind == "path" and data.paths is not None:
            return f"path_{commodities[owner]}_{detail - data.paths.first[owner] + 1}"
        return f"direct_{commodities[owner]}"

    routing, owners = core.routing_rows()
    capacity, labels = core.capacity_rows(coarse=False)
    row_names = [
        f"route_{commodities[k]}" if node is None else f"balance_{commodities[k]}_{nodes[node]}"
        for k, node in owners
    ]
    row_names += [f"{family}_{arcs[arc]}" for family, arc in labels]
    blocks, labels = core.block_rows()
    parts = [Rows(*routing), Rows(*capacity), Rows(*blocks)]
    if cuts is not None:
        parts.append(cuts[0])
        labels += cuts[1]
    row_names += [
        f"{family.replace('-', '')}{number}_{arcs[arc]}"
        for number, (family, arc) in enumerate(labels, 1)
    ]
    column_names = [column_name(*label) for label in core.column_labels()]
    model = NamedModel(formulation.columns(), stack(*parts), column_names, row_names)
    with replacing(path) as scratch, scratch.open("w", encoding="ascii", newline="\n") as file:
        file.writelines(f"{line}\n" for line in writer(model))


def _tags(letter: str, ids: Sequence[str]) -> list[str]:
    cleaned = (re.sub(r"[^A-Za-z0-9]+", ".", text)[:MAX_ID_LENGTH] for text in ids)
    return [
        f"{letter}{place}.{text.strip('.')}".rstrip(".") for place, text in enumerate(cleaned, 1)
    ]

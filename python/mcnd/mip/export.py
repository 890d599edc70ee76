"""Names a model's rows and columns, and writes it to a file.

A name is a kind, then for each node, arc or commodity its position in its table (from 1) and what
is safe of its id: `flow_k7.K7_a12.V1.FC2`. The positions keep names distinct and traceable. A hub
is an arc `hub.n3.FC2`, from the node `n3.FC2.in`.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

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
    names: Names,
    cuts: tuple[Rows, list[tuple[str, int]]] | None,
) -> None:
    nodes, arcs, commodities = map(_tags, "nak", names)
    core = formulation.core
    arcs += [f"hub.{nodes[node]}" for node in core.hubs()]
    nodes += [f"{nodes[node]}.in" for node in core.hubs()]
    frequencies: Counter[tuple[int, int]] = Counter()

    def column_name(kind: str, owner: int, detail: int) -> str:
        if kind in ("level", "mix"):
            return f"{kind}_{arcs[owner]}_{detail}"
        if kind in ("units", "extra", "headway"):
            return f"{kind}_{arcs[owner]}"
        if kind in ("flow", "delay"):
            return f"{kind}_{commodities[owner]}_{arcs[detail]}"
        if kind == "path":
            frequencies[owner, detail] += 1
            number = frequencies[owner, detail]
            return f"path_{commodities[owner]}_{detail + 1}" + f"_{number}" * (number > 1)
        return f"direct_{commodities[owner]}"

    routing, owners = core.routing_rows()
    capacity, labels = core.capacity_rows(coarse=False)
    row_names = [
        f"route_{commodities[k]}" if node is None else f"balance_{commodities[k]}_{nodes[node]}"
        for k, node in owners
    ]
    row_names += [f"{family}_{arcs[arc]}" for family, arc in labels]
    times, time_labels = core.time_rows()
    for number, (kind, k, a) in enumerate(time_labels, 1):
        tags = ([] if k is None else [commodities[k]]) + ([] if a is None else [arcs[a]])
        row_names.append("_".join([f"{kind}{number}", *tags]))
    (needs, labels), (blocks, block_labels) = core.need_rows(), core.block_rows()
    labels += block_labels
    parts = [Rows(*part) for part in (routing, capacity, times, needs, blocks)]
    if cuts is not None:
        parts.append(cuts[0])
        labels += cuts[1]
    row_names += [
        f"{family.replace('-', '')}{number}_{arcs[arc]}"
        for number, (family, arc) in enumerate(labels, 1)
    ]
    column_names = [column_name(*label) for label in core.column_labels()]
    model = NamedModel(
        formulation.columns(), stack(*parts), column_names, row_names, core.integer_count()
    )
    with replacing(path) as scratch, scratch.open("w", encoding="ascii", newline="\n") as file:
        file.writelines(f"{line}\n" for line in writer(model))


def _tags(letter: str, ids: Sequence[str]) -> list[str]:
    cleaned = (re.sub(r"[^A-Za-z0-9]+", ".", text)[:MAX_ID_LENGTH] for text in ids)
    return [
        f"{letter}{place}.{text.strip('.')}".rstrip(".") for place, text in enumerate(cleaned, 1)
    ]

"""Writes a model to a file, with a name for each row and column."""

from __future__ import annotations

from collections import Counter
from pathlib import Path

from mcnd.errors import InputError
from mcnd.io.atomic import replacing
from mcnd.mip.formats import WRITERS, NamedModel, Writer
from mcnd.mip.formulation import Formulation
from mcnd.mip.matrix import Rows, stack
from mcnd.mip.names import Ids, Names


def writer_for(path: Path) -> Writer:
    if path.suffix.lower() not in WRITERS:
        raise InputError(f"{path}: a model file's name must end in {' or '.join(WRITERS)}")
    return WRITERS[path.suffix.lower()]


def export_model(
    path: Path,
    writer: Writer,
    formulation: Formulation,
    ids: Ids,
    cuts: tuple[Rows, list[tuple[str, int]]] | None,
) -> None:
    core, names = formulation.core, Names(formulation.core, ids)
    nodes, arcs, commodities = names.nodes, names.arcs, names.commodities
    routing, owners = core.routing_rows()
    capacity, labels = core.capacity_rows(coarse=False)
    row_names = [
        f"route_{commodities[k]}" if node is None else f"balance_{commodities[k]}_{nodes[node]}"
        for k, node in owners
    ]
    repeats: Counter[tuple[str, int]] = Counter()
    for family, arc in labels:
        repeats[family, arc] += 1
        number = repeats[family, arc]
        row_names.append(f"{family}{number if number > 1 else ''}_{arcs[arc]}")
    rules, rule_labels = core.rule_rows()
    for number, (kind, k, a) in enumerate(rule_labels, 1):
        tags = ([] if k is None else [commodities[k]]) + ([] if a is None else [arcs[a]])
        row_names.append("_".join([f"{kind}{number}", *tags]))
    (needs, labels), (blocks, block_labels) = core.need_rows(), core.block_rows()
    labels += block_labels
    parts = [Rows(*part) for part in (routing, capacity, rules, needs, blocks)]
    if cuts is not None:
        parts.append(cuts[0])
        labels += cuts[1]
    row_names += [
        f"{family.replace('-', '')}{number}_{arcs[arc]}"
        for number, (family, arc) in enumerate(labels, 1)
    ]
    model = NamedModel(
        formulation.columns(), stack(*parts), names.columns(), row_names, core.integer_count()
    )
    with replacing(path) as scratch, scratch.open("w", encoding="ascii", newline="\n") as file:
        file.writelines(f"{line}\n" for line in writer(model))

"""Capacities, demands and throughputs, times the least power of ten that makes them all whole."""

from __future__ import annotations

from decimal import Decimal
from typing import NamedTuple

import numpy as np

from mcnd.data.arrays import MAX_VOLUME, UNLIMITED, Ints
from mcnd.io.tables import numerals
from mcnd.io.tables.table import Table


class Volumes(NamedTuple):
    capacity: Ints
    demand: Ints
    max_throughput: Ints
    scale: int


def read_volumes(arcs: Table, commodities: Table, nodes: Table) -> Volumes:
    zero = Decimal(0)
    capacity = numerals.parse_column(arcs, "capacity", _capacity, zero, required=True)
    demand = numerals.parse_column(commodities, "demand", numerals.volume, zero, required=True)
    throughput = numerals.parse_column(nodes, "max_throughput", numerals.volume, Decimal(UNLIMITED))
    places, finest = 0, (arcs, 0)
    for table, values in ((arcs, capacity), (commodities, demand), (nodes, throughput)):
        for value in dict.fromkeys(values):
            if (own := -int(value.as_tuple().exponent)) > places:
                places, finest = own, (table, values.index(value))
    scale = 10**places

    def scaled(values: list[Decimal]) -> list[int]:
        return [top * scale // bottom for top, bottom in map(Decimal.as_integer_ratio, values)]

    capacities, demands = scaled(capacity), scaled(demand)
    # All demands together are within the limit, so a larger throughput cannot bind.
    limits = [limit if limit <= MAX_VOLUME else UNLIMITED for limit in scaled(throughput)]
    largest = max(sum(demands), max(capacities, default=0))
    if largest > MAX_VOLUME * scale:
        cause = f"the demands add up to more than the limit of {MAX_VOLUME:.1e}"
        commodities.problems.error(commodities.source, None, cause)
    elif largest > MAX_VOLUME:
        cause = f"{places} decimal places are too many to hold volumes this large exactly"
        finest[0].error(finest[1], f"{cause}; round the demands and capacities")
    if largest > MAX_VOLUME:
        capacities, demands = [0] * len(arcs), [0] * len(commodities)
    return Volumes(
        np.array(capacities, np.int64),
        np.array(demands, np.int64),
        np.array(limits, np.int64),
        scale,
    )


def _capacity(cell: str, decimal: str | None) -> Decimal:
    if not (value := numerals.volume(cell, decimal)):
        raise ValueError("is zero; to close an arc, set max_units to 0")
    return value

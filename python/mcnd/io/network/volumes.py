"""Capacities, demands and throughputs, times the least power of ten that makes them all whole.

Where that would pass `MAX_VOLUME`, computed numbers are rounded at the finest scale that fits.
Demands go down and limits up, so that three thirds still fill one truck, and a lower bound holds
for the numbers as given.
"""

from __future__ import annotations

from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from typing import NamedTuple

import numpy as np

from mcnd.data.arrays import MAX_VOLUME, UNLIMITED, Ints
from mcnd.io.limits import MAX_DECIMALS
from mcnd.io.problems import quoted
from mcnd.io.tables import numerals
from mcnd.io.tables.cells import Computed
from mcnd.io.tables.table import Table

_DOUBLE = Context(prec=15)
"""The digits that floating-point arithmetic gets right."""
_WIDE = Context(prec=60)

_SHORT = 12
"""Digits of a number that is taken as exact once the noise is off."""
_LONG = 8
"""Digits that nobody types more than once in a column."""
_COARSEST = Decimal("1e-5")
"""The most that rounding may change a demand by, as a share of the mean."""


class Volumes(NamedTuple):
    capacity: Ints
    demand: Ints
    max_throughput: Ints
    scale: int


@dataclass
class _Column:
    table: Table
    name: str
    values: list[Decimal]

    @property
    def places(self) -> int:
        return max(map(_places, set(self.values)), default=0)

    def scaled(self, scale: int) -> list[int]:
        return [top * scale // bottom for top, bottom in map(Decimal.as_integer_ratio, self.values)]


def read_volumes(arcs: Table, commodities: Table, nodes: Table) -> Volumes:
    return _scaled(
        _column(arcs, "capacity", required=True),
        _column(commodities, "demand", required=True),
        _column(nodes, "max_throughput", Decimal(UNLIMITED)),
    )


def read_further_volumes(arcs: Table, commodities: Table, number: int) -> Volumes:
    """Each measure has a scale of its own. An empty capacity is no limit."""
    capacity, demand = _column(arcs, f"capacity_{number}"), _column(commodities, f"demand_{number}")
    volumes = _scaled(capacity, demand, _Column(arcs, "", []))
    return volumes._replace(capacity=np.where(volumes.capacity, volumes.capacity, UNLIMITED))


def _column(
    table: Table, name: str, empty: Decimal = Decimal(0), *, required: bool = False
) -> _Column:
    parse = _capacity if name.startswith("capacity") else numerals.volume
    return _Column(table, name, numerals.parse_column(table, name, parse, empty, required=required))


def _scaled(capacity: _Column, demand: _Column, throughput: _Column) -> Volumes:
    columns, commodities = (capacity, demand, throughput), demand.table
    places = max(column.places for column in columns)
    capacities, demands = capacity.scaled(10**places), demand.scaled(10**places)
    largest = max(sum(demands), max(capacities, default=0))
    if largest > MAX_VOLUME * 10**places:
        cause = f"the demands add up to more than the limit of {MAX_VOLUME:.1e}"
        commodities.problems.error(commodities.source, None, cause)
        capacities, demands = [0] * len(capacities), [0] * len(demands)
    elif largest > MAX_VOLUME or places > MAX_DECIMALS:
        fitting = (
            p for p in range(MAX_DECIMALS, 0, -1) if largest * 10**p <= MAX_VOLUME * 10**places
        )
        finest = next(fitting, 0)
        mean = _WIDE.divide(sum(demands), 10**places * max(len(demands), 1))
        fine_enough = not mean or Decimal(1).scaleb(-finest) <= _COARSEST * mean
        for column in columns:
            if column.places > finest:
                _round(column, finest, fine_enough)
        places = max(column.places for column in columns)
        capacities, demands = capacity.scaled(10**places), demand.scaled(10**places)
    # All demands together are within the limit, so a larger throughput cannot bind.
    limits = [n if n <= MAX_VOLUME else UNLIMITED for n in throughput.scaled(10**places)]
    return Volumes(
        np.array(capacities, np.int64),
        np.array(demands, np.int64),
        np.array(limits, np.int64),
        10**places,
    )


def _round(column: _Column, places: int, fine_enough: bool) -> None:
    """Bring the column within `places`. A typed number that has more is an error."""
    table, cells = column.table, column.table.cells(column.name)
    direction = ROUND_FLOOR if column.name.startswith("demand") else ROUND_CEILING
    several = sum(_digits(v) >= _LONG and _places(v) > 2 for v in set(column.values)) > 1
    changed = []
    for index, value in enumerate(column.values):
        computed = _digits(value) >= _DOUBLE.prec or isinstance(cells[index], Computed)
        if _places(value) <= (0 if computed else places):
            continue
        rounded = _denoised(value, direction) if computed else value
        if _places(rounded) > places:
            typed = not computed and not (several and _digits(value) >= _LONG)
            # Every load is a multiple of the scale, so a throughput loses nothing below it.
            lossless = typed and column.name == "max_throughput"
            step = Decimal(1).scaleb(-places)
            rounded = rounded.quantize(step, ROUND_FLOOR if lossless else direction, _WIDE)
            if not lossless and (typed or not fine_enough):
                table.error(index, _too_fine(column.name, cells[index], value))
        column.values[index] = rounded.normalize(_WIDE)
        if rounded != value:
            changed.append(index)
    if changed:
        first = changed[0]
        others = f", and {len(changed) - 1:,} more likewise" * (len(changed) > 1)
        given = "" if isinstance(cells[first], Computed) else f" {quoted(cells[first])}"
        cause = f"{column.name}{given} is rounded to {column.values[first]:f}"
        table.warn("columns of rounded volumes", first, cause + others)


def _denoised(value: Decimal, direction: str) -> Decimal:
    """3.3000000000000003 as 3.3. Any other number's last digit is in doubt, and goes."""
    snapped = value.normalize(_DOUBLE)
    if _digits(snapped) <= _SHORT:
        return snapped
    return value.normalize(Context(prec=_DOUBLE.prec - 1, rounding=direction))


def _too_fine(column: str, cell: str, value: Decimal) -> str:
    if _places(value) > MAX_DECIMALS and _digits(value) < _DOUBLE.prec:
        return f"{column} {quoted(cell)} has more than {MAX_DECIMALS} decimal places; round it"
    return (
        f"{_places(value)} decimal places are too many to hold volumes this large exactly; "
        "round the demands and capacities"
    )


def _places(value: Decimal) -> int:
    return max(0, -int(value.as_tuple().exponent))


def _digits(value: Decimal) -> int:
    return len(value.as_tuple().digits)


def _capacity(cell: str, decimal: str | None) -> Decimal:
    if not (value := numerals.volume(cell, decimal)):
        raise ValueError("is zero; to close an arc, set max_units to 0")
    return value

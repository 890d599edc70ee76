"""Volumes that are counts: of pieces, of truckloads, or of unnamed units."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction

from mcnd.io.network.quantities import Quantity, number
from mcnd.io.tables.header import named, option
from mcnd.io.tables.measures import TRUCK, UNIT, Measure

SHARES = (Decimal("0.02"), Decimal(20))
"""The shares of a truck between which a typical shipment looks measured like the truck."""

FEW = 10
"""A capacity of less than this, with no unit, may count truckloads: it is a train or a convoy."""


def multiply_pieces(found: list[Quantity]) -> list[Quantity]:
    """With a `demand_each`, the demand counts pieces, and their product takes its place."""
    sizes = [q for q in found if q.column == "demand_each"]
    if not sizes:
        return found
    table = sizes[0].table
    counts = [number(cell, table) for cell in table.columns["demand"]]
    for index in (index for index, count in enumerate(counts) if count is None):
        table.error(index, f"{named(table.headings['demand'])} is no number of pieces")
    for quantity in sizes:
        quantity.scale(Fraction(1), counts)
        quantity.note("conversions", f"is multiplied by {named(table.headings['demand'])}")
    others = [q for q in found if q.column != "demand"]
    for quantity in sizes:
        quantity.column = "demand"
    table.columns["demand"] = table.columns.pop("demand_each")
    table.headings["demand"] = table.headings.pop("demand_each")
    return others


def settle_counts(volumes: Sequence[Quantity]) -> None:
    """`volumes` are those of one measure."""
    demands = [q for q in volumes if q.stem == "demand"]
    capacities = [q for q in volumes if q.stem == "capacity"]
    if len({q.unit for q in demands}) == 1:
        for quantity in volumes:
            if quantity.column == "demand_sd" and not quantity.unit.stated:
                quantity.unit = demands[0].unit
    if capacities:
        for quantity in volumes:
            if quantity.unit.measure == TRUCK and quantity.stem != "capacity":
                _fill_trucks(quantity, capacities)
    _drop_generic_units(volumes, demands, capacities)


def _fill_trucks(loads: Quantity, capacities: Sequence[Quantity]) -> None:
    first = capacities[0]
    held = first.unit.measure
    sizes = {
        (number(q.table.columns[q.column][i], q.table), q.unit)
        for q in capacities
        for i in q.indices
    }
    values = [size for size, _ in sizes if size]
    if not values or held in (TRUCK, UNIT) or (held is None and max(values) < FEW):
        return
    if held is None or len(values) > 1:
        why = "the trucks differ in size" if held else f"{first} states no unit"
        stated = option(
            first.schema, "capacity", f"{first.table.headings[first.column].text} (UNIT)"
        )
        way = f'if a truck takes one, use --set "{first.schema.name}.capacity=1 truckload"'
        loads.refuse(f"counts truckloads, and {why}; {way}" + f", or else {stated}" * (not held))
    else:
        loads.scale(Fraction(values[0]))
        loads.note("conversions", f"counts truckloads, and is multiplied by {first}")
    loads.unit = dataclasses.replace(
        loads.unit, measure=first.unit.measure, multiple=first.unit.multiple
    )


def _drop_generic_units(
    volumes: Sequence[Quantity], demands: Sequence[Quantity], capacities: Sequence[Quantity]
) -> None:
    """`(units)` may be pallets or cases. It is a weight or a space only if the sizes agree."""
    generic = [q for q in volumes if q.unit.measure == UNIT]
    physical = next(filter(_is_physical, (q.unit.measure for q in volumes)), None)
    if generic and physical and demands and capacities:
        share = demands[0].typical() / (capacities[0].typical() or 1)
        too_small = demands[0] in generic and share < SHARES[0]
        if too_small or share > SHARES[1]:
            return
    for quantity in generic:
        quantity.unit = dataclasses.replace(quantity.unit, measure=None)
        if physical:
            quantity.note("assumed units", f"is taken to be in {physical.name}")


def _is_physical(measure: Measure | None) -> bool:
    return measure is not None and measure.dimension in ("weight", "space")

"""Turns costs that are stated per mile, per kg or in thousands into what their columns mean."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction

from mcnd.io.network.choosing import dimension
from mcnd.io.network.prices import by_length
from mcnd.io.network.quantities import EXACT, Quantity, number
from mcnd.io.tables.cells import Computed, squeezed
from mcnd.io.tables.header import option
from mcnd.io.tables.measures import HUNDREDWEIGHT, TRUCK, UNIT, Measure, is_volume, ratio
from mcnd.io.tables.table import Table
from mcnd.io.tables.vocabulary import ARCS, LANE_TABLES, SURCHARGES

_PER_TRUCK = ("fixed_cost", "length_cost", "extra_cost", "empty_cost", "min_charge", *SURCHARGES)
_PER_SHIPMENT = ("direct_cost", "cost")


class _Refusal(Exception):
    pass


def convert_rates(
    costs: Sequence[Quantity],
    tables: Mapping[str, Table],
    volume: Measure | None,
    mixed: bool,
    length: Measure | None,
) -> None:
    """`volume` and `length` are the units in force. `mixed` volumes were stated in several."""
    _check_currencies(costs)
    rates = _Rates(tables, volume, mixed, length)
    in_several_sizes = len({quantity.unit.multiple for quantity in costs}) > 1
    for quantity in costs:
        try:
            rates.convert(quantity, quantity.unit.multiple if in_several_sizes else Fraction(1))
        except _Refusal as refusal:
            quantity.refuse(str(refusal))
    for quantity in rates.by_volume:
        _move_to_unit_cost(quantity)


def _check_currencies(costs: Sequence[Quantity]) -> None:
    """A sign in a cell is often a spreadsheet's default format, so it only raises a doubt."""
    stated = sorted((q for q in costs if q.unit.currency), key=lambda q: q.sign_only)
    for index, quantity in enumerate(stated):
        others = (q for q in stated[:index] if not q.unit.currency & quantity.unit.currency)
        if other := next(others, None):
            cause = f"is in another currency than {other}"
            if quantity.sign_only:
                quantity.note("currencies", f"{cause}, and is added up unconverted")
            else:
                quantity.refuse(f"{cause}, and no exchange rate is known")


class _Rates:
    def __init__(
        self,
        tables: Mapping[str, Table],
        volume: Measure | None,
        mixed: bool,
        length: Measure | None,
    ) -> None:
        self._commodities = tables["commodities"]
        self._volume, self._mixed, self._length = volume, mixed, length
        self._assumed_by: Quantity | None = None
        self.by_volume: list[Quantity] = []

    def convert(self, cost: Quantity, factor: Fraction) -> None:
        steps = [f"is multiplied by {float(factor):,.15g}"] * (factor != 1)
        per_volume, per_length = self._divisors(cost)
        by: list[Decimal | None] | None = None
        if per_volume:
            own, assumed = self._volume_factor(cost, per_volume)
            factor *= own
            if own != 1 and self._volume:
                steps.append(f"is converted to a price per {self._volume.name}{assumed}")
            if cost.column in _PER_SHIPMENT:
                by = self._demands(cost.table)
                steps.append("is multiplied by each shipment's demand")
            elif cost.column == "fixed_cost":
                self.by_volume.append(cost)
                steps.append("is read as the unit_cost")
        if per_length or cost.column == "length_cost":
            by = self._lengths(cost)
            assumed = ""
            if per_length and self._length:
                factor *= ratio(self._length, per_length)[0]
            elif per_length:
                factor /= per_length.multiple
                assumed = f", taken to be in {per_length.name.lstrip('0123456789 ')}"
            steps.append(f"is multiplied by each arc's length{assumed}")
        if steps:
            cost.scale(factor, by)
            cost.note("conversions", " and ".join(steps))

    def _divisors(self, cost: Quantity) -> tuple[Measure | None, Measure | None]:
        """The volume and the length that the cost is per. `UNIT` is the demand's own unit."""
        column, per = cost.column, [m for m in cost.unit.per if m.dimension != "time"]
        lengths = [measure for measure in per if measure.dimension == "length"]
        volumes = [measure for measure in per if is_volume(measure)] or [UNIT] * (UNIT in per)
        counts = [measure for measure in per if measure not in (*lengths, *volumes, UNIT)]
        if cost.schema.name == "direct_rates" and cost.kind == "cost":
            if volumes:
                way = option(cost.schema, "unit_cost", cost.table.headings[column].text)
                raise _Refusal(f"is a price per volume, not per shipment; read it with {way}")
        elif column in _PER_TRUCK:
            volumes = [measure for measure in volumes if not self._is_vehicle(measure)]
            if volumes and not (column == "fixed_cost" and cost.own_text):
                way = option(cost.schema, "unit_cost", cost.table.headings[column].text)
                raise _Refusal(f"is a price per volume, not per truck; read it with {way}")
        elif column == "opening_cost" and (volumes or counts):
            raise _Refusal("must be paid once, and not per anything")
        elif cost.kind == "price" and not volumes:
            if lengths and column == "unit_cost" and cost.schema.name in LANE_TABLES:
                way = option(cost.schema, "length_cost", cost.table.headings[column].text)
                raise _Refusal(f"may be per truck or per volume; if per truck, read it with {way}")
            if counts and counts[0].dimension != "transfers":
                raise _Refusal(f"counts {counts[0].name}, and must be a price per volume")
            volumes = [UNIT]
        elif column in _PER_SHIPMENT and TRUCK in counts:
            cost.note("assumed units", "is taken as the price of the whole shipment")
        if len(volumes) > 1 or len(lengths) > 1:
            raise _Refusal("names two units")
        if lengths and cost.schema.name not in LANE_TABLES:
            raise _Refusal("is a rate by distance, and only arcs have a length")
        return next(iter(volumes), None), next(iter(lengths), None)

    def _is_vehicle(self, measure: Measure) -> bool:
        """A container is the unit that an arc buys, unless freight is counted in containers."""
        if measure == UNIT:
            return True
        boxed = measure.dimension in ("containers", "TEU")
        return boxed and not (self._volume and self._volume.dimension == measure.dimension)

    def _volume_factor(self, cost: Quantity, per: Measure) -> tuple[Fraction, str]:
        if per == UNIT:
            if self._mixed:
                raise _Refusal("does not say what it is per, and the volumes are in several units")
            return Fraction(1), ""
        if self._volume is None:
            heading = self._commodities.headings.get("demand")
            implied = heading and dimension(self._commodities, heading)
            # Nobody counts freight in hundredweights, so their prices say nothing of the demand.
            if implied not in (None, per.dimension) or per == HUNDREDWEIGHT or per.multiple != 1:
                raise _Refusal(f"is per {per.name}, and the demand does not state such a unit")
            self._volume, self._assumed_by = per, cost
            cost.note("assumed units", f"is the only sign of the demand's unit: {per.name}")
        if self._assumed_by and per != self._volume:
            raise _Refusal(
                f"is per another unit than {self._assumed_by}, and the demand states none"
            )
        if per.dimension != self._volume.dimension:
            raise _Refusal(f"is per {per.name}, and the volumes are in {self._volume.name}")
        return ratio(self._volume, per)

    def _demands(self, table: Table) -> list[Decimal | None]:
        commodities = self._commodities
        demands = [number(cell, commodities) for cell in commodities.cells("demand")]
        if table is commodities:
            return demands
        # The rows of one order share their id.
        by_id: dict[str, Decimal] = {}
        for name, demand in zip(map(squeezed, commodities.cells("id")), demands, strict=True):
            by_id[name] = EXACT.add(by_id.get(name, 0), demand or 0)
        return [by_id.get(squeezed(name)) for name in table.cells("commodity")]

    def _lengths(self, cost: Quantity) -> list[Decimal | None] | None:
        """A rate card has none yet, so its rows are marked."""
        arcs = cost.table
        if cost.schema.name == "trucks":
            marks = arcs.columns.setdefault(by_length(cost.column), [""] * len(arcs))
            for index in cost.indices:
                marks[index] = arcs.columns[cost.column][index] and "yes"
            return None
        if "length" not in arcs.columns or (self._length and self._length.dimension != "length"):
            way = option(ARCS, "length")
            raise _Refusal(f"is a rate by distance, but no length is read; name it with {way}")
        rates, lengths = arcs.columns[cost.column], arcs.columns["length"]
        for index in cost.indices:
            if not lengths[index] and number(rates[index], arcs):
                arcs.error(index, f"{cost} is a rate by distance, but length is empty")
        return [number(cell, arcs) for cell in lengths]


def _move_to_unit_cost(cost: Quantity) -> None:
    """A row whose own rate is by volume pays nothing for its trucks."""
    arcs = cost.table
    prices = arcs.columns["fixed_cost"]
    rates = arcs.columns["unit_cost"] = arcs.cells("unit_cost")
    for index in cost.indices:
        own, other = number(prices[index], arcs), number(rates[index] or "0", arcs)
        if own is not None and other is not None:
            prices[index], rates[index] = "0", Computed(f"{EXACT.add(own, other):f}")
        if (marks := arcs.columns.get(by_length("fixed_cost"))) and marks[index]:
            arcs.columns.setdefault(by_length("unit_cost"), [""] * len(arcs))[index] = "yes"

"""Numbers that their format shows in thousands or millions, as `#,##0,` shows 18 for 18,000.

The stored number counts, unless the column's unit can only be that of the number shown: tonnes or
k€ above figures that are kept in kg or euros.
"""

from __future__ import annotations

from decimal import Decimal
from fractions import Fraction

from mcnd.io.network.quantities import Quantity
from mcnd.io.problems import quoted
from mcnd.io.tables import units
from mcnd.io.tables.cells import Computed, Formatted
from mcnd.io.tables.measures import SHORT_TON

_THOUSANDFOLD = {"weight": SHORT_TON.size, "space": Fraction(1), "length": Fraction(1)}
"""The least size of a unit that is a thousand of another: a ton, a cubic metre, a kilometre."""

_MULTIPLES = {"k", "m", "mm", "mn", "mio", "tsd", "thousand", "million", "000"}


def read_scaled_cells(quantity: Quantity) -> None:
    cells = quantity.table.columns[quantity.column]
    if Formatted not in map(type, cells):
        return
    remarks = {}
    for index in quantity.indices:
        if isinstance(cell := cells[index], Formatted) and cell.scaling:
            scale, literal, text = cell.scaling
            # In `18k` the format says itself that the number is larger than its digits.
            says_so = not _MULTIPLES.isdisjoint(units.words(literal))
            if quantity.unit.multiple >= 1000 or (_is_thousandfold(quantity) and not says_so):
                cells[index] = Computed(f"{Decimal(cell) / scale:f}")
                remarks[text] = f"divided by {scale:,}, and are read as shown"
            elif not says_so:
                remarks[text] = f"divided by {scale:,}, but are read as stored"
    for text, remark in remarks.items():
        quantity.note(
            "scaled formats", f"has numbers that the format {quoted(text)} shows {remark}"
        )


def _is_thousandfold(quantity: Quantity) -> bool:
    if (measure := quantity.unit.measure) is None or measure.dimension not in _THOUSANDFOLD:
        return False
    return measure.size >= _THOUSANDFOLD[measure.dimension]

"""Columns that tell how much a shipment is, in what unit, and which rows make one."""

from __future__ import annotations

from mcnd.io.meanings.spare import Clear, Doubt, Remark, Spare, Verdict, figures, says
from mcnd.io.network.choosing import dimension, typical
from mcnd.io.network.orders import order_ids
from mcnd.io.problems import listed, quoted
from mcnd.io.tables import numerals, units
from mcnd.io.tables.header import named
from mcnd.io.tables.measures import TRUCK, is_volume
from mcnd.io.tables.schema import OWN_NAME, SYNONYM, Heading
from mcnd.io.tables.stated_units import attach

SPECK = 0.05
"""Shipments of less than this share of a truck may be counted in something else than it is."""

_NUMBERED = r"(?: ?(?:id|no|nr|num|number|nummer|ref|reference|code|key))?"
_ORDER = (
    r"^(?:(?:sales|customer|purchase|transport|transfer) )?(?:order|ord|shipment|consignment|load|"
    rf"po|so|bol|bill of lading|waybill|booking|auftrags?|sendungs?|pedido|commande){_NUMBERED}$|"
    rf"^delivery (?:id|no|nr|number|note)$|^(?:sales|order) doc(?:ument)?{_NUMBERED}$"
)
_LINE = r"lines?|items?|pos|position|sku|product|article|material|part|row|commodity|name"
_UNIT = r"uom|um|u / m|units?|measure|me|einheit|unité|unidad"
_UNIT_OF = r"of|measure|measurement|code|base|order|shipment|sales"
_COUNT = r"quantity|qty|units|pieces|pcs|menge"
_AMOUNT = r"weight|wt|wgt|\w*gewicht|mass|poids|peso|tonnage|cube|volume|vol|pallets?|kgs?|lbs?|cbm"
_NO_AMOUNT = (
    r"co|emissions?|tare|max\w*|min\w*|limit|last|prior|avg|average|cost|rate|price|class|type"
)
_PIECE = r"(?:unit|piece|pc|item|case|ea)"
_EACH = rf"each|(?:per|/) {_PIECE}|^{_PIECE} (?:\w+ )?(?:weight|wt)"


def order(spare: Spare) -> Verdict:
    """Rows of one order that share their ends travel together, unless each is a shipment."""
    table = spare.table
    if "order" in table.columns or "date" in table.columns or not spare.says(_ORDER):
        return None
    if len(set(ids := order_ids(table, spare.cells))) == len(ids):
        return None
    rivals = table.rivals.get("id", [])
    own = next((h for h in rivals if h.position == spare.heading.position), None)
    has_lines = any(other.says(_LINE) and len(set(other.cells)) > 1 for other in spare.others())
    # A repeated id with nothing to tell its rows apart is rather a row that was pasted twice.
    if own and own.rank <= SYNONYM and not has_lines:
        return None
    for heading in rivals:
        cells = table.under(heading)
        if not says(heading, _LINE) and all(cells) and len(set(cells)) == len(cells):
            text = f"repeats, and each {named(heading)} is routed by itself"
            return Remark(f"{text}; to keep an order together, use {spare.option('order')}")
    return spare.read_as("order", "repeats, so the rows of one order travel together")


def unit(spare: Spare) -> Verdict:
    """A column of units for the demand or the capacity, under a heading that was not known."""
    table = spare.table
    column = "demand" if spare.schema.name == "commodities" else "capacity"
    owner = table.headings.get(column)
    if owner is None or owner.position in table.row_units:
        return None
    rest = set(units.words(spare.heading.text)) - set(units.words(owner.text))
    about_owner = len(rest) < len(set(units.words(spare.heading.text)))
    is_titled = spare.says(_UNIT) and all(
        says(Heading(w, 0), f"{_UNIT}|{_UNIT_OF}|wt|u|m") or w == "/" for w in rest
    )
    is_next = spare.heading.position == owner.position + 1
    if not (is_titled or is_next) or any(map(numerals.values, spare.labels)):
        return None
    texts = {cell: units.spelled_out(cell) for cell in spare.labels}
    measures = [
        units.parse(t, "volume").measure if units.is_known(t, "volume") else None
        for t in texts.values()
    ]
    expected = dimension(table, owner)
    if measures and all(measures):
        dimensions = {measure.dimension for measure in measures if measure}
        in_loads = column == "demand" and expected is None and TRUCK in measures
        by_weight = dimensions == {"weight"} and expected in (None, "weight")
        if by_weight or (is_titled and (in_loads or dimensions == {expected or "space"})):
            cells = [texts.get(cell, "") for cell in spare.cells]
            return Clear(
                f"gives the unit of {named(owner)}",
                lambda: attach(table, owner, spare.heading, cells),
            )
    elif is_titled and len(set(spare.labels.values())) > 1 and not any(measures):
        follows_count = expected is None and is_next and spare.says("uom|measure")
        if about_owner or follows_count:
            text = f"may give {named(owner)} several units: {listed(map(quoted, [*texts][:4]))}"
            return Doubt(text, "write them as in 'kg', 'lb' or 'm3'")
    return None


def truer_demand(spare: Spare) -> Verdict:
    """A quantity that states no unit counts pieces, if a weight beside it fits the trucks."""
    table, fleet = spare.table, spare.tables["arcs"] or spare.tables.get("trucks")
    demand, capacity = table.headings.get("demand"), fleet and fleet.headings.get("capacity")
    if not (demand and fleet and capacity) or demand.rank <= OWN_NAME or dimension(table, demand):
        return None
    if not spare.says(_AMOUNT) or spare.says(_NO_AMOUNT) or not any(spare.figures):
        return None
    if spare.figures == figures(table.cells("demand")):
        return None
    own = spare.schema.as_column("demand", spare.heading)
    measure = units.parse(own.unit, "volume").measure
    held = dimension(fleet, capacity)
    sent = measure.dimension if measure and is_volume(measure) else dimension(table, own)
    if held and held != sent:
        return None
    counts = says(demand, _COUNT)
    size = typical(fleet.cells("capacity"))
    speck = typical(table.cells("demand")) < SPECK * size
    if spare.says(_EACH):
        if not (counts and (held or speck)):
            return None
        text = f"may be that of one piece, with {named(demand)} counting the pieces"
        return Doubt(text, f"multiply them with {spare.option('demand_each')}")
    fits = SPECK * size <= typical(spare.cells) <= size / SPECK
    if not (held or (counts and speck and fits)):
        return None
    rivals = [
        o
        for o in spare.others()
        if o.says(_AMOUNT) and dimension(table, o.schema.as_column("demand", o.heading)) == sent
    ]
    if held and counts and not rivals and None not in spare.figures:
        text = f"is measured like {named(capacity)}, so it is the demand, and not {named(demand)}"
        return spare.read_as("demand", text)
    text = f"may be the demand, and not {named(demand)}, which states no unit"
    return Doubt(text, f"use {spare.option('demand')}")

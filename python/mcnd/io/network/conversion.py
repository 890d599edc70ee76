"""Brings volumes, lengths and times each to one unit, and refuses what has none in common.

Numbers change only where their stated units differ. Volumes take the demand's unit, and times the
lead time's.
"""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from mcnd.io.network.counts import multiply_pieces, settle_counts
from mcnd.io.network.measuring import measure_name
from mcnd.io.network.prices import set_percentages_apart
from mcnd.io.network.quantities import Quantity, quantities
from mcnd.io.network.rates import convert_rates
from mcnd.io.network.scaled_cells import read_scaled_cells
from mcnd.io.problems import quoted
from mcnd.io.tables import numerals
from mcnd.io.tables.measures import COUNTS, MEASURES, WORKING_DAY, Measure, is_volume, ratio, times
from mcnd.io.tables.table import Table
from mcnd.io.tables.units import MONEY, parse
from mcnd.io.tables.vocabulary import BUILDING_TABLES, FURTHER, LANE_TABLES, SCHEMAS

_AMOUNTS = {n for s in SCHEMAS for n, c in s.columns.items() if c.kind not in (None, "count")}
_PLURAL = re.compile(r"(?!actuals|sales|values|estimates|forecasts)[a-z]{2,}[^\Wsu]s")
_FIRST = ("demand", "lead_time", "capacity")
"""The columns whose unit the others take, in this order."""


_FAST = 130
"""A speed of no more than this, with no unit, is by the hour."""


class Units(NamedTuple):
    """The names of the measures, such as `cube (m3)`, and the unit of lengths if one is stated."""

    measure_names: list[str]
    length: Measure | None


def convert_units(tables: Mapping[str, Table], decimal: str | None, period: str | None) -> Units:
    """`period` is that of the plan, if the user gave one."""
    for name in tables.keys() & LANE_TABLES:
        set_percentages_apart(tables[name])
    found = [q for s in SCHEMAS if s.name in tables for q in quantities(tables[s.name], s)]
    numerals.settle_decimal_marks(tables.values(), decimal, _AMOUNTS)
    for quantity in found:
        if cause := quantity.unit.fault or _misfit(quantity):
            quantity.refuse(cause)
        read_scaled_cells(quantity)
    found = multiply_pieces(found)
    found.sort(key=lambda q: _FIRST.index(q.stem) if q.stem in _FIRST else len(_FIRST))
    speeds = [q for q in found if q.column == "speed"]
    found = [q for q in found if q.column != "speed"]
    _check_periods(found, period)
    for quantity in found:
        _take_remark_as_unit(quantity)
    names, aligned = [], []
    for suffix in ("", *(f"_{number}" for number in FURTHER)):
        volumes = [q for q in found if q.kind == "volume" and q.column == q.stem + suffix]
        settle_counts(volumes)
        aligned.append(_align(volumes))
        names.append(measure_name(tables["commodities"], f"demand{suffix}", aligned[-1][0]))
    length, _ = _align([q for q in found if q.kind == "length"])
    if length is None and tables.keys() & {"trucks", "direct_rates"}:
        length = _implied_length([*found, *speeds], tables)
    time, _ = _align([q for q in found if q.kind == "time"])
    for quantity in speeds:
        _convert_speed(quantity, length, time)
    convert_rates([q for q in found if q.kind in MONEY], tables, *aligned[0], length)
    return Units(names, length if length and length.dimension == "length" else None)


def _implied_length(found: Sequence[Quantity], tables: Mapping[str, Table]) -> Measure | None:
    """The unit that a rate is per, or a speed is in: the km of `per 100 km`."""
    # A column of zeros or empty cells is no quantity, but its heading may still state a unit.
    headings = (
        own for name in BUILDING_TABLES if name in tables for own in tables[name].headings.values()
    )
    units = [*(q.unit for q in found), *(parse(own.unit, "length") for own in headings)]
    stated = (own for unit in units for own in (*unit.per, unit.measure))
    own = next((own for own in stated if own and own.dimension == "length"), None)
    return own and Measure(own.name.lstrip("0123456789 "), own.dimension, own.size / own.multiple)


def _convert_speed(speed: Quantity, length: Measure | None, time: Measure | None) -> None:
    """Into the unit of lengths per the unit of times."""
    hour = MEASURES["hour"]
    per = next((own for own in speed.unit.per if own.dimension == "time"), None)
    if per is None and time and time != hour:
        per = hour if speed.typical() <= _FAST else time
        speed.note(
            "assumed units", f"states no unit of time, and is taken to be per {per.name[:-1]}"
        )
    elif per and time is None:
        speed.note("assumed units", f"is the only sign of the unit of times: {per.name}")
    if per and time:
        if per.dimension != time.dimension:
            speed.refuse(f"cannot be converted to {time.name}")
        speed.scale(ratio(time, per)[0])
    if speed.unit.measure and length:
        speed.scale(ratio(speed.unit.measure, length)[0])


def _misfit(quantity: Quantity) -> str:
    """Why the unit cannot be that of the column, if it cannot."""
    kind, unit, measure = quantity.kind, quantity.unit, quantity.unit.measure
    if kind in MONEY:
        return ""
    if unit.currency and kind != "volume" and not quantity.sign_only:
        return f"is money, not a {kind}"
    # A detour may as well be measured in hours.
    if kind in ("length", "time") and measure and measure.dimension not in (kind, "time"):
        return f"is not a {kind}"
    if kind == "count" and (unit.multiple != 1 or (measure and not _counts_units(measure))):
        return "is not a number of trucks"
    for divisor in unit.per:
        by_period = divisor.dimension == "time" and (
            kind in ("volume", "count") or quantity.column == "speed"
        )
        per_unit = quantity.stem == "capacity" and divisor.dimension != "length"
        if not (by_period or per_unit or divisor.dimension in COUNTS):
            return f"is per {divisor.name}, which {quantity.column} cannot be"
    return ""


def _counts_units(measure: Measure) -> bool:
    return measure.dimension in ("trucks", "units", "shipments", "containers", "TEU")


def _check_periods(found: Sequence[Quantity], planned: str | None) -> None:
    """A week may have five working days or seven, so periods are never converted."""
    stated = [(q, per) for q in found for per in q.unit.per if per.dimension == "time"]
    if not stated:
        return
    first, period = stated[0]
    if planned:
        for quantity, own in stated:
            if own.size != MEASURES[planned].size:
                quantity.refuse(f"is for another period than --period {planned}")
        return
    for quantity, own in stated:
        if own.size < WORKING_DAY.size and (quantity.kind in MONEY or first.column != "demand"):
            quantity.refuse("is by the hour or less, and must be for the whole plan")
        elif own.size != period.size:
            quantity.refuse(f"is for another period than {first}; give both for the same one")
        elif first.column != "demand" and quantity is first:
            quantity.note("periods", "names a period, and the demand is taken to be for the same")


def _take_remark_as_unit(quantity: Quantity) -> None:
    """A lone plural such as `(bales)` or `(shifts)` matches only itself, and so does money."""
    unit, word = quantity.unit, quantity.unit.remark.casefold()
    if quantity.kind == "volume" and unit.currency and not quantity.sign_only:
        quantity.unit = dataclasses.replace(unit, measure=Measure("money", "money"))
    elif quantity.kind in ("volume", "time") and not unit.measure and _PLURAL.fullmatch(word):
        quantity.unit = dataclasses.replace(unit, measure=Measure(word, word))


def _align(group: Sequence[Quantity]) -> tuple[Measure | None, bool]:
    """The unit that all now have, if any is stated, and whether they had several."""
    stated = [(q, times(q.unit.measure, q.unit.multiple)) for q in group if q.unit.measure]
    bare = [q for q in group if not q.unit.measure]
    if stated or len({q.unit.multiple for q in bare}) > 1:
        for quantity in bare:
            if quantity.unit.multiple != 1:
                quantity.scale(quantity.unit.multiple)
                quantity.note("conversions", f"is multiplied by {quantity.unit.multiple}")
    if not stated:
        if len(remarks := {q.unit.remark for q in bare} - {""}) > 1:
            both = " and ".join(map(quoted, sorted(remarks)))
            bare[0].table.note("unknown units", f"{both} are no known units; nothing is converted")
        return None, False
    leader, target = stated[0]
    mixed = False
    for quantity, own in stated:
        if own.dimension != target.dimension:
            quantity.refuse(f"cannot be converted to the unit of {leader}")
            continue
        factor, assumed = ratio(own, target)
        if factor != 1:
            quantity.scale(factor)
            quantity.note("conversions", f"is converted to {target.name}{assumed}")
            mixed |= quantity.column not in ("max_throughput", "min_demand", "max_demand")
        elif assumed:
            quantity.note("conversions", f"is read as {target.name}{assumed}")
    for quantity in bare:
        paired = is_volume(target) and quantity.stem in _FIRST and not quantity.unit.remark
        if mixed:
            quantity.refuse(f"states no unit, and the other {quantity.kind}s are in several")
        elif not paired or any(q.column == quantity.column for q, _ in stated):
            cause = f"states no known unit, and is taken to be in {target.name}"
            quantity.note("assumed units", cause)
    return target, mixed

"""Direct prices from an LTL or parcel tariff."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping
from itertools import product

import numpy as np

from mcnd.data.arrays import Floats
from mcnd.data.wording import counted
from mcnd.io.building.geography import Geography
from mcnd.io.building.rate_card import ask_for_unit
from mcnd.io.problems import quoted, suggestion
from mcnd.io.tables import numerals
from mcnd.io.tables.cells import cells_of
from mcnd.io.tables.table import Table
from mcnd.io.tables.vocabulary import DIRECT_RATES

_NOISE = 1 + 1e-9
"""A demand that was converted may miss a break by this factor."""


def add_direct_costs(tables: Mapping[str, Table], geography: Geography) -> None:
    """A shipment without a `direct_cost` gets the least price of the rows that cover it.

    One that is below a row's `min_demand` may pay for that much, if it is cheaper.
    """
    tariff, commodities = tables["direct_rates"], tables["commodities"]
    for index, row in enumerate(zip(*map(tariff.cells, DIRECT_RATES.any_of), strict=True)):
        if not any(row):
            tariff.error(index, f"the row has none of {', '.join(DIRECT_RATES.any_of)}")
    fixed, rate, floor, least = (
        numerals.amounts(tariff, column, 0.0)
        for column in ("fixed_cost", "unit_cost", "min_charge", "min_demand")
    )
    most, longest = (numerals.amounts(tariff, c, math.inf) for c in ("max_demand", "max_length"))
    for index in np.flatnonzero(least > most).tolist():
        tariff.error(index, "min_demand is above max_demand")
    demand = numerals.amounts(commodities, "demand")
    length = np.zeros(len(demand)) if np.isinf(longest).all() else _lengths(tables, geography)
    price, between = np.full(len(demand), np.inf), _by_ends(commodities)
    for index, ends in enumerate(zip(tariff.cells("from"), tariff.cells("to"), strict=True)):
        for name in (name for name in ends if name and name not in geography.index):
            if (name, "") not in between and ("", name) not in between:
                cause = f"{quoted(name)} is no node{suggestion(name, geography.index)}"
                tariff.warn("unknown ends of rates", index, cause)
        own = np.array(between.get(ends, ()), np.int64)
        own = own[(length[own] <= longest[index]) & (demand[own] <= most[index] * _NOISE)]
        charge = fixed[index] + rate[index] * np.maximum(demand[own], least[index])
        price[own] = np.minimum(price[own], np.maximum(charge, floor[index]))
    given, found = commodities.cells("direct_cost"), cells_of(price)
    commodities.columns["direct_cost"] = [a or b for a, b in zip(given, found, strict=True)]
    priced = sum(bool(b and not a) for a, b in zip(given, found, strict=True))
    tariff.note("tariffs", f"gives {priced:,} of {counted(len(given), 'shipment')} a direct_cost")


def _by_ends(commodities: Table) -> dict[tuple[str, str], list[int]]:
    """The shipments between two ends, of which an empty one is any."""
    found = defaultdict(list)
    trips = zip(commodities.cells("origin"), commodities.cells("destination"), strict=True)
    for k, (origin, destination) in enumerate(trips):
        for ends in product((origin, ""), (destination, "")):
            found[ends].append(k)
    return found


def _lengths(tables: Mapping[str, Table], geography: Geography) -> Floats:
    """Failing distances and coordinates, that of a lane between its ends; else infinite."""
    tariff, commodities, arcs = tables["direct_rates"], tables["commodities"], tables["arcs"]
    trips = [*zip(commodities.cells("origin"), commodities.cells("destination"), strict=True)]
    by_origin = defaultdict(list)
    for k, (origin, destination) in enumerate(trips):
        if origin in geography.index and destination in geography.index:
            by_origin[origin].append(k)
    found = np.full(len(trips), np.nan)
    for origin, own in by_origin.items():
        ends = np.array([geography.index[trips[k][1]] for k in own], np.int64)
        found[own] = geography.lengths(geography.index[origin], ends)
    if (open_ := np.flatnonzero(np.isnan(found))).size:
        legs = zip(arcs.cells("from"), arcs.cells("to"), strict=True)
        of_lane = dict(zip(legs, numerals.amounts(arcs, "length", math.nan), strict=True))
        found[open_] = [of_lane.get(trips[k], math.nan) for k in open_.tolist()]
    if (unknown := np.flatnonzero(np.isnan(found))).size:
        origin, destination = map(quoted, trips[unknown[0]])
        cause = f"max_length cannot be applied from {origin} to {destination}"
        cause += f", nor to {len(unknown) - 1:,} more shipments" * (len(unknown) > 1)
        cause += ", as there are no coordinates and no distance"
        if geography.lacks_unit:
            tariff.problems.error(tariff.place, None, ask_for_unit(tariff, "direct_rates"))
        elif len(unknown) == len(trips):
            tariff.problems.error(tariff.place, None, cause)
        else:
            tariff.note("shipments without lengths", f"{cause}; such rows do not cover them")
    return np.where(np.isnan(found), np.inf, found)

"""The columns of times, hubs and contracts."""

from __future__ import annotations

import math
import re

import numpy as np

from mcnd.data.arrays import NO_FLEET, Ints, NetworkData, Rules
from mcnd.data.labels import Labels
from mcnd.io.network.listed_paths import read_fixed_routes
from mcnd.io.tables import numerals
from mcnd.io.tables.header import named
from mcnd.io.tables.table import Table

_DATE = re.compile(r"[0-9]{1,4}([-/])[0-9]{1,2}\1[0-9]{1,4}|[0-9]{1,2}\.[0-9]{1,2}\.[0-9]{4}")


def read_rules(
    arcs: Table,
    commodities: Table,
    nodes: Table,
    data: NetworkData,
    labels: Labels,
    max_throughput: Ints,
) -> Rules:
    """`nodes` has one row per node, in order."""
    min_units = np.array(numerals.parse_column(arcs, "min_units", numerals.count, 0), np.int64)
    for arc in np.flatnonzero(min_units > data.max_units).tolist():
        arcs.error(arc, f"min_units {min_units[arc]} is above max_units {data.max_units[arc]}")
    promises = [cell for cell in commodities.cells("lead_time") if cell]
    if promises and _DATE.match(promises[0]):
        cause = (
            f"{named(commodities.headings['lead_time'])} must be a duration, not a date; "
            "to do without, --ignore commodities.lead_time"
        )
        commodities.problems.error(commodities.place, None, cause)
    return Rules(
        min_units=min_units,
        transit_time=numerals.amounts(arcs, "transit_time", 0.0),
        wait_time=numerals.amounts(arcs, "wait_time", 0.0),
        handling_cost=numerals.amounts(nodes, "handling_cost", 0.0),
        handling_time=numerals.amounts(nodes, "handling_time", 0.0),
        max_throughput=max_throughput,
        opening_cost=numerals.amounts(nodes, "opening_cost", 0.0),
        lead_time=numerals.amounts(commodities, "lead_time", math.inf),
        is_fixed=np.array([*map(bool, commodities.cells("fixed_route"))], np.bool_),
        fixed_paths=read_fixed_routes(commodities, data, labels),
        demand_sd=np.zeros(len(commodities)),
        one_next_stop=np.zeros(len(nodes), np.bool_),
        fleet=np.full(len(arcs), NO_FLEET, np.int64),
    )

"""The columns of times, hubs, contracts, loads and fleets."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence

import numpy as np

from mcnd.data.arrays import NO_FLEET, UNLIMITED, Floats, Ints, Measure, NetworkData, Rules
from mcnd.data.labels import Labels
from mcnd.data.wording import amount
from mcnd.io.network.listed_paths import read_fixed_routes
from mcnd.io.network.volumes import read_further_volumes
from mcnd.io.problems import listed, quoted
from mcnd.io.tables import numerals
from mcnd.io.tables.cells import as_shown, squeezed
from mcnd.io.tables.flags import flag
from mcnd.io.tables.header import named
from mcnd.io.tables.table import Table
from mcnd.io.tables.vocabulary import FURTHER

_DATE = re.compile(r"[0-9]{1,4}([-/])[0-9]{1,2}\1[0-9]{1,4}|[0-9]{1,2}\.[0-9]{1,2}\.[0-9]{4}")


def read_rules(
    arcs: Table,
    commodities: Table,
    nodes: Table,
    data: NetworkData,
    labels: Labels,
    max_throughput: Ints,
    measure_names: Sequence[str],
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
    demand_sd, (fleet, fleet_names) = _deviations(commodities), _fleets(arcs)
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
        demand_sd=demand_sd,
        one_next_stop=np.array(
            numerals.parse_column(nodes, "one_next_stop", flag, False), np.bool_
        ),
        fleet=fleet,
        fleet_names=fleet_names,
        empty_cost=_empty_costs(arcs, data.fixed_cost, fleet),
        extra_cost=_extra_costs(arcs, data.fixed_cost, varies=bool(demand_sd.any())),
        measures=tuple(_further_measures(arcs, commodities, measure_names)),
    )


def _further_measures(arcs: Table, commodities: Table, names: Sequence[str]) -> Iterator[Measure]:
    """One that only one side states changes nothing, and so is left out."""
    for number in FURTHER:
        demand, capacity = f"demand_{number}", f"capacity_{number}"
        if demand not in commodities.columns and capacity not in arcs.columns:
            continue
        own = read_further_volumes(arcs, commodities, number)
        limited, stated = (own.capacity != UNLIMITED).any(), own.demand.any()
        if limited and stated:
            yield Measure(own.demand, own.capacity, own.scale, names[number - 1])
        elif stated:
            commodities.note(
                "idle measures", f"{demand} does not count, as no lane limits it with a {capacity}"
            )
        elif limited:
            arcs.note("idle measures", f"{capacity} has no effect, as no shipment has a {demand}")


def _deviations(commodities: Table) -> Floats:
    deviations, demands = (
        numerals.amounts(commodities, "demand_sd", 0.0),
        commodities.cells("demand"),
    )
    for k in np.flatnonzero(deviations).tolist():
        if numerals.figure(demands[k]) == 0:
            commodities.error(
                k, f"demand_sd is {amount(deviations[k])}, but a demand of 0 cannot vary"
            )
    return deviations


def _extra_costs(arcs: Table, fixed_cost: Floats, *, varies: bool) -> Floats | None:
    prices = _or_fixed(arcs, "extra_cost", fixed_cost)
    for arc in np.flatnonzero(prices < fixed_cost).tolist():
        arcs.error(
            arc, f"extra_cost {amount(prices[arc])} is below fixed_cost {amount(fixed_cost[arc])}"
        )
    if np.array_equal(prices, fixed_cost):
        return None
    if not varies:
        arcs.note("idle columns", "extra_cost has no effect, as no shipment has a demand_sd")
    return prices


def _fleets(arcs: Table) -> tuple[Ints, tuple[str, ...]]:
    """Names that differ only in case or spacing are one fleet, which would else fail to balance."""
    positions: dict[str, int] = {"": NO_FLEET}
    by_letters: dict[str, tuple[int, str]] = {}
    cells = [str(as_shown(cell)) for cell in arcs.cells("fleet")]
    for cell in filter(None, dict.fromkeys(cells)):
        name = " ".join(cell.split())
        positions[cell], first = by_letters.setdefault(
            squeezed(cell).casefold(), (len(by_letters), name)
        )
        if first != name:
            arcs.warn(
                "spellings of fleets",
                cells.index(cell),
                f"the fleet {quoted(cell)} is read as {quoted(first)}",
            )
    names = tuple(name for _, name in by_letters.values())
    if (
        names
        and (heading := arcs.headings.get("fleet"))
        and heading.position >= 0
        and heading.text != "fleet"
    ):
        fleets = listed(map(quoted, names))
        cause = f"{named(heading)} makes the trucks of {fleets} come back, loaded or empty"
        arcs.note("fleets", f"{cause}; to do without, --ignore arcs.fleet")
    return np.array([positions[cell] for cell in cells], np.int64), names


def _empty_costs(arcs: Table, fixed_cost: Floats, fleet: Ints) -> Floats | None:
    given = _or_fixed(arcs, "empty_cost", fixed_cost)
    prices = np.where(fleet == NO_FLEET, fixed_cost, given)
    if (fleet == NO_FLEET).all() and not np.array_equal(given, prices, equal_nan=True):
        arcs.note("idle columns", "empty_cost has no effect, as no lane has a fleet")
    return None if np.array_equal(prices, fixed_cost) else prices


def _or_fixed(arcs: Table, column: str, fixed_cost: Floats) -> Floats:
    given = numerals.amounts(arcs, column, math.nan)
    return np.where(np.isnan(given), fixed_cost, given)

"""The steps from tables as they were found to an instance, in their order."""

from __future__ import annotations

from dataclasses import replace

from mcnd.data.instance import Instance, RouteSet
from mcnd.io import account, progress
from mcnd.io.building.geography import Geography
from mcnd.io.building.history import summarise
from mcnd.io.building.locating import locate
from mcnd.io.building.rate_card import add_lanes
from mcnd.io.building.tariff import add_direct_costs
from mcnd.io.meanings.judging import heed_unread
from mcnd.io.meanings.periods import choose_date
from mcnd.io.network.choosing import choose_id, choose_volumes
from mcnd.io.network.conversion import convert_units
from mcnd.io.network.doubts import doubt_names, raise_doubts
from mcnd.io.network.lanes import add_return_lanes, drop_unpriced, name_by_carrier
from mcnd.io.network.leniency import release_spare_columns
from mcnd.io.network.measuring import pair_further_measures
from mcnd.io.network.names import names_outside, unify_names, with_stored
from mcnd.io.network.orders import join_orders
from mcnd.io.network.prices import add_up_prices
from mcnd.io.network.selection import select_rows, set_values
from mcnd.io.network.validate import validate
from mcnd.io.problems import Problems
from mcnd.io.request import Request
from mcnd.io.tables import matrix
from mcnd.io.tables.measures import Measure
from mcnd.io.tables.screening import screen_all
from mcnd.io.tables.table import Table
from mcnd.io.tables.vocabulary import REQUIRED_TABLES


def assemble(
    tables: dict[str, Table], request: Request, name: str, place: str, problems: Problems
) -> Instance:
    """Changes the tables on the way. `place` is the folder or file that holds them."""
    schemas = request.schemas
    if "trucks" in tables and "arcs" not in tables:
        # Whatever table failed to load may have been the arcs, or one that lanes are made from.
        problems.raise_any()
        tables["arcs"] = Table(tables["trucks"].source, {"from": [], "to": []}, [], problems)
    if not all(table in tables for table in REQUIRED_TABLES):
        problems.raise_any()
    arcs, commodities = tables["arcs"], tables["commodities"]
    progress.report("checking", 0)
    with problems.stopping():
        account.check_options(tables, schemas, place, problems)
        select_rows(tables, schemas, request.dates)
    set_values(tables, schemas)
    with problems.stopping():
        choose_volumes(tables, schemas)
    with problems.stopping():
        _choose_columns(tables, request)
        drop_unpriced(tables)
        screen_all(tables, schemas)
    progress.report("checking", 0.4)
    stored = unify_names(tables)
    doubt_names(tables)
    add_return_lanes(arcs)
    name_by_carrier(arcs)
    progress.report("checking", 0.7)
    with problems.stopping():
        units = convert_units(tables, request.decimal, request.period)
    add_up_prices(arcs)
    _build(tables, request, units.length)
    progress.report("validating", 0)
    data, labels = validate(tables, units.measure_names, problems)
    raise_doubts(tables, data, labels)
    account.name_unread(tables, schemas, place, problems)
    numbered = bool(commodities.place) and commodities.headings.keys().isdisjoint(
        ("id", "order", "date")
    )
    labels = with_stored(replace(labels, numbered=numbered), data, stored)
    return Instance(data, labels, RouteSet(data.paths is not None), name, problems.warnings)


def _choose_columns(tables: dict[str, Table], request: Request) -> None:
    """What the headings alone left open, the cells and the other tables settle."""
    commodities = tables["commodities"]
    release_spare_columns(tables, request.schemas, varies=request.makes_deviations)
    if "id" in commodities.rivals:
        commodities.choose("id", None)
    if request.period:
        choose_date(tables, request)
    elif "date" in commodities.columns:
        commodities.problems.error(commodities.place, None, "commodities.date needs --period")
    heed_unread(tables, request)
    for schema in request.schemas:
        if (table := tables.get(schema.name)) is not None and table.otherwise:
            matrix.confirm(table, schema, names_outside(tables, table))
    pair_further_measures(tables, request.schemas)
    if not request.period:
        choose_id(commodities, tables.get("paths"))


def _build(tables: dict[str, Table], request: Request, length: Measure | None) -> None:
    """Makes commodities of rows, and direct prices and lanes of rates."""
    commodities = tables["commodities"]
    with commodities.problems.stopping():
        if request.locate:
            locate(tables, request)
        if request.period:
            summarise(commodities, request.period, request.dates, varies=request.makes_deviations)
        else:
            join_orders(commodities)
    if tables.keys().isdisjoint(("trucks", "direct_rates")):
        if request.road_factor:
            commodities.problems.warn(
                "options", "", None, "--road-factor has no effect without trucks or direct_rates"
            )
        return
    with commodities.problems.stopping():
        geography = Geography(tables, length, request.road_factor)
    with commodities.problems.stopping():
        if "direct_rates" in tables:
            add_direct_costs(tables, geography)
        if "trucks" in tables:
            add_lanes(tables, geography)
    geography.state_assumptions()

"""The steps from tables as they were found to an instance, in their order."""

from __future__ import annotations

from dataclasses import replace

from mcnd.data.instance import Instance, RouteSet
from mcnd.io import account
from mcnd.io.meanings.judging import heed_unread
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
from mcnd.io.tables.screening import screen_all
from mcnd.io.tables.table import Table
from mcnd.io.tables.vocabulary import REQUIRED_TABLES


def assemble(
    tables: dict[str, Table], request: Request, name: str, place: str, problems: Problems
) -> Instance:
    """Changes the tables on the way. `place` is the folder or file that holds them."""
    schemas = request.schemas
    if not all(table in tables for table in REQUIRED_TABLES):
        problems.raise_any()
    with problems.stopping():
        account.check_options(tables, schemas, place, problems)
        select_rows(tables, schemas, request.dates)
    set_values(tables, schemas)
    commodities = tables["commodities"]
    with problems.stopping():
        choose_volumes(tables, schemas)
    with problems.stopping():
        _choose_columns(tables, request)
        drop_unpriced(tables)
        screen_all(tables, schemas)
    stored = unify_names(tables)
    doubt_names(tables)
    add_return_lanes(tables["arcs"])
    name_by_carrier(tables["arcs"])
    with problems.stopping():
        measure_names = convert_units(tables, request.decimal)
    add_up_prices(tables["arcs"])
    join_orders(commodities)
    data, labels = validate(tables, measure_names, problems)
    raise_doubts(tables, data, labels)
    account.name_unread(tables, schemas, place, problems)
    numbered = bool(commodities.place) and commodities.headings.keys().isdisjoint(("id", "order"))
    labels = with_stored(replace(labels, numbered=numbered), data, stored)
    return Instance(data, labels, RouteSet(data.paths is not None), name, problems.warnings)


def _choose_columns(tables: dict[str, Table], request: Request) -> None:
    """What the headings alone left open, the cells and the other tables settle."""
    commodities = tables["commodities"]
    release_spare_columns(tables, request.schemas, varies=False)
    if "id" in commodities.rivals:
        commodities.choose("id", None)
    heed_unread(tables, request)
    for schema in request.schemas:
        if (table := tables.get(schema.name)) is not None and table.otherwise:
            matrix.confirm(table, schema, names_outside(tables, table))
    pair_further_measures(tables, request.schemas)
    choose_id(commodities, tables.get("paths"))

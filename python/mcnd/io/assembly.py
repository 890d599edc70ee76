"""The steps from tables as they were found to an instance, in their order."""

from __future__ import annotations

from dataclasses import replace

from mcnd.data.instance import Instance, RouteSet
from mcnd.io import account
from mcnd.io.network.choosing import choose_columns
from mcnd.io.network.conversion import convert_units
from mcnd.io.network.doubts import doubt_names, raise_doubts
from mcnd.io.network.names import unify_names, with_stored
from mcnd.io.network.selection import select_rows, set_values
from mcnd.io.network.validate import validate
from mcnd.io.problems import Problems
from mcnd.io.request import Request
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
    with problems.stopping():
        choose_columns(tables)
        screen_all(tables, schemas)
    stored = unify_names(tables)
    doubt_names(tables)
    with problems.stopping():
        convert_units(tables, request.decimal)
    data, labels = validate(tables, problems)
    raise_doubts(tables, data, labels)
    account.name_unread(tables, schemas, place, problems)
    numbered = bool(tables["commodities"].place) and "id" not in tables["commodities"].headings
    labels = with_stored(replace(labels, numbered=numbered), data, stored)
    return Instance(data, labels, RouteSet(data.paths is not None), name, problems.warnings)

"""Which file of a folder, or sheet of a workbook, holds which table."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from typing import NamedTuple

from mcnd.errors import InputError
from mcnd.io.problems import Problems, listed, quoted
from mcnd.io.tables import units
from mcnd.io.tables.cells import squeezed
from mcnd.io.tables.matrix import list_or_matrix
from mcnd.io.tables.schema import Schema
from mcnd.io.tables.table import Table


class Source(NamedTuple):
    """A file or sheet. Its `title` is its name without a suffix.

    One that is `second_best`, being hidden or a workbook in a folder, yields to any other.
    """

    name: str
    title: str
    load: Callable[[Schema, Problems], Table]
    second_best: bool = False


def find_tables(
    sources: Sequence[Source],
    schemas: Sequence[Schema],
    required: Collection[str],
    place: str,
    kind: str,
    problems: Problems,
) -> dict[str, Table]:
    """`kind` is "file" or "sheet". The tables that cannot be read are reported and left out."""
    chosen: dict[str, Source] = {}
    free = list(sources)

    def choose(schema: Schema, source: Source | None) -> None:
        if source:
            chosen[schema.name] = source
            free[:] = [other for other in free if other is not source]

    for schema in schemas:
        if schema.source is not None:
            choose(schema, _asked_for(schema, sources, place, kind))
    for schema in schemas:
        if schema.name not in chosen:
            choose(schema, by_name(schema, free, place))
    for schema in schemas:
        if schema.name in required and schema.name not in chosen:
            with problems.collecting():
                choose(schema, source := _by_header(schema, free, sources, place, kind))
                cause = f"the {kind} {quoted(source.name)} is read as the {schema.name} table"
                problems.warn("tables found by their header", place, None, cause)
    for source in free:
        meant = (s for s in schemas if s.name not in chosen and s.titles and _suggests(source, s))
        hint = next((f" (to read it: {_option(schema, source.name)})" for schema in meant), "")
        hidden = "hidden " * (source.second_best and kind == "sheet")
        problems.passed_over.append(f"the {hidden}{kind} {quoted(source.name)}{hint}")
    tables = {}
    for schema in schemas:
        if schema.name in chosen:
            with problems.collecting():
                tables[schema.name] = _load(chosen[schema.name], schema, problems)
    return tables


def by_name(schema: Schema, sources: Sequence[Source], place: str) -> Source | None:
    """The source that has the table's own name, or else its other name."""
    for second_best in (False, True):
        for wanted in (schema.name, schema.other_name):
            named = (s for s in sources if squeezed(s.title).casefold() == wanted)
            matches = [source for source in named if source.second_best == second_best]
            if len(matches) > 1:
                both = " and ".join(sorted(quoted(source.name) for source in matches))
                way = f"choose with {_option(schema)}" if schema.takes_options else "keep one"
                raise InputError(f"{place}: {both} could each be the {schema.name} table; {way}")
            if matches:
                return matches[0]
    return None


def _asked_for(schema: Schema, sources: Sequence[Source], place: str, kind: str) -> Source:
    asked = str(schema.source)
    folded = squeezed(asked).casefold()
    for matches in (
        [source for source in sources if source.name == asked],
        [source for source in sources if squeezed(source.name).casefold() == folded],
        [source for source in sources if squeezed(source.title).casefold() == folded],
    ):
        if len(matches) == 1:
            return matches[0]
    names = listed(quoted(source.name) for source in sources)
    raise InputError(f"{place}: {quoted(asked)} names no single {kind} among {names}")


def _by_header(
    schema: Schema, free: Sequence[Source], sources: Sequence[Source], place: str, kind: str
) -> Source:
    """The one source that has the table's columns and a name that suggests it."""
    shown = [source for source in free if not source.second_best]
    likely = _fitting([source for source in shown if _suggests(source, schema)], schema)
    if len(likely) == 1:
        return likely[0]
    fitting = likely or _fitting(free, schema)
    text = f"no sheet '{schema.name}'" if kind == "sheet" else f"there is no {schema.name}.csv"
    if sources:
        text += f" among {listed(quoted(source.name) for source in sources)}"
    if sources and schema.takes_options:
        way = " or ".join(_option(schema, source.name) for source in fitting[:3])
        text += f"; name the {kind} with {way or _option(schema)}"
    raise InputError(f"{place}: {text}")


def _suggests(source: Source, schema: Schema) -> bool:
    return not schema.titles or not set(units.words(source.title)).isdisjoint(schema.titles.split())


def _load(source: Source, schema: Schema, problems: Problems) -> Table:
    return list_or_matrix(lambda own: source.load(own, problems), schema)


def _fitting(sources: Sequence[Source], schema: Schema) -> list[Source]:
    """Those that list all the required columns; else those that can be read at all."""
    whole, readable = [], []
    for source in sources:
        with suppress(InputError):
            table = _load(source, schema, Problems())
            readable.append(source)
            if not table.otherwise and table.columns.keys() >= set(schema.needed):
                whole.append(source)
    return whole or readable


def _option(schema: Schema, name: str = "NAME") -> str:
    text = f"{schema.name}={' '.join(name.split())}"
    return f"--table {text}" if " " not in text else f'--table "{text}"'

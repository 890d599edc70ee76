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
from mcnd.io.tables.vocabulary import BUILDING_TABLES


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

    def adopt(schema: Schema, source: Source) -> None:
        choose(schema, source)
        cause = f"the {kind} {quoted(source.name)} is read as the {schema.name} table"
        problems.warn("tables found by their header", place, None, cause)

    wanted = {schema.name: schema for schema in schemas}
    from_card = "arcs" in required and "arcs" not in chosen and "trucks" in wanted
    if from_card and not _likely(wanted["arcs"], free, whole=True):
        # With no table of lanes, all that they are made from is needed. The surest titles go first.
        for name in ("distances", "direct_rates", "trucks", "nodes"):
            if name in wanted and name not in chosen:
                found = _likely(wanted[name], free)
                if len(found) == 1 and ("trucks" in chosen or _likely(wanted["trucks"], free)):
                    adopt(wanted[name], found[0])
        required = [name for name in required if name != "arcs" or "trucks" not in chosen]
    for schema in schemas:
        if schema.name in required and schema.name not in chosen:
            with problems.collecting():
                adopt(schema, _by_header(schema, free, sources, place, kind))
    if "distances" in chosen and chosen.keys().isdisjoint(("trucks", "direct_rates")):
        problems.passed_over.append(f"the {kind} {quoted(chosen.pop('distances').name)}")
    for source in free:
        meant = (s for s in schemas if s.name not in chosen and s.titles and _suggests(source, s))
        hint = next((f" (to read it: {_option(schema, source.name)})" for schema in meant), "")
        hidden = "hidden " * (source.second_best and kind == "sheet")
        problems.passed_over.append(f"the {hidden}{kind} {quoted(source.name)}{hint}")
    tables = {}
    for schema in schemas:
        if schema.name in chosen:
            source = chosen[schema.name]
            try:
                tables[schema.name] = _load(source, schema, problems)
            except InputError as error:
                # Beside the arcs, a list of trucks that is no rate card is a spare table.
                if schema.name in BUILDING_TABLES and "arcs" in chosen and not schema.source:
                    problems.warn("spare tables", "", None, f"not used: {error}".split("\n")[0])
                else:
                    problems.error("", None, str(error))
    return tables


def by_name(schema: Schema, sources: Sequence[Source], place: str) -> Source | None:
    """The source that has the table's own name, or else its other name."""
    for second_best in (False, True):
        for wanted in (schema.name, schema.other_name):
            named = (s for s in sources if wanted and _is_called(s.title, wanted))
            matches = [source for source in named if source.second_best == second_best]
            if len(matches) > 1:
                both = " and ".join(sorted(quoted(source.name) for source in matches))
                way = f"choose with {_option(schema)}" if schema.takes_options else "keep one"
                raise InputError(f"{place}: {both} could each be the {schema.name} table; {way}")
            if matches:
                return matches[0]
    return None


def _is_called(title: str, name: str) -> bool:
    """`Direct rates` is `direct_rates`."""
    return squeezed(title).casefold() in (name, name.replace("_", ""), name.replace("_", "-"))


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
    likely = _likely(schema, free)
    if len(likely) == 1:
        return likely[0]
    fitting = likely or _fitting(free, schema)
    text = f"no sheet '{schema.name}'" if kind == "sheet" else f"there is no {schema.name}.csv"
    if sources:
        text += f" among {listed(quoted(source.name) for source in sources)}"
    if sources and schema.takes_options:
        way = " or ".join(_option(schema, source.name) for source in fitting[:3])
        text += f"; name the {kind} with {way or _option(schema)}"
        text += ", or a rate card with --table trucks=NAME" * (schema.name == "arcs")
    raise InputError(f"{place}: {text}")


def _suggests(source: Source, schema: Schema) -> bool:
    return not schema.titles or not set(units.words(source.title)).isdisjoint(schema.titles.split())


def _load(source: Source, schema: Schema, problems: Problems) -> Table:
    return list_or_matrix(lambda own: source.load(own, problems), schema)


def _likely(schema: Schema, free: Sequence[Source], *, whole: bool = False) -> list[Source]:
    suggested = [own for own in free if not own.second_best and _suggests(own, schema)]
    return _fitting(suggested, schema, only_whole=whole)


def _fitting(
    sources: Sequence[Source], schema: Schema, *, only_whole: bool = False
) -> list[Source]:
    """Those that list all the required columns; else those that can be read at all."""
    whole, readable = [], []
    for source in sources:
        with suppress(InputError):
            table = _load(source, schema, Problems())
            readable.append(source)
            if not table.otherwise and table.columns.keys() >= set(schema.needed):
                whole.append(source)
    return whole if whole or only_whole else readable


def _option(schema: Schema, name: str = "NAME") -> str:
    text = f"{schema.name}={' '.join(name.split())}"
    return f"--table {text}" if " " not in text else f'--table "{text}"'

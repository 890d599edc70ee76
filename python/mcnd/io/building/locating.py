"""`--locate`: gives the sites that have no coordinates those of their towns."""

from __future__ import annotations

from collections.abc import Mapping

from mcnd.data.wording import counted
from mcnd.io.building import gazetteer
from mcnd.io.meanings.places import whereabouts
from mcnd.io.network.names import names_outside
from mcnd.io.network.selection import list_all_nodes
from mcnd.io.problems import quoted
from mcnd.io.request import Request
from mcnd.io.tables import numerals
from mcnd.io.tables.asides import drop_unused_asides
from mcnd.io.tables.cells import Plain
from mcnd.io.tables.table import Table

_SHOWN = 8
"""Towns listed for a name that fits several."""


def locate(tables: dict[str, Table], request: Request) -> None:
    """The nodes table keeps each match in its `places`."""
    known = whereabouts(tables, request)
    list_all_nodes(tables, "--locate")
    nodes = tables["nodes"]
    drop_unused_asides(nodes, "id", names_outside(tables, nodes))
    latitudes = nodes.columns["latitude"] = nodes.cells("latitude")
    longitudes = nodes.columns["longitude"] = nodes.cells("longitude")
    queries = {
        index: gazetteer.query(*known.get(name, (name,)))
        for index, name in enumerate(nodes.cells("id"))
        if name
        and all(
            not c or numerals.values(c) == [0, 0] for c in (latitudes[index], longitudes[index])
        )
    }
    found = gazetteer.find(set(queries.values()))
    for index, own in queries.items():
        name, towns = nodes.columns["id"][index], found[own]
        if len(towns) == 1:
            latitudes[index], longitudes[index] = (
                Plain(towns[0].latitude),
                Plain(towns[0].longitude),
            )
            nodes.places[name] = str(towns[0])
        else:
            _report(tables, index, own, towns)
    cause = f"--locate gives coordinates to {counted(len(nodes.places), 'site')}"
    nodes.problems.warn("located sites", "", None, f"{cause}; mcnd inspect shows each match")


def _report(
    tables: Mapping[str, Table], index: int, own: gazetteer.Query, towns: list[gazetteer.Town]
) -> None:
    """A site that is not found is a fault only once a lane needs it."""
    nodes = tables["nodes"]
    name = nodes.columns["id"][index]
    asked = ", ".join(filter(None, (own.town, *own.regions, own.state, own.country)))
    subject = quoted(asked) + f" (the site {quoted(name)})" * (name != asked)
    if not towns:
        nodes.warn("unknown towns", index, f"the gazetteer has no town {subject}")
        return
    shown = "; ".join(map(str, towns[:_SHOWN]))
    shown += f"; and {len(towns) - _SHOWN} more" * (len(towns) > _SHOWN)
    way = "add its state or country, or give its latitude and longitude"
    nodes.error(index, f"{subject} fits {len(towns)} places: {shown}; {way}")

"""The length and time between any two sites: from the distances table, or else from coordinates."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping
from itertools import chain

import numpy as np

from mcnd.data.arrays import Floats, Ints
from mcnd.io.building.coordinates import great_circle, usable_coordinates
from mcnd.io.network.names import node_cells
from mcnd.io.problems import listed, quoted
from mcnd.io.tables import numerals
from mcnd.io.tables.asides import drop_unused_asides
from mcnd.io.tables.measures import Measure
from mcnd.io.tables.table import Table

ROAD_FACTOR = 1.17
"""Road length over great-circle length."""

_Pairs = dict[int, dict[int, float]]


class Geography:
    """Sites are numbered as in `names`. A length or time that nothing gives is NaN.

    `unit` is that of all lengths, if any heading states one. Without it coordinates give none, and
    `lacks_unit` tells whether they were asked for one.
    """

    def __init__(
        self, tables: Mapping[str, Table], unit: Measure | None, road_factor: float | None
    ) -> None:
        self.unit, self.lacks_unit = unit, False
        self._road_factor, self._uses_coordinates = road_factor or ROAD_FACTOR, False
        self._nodes, self._distances = tables.get("nodes"), tables.get("distances")
        self.names = _sites(tables)
        self.index = {name: site for site, name in enumerate(self.names)}
        self._places = np.full((len(self.names), 2), np.nan)
        self._at_zero: set[str] = set()
        if self._nodes is not None:
            places, self._at_zero = usable_coordinates(self._nodes)
            for name, place in zip(self._nodes.cells("id"), places, strict=True):
                if name:
                    self._places[self.index[name]] = place
        self._lengths, self._times = self._given("length"), self._given("transit_time")
        strangers = {*chain(*map(self._distances.cells, ("from", "to")))} if self._distances else ()
        if self._distances and (unknown := sorted(set(strangers) - self.index.keys() - {""})):
            cause = f"these are no nodes, and are passed over: {listed(map(quoted, unknown))}"
            self._distances.note("unknown sites", cause)

    @property
    def is_blank(self) -> bool:
        return not self._lengths and bool(np.isnan(self._places).all())

    def lengths(self, start: int, ends: Ints) -> Floats:
        found = _looked_up(self._lengths, start, ends)
        found[ends == start] = 0
        if (open_ := np.isnan(found)).any():
            kilometres = great_circle(self._places[start], self._places[ends[open_]])
            is_known = not np.isnan(kilometres).all()
            if self.unit:
                found[open_] = np.round(kilometres * self._road_factor / float(self.unit.size), 6)
                self._uses_coordinates |= is_known
            self.lacks_unit |= is_known and not self.unit
        return found

    def times(self, start: int, ends: Ints) -> Floats:
        return _looked_up(self._times, start, ends)

    def unplaced(self) -> dict[str, str]:
        """The sites to which no length is known, and why."""
        sites = np.flatnonzero(np.isnan(self._places[:, 0])).tolist()
        names = (self.names[site] for site in sites if site not in self._lengths)
        return {n: "is at 0, 0" if n in self._at_zero else "has no coordinates" for n in names}

    def state_assumptions(self) -> None:
        if self._uses_coordinates and self._nodes and self.unit:
            which = "lengths that the distances table lacks" if self._lengths else "lengths"
            cause = (
                f"{which} are great circles in {self.unit.name}, times a road factor of "
                f"{self._road_factor:g}; to change it, use --road-factor"
            )
            self._nodes.note("road factors", cause)

    def _given(self, column: str) -> _Pairs:
        """A pair that is given one way holds both ways."""
        if (table := self._distances) is None:
            return {}
        values = numerals.amounts(table, column, None if column == "length" else math.nan).tolist()
        starts, ends = ([self.index.get(name) for name in table.cells(c)] for c in ("from", "to"))
        pairs: _Pairs = defaultdict(dict)
        back: _Pairs = defaultdict(dict)
        for index, (start, end, value) in enumerate(zip(starts, ends, values, strict=True)):
            if start is not None and end is not None and not math.isnan(value):
                if (earlier := pairs[start].setdefault(end, value)) != value:
                    table.error(index, f"this pair has the {column} {earlier:g} in an earlier row")
                back[end][start] = value
        return {site: back.get(site, {}) | pairs.get(site, {}) for site in pairs.keys() | back}


def _sites(tables: Mapping[str, Table]) -> list[str]:
    """Those of the nodes table and the arcs; with no nodes table, all that any table names."""
    named = {(name, column): cells for name, column, cells in node_cells(tables)}
    listed_ids = []
    if nodes := tables.get("nodes"):
        del named["nodes", "id"]
        drop_unused_asides(nodes, "id", set(chain(*named.values())))
        listed_ids = nodes.cells("id")
    others = ("arcs",) if listed_ids else ("arcs", "commodities", "distances")
    cells = (cells for (name, _), cells in named.items() if name in others)
    return [str(name) for name in dict.fromkeys(chain(listed_ids, *cells)) if name]


def _looked_up(pairs: _Pairs, start: int, ends: Ints) -> Floats:
    if (known := pairs.get(start)) is None:
        return np.full(len(ends), np.nan)
    return np.array([known.get(end, math.nan) for end in ends.tolist()], float)

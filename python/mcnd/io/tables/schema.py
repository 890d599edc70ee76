"""The four tables, their columns, and the other names that people give them."""

from __future__ import annotations

import difflib
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from mcnd.errors import InputError
from mcnd.io.problems import Problems, quoted

_FROM = "from origin source tail src fromnode fromid originid"
_TO = "to destination target head dest dst sink tonode toid destinationid"


def simplify(heading: str) -> str:
    """`Fixed Cost ($)` and `fixed_cost` both become `fixedcost`."""
    return re.sub(r"\([^()]*\)|\[[^\[\]]*\]|[\W_]", "", heading[:200].casefold())


@dataclass(frozen=True)
class Schema:
    """Each column maps to its synonyms, simplified and separated by spaces."""

    name: str
    required: dict[str, str]
    optional: dict[str, str]
    other_name: str | None = None

    def candidates(self, header: Sequence[str]) -> dict[str, list[int]]:
        """Per column, the headings that may be it. Its own name goes before any synonym."""
        simple = [simplify(heading) for heading in header]
        found = {}
        for column, synonyms in (self.required | self.optional).items():
            for names in ([simplify(column)], synonyms.split()):
                if positions := [i for i, name in enumerate(simple) if name in names]:
                    found[column] = positions
                    break
        return found

    def score(self, header: Sequence[str]) -> int:
        """How many of the required columns the row names."""
        return len(self.candidates(header).keys() & self.required.keys())

    def locate(self, header: Sequence[str], place: str, problems: Problems) -> dict[str, int]:
        """Each column's position in the header."""
        found = self.candidates(header)
        taken = {position for positions in found.values() for position in positions}
        spare = {simplify(name): name for i, name in enumerate(header) if i not in taken}
        faults = []
        for column, positions in found.items():
            if len(positions) > 1:
                names = " and ".join(quoted(header[i]) for i in positions[:3])
                faults.append(f"{names} could each be the column '{column}'; rename all but one")
        for column in (self.required | self.optional).keys() - found.keys():
            close = difflib.get_close_matches(simplify(column), spare, n=1, cutoff=0.8)
            hint = f"; is {quoted(spare[close[0]])} meant to be it?" if close else ""
            if column in self.required:
                faults.append(f"the column '{column}' is missing{hint}")
            elif close:
                problems.warn("near misses", place, None, f"there is no column '{column}'{hint}")
        if faults:
            raise InputError("\n".join(f"{place}: {fault}" for fault in sorted(faults)))
        return {column: positions[0] for column, positions in found.items()}

    def pick(self, names: Iterable[tuple[str, str]], place: str) -> str | None:
        """This table among `(title, name)` pairs of files or sheets."""
        simple = [(re.sub(r"\s", "", title.casefold()), name) for title, name in names]
        for wanted in (self.name, self.other_name):
            matches = sorted(name for title, name in simple if title == wanted)
            if len(matches) > 1:
                both = " and ".join(map(quoted, matches))
                raise InputError(f"{place}: {both} could each be the {self.name} table; keep one")
            if matches:
                return matches[0]
        return None


ARCS = Schema(
    "arcs",
    {
        "from": _FROM,
        "to": _TO,
        "capacity": "cap truckcapacity unitcapacity",
        "fixed_cost": "fixed fixedcharge truckcost costpertruck",
    },
    {
        "unit_cost": "variablecost flowcost",
        "max_units": "maxtrucks",
        "length": "distance miles km",
        "id": "arcid laneid",
        "transit_time": "",
        "wait_time": "",
        "min_units": "mintrucks",
    },
    other_name="lanes",
)
COMMODITIES = Schema(
    "commodities",
    {
        "id": "commodity commodityid shipment shipmentid name",
        "origin": _FROM,
        "destination": _TO,
        "demand": "volume weight quantity qty",
    },
    {"direct_cost": "directprice", "lead_time": "", "fixed_route": ""},
    other_name="shipments",
)
PATHS = Schema(
    "paths",
    {"commodity": "commodityid shipment shipmentid", "route": "path nodes"},
    {"cost": "pathcost routecost", "arc_ids": "laneids"},
)
NODES = Schema(
    "nodes",
    {"id": "node nodeid location locationid name"},
    {
        "latitude": "lat",
        "longitude": "lon lng long",
        "transfer": "cantransfer",
        "handling_cost": "",
        "handling_time": "",
        "max_throughput": "",
        "opening_cost": "",
    },
    other_name="locations",
)
SCHEMAS = (ARCS, COMMODITIES, PATHS, NODES)
REQUIRED_TABLES = ("arcs", "commodities")

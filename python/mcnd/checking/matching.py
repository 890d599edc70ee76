"""Finds the commodities and arcs that a proposal names."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field
from itertools import pairwise, repeat

from mcnd.checking.allowed import Way
from mcnd.checking.parallel import choose_arcs
from mcnd.data.instance import Instance
from mcnd.data.labels import arc_label, arcs_by_leg
from mcnd.data.plan import Route
from mcnd.data.proposal import Proposal, StatedUnits
from mcnd.data.wording import counted
from mcnd.io.problems import MAX_ERRORS, quoted, suggestion


@dataclass
class Matched:
    """The routes and units that exist in the instance, allowed or not; and why the rest do not."""

    ways: dict[int, Way] = field(default_factory=dict)
    units: dict[int, int] = field(default_factory=dict)
    empties: dict[int, int] = field(default_factory=dict)
    violations: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def match(instance: Instance, proposal: Proposal) -> Matched:
    matcher = _Matcher(instance, proposal.exact)
    for stated in proposal.units:
        matcher.add_units(stated)
    matcher.add_routes(proposal)
    return matcher.found


class _Matcher:
    def __init__(self, instance: Instance, exact: bool) -> None:
        self.instance, self.exact, self.found = instance, exact, Matched()
        data, nodes = instance._data, instance.node_ids
        self.legs = arcs_by_leg(data, nodes)
        ends = zip(data.origin.tolist(), data.destination.tolist(), strict=True)
        self.ends = [(nodes[origin], nodes[destination]) for origin, destination in ends]
        self.only_arc = {leg: arcs[0] for leg, arcs in self.legs.items() if len(arcs) == 1}
        self.nodes = dict.fromkeys(nodes)
        self.violate = self.found.violations.append

    def add_units(self, stated: StatedUnits) -> None:
        leg = (stated.origin, stated.destination)
        arcs = self._named(leg, stated.id or arc_label(*leg))
        name = quoted(stated.id or arc_label(*leg))
        if not arcs and leg in self.legs and not self.exact:
            self.violate(f"unknown lane: {name} is none of the lanes between its nodes")
        elif not arcs and (stated.units or stated.empty_units):
            self.violate(f"unknown lane: {name} is given units but is not in the instance")
        elif arcs and arcs[0] in self.found.units:
            self.violate(f"repeated lane: {name} is stated twice")
        elif arcs:
            self.found.units[arcs[0]] = stated.units
            self.found.empties[arcs[0]] = stated.empty_units

    def add_routes(self, proposal: Proposal) -> None:
        ids = self.instance.commodity_ids
        index = {name: k for k, name in enumerate(ids)}
        counts = Counter(route.commodity for route in proposal.routes)
        for name in (name for name in ids if counts[name] != 1):
            kind = "repeated" if counts[name] else "missing"
            self.violate(f"{kind} shipment: {quoted(name)} has {counts[name]} routes")
        ways, undecided = self.found.ways, {}
        for route in proposal.routes:
            if (k := index.get(route.commodity)) is None:
                self.violate(f"unknown shipment: {quoted(route.commodity)} is not in the instance")
                continue
            if k not in ways and k not in undecided and (arcs := self._plain(k, route)):
                ways[k] = arcs
                continue
            try:
                choices = self._choices(k, route)
            except ValueError as cause:
                self.violate(f"unknown route: commodity {quoted(route.commodity)} {cause}")
                continue
            if k in ways or k in undecided:
                continue
            if route.direct:
                ways[k] = None
            elif sum(map(len, choices)) == len(choices):
                ways[k] = tuple([arcs[0] for arcs in choices])
            else:
                undecided[k] = choices
        if undecided:
            ways |= choose_arcs(self.instance, ways, undecided, self.found.units)
            self.found.warnings.append(
                f"parallel lanes were chosen by room, time and cost for "
                f"{counted(len(undecided), 'route')}; name them in arc_ids to choose others"
            )

    def _plain(self, k: int, route: Route) -> tuple[int, ...] | None:
        """The quick way for most routes: sound, and over arcs that have no parallel."""
        if route.direct or (route.nodes[0], route.nodes[-1]) != self.ends[k]:
            return None
        arcs = tuple(map(self.only_arc.get, pairwise(route.nodes), repeat(-1)))
        if -1 in arcs:
            return None
        names = map(self.instance.arc_ids.__getitem__, arcs)
        return None if self.exact and tuple(names) != route.arc_ids else arcs

    def _named(self, leg: tuple[str, str], arc_id: str) -> list[int]:
        """The id of an arc that has no parallel may be left out."""
        arcs, ids = self.legs.get(leg, []), self.instance.arc_ids
        if len(arcs) == 1 and (ids[arcs[0]] == arc_id or arc_id == arc_label(*leg)):
            return arcs
        return [a for a in arcs if ids[a] == arc_id]

    def _choices(self, k: int, route: Route) -> list[list[int]]:
        """The arcs that each leg may mean; ValueError if the route does not exist."""
        origin, destination = self.ends[k]
        if route.nodes and (route.nodes[0], route.nodes[-1]) != self.ends[k]:
            self._require_known(route)
            raise ValueError(f"does not run from {quoted(origin)} to {quoted(destination)}")
        choices = []
        for place, leg in enumerate(() if route.direct else pairwise(route.nodes)):
            if (arcs := self.legs.get(leg)) is None:
                self._require_known(route)
                raise ValueError(f"uses {quoted(arc_label(*leg))}, which is no arc")
            if self.exact and not (arcs := self._named(leg, route.arc_ids[place])):
                name = quoted(route.arc_ids[place])
                raise ValueError(f"uses {name}, which is no arc between its nodes")
            if len(arcs) > 1:
                arcs = [a for a in arcs if self.instance.arc_ids[a] in route.arc_ids] or arcs
            choices.append(arcs)
        return choices

    def _require_known(self, route: Route) -> None:
        for node in (node for node in route.nodes if node not in self.nodes):
            hint = suggestion(node, self.nodes) if len(self.found.violations) < MAX_ERRORS else ""
            raise ValueError(f"passes the unknown node {quoted(node)}{hint}")

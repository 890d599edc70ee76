"""A carrier's rules: one next stop per destination, and fleets that come back."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator

import numpy as np

from mcnd.checking.flows import Flows
from mcnd.data.arrays import NO_FLEET, Ints
from mcnd.data.instance import Instance
from mcnd.data.wording import counted, listed
from mcnd.io.problems import quoted


def split_destinations(instance: Instance, flows: Flows) -> Iterator[str]:
    data, names = instance._data, instance.node_ids
    ruled = data.rules.one_next_stop[flows.node]
    legs = (flows.node, data.destination[flows.commodity], data.head[flows.arc])
    stops = defaultdict(set)
    for node, destination, stop in zip(*(own[ruled].tolist() for own in legs), strict=True):
        stops[node, destination].add(stop)
    for (node, destination), own in sorted(item for item in stops.items() if len(item[1]) > 1):
        yield (
            f"split destination: {quoted(names[node])} sends freight for "
            f"{quoted(names[destination])} to {listed([quoted(names[n]) for n in sorted(own)])}, "
            "and may have one next stop"
        )


def fleet_violations(instance: Instance, units: Ints, empties: Ints) -> Iterator[str]:
    data, rules = instance._data, instance._data.rules
    in_fleet = rules.fleet != NO_FLEET
    for a in np.flatnonzero(empties).tolist():
        name, runs = quoted(instance.arc_ids[a]), counted(int(empties[a]), "empty unit")
        if not in_fleet[a]:
            yield f"empty run without a fleet: lane {name} runs {runs} and belongs to no fleet"
        elif empties[a] > data.max_units[a] - units[a]:
            yield (
                f"too many units: lane {name} runs {runs} beside {units[a]} more, and may run "
                f"{data.max_units[a]} in all"
            )
    arriving, leaving = Counter[tuple[int, int]](), Counter[tuple[int, int]]()
    for a in np.flatnonzero(in_fleet & ((units | empties) > 0)).tolist():
        count, fleet = int(units[a]) + int(empties[a]), int(rules.fleet[a])
        arriving[fleet, int(data.head[a])] += count
        leaving[fleet, int(data.tail[a])] += count
    for fleet, node in sorted(arriving | leaving):
        if arriving[fleet, node] != leaving[fleet, node]:
            yield (
                f"unbalanced fleet: {quoted(rules.fleet_names[fleet])} brings "
                f"{counted(arriving[fleet, node], 'unit')} to {quoted(instance.node_ids[node])} "
                f"and takes {leaving[fleet, node]:,} away"
            )

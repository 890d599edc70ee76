"""Awkward small instances, solved by mcnd and by HiGHS on a model that shares no code with it.

HiGHS's tolerances can let a load pass a unit, so its routes are priced again in exact arithmetic.
"""

import math
import random
from collections import defaultdict
from dataclasses import dataclass

import highspy
import mcnd
from small import rows
from small_rules import RULES, Network, cost_of, options, random_tables

PEER_SECONDS = 1
OWN_SECONDS = 3
CHORDS = 12
"""The model's waits are exact up to this many units."""


def awkward_tables(seed):
    """Costs of very different sizes, loads near full units, unit limits, times and hubs."""
    rng = random.Random(f"awkward {seed}")
    tables = random_tables(
        seed,
        rules=[rule for rule in RULES if rng.random() < 0.4],
        harsh=rng.random() < 0.7,
        commodities=rng.randint(2, 10),
        nodes=(3, 6),
    )
    if rng.random() < 0.4:  # A huge price, as one who wants to forbid something would set.
        huge = 10.0 ** rng.randint(5, 9)
        for table, column in (("arcs", "fixed_cost"), ("commodities", "direct_cost")):
            costs = tables[table][column]
            costs[:] = [huge if rng.random() < 0.25 else cost for cost in costs]
    return tables


def peer_solve(tables):
    """The exact cost of HiGHS's routes, infinite if it has none that hold; and whether it ended."""
    network = Network(rows(tables["nodes"]), rows(tables["arcs"]))
    model = highspy.Highs()
    model.silent()
    model.setOptionValue("time_limit", float(PEER_SECONDS))
    model.setOptionValue("mip_rel_gap", 1e-6)
    units, waits = _add_arcs(model, network)
    hubs = {name: model.addBinary(obj=node["opening_cost"]) for name, node in network.nodes.items()}
    loads, transfers, picks = defaultdict(list), defaultdict(list), []
    for shipment, choices in zip(rows(tables["commodities"]), options(tables), strict=True):
        if not choices:
            return math.inf, True
        demand, uses = shipment["demand"], defaultdict(list)
        picks.append([])
        for route, cost in choices:
            arcs, nodes = route or (), network.transfers(route or ())
            rate = sum(network.arcs[a]["unit_cost"] for a in arcs)
            rate += sum(network.nodes[name]["handling_cost"] for name in nodes)
            taken = model.addBinary(obj=cost + rate * demand)
            picks[-1].append((taken, (route, cost)))
            for key in (*arcs, *nodes) if demand else ():
                uses[key].append(taken)
            if route and shipment["lead_time"] is not None:
                slack = shipment["lead_time"] - network.time(route, dict.fromkeys(route, math.inf))
                waiting = [a for a in route if a in waits]
                most = 2 * sum(network.arcs[a]["wait_time"] for a in waiting) + abs(slack) + 1
                model.addConstr(
                    sum(waits[a] for a in waiting) + most * taken <= slack + most + 1e-9
                )
                for a in waiting:
                    model.addConstr(taken <= units[a])
        model.addConstr(sum(taken for taken, _ in picks[-1]) == 1)
        for key, own in uses.items():
            is_arc = key in units
            model.addConstr(sum(own) <= (units if is_arc else hubs)[key])
            (loads if is_arc else transfers)[key].append(demand * sum(own))
    for a, own in loads.items():
        model.addConstr(sum(own) <= network.arcs[a]["capacity"] * units[a])
    for name, own in transfers.items():
        if network.nodes[name]["max_throughput"] is not None:
            model.addConstr(sum(own) <= network.nodes[name]["max_throughput"])
    model.run()
    has_ended = model.getModelStatus() != highspy.HighsModelStatus.kTimeLimit
    if not model.getSolution().value_valid:
        return math.inf, has_ended
    chosen = [max(own, key=lambda pick: model.val(pick[0]))[1] for own in picks]
    return cost_of(tables, chosen), has_ended


def _add_arcs(model, network):
    units, waits = {}, {}
    for a, arc in network.arcs.items():
        units[a] = model.addIntegral(lb=arc["min_units"], ub=network.most(a), obj=arc["fixed_cost"])
        if arc["wait_time"]:
            waits[a] = model.addVariable(lb=arc["wait_time"] / (CHORDS + 1))
            for n in range(1, CHORDS + 1):
                chord = (2 * n + 1 - units[a]) * (arc["wait_time"] / (n * (n + 1)))
                model.addConstr(waits[a] >= chord)
    return units, waits


@dataclass(frozen=True)
class Duel:
    seed: int
    status: str
    seconds: float
    peer_ended: bool
    faults: tuple[str, ...]
    """False claims, and rejections of the result by `mcnd.check`."""


def duel(seed, **settings):
    tables = awkward_tables(seed)
    known, peer_ended = peer_solve(tables)
    instance = mcnd.Instance.from_tables(**tables)
    result = mcnd.solve(instance, **{"time_limit": OWN_SECONDS, "seed": seed, **settings})
    faults = [f"check: {failure}" for failure in mcnd.check(instance, result).failures]
    if result.status == "infeasible" and known < math.inf:
        faults.append(f"infeasible, but a plan costs {known}")
    if result.status != "infeasible" and (result.lower_bound or 0) > known * (1 + 1e-12):
        faults.append(f"the bound is {result.lower_bound}, but a plan costs {known}")
    return Duel(seed, result.status, result.seconds, peer_ended, tuple(faults))

"""Small random instances of every mix, and their optimum by exhaustive search.

The search reads the tables alone and shares no code with the package.
"""

import itertools
import math
import random
from collections import Counter


def random_tables(seed, *, listed=None, commodities=5):
    """Keyword arguments for `Instance.from_tables`. The instance may be infeasible."""
    rng = random.Random(seed)
    listed = rng.random() < 0.5 if listed is None else listed
    names = [f"N{i}" for i in range(rng.randint(3, 5))]
    closed = {name for name in names if rng.random() < 0.15}
    limited, equal, direct = (rng.random() < 0.5 for _ in range(3))
    arcs = [
        {
            "from": tail,
            "to": head,
            "capacity": 10 if equal else rng.randint(5, 16),
            "fixed_cost": rng.choice([0, *[rng.randint(500, 4000) / 100] * 11]),
            "unit_cost": rng.choice([0, 0.5, 1]),
            "max_units": rng.choice([1, 1, 2, 3, None]) if limited else None,
        }
        for tail, head in itertools.permutations(names, 2)
        if rng.random() < 0.65 or (tail, head) == ("N0", "N1")
    ]
    shipments, paths = [], []
    for k in range(commodities):
        origin = rng.choice(names[:2] if rng.random() < 0.6 else names)
        destination = rng.choice([name for name in names if name != origin])
        if rng.random() < 0.03:
            destination = origin
        routes = simple_routes(arcs, closed, origin, destination)
        has_direct = not routes or (direct and rng.random() < 0.6)
        shipments.append(
            {
                "id": f"K{k}",
                "origin": origin,
                "destination": destination,
                "demand": rng.choice([0, rng.randint(11, 24), *[rng.randint(1, 9)] * 10]),
                "direct_cost": rng.randint(10, 70) if has_direct else None,
            }
        )
        paths += [
            {"commodity": f"K{k}", "route": ">".join(route), "cost": rng.choice([0, 0, 2.5, 6])}
            for route in rng.sample(routes, min(len(routes), 4))
            if len(route) > 1
        ]
    nodes = [{"id": name, "transfer": "no" if name in closed else "yes"} for name in names]
    tables = {"arcs": columns(arcs), "commodities": columns(shipments), "nodes": columns(nodes)}
    if listed:
        tables["paths"] = columns(paths) or {"commodity": [], "route": []}
    return tables


def fan_tables(seed, *, listed):
    """Like `random_tables`, but with rival hubs, where rounding over sets of arcs matters."""
    rng = random.Random(seed)
    hubs, equal = ["H0", "H1", "H2"][: rng.randint(2, 3)], rng.random() < 0.6
    legs = [("O", hub) for hub in hubs] + [(hub, end) for hub in hubs for end in ("D0", "D1")]
    arcs = [
        {
            "from": tail,
            "to": head,
            "capacity": 10 if equal else rng.choice([6, 10, 10, 20]),
            "fixed_cost": rng.randint(2000, 2600) / 100,
            "unit_cost": rng.choice([0, 0, 0.25]),
            "max_units": rng.choice([1, 2, None, None]),
        }
        for tail, head in legs
    ]
    shipments = [
        {
            "id": f"K{k}",
            "origin": "O",
            "destination": rng.choice(["D0", "D0", "D1"]),
            "demand": rng.choice([2, 3, 3, 4, 4, 5, 12]),
            "direct_cost": rng.choice([None, None, 40]),
        }
        for k in range(6)
    ]
    paths = [
        {"commodity": shipment["id"], "route": f"O>{hub}>{shipment['destination']}", "cost": 0}
        for shipment in shipments
        for hub in hubs
    ]
    nodes = [{"id": name, "transfer": "yes"} for name in ["O", *hubs, "D0", "D1"]]
    tables = {"arcs": columns(arcs), "commodities": columns(shipments), "nodes": columns(nodes)}
    return tables | ({"paths": columns(paths)} if listed else {})


def mixed_tables(seed, *, listed):
    return (fan_tables if seed % 4 == 3 else random_tables)(seed, listed=listed)


def columns(records):
    return {key: [record[key] for record in records] for key in (records[0] if records else ())}


def rows(table):
    return [dict(zip(table, values, strict=True)) for values in zip(*table.values(), strict=True)]


def simple_routes(arcs, closed, origin, destination):
    found, stack = [], [(origin,)]
    while stack:
        route = stack.pop()
        if route[-1] == destination:
            found.append(route)
        elif len(route) == 1 or route[-1] not in closed:
            onward = [arc["to"] for arc in arcs if arc["from"] == route[-1]]
            stack += [(*route, node) for node in onward if node not in route]
    return found


def options(tables):
    """Per commodity, its `(route, cost)` choices; the route of a direct shipment is `None`."""
    arcs = rows(tables["arcs"])
    closed = {node["id"] for node in rows(tables["nodes"]) if node["transfer"] == "no"}
    result = []
    for shipment in rows(tables["commodities"]):
        origin, destination = shipment["origin"], shipment["destination"]
        if "paths" in tables and origin != destination:
            own = [path for path in rows(tables["paths"]) if path["commodity"] == shipment["id"]]
            choices = [(tuple(path["route"].split(">")), path["cost"]) for path in own]
        else:
            choices = [(route, 0) for route in simple_routes(arcs, closed, origin, destination)]
        if shipment["direct_cost"] is not None:
            choices.append((None, shipment["direct_cost"]))
        result.append(choices)
    return result


def plans(tables, below=lambda: math.inf):
    """Yield `(cost, routes)` for every feasible plan that costs less than `below()`."""
    arcs = {(arc["from"], arc["to"]): arc for arc in rows(tables["arcs"])}
    demands, choices = tables["commodities"]["demand"], options(tables)

    def arc_cost(leg, load):
        arc = arcs[leg]
        units = -(-load // arc["capacity"])
        if arc["max_units"] is not None and units > arc["max_units"]:
            return math.inf
        return units * arc["fixed_cost"] + load * arc["unit_cost"]

    def extend(routes, loads, route_costs):
        cost = route_costs + sum(arc_cost(leg, load) for leg, load in loads.items())
        if cost >= below():
            return
        k = len(routes)
        if k == len(demands):
            yield cost, routes
            return
        for route, extra in choices[k]:
            added = Counter(dict.fromkeys(itertools.pairwise(route or ()), demands[k]))
            yield from extend((*routes, route), loads + added, route_costs + extra)

    return extend((), Counter(), 0)


def optimum(tables):
    """The least cost of any plan; infinite if there is none."""
    best = [math.inf]
    for cost, _ in plans(tables, lambda: best[0]):
        best[0] = cost
    return best[0]

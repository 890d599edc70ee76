"""Networks with times, hubs and contracts, and plans on them as people would state them."""

import random

from mcnd import Instance, evaluate
from small import random_tables, rows, simple_routes

TODAY = {"commodity": ["a", "b", "c"], "route": ["A>H>D", "B>H>D", "direct"]}
TODAY_COST = 100 + 110 + 2 * 200 + 50 + 90 + 9 * 2 + 30
"""`H>D` runs twice for the promise of `a`, and `A>D` once for its contract."""


def depot(**changes):
    """A change reads `arcs__max_units=[...]`."""
    tables = {
        "arcs": {
            "from": ["A", "B", "H", "A"],
            "to": ["H", "H", "D", "D"],
            "capacity": [10, 10, 10, 3],
            "fixed_cost": [100, 110, 200, 50],
            "min_units": [0, 0, 0, 1],
            "transit_time": [1, 1, 1, 6],
            "wait_time": [0, 0, 4, 0],
        },
        "commodities": {
            "id": ["a", "b", "c"],
            "origin": ["A", "B", "B"],
            "destination": ["D", "D", "D"],
            "demand": [4, 5, 2],
            "direct_cost": [None, None, 90],
            "lead_time": [5, None, 1],
        },
        "nodes": {
            "id": ["A", "B", "H", "D"],
            "handling_cost": [0, 0, 2, 0],
            "handling_time": [0, 0, 0.5, 0],
            "opening_cost": [0, 0, 30, 0],
        },
    }
    for key, cells in changes.items():
        table, column = key.split("__")
        tables[table][column] = cells
    return Instance.from_tables(**tables, name="depot")


def carrier(folder):
    """Two measures, variation, next stops and a fleet; and the result of a plan with its units.

    Weight fills A>H and cube H>D. There 10 ± 2 go in a truck of 10, so half of the time a second
    is hired. One truck comes back empty from D, over 300 of the fleet's 600 miles.
    """
    tables = {
        "arcs": {
            "from": ["A", "H", "D"],
            "to": ["H", "D", "A"],
            "capacity": [10, 20, 10],
            "capacity_2": [40, 10, 10],
            "fixed_cost": [100, 200, 150],
            "length": [100, 200, 300],
            "fleet": ["own"] * 3,
        },
        "commodities": {
            "id": ["a", "h"],
            "origin": ["A", "A"],
            "destination": ["D", "H"],
            "demand": [5, 1],
            "demand_2": [10, 1],
            "demand_sd": [1, 0],
        },
        "nodes": {
            "id": ["A", "H", "D"],
            "latitude": [42, 40, 36],
            "longitude": [-88, -83, -76],
            "one_next_stop": ["yes"] * 3,
        },
    }
    (folder / "routes.csv").write_text("commodity,route\na,A>H>D\nh,A>H\n")
    (folder / "loads.csv").write_text("from,to,units,empty_units\nA,H,1,\nH,D,1,\nD,A,0,1\n")
    instance = Instance.from_tables(**tables)
    return instance, evaluate(instance, folder)


def ruled_tables(seed):
    """Small random tables, each new column in about half of them."""
    tables, rng = random_tables(seed), random.Random(seed)
    for table, column, values in [
        ("arcs", "transit_time", [0, 0.5, 1]),
        ("arcs", "wait_time", [0, 1, 3.5]),
        ("nodes", "handling_cost", [0, 0.25]),
        ("nodes", "handling_time", [0, 0.5]),
        ("nodes", "max_throughput", [None, None, 8, 15]),
        ("nodes", "opening_cost", [0, 12]),
        ("commodities", "lead_time", [None, 2, 4, 6]),
    ]:
        if rng.random() < 0.6:
            tables[table][column] = [rng.choice(values) for _ in rows(tables[table])]
    tables["arcs"]["min_units"] = [int(rng.random() < 0.1) for _ in tables["arcs"]["from"]]
    return tables


def random_routes(tables, rng, careless=0.0):
    """A table of allowed routes, but for a share of `careless` ones."""
    closed = {node["id"] for node in rows(tables["nodes"]) if node["transfer"] == "no"}
    chosen = []
    for shipment in rows(tables["commodities"]):
        any_way = rng.random() < careless
        ends = shipment["origin"], shipment["destination"]
        ways = simple_routes(rows(tables["arcs"]), () if any_way else closed, *ends)
        ways = [">".join(way) for way in ways]
        if "paths" in tables and not any_way and ends[0] != ends[1]:
            ways = [p["route"] for p in rows(tables["paths"]) if p["commodity"] == shipment["id"]]
        ways += ["direct"] * (any_way or shipment["direct_cost"] is not None)
        chosen.append(rng.choice(ways))
    return {"commodity": tables["commodities"]["id"], "route": chosen}

"""Small random instances with any mix of the rules, and their optimum by exhaustive search.

The search covers routes and units. It reads the tables alone and shares no code with the package.
"""

import itertools
import math
import random
from collections import Counter, defaultdict

from small import columns, rows
from small_units import Lane, cheapest_units

RULES = ("transit", "waits", "handling_time", "hubs", "contracts", "fixed")
LOADS = ("measures", "variation")
CARRIER = ("next_stops", "fleets")
GRACE = 1e-9
ENOUGH = 8
"""A generated route that can be on time at all is so with this many units on each arc."""
FAR = 200
"""No promise is kept by more units than this on one arc."""


def random_tables(seed, *, listed=None, rules=None, harsh=False, commodities=4, nodes=(3, 4)):
    """Keyword arguments for `Instance.from_tables`. The instance may be infeasible.

    `rules` names some of `RULES`, and is drawn if not given. `harsh` spreads the costs over seven
    orders of magnitude, and brings loads within a millionth of full units.
    """
    rng = random.Random(seed)
    listed = rng.random() < 0.5 if listed is None else listed
    rules = {rule for rule in RULES if rng.random() < 0.65} if rules is None else set(rules)
    scale = 1_000_000 if harsh else 1

    def price(low, high):
        return rng.randint(100 * low, 100 * high) / 100 * (10 ** rng.randint(-2, 4) if harsh else 1)

    def under(rule, *values):
        """The first value is the column's default."""
        return rng.choice(values) if rule in rules else values[0]

    nodes = [
        {
            "id": f"N{i}",
            "transfer": "no" if rng.random() < 0.1 else "yes",
            "handling_time": under("handling_time", 0, 0.5, 1),
            "handling_cost": under("hubs", 0, 0, 0.5 / scale, 1 / scale),
            "opening_cost": under("hubs", 0, price(1, 15)),
            "max_throughput": under("hubs", None, None, None, 0, 5 * scale, 10 * scale),
        }
        for i in range(rng.randint(*nodes))
    ]
    names, arcs = [node["id"] for node in nodes], []
    for tail, head in itertools.permutations(names, 2):
        for _ in range(rng.choice([0, 0, 1, 1, 1, 2]) or (tail, head) == ("N0", "N1")):
            is_free = rng.random() < 0.06
            # Free units without a limit would keep a promise by its grace alone.
            most = rng.choice([1, 2, 3, 5] if is_free else [1, 2, 3, None, None, None])
            arc = {"id": f"A{len(arcs)}", "from": tail, "to": head, "max_units": most}
            arc["capacity"] = rng.choice([10, 10, rng.randint(5, 16)]) * scale
            arc["fixed_cost"] = 0 if is_free else price(3, 30)
            arc["unit_cost"] = rng.choice([0, 0.5, 1]) / scale
            arc["min_units"] = min(under("contracts", 0, 0, 0, 1, 3), most or 3)
            arc["transit_time"] = under("transit", 0, 0.5, 1, 1.3, 2)
            arc["wait_time"] = under("waits", 0, 1, 2, 3.5, 3.5)
            arcs.append(arc)
    network = Network(nodes, arcs)
    shipments, paths = [], []
    for k in range(commodities):
        origin = rng.choice(names[:2] if rng.random() < 0.6 else names)
        destination = rng.choice([name for name in names if name != origin])
        if rng.random() < 0.03:
            destination = origin
        routes = network.routes(origin, destination)
        demand = rng.choice([0, rng.randint(11, 24), *[rng.randint(1, 9)] * 7]) * scale
        if harsh and demand:
            demand = rng.choice([demand, 5 * scale, 5 * scale]) + rng.choice([-1, 0, 1])
        shipment = {"id": f"K{k}", "origin": origin, "destination": destination, "demand": demand}
        shipment["direct_cost"] = price(30, 150) if not routes or rng.random() < 0.4 else None
        offered = rng.sample(routes, min(len(routes), 4))
        shipment["fixed_route"] = None
        if "fixed" in rules and origin != destination and rng.random() < 0.25:
            ways = [network.text(route) for route in routes]
            shipment["fixed_route"] = rng.choice(ways + ["direct"] * bool(shipment["direct_cost"]))
        is_timed = rules & {"transit", "waits", "handling_time"} and offered and rng.random() < 0.8
        shipment["lead_time"] = _promise(rng, network, offered[0], routes) if is_timed else None
        shipments.append(shipment)
        paths += [
            {
                "commodity": f"K{k}",
                "route": network.text(route),
                "arc_ids": ">".join(route),
                "cost": rng.choice([0, 0, 2.5, 6]),
            }
            for route in offered
            if route
        ]
    tables = {"arcs": columns(arcs), "commodities": columns(shipments), "nodes": columns(nodes)}
    if listed:
        tables["paths"] = columns(paths) or {"commodity": [], "route": []}
    return tables


def mixed_tables(seed, more=None, **settings):
    """`random_tables`, with the columns of `more`: some of `LOADS` and `CARRIER`, or else drawn."""
    tables, rng = random_tables(seed, **settings), random.Random(f"more {seed}")
    more = [rule for rule in LOADS + CARRIER if rng.random() < 0.5] if more is None else more
    arcs, shipments, nodes = (tables[name] for name in ("arcs", "commodities", "nodes"))

    def drawn(table, *values):
        return [rng.choice(values) for _ in table["id"]]

    def times(values, *factors):
        return [None if (f := rng.choice(factors)) is None else value * f for value in values]

    for number in range(2, rng.choice([3, 3, 4])) if "measures" in more else ():
        arcs[f"capacity_{number}"] = [8, *drawn(arcs, 8, 8, 8, 5, 13, None)[1:]]
        shipments[f"demand_{number}"] = [3, *drawn(shipments, 0, 1, 2, 4, 5, 7, 11)[1:]]
    if "variation" in more:
        shipments["demand_sd"] = times(shipments["demand"], 0, 1 / 64, 0.125, 0.25, 0.25, 1)
        arcs["extra_cost"] = times(arcs["fixed_cost"], None, 1.25, 2, 2, 8)
    if "next_stops" in more:
        nodes["one_next_stop"] = drawn(nodes, "yes", "yes", "yes", "no")
    if "fleets" in more:
        arcs["fleet"] = drawn(
            arcs, *rng.choice([["own"], ["own", "own", None], ["own"] * 4 + ["x"]])
        )
        costs = zip(times(arcs["fixed_cost"], None, 0, 0.5, 0.5, 1.5), arcs["fleet"], strict=True)
        arcs["empty_cost"] = [cost if fleet else None for cost, fleet in costs]
    return tables


def _promise(rng, network, route, routes):
    """About the time of `route` with a few units, and often exactly that."""
    units = {a: min(rng.randint(1, 4), network.most(a)) for a in route}
    lead_time = network.time(route, units) * rng.choice([1, 1, 1, 1.1, 1.5, 0.9])
    most = {a: network.most(a) for a in network.arcs}
    enough = {a: min(count, ENOUGH) for a, count in most.items()}
    while any(
        network.time(r, most) <= lead_time * (1 + GRACE) < network.time(r, enough) for r in routes
    ):
        lead_time += 0.25
    return lead_time


class Network:
    """A route is a tuple of arc ids."""

    def __init__(self, nodes, arcs):
        self.nodes = {node["id"]: node for node in nodes}
        self.arcs = {arc["id"]: arc for arc in arcs}
        self.idle = {arc["id"]: Lane(arc, [], False) for arc in arcs}

    def routes(self, origin, destination):
        found, stack = [], [((origin,), ())]
        while stack:
            visited, route = stack.pop()
            if visited[-1] == destination:
                found.append(route)
            elif not route or self.nodes[visited[-1]]["transfer"] == "yes":
                for a, arc in self.arcs.items():
                    if arc["from"] == visited[-1] and arc["to"] not in visited:
                        stack.append(((*visited, arc["to"]), (*route, a)))
        return found

    def text(self, route):
        return ">".join([self.arcs[route[0]]["from"], *(self.arcs[a]["to"] for a in route)])

    def transfers(self, route):
        return [self.arcs[a]["from"] for a in route[1:]]

    def most(self, a):
        return math.inf if self.arcs[a]["max_units"] is None else self.arcs[a]["max_units"]

    def time(self, route, units):
        total = sum(self.nodes[node]["handling_time"] for node in self.transfers(route))
        for a in route:
            wait = self.arcs[a]["wait_time"]
            total += self.arcs[a]["transit_time"]
            total += wait and (wait / units[a] if units[a] else math.inf)
        return total

    def carry(self, shipments, routes, varies):
        """The lanes with their freight, and the cost of all but units; `None` against a rule."""
        riders, transferred, stops = defaultdict(list), Counter(), {}
        for shipment, route in zip(shipments, routes, strict=False):
            transferred.update(dict.fromkeys(self.transfers(route or ()), shipment["demand"]))
            for a in route or ():
                riders[a].append(shipment)
                tail, head = self.arcs[a]["from"], self.arcs[a]["to"]
                first = stops.setdefault((tail, shipment["destination"]), head)
                if first != head and self.nodes[tail].get("one_next_stop") == "yes":
                    return None
        lanes = self.idle | {a: Lane(self.arcs[a], own, varies) for a, own in riders.items()}
        if not all(lanes[a].fits for a in riders):
            return None
        cost = sum(self.arcs[a]["unit_cost"] * k["demand"] for a in riders for k in riders[a])
        for name, volume in transferred.items():
            node = self.nodes[name]
            if node["max_throughput"] is not None and volume > node["max_throughput"]:
                return None
            cost += node["handling_cost"] * volume + node["opening_cost"] * (volume > 0)
        return lanes, cost

    def hasten(self, lanes, promises, below):
        """The least cost of units that keep each `(route, time)`, and those units.

        The cost is infinite unless it is `below`.
        """

        def cheapest(units):
            """With these units or more."""
            return cheapest_units(lanes, units, min(best[0], below))

        floor = {a: lane.least for a, lane in lanes.items()}
        ample = {a: max(count, min(self.most(a), ENOUGH)) for a, count in floor.items()}
        best = [math.inf, floor]
        if any(self.time(route, ample) > allowed for route, allowed in promises):
            return best

        def keep(units):
            late = [(route, time) for route, time in promises if self.time(route, units) > time]
            if late:
                route, allowed = late[0]
                settle(units, route, allowed, [a for a in route if self.arcs[a]["wait_time"]])
            elif (found := cheapest(units))[0] < best[0]:
                best[:] = found

        def settle(units, route, allowed, unsettled):
            """In a least choice of counts, some arc has no more than an even count for all."""
            if self.time(route, units) <= allowed:
                return keep(units)
            slack = allowed - self.time(route, units | dict.fromkeys(unsettled, math.inf))
            if slack <= 0:
                return None
            even = math.ceil(sum(self.arcs[a]["wait_time"] for a in unsettled) / slack)
            for a in unsettled:
                least = max(units[a], math.ceil(self.arcs[a]["wait_time"] / slack))
                for count in range(least, min(max(even, least), self.most(a), FAR) + 1):
                    if cheapest(units | {a: count})[0] >= min(best[0], below):
                        break
                    settle(units | {a: count}, route, allowed, [b for b in unsettled if b != a])
            return None

        keep(floor)
        return best


def options(tables):
    """Per commodity, its `(route, cost)` choices; the route of a direct shipment is `None`."""
    network, result = Network(rows(tables["nodes"]), rows(tables["arcs"])), []
    for shipment in rows(tables["commodities"]):
        routes = network.routes(shipment["origin"], shipment["destination"])
        own = [p for p in rows(tables.get("paths", {})) if p["commodity"] == shipment["id"]]
        costs = {tuple(path["arc_ids"].split(">")): path["cost"] for path in own}
        direct = [] if shipment["direct_cost"] is None else [(None, shipment["direct_cost"])]
        if shipment["fixed_route"] == "direct":
            result.append(direct)
        elif shipment["fixed_route"]:
            along = [route for route in routes if network.text(route) == shipment["fixed_route"]]
            cheapest = min((costs[route] for route in along if route in costs), default=0)
            result.append([(route, costs.get(route, cheapest)) for route in along])
        elif "paths" in tables and routes != [()]:
            result.append([*costs.items(), *direct])
        else:
            result.append([(route, 0) for route in routes] + direct)
    return result


def plans(tables, below=lambda: math.inf, choices=None):
    """Yield `(cost, routes, units)` for every feasible routing that costs less than `below()`.

    `units` maps each arc's id to its planned count, and is the cheapest choice for those routes.
    The cost includes extras and empties.
    """
    network = Network(rows(tables["nodes"]), rows(tables["arcs"]))
    shipments, choices = rows(tables["commodities"]), choices or options(tables)
    varies = any(shipment.get("demand_sd") for shipment in shipments)

    def extend(routes, route_costs):
        if (carried := network.carry(shipments, routes, varies)) is None:
            return
        lanes, cost = carried[0], carried[1] + route_costs
        if cost + sum(lane.least_cost() for lane in lanes.values()) >= below():
            return
        if len(routes) == len(shipments):
            promises = [
                (route, shipment["lead_time"] * (1 + GRACE))
                for route, shipment in zip(routes, shipments, strict=True)
                if route and shipment["lead_time"] is not None
            ]
            units_cost, units = network.hasten(lanes, promises, below() - cost)
            if cost + units_cost < below():
                yield cost + units_cost, routes, units
            return
        for route, extra in choices[len(routes)]:
            yield from extend((*routes, route), route_costs + extra)

    return extend((), 0)


def cost_of(tables, choices):
    """The least cost with one `(route, cost)` per commodity; infinite if that is infeasible."""
    return min(
        (cost for cost, _, _ in plans(tables, choices=[[c] for c in choices])), default=math.inf
    )


def optimum(tables):
    """The least cost of any plan; infinite if there is none."""
    best = [math.inf]
    for cost, _, _ in plans(tables, lambda: best[0]):
        best[0] = cost
    return best[0]

import random

import mcnd
import pytest
from mcnd import Instance, _core
from mcnd.checking.evaluation import equip
from mcnd.checking.flows import as_arrays, as_ways
from mcnd.checking.matching import match
from mcnd.checking.pricing import price
from mcnd.data.arrays import Routes
from mcnd.data.result import StartFigures
from mcnd.io.plans.reading import read_plan
from planning import TODAY, TODAY_COST, depot, random_routes, ruled_tables
from samples import EXAMPLES, line
from small import random_tables


def solve(instance, start, iterations=100):
    return mcnd.solve(instance, start=start, iterations=iterations, threads=1)


def ways_of(instance, plan):
    return match(instance, read_plan(plan, instance)).ways


def put_back(instance, ways, units, start):
    plan, start = as_arrays(ways, len(ways), units), as_arrays(start, len(ways))
    routes = Routes(*_core.engine.put_back(instance._network, plan, start, 60)[0])
    return as_ways(routes), routes.units


def test_the_summary_shows_the_saving():
    instance = Instance.from_tables(**line(demands=[3, 4]))
    tables = instance.to_tables()
    tables["commodities"]["direct_cost"] = [40, 40]
    start = {"commodity": ["K1", "K2"], "route": ["A>B>C", "direct"]}
    result = solve(Instance.from_tables(**tables), start, iterations=1000)
    assert result.start == StartFigures(cost=50, feasible=True, routes=2, usable=2, kept=1)
    assert "1 of its 2 routes kept" in str(result)
    assert "40.00 (80.00%) against the start" in str(result)


def test_a_start_for_something_else_is_noticed():
    result = solve(Instance.from_tables(**line()), TODAY)
    assert (result.cost, result.start) == (10, StartFigures(None, False, 3, 0, 0))
    assert "keeps none of the start's 3 routes" in result.warnings[-1]


def test_units_are_carried_over_or_mended():
    today = mcnd.evaluate(depot(), TODAY)
    assert solve(depot(), today, iterations=0).cost == TODAY_COST
    sooner = depot(commodities__lead_time=[4, None, 1])
    result = solve(sooner, today, iterations=0)
    assert (result.cost, result.start.feasible) == (TODAY_COST + 200, False)
    assert "late: commodity 'a'" in result.warnings[0]


@pytest.mark.parametrize("make", [random_tables, ruled_tables])
def test_never_dearer_than_a_feasible_start(make):
    feasible = 0
    for seed in range(40):
        tables = make(seed)
        instance, start = Instance.from_tables(**tables), random_routes(tables, random.Random(seed))
        if (before := mcnd.evaluate(instance, start)).feasible:
            result = solve(instance, start, iterations=20)
            assert result.cost <= before.cost * (1 + 1e-12), seed
            assert mcnd.check(instance, result), seed
            feasible += 1
    assert feasible > 8


def test_putting_back_stays_feasible_and_never_costs():
    moved = 0
    for seed in range(300):
        tables, rng = ruled_tables(seed), random.Random(seed)
        instance = Instance.from_tables(**tables)
        ways, start = (ways_of(instance, random_routes(tables, rng)) for _ in range(2))
        units = equip(instance, ways, {})
        if not (before := price(instance, ways, units)).violations:
            after = price(instance, *put_back(instance, ways, units, start))
            assert (after.violations, after.cost <= before.cost * (1 + 1e-12)) == ((), True), seed
            moved += after.plan.routes != before.plan.routes
    assert moved > 40


def test_every_change_to_a_start_has_a_reason():
    tables = mcnd.read(EXAMPLES / "regional").to_tables()
    tables["arcs"]["unit_cost"] = [0] * len(tables["arcs"]["from"])
    today = solve(Instance.from_tables(**tables), None, iterations=0)
    busiest = max(today.plan.lanes, key=lambda lane: lane.load)
    ids = Instance.from_tables(**tables).arc_ids
    tables["arcs"]["max_units"] = [0 if name == busiest.id else None for name in ids]
    closed = Instance.from_tables(**tables)
    result = solve(closed, today, iterations=500)
    start, ways = ways_of(closed, today), ways_of(closed, result)
    changed = [k for k in start if start[k] != ways[k]]
    assert 0 < len(changed) == result.start.routes - result.start.kept
    for k in changed:
        back = ways | {k: start[k]}
        priced = price(closed, back, equip(closed, back, {}))
        assert priced.violations or priced.cost > result.cost


def test_routes_that_tie_only_together_go_back_together():
    arcs = {"from": list("AXAY"), "to": list("XDYD"), "capacity": [9] * 4, "fixed_cost": [5] * 4}
    instance = Instance.from_tables(**line(demands=[1, 1], names="AD") | {"arcs": arcs})
    ways, start = {0: (0, 1), 1: (0, 1)}, {0: (2, 3), 1: (2, 3)}
    ways, units = put_back(instance, ways, equip(instance, ways, {}), start)
    assert (ways, units.tolist()) == (start, [0, 0, 1, 1])

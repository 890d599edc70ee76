import json
import random
import runpy
from collections import Counter
from dataclasses import replace

import mcnd
import pytest
from mcnd import Instance, Result
from mcnd.checking.evaluation import stated_only
from mcnd.checking.flows import as_arrays
from mcnd.checking.matching import match
from mcnd.data.plan import Hub, Lane
from mcnd.data.proposal import Proposal
from planning import TODAY, TODAY_COST, depot, random_routes, ruled_tables
from samples import parallel_arcs


def test_a_table_of_routes_is_equipped_and_priced():
    result = mcnd.evaluate(depot(), TODAY)
    plan = result.plan
    assert (result.feasible, result.cost, result.warnings) == (True, TODAY_COST, ())
    assert [(x.id, x.units, x.frequency_units) for x in plan.lanes] == [
        *[("A>H", 1, 0), ("B>H", 1, 0), ("H>D", 2, 1), ("A>D", 1, 0)]
    ]
    assert [(x.time, x.slack) for x in plan.routes] == [(4.5, 0.5), (4.5, None), (None, None)]
    assert plan.hubs == (Hub("H", 9, 18, 30),)
    assert plan.costs == (690, 18, 0, 90)
    assert list(plan.cost_by_kind.values()) == [660, 0, 0, 90, 18, 30, 0, 0]
    assert plan.routes[0].cost == pytest.approx(100 + 448 * 4 / 9 + 50 * 4 / 11)
    assert mcnd.check(depot(), result).proved


@pytest.mark.parametrize(
    ("changes", "violation"),
    [
        ({"arcs__max_units": [1, 1, 1, 1]}, "late: commodity 'a' takes 6.5 and is allowed 5"),
        ({"arcs__max_units": [0, 1, 2, 1]}, "overloaded lane: 'A>H' carries 4 and holds 0"),
        ({"nodes__max_throughput": [None, None, 8, None]}, "'H' transfers 9 and may transfer 8"),
        ({"commodities__fixed_route": ["A>D", None, None]}, "its fixed route 'A>D'"),
        ({"commodities__fixed_route": [None, None, "B>H>D"]}, "its fixed route 'B>H>D'"),
        ({"commodities__direct_cost": [None] * 3}, "'c' has no direct option"),
    ],
)
def test_each_rule_can_be_broken(changes, violation):
    result = mcnd.evaluate(depot(**changes), TODAY)
    (found,) = result.violations
    assert violation in found
    assert mcnd.check(depot(**changes), result).failures == (found,)


def test_route_limits_count():
    instance = depot(commodities__direct_cost=[500, 500, 90])
    result = mcnd.evaluate(mcnd.limit_routes(instance, max_legs=1), TODAY)
    assert [violation.split(":")[0] for violation in result.violations] == ["forbidden route"] * 2


def test_every_fault_is_listed_and_the_rest_is_priced():
    plan = {"commodity": ["b", "c", "c", "z"], "route": ["B>Hh>D", "direct", "B>D", "direct"]}
    result = mcnd.evaluate(depot(), plan)
    assert [violation.split(":")[0] for violation in result.violations] == [
        *["missing shipment", "repeated shipment", "unknown route", "unknown route"],
        "unknown shipment",
    ]
    assert "did you mean 'H'?" in result.violations[2]
    assert result.cost == 90 + 50
    assert "leaves out 2 shipments" in result.warnings[0]


def test_parallel_lanes_are_chosen_unless_named():
    instance = Instance.from_tables(**parallel_arcs())
    plan = {"commodity": ["K1", "K2"], "route": ["A>B>C"] * 2}
    chosen = mcnd.evaluate(instance, plan)
    assert (chosen.cost, "parallel lanes were chosen" in chosen.warnings[0]) == (12, True)
    named = mcnd.evaluate(instance, plan | {"arc_ids": ["van", "van | B>C"]})
    assert (named.cost, named.warnings) == (19, ())


def random_cases(count):
    """Instances with plans whose routes and units may break any rule."""
    for seed in range(count):
        tables, rng = ruled_tables(seed), random.Random(seed)
        instance = Instance.from_tables(**tables)
        plan = mcnd.evaluate(instance, random_routes(tables, rng, careless=0.05)).plan
        steps = [0] * 12 + [1, 1, -1]
        lanes = [Lane(*x[:3], x.units + rng.choice(steps), *x[4:]) for x in plan.lanes]
        yield tables, instance, mcnd.evaluate(instance, replace(plan, lanes=tuple(lanes)))


def test_it_agrees_with_the_native_core_and_shares_add_up():
    outcomes = Counter()
    for _, instance, result in random_cases(200):
        matched = match(instance, Proposal.of(result.plan))
        units = stated_only(instance, matched.units)
        try:
            _, bought, costs = instance._network.evaluate(as_arrays(matched.ways, 5, units))
        except ValueError:
            bought = costs = None
        assert result.feasible == (costs is not None and (bought == units).all())
        if result.feasible:
            assert list(result.plan.cost_by_kind.values()) == pytest.approx(costs)
        assert sum(route.cost for route in result.plan.routes) == pytest.approx(result.cost)
        outcomes[result.feasible] += 1
    assert min(outcomes[True], outcomes[False]) > 30


def test_it_agrees_with_the_outside_checker(benchmark_data, tmp_path):
    if not (script := benchmark_data.parent / "tools" / "check_plan.py").exists():
        pytest.skip("the benchmark data has no checker beside it")
    tool = runpy.run_path(str(script))
    for tables, instance, result in random_cases(80):
        ends = zip(instance._data.origin, instance._data.destination, strict=True)
        if "paths" in tables and any(origin == destination for origin, destination in ends):
            continue  # That checker wants even the empty route listed.
        instance.write(tmp_path, overwrite=True)
        result.save(tmp_path / "r.json")
        assert Result.load(tmp_path / "r.json") == result
        file = json.loads((tmp_path / "r.json").read_text())
        try:
            cost = tool["plan_cost"](
                tool["read"](tmp_path), file["routes"], tool["stated_units"](file)
            )
        except ValueError:
            cost = None
        assert cost == (pytest.approx(result.cost) if result.feasible else None)

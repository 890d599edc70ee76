"""Plans checked under next stops and fleets, and the reasons why none may exist."""

import math
from dataclasses import replace
from itertools import islice

import mcnd
import pytest
from mcnd.checking.infeasibility import confirmed_infeasibility, evident_infeasibility
from mcnd.data.plan import Lane
from mixed import instance_of, plan_table
from small_rules import mixed_tables, optimum, plans

SPLIT = {"commodity": ["a", "b"], "route": ["A>B>D", "A>C>D"]}
TOGETHER = SPLIT | {"route": ["A>B>D"] * 2}
FLEET = {"arcs__fleet": ["own"] * 5, "arcs__empty_cost": [None] * 4 + [60]}


def diamond(**changes):
    """Two ways from A to D, and one lane back. A change reads `arcs__max_units=[...]`."""
    tables = {
        "arcs": {"from": list("AABCD"), "to": list("BCDDA"), "capacity": [10] * 5},
        "commodities": {"id": ["a", "b"], "origin": ["A"] * 2, "destination": ["D"] * 2},
        "nodes": {"id": list("ABCD")},
    }
    for key, cells in (
        {"arcs__fixed_cost": [100] * 5, "commodities__demand": [7, 6]} | changes
    ).items():
        table, column = key.split("__")
        tables[table][column] = cells
    return instance_of(tables)


def with_empties(instance, count):
    plan = mcnd.evaluate(diamond(), TOGETHER).plan
    back = Lane("D>A", "D", "A", 0, 0, None, None)._with(0, empty_units=count)
    return mcnd.evaluate(instance, replace(plan, lanes=(*plan.lanes, back)))


def test_a_terminal_that_splits_a_destination_is_named():
    instance = diamond(nodes__one_next_stop=["yes"] * 4)
    (violation,) = mcnd.evaluate(instance, SPLIT).violations
    assert violation.startswith("split destination: 'A' sends freight for 'D' to 'B' and 'C'")
    assert mcnd.evaluate(instance, TOGETHER).feasible
    assert mcnd.evaluate(diamond(nodes__one_next_stop=["no", "yes", "yes", "yes"]), SPLIT).feasible


def test_stated_empties_are_priced_saved_and_compared(tmp_path):
    result = with_empties(diamond(**FLEET), 2)
    assert (result.feasible, result.cost, result.plan.costs.fixed) == (True, 520, 520)
    assert result.plan.cost_by_kind["empties"] == 120
    result.save(tmp_path / "r.json")
    assert mcnd.check(diamond(**FLEET), mcnd.Result.load(tmp_path / "r.json")).proved
    changes = mcnd.compare(mcnd.evaluate(diamond(), TOGETHER), result)
    assert [(x.id, x.change, x.empty_units_b) for x in changes.lanes] == [("D>A", "empties", 2)]
    assert ("empties", 120) in [(x.kind, x.difference) for x in changes.costs]


def test_a_plan_without_empties_gets_the_cheapest():
    assert mcnd.evaluate(diamond(**FLEET), TOGETHER).cost == 520
    assert mcnd.evaluate(diamond(**FLEET), mcnd.evaluate(diamond(), SPLIT)).cost == 520
    short = mcnd.evaluate(diamond(**FLEET, arcs__max_units=[2, 2, 2, 2, 1]), TOGETHER)
    assert {violation.split(":")[0] for violation in short.violations} == {"unbalanced fleet"}


def test_the_cheapest_units_are_those_of_exhaustive_search():
    compared = 0
    for seed in range(60):
        tables = mixed_tables(seed, rules=["hubs", "contracts"])
        for cost, routes, _ in islice(plans(tables), 2):
            result = mcnd.evaluate(instance_of(tables), plan_table(tables, routes))
            assert (result.violations, result.cost) == ((), pytest.approx(cost)), seed
            compared += 1
    assert compared > 45


def test_a_fleet_out_of_balance_or_over_a_limit_is_named():
    assert with_empties(diamond(**FLEET), 1).violations == (
        "unbalanced fleet: 'own' brings 1 unit to 'A' and takes 2 away",
        "unbalanced fleet: 'own' brings 2 units to 'D' and takes 1 away",
    )
    (violation,) = with_empties(diamond(**FLEET, arcs__max_units=[2, 2, 2, 2, 1]), 2).violations
    assert violation.startswith("too many units: lane 'D>A' runs 2 empty units")


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        (
            {"nodes__one_next_stop": ["yes"] * 4, "commodities__fixed_route": SPLIT["route"]},
            "one next stop for 'D', but the fixed routes of 'a' and 'b' go on to 'B' and 'C'",
        ),
        ({"arcs__fleet": [None, None, "own", "own", "own"]}, "'own' cannot return from 'D' to"),
        (
            {"arcs__fleet": [None] * 4 + ["own"], "arcs__min_units": [0] * 4 + [1]},
            "'own' cannot return from 'A' to 'D', but lane 'D>A' must run 1 unit",
        ),
        (
            FLEET | {"arcs__max_units": [None] * 4 + [1]},
            "balanced at 'D': 2 units must enter, and 1 may leave, on lane 'D>A'",
        ),
        (
            {
                "arcs__capacity_2": [5] * 5,
                "commodities__demand_2": [6, 1],
                "arcs__max_units": [1] * 5,
            },
            "'a' has a demand of 6 in 'demand_2', but the widest route holds 5",
        ),
        (
            {
                "arcs__capacity_2": [5, 2, 5, 5, 5],
                "commodities__demand_2": [4, 4],
                "arcs__max_units": [1] * 5,
            },
            "a volume of 8 in 'demand_2' must leave node 'A'",
        ),
    ],
)
def test_the_cause_of_infeasibility_is_named(changes, cause):
    assert cause in confirmed_infeasibility(diamond(**changes))


def test_no_cause_is_found_where_a_plan_exists():
    found = 0
    for seed in range(80):
        tables = mixed_tables(seed, rules=["contracts", "fixed"])
        instance = instance_of(tables)
        if confirmed_infeasibility(instance) or evident_infeasibility(instance, 1):
            assert optimum(tables) == math.inf, seed
            found += 1
    assert found > 10

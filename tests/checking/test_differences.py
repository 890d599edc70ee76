from dataclasses import astuple, replace

import mcnd
import pytest
from mcnd import Instance
from planning import TODAY, TODAY_COST, depot
from samples import line, parallel_arcs, result_of

APART = {"commodity": ["a", "b", "d"], "route": ["A>D", "direct", "direct"]}


def pair():
    other = depot(
        commodities__id=["a", "b", "d"],
        commodities__lead_time=[None] * 3,
        commodities__direct_cost=[None, 300, 90],
    )
    return mcnd.evaluate(depot(), TODAY), mcnd.evaluate(other, APART)


def test_changes_between_instances(tmp_path):
    a, b = pair()
    b.save(tmp_path / "b.json")
    found = mcnd.compare(a, tmp_path / "b.json")
    assert found.difference == 490 - TODAY_COST == sum(cost.difference for cost in found.costs)
    assert [(x.id, x.change, x.units_a, x.units_b) for x in found.lanes] == [
        *[("H>D", "closed", 2, 0), ("B>H", "closed", 1, 0), ("A>H", "closed", 1, 0)],
        ("A>D", "resized", 1, 2),
    ]
    assert [astuple(hub) for hub in found.hubs] == [("H", "closed", 9, 0, 48, 0)]
    assert [astuple(route)[:4] for route in found.routes] == [
        ("a", "rerouted", "A>H>D", "A>D"),
        ("b", "rerouted", "B>H>D", "direct"),
        ("c", "removed", "direct", None),
        ("d", "added", None, "direct"),
    ]
    assert list(mcnd.compare(b, a).lanes_frame()["change"]) == ["opened"] * 3 + ["resized"]
    found.write_csv(tmp_path)
    assert (tmp_path / "hub_changes.csv").read_text().splitlines()[1] == "H,closed,9,0,48,0"


@pytest.mark.parametrize(
    ("bounds", "span", "words"),
    [
        ((700, 450), (-348, -210), "between 210.00 less and 348.00 less."),
        ((400, 490), (-308, 90), "do not settle which is cheaper"),
        ((None, 450), (-348, None), "at least -348.00"),
    ],
)
def test_the_range_that_the_bounds_prove(bounds, span, words):
    sides = zip(pair(), bounds, strict=True)
    found = mcnd.compare(*(replace(r, status="time_limit", lower_bound=low) for r, low in sides))
    assert (found.least, found.most) == span
    assert words in str(found)


def test_a_side_without_a_plan_has_no_changes(tmp_path):
    none = mcnd.solve(Instance.from_tables(**line(demands=[11], max_units=[1, 1])))
    found = mcnd.compare(pair()[0], none)
    assert (found.difference, found.lanes) == (None, ())
    assert "B is infeasible: commodity 'K1' has a demand of 11" in str(found)
    mcnd.compare(none, none).write_report(tmp_path / "page.html")


def test_parallel_lanes_differ_and_a_new_id_alone_does_not():
    instance = Instance.from_tables(**parallel_arcs())
    found = mcnd.compare(*(result_of(instance, [[a, 2], [a, 2]]) for a in (0, 1)))
    assert {(x.id, x.change) for x in found.lanes} == {("van", "closed"), ("truck", "opened")}
    assert found.routes[0].route_b == "A>B>C (truck, B>C)"
    plain, named = (Instance.from_tables(**line(**ids)) for ids in ({}, {"id": ["x", "y"]}))
    same = mcnd.compare(result_of(plain, [[0, 1]]), result_of(named, [[0, 1]]))
    assert (same.difference, same.lanes, same.routes) == (0, (), ())


def test_a_move_to_a_new_parallel_lane_is_a_change():
    before, after = line(), parallel_arcs() | {"commodities": line()["commodities"]}
    sides = zip((before, after), ([0, 1], [0, 2]), strict=True)
    found = mcnd.compare(*(result_of(Instance.from_tables(**t), [arcs]) for t, arcs in sides))
    assert {(x.id, x.change) for x in found.lanes} == {("A>B", "closed"), ("van", "opened")}

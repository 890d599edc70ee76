import math
from dataclasses import replace

import mcnd
import pytest
from mcnd import Instance, Result
from mcnd.checking.passages import Passages
from mcnd.data.result import Shortage
from planning import depot
from small import optimum, random_tables


def network(legs, trips, demands, limits, **tables):
    """Legs and trips read `AB CD`. A unit holds 26."""
    (tails, heads), (origins, ends) = (zip(*text.split(), strict=True) for text in (legs, trips))
    arcs = {"from": tails, "to": heads, "max_units": limits}
    arcs |= {"capacity": [26] * len(tails), "fixed_cost": [100] * len(tails)}
    shipments = {"id": range(1, len(ends) + 1), "origin": origins, "destination": ends}
    extra = tables.pop("commodities", {})
    return Instance.from_tables(arcs, shipments | {"demand": demands} | extra, **tables)


def bottleneck(demands=(15, 16), limit=1, **tables):
    return network("AG BG GH HC HD", "AC BD", demands, [None, None, limit, None, None], **tables)


HUB = {"id": list("ABCDGH"), "max_throughput": [None] * 5 + [20]}
FIXED = {"fixed_route": ["A>G>H>C", "B>G>H>D"]}
LISTED = {"commodity": [1, 2], "route": FIXED["fixed_route"]}


@pytest.mark.parametrize(
    ("instance", "cause", "left"),
    [
        (bottleneck(), "lane 'G>H' must carry 31 and holds 26, which is 5 too little", "1"),
        (bottleneck(paths=LISTED), "lane 'G>H' must carry 31 and holds 26", "1"),
        (bottleneck(commodities=FIXED), "lane 'G>H' must carry 31 and holds 26", "1"),
        (bottleneck(limit=None, nodes=HUB), "hub 'H' must carry 31 and holds 20", "1"),
        (bottleneck([15, 27]), "demand of 27, but the widest route holds 26 (at lane 'G>H')", "2"),
        (bottleneck(limit=0), "its only way uses the closed lane 'G>H'", "21"),
        (
            network("AB BC BD CE DE", "AE AE AE", [26, 25, 9], [None, 1, 1, None, None]),
            "lanes 'B>C' and 'B>D' must together carry 60 and hold 52",
            "3",
        ),
        (depot(commodities__lead_time=[2, None, 1]), "of 2, but the fastest route takes 2.5", "a"),
        (
            depot(commodities__lead_time=[5, None, 1], arcs__max_units=[1] * 4),
            "lead time of 5, but the fastest route takes 6.5",
            "a",
        ),
    ],
)
def test_the_cause_is_named_and_can_be_checked(instance, cause, left, tmp_path):
    result = mcnd.solve(instance, threads=1, time_limit=20)
    assert (result.status, result.left_behind) == ("infeasible", tuple(left))
    assert cause in result.infeasibility
    result.save(tmp_path / "r.json")
    assert mcnd.check(instance, Result.load(tmp_path / "r.json")).proved


def test_where_only_the_packing_fails_the_room_that_would_help_is_named():
    instance = network("AB AC BD CD", "AD AD AD", [17, 16, 15], [1, 1, None, None])
    result = mcnd.solve(instance, threads=1)
    assert (result.shortages, len(result.left_behind)) == ((), 1)
    assert "room for 5 more on lane" in result.infeasibility
    assert mcnd.check(instance, result)
    assert not mcnd.check(instance, result, strict=True)
    forged = replace(result, shortages=(Shortage(("A>B",), (), 48, 26),))
    assert "it is not true that lane 'A>B' must carry 48" in str(mcnd.check(instance, forged))


def test_a_cut_through_the_middle_of_the_network_is_found():
    legs, limits = "AB BA AC BD CD DC", [None, None, 1, 1, None, None]
    passages = Passages(network(legs, "AC BD", [26, 27], limits))
    assert passages.shortage(passages.tight_cut(0)) == Shortage(("A>C", "B>D"), (), 53, 52)


def test_a_feasible_instance_has_no_shortage():
    found = 0
    for seed in range(200):
        tables = random_tables(seed, commodities=4)
        passages = Passages(Instance.from_tables(**tables))
        limited = [p for p, room in enumerate(passages.room) if room < math.inf]
        if any(passages.shortage(limited[i : i + 2]) for i in range(len(limited))):
            assert optimum(tables) == math.inf, seed
            found += 1
    assert found > 2


def test_a_fixed_route_is_not_thought_to_fit_on_an_arc_that_is_too_slow():
    lane = {"from": "A", "to": "B", "fixed_cost": 1, "max_units": 1}
    arcs = [
        {**lane, "id": "fast", "capacity": 20, "transit_time": 1},
        {**lane, "id": "slow", "capacity": 10, "transit_time": 3},
    ]
    shipment = {"origin": "A", "destination": "B", "fixed_route": "A>B", "lead_time": 2}
    commodities = [{**shipment, "id": "big", "demand": 16}, {**shipment, "id": "late", "demand": 9}]
    result = mcnd.solve(mcnd.Instance.from_tables(arcs, commodities), time_limit=20, threads=1)
    assert (result.status, result.left_behind) == ("infeasible", ("late",))

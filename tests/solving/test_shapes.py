"""Networks on which one rule holds most of the cost."""

import math
import random
from itertools import permutations

import mcnd
import pytest
from mcnd.data.run_state import Run
from mcnd.solving.native import Engine


def matrix(count, seed, capacity, **columns):
    """The lanes between all of `count` random places, and each one's price."""
    rng = random.Random(seed)
    places = {f"N{at}": (rng.uniform(0, 900), rng.uniform(0, 900)) for at in range(count)}
    prices = {
        (a, b): round(200 + math.dist(places[a], places[b])) for a, b in permutations(places, 2)
    }
    return prices, [
        {"from": a, "to": b, "capacity": capacity, "fixed_cost": price, **columns}
        for (a, b), price in prices.items()
    ]


def shipments(pairs, **columns):
    return [{"origin": a, "destination": b, **columns} for a, b in pairs]


@pytest.mark.parametrize("seed", range(3))
def test_light_freight_starts_from_the_best_star_and_branches_on_hubs(seed):
    prices, arcs = matrix(9, seed, capacity=100)
    nodes = [{"id": f"N{at}", "opening_cost": 3_000} for at in range(9)]
    instance = mcnd.Instance.from_tables(arcs, shipments(prices, demand=2), nodes=nodes)
    star = 3_000 + min(sum(prices[lane] for lane in prices if hub["id"] in lane) for hub in nodes)

    engine = Engine(Run(instance._data, instance._network, threads=1, seed=seed))
    engine.construct(None)
    assert engine.run.cost <= star
    engine.ascend(math.inf, 400)
    assert engine.chooses_hubs()
    assert engine.run.lower_bound < 0.95 * engine.run.cost


def test_the_wait_of_a_frequent_lane_is_exact_in_the_certificate():
    instance = mcnd.Instance.from_tables(
        [{"from": "A", "to": "B", "capacity": 10, "fixed_cost": 100, "wait_time": 27}],
        shipments(["AB"], demand=1, lead_time=1),
    )
    result = mcnd.bound(instance, iterations=600, threads=1)
    assert mcnd.check(instance, result).certified_bound == 2_700


def test_a_plan_is_found_where_every_hub_is_full():
    rng, hubs = random.Random(1), ["H0", "H1", "H2", "H3"]
    homes = {f"T{at}": rng.sample(hubs, 2) for at in range(16)}
    lanes = [*permutations(hubs, 2)]
    lanes += [lane for t, own in homes.items() for hub in own for lane in ((t, hub), (hub, t))]
    arcs = [
        {"from": a, "to": b, "capacity": 40, "fixed_cost": rng.randint(200, 900)} for a, b in lanes
    ]
    throughput, freight = dict.fromkeys(hubs, 0), []
    for a, b in rng.sample([*permutations(homes, 2)], 150):
        freight += shipments([(a, b)], demand=rng.randint(1, 19))
        for hub in sorted({*homes[a]} & {*homes[b]})[:1] or [homes[a][0], homes[b][0]]:
            throughput[hub] += freight[-1]["demand"]
    nodes = [{"id": hub, "transfer": True, "max_throughput": throughput[hub]} for hub in hubs]
    nodes += [{"id": terminal, "transfer": False, "max_throughput": None} for terminal in homes]
    instance = mcnd.Instance.from_tables(arcs, freight, nodes=nodes)
    result = mcnd.solve(instance, iterations=2_000, threads=1)
    assert result.cost is not None
    assert mcnd.check(instance, result)


def test_hard_runs_join_only_where_a_hub_has_a_limit():
    prices, arcs = matrix(7, 1, capacity=40)

    def moves(limit):
        nodes = [{"id": f"N{at}", "max_throughput": limit} for at in range(7)]
        instance = mcnd.Instance.from_tables(arcs, shipments(prices, demand=9), nodes=nodes)
        result = mcnd.solve(instance, iterations=4_000, threads=1)
        assert mcnd.check(instance, result)
        return result.statistics["search"]["moves"]

    assert moves(20)["Rebuild"]["kept"] > 0
    assert "Rebuild" not in moves(None)


def ladder():
    """Ten sites, whose two rails share 110 from one end to the other. The optimum is 800."""
    rails = [(f"{side}{at}", f"{side}{at + 1}") for side in "LR" for at in range(4)]
    rungs = [(f"{a}{at}", f"{b}{at}") for a, b in ("LR", "RL") for at in range(5)]
    arcs = [
        {"from": a, "to": b, "capacity": 100, "fixed_cost": 100 if a[0] == b[0] else 1}
        for a, b in rails + rungs
    ]
    freight = shipments([("L0", "L4"), ("R0", "R4")] * 11, demand=5)
    return {"arcs": arcs, "commodities": freight}


@pytest.mark.parametrize("hubs", [None, [{"id": "L2", "handling_cost": 1e-9}]])
def test_a_cut_rounds_up_what_no_single_node_can(hubs):
    """With a hub the engine is that over columns, and without it that of node potentials."""
    instance = mcnd.Instance.from_tables(**ladder(), nodes=hubs)
    result = mcnd.bound(instance, iterations=1_500, threads=1)
    assert result.certificate["cuts"]
    assert 795 < mcnd.check(instance, result).certified_bound <= 800.001


def test_cuts_are_handed_to_a_mip(tmp_path):
    highspy = pytest.importorskip("highspy")
    instance = mcnd.Instance.from_tables(**ladder())
    mcnd.export(instance, tmp_path / "model.mps", blocks=True)
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("solve_relaxation", True)
    highs.readModel(str(tmp_path / "model.mps"))
    highs.run()
    assert 795 < highs.getObjectiveValue() <= 800.001


def test_the_lp_alone_counts_the_room_that_variation_leaves_unused():
    """Rounding a wide load up adds half a unit to every lane in use."""
    prices, arcs = matrix(6, 1, capacity=100)
    instance = mcnd.Instance.from_tables(arcs, shipments(prices, demand=400, demand_sd=150))
    result = mcnd.bound(instance, iterations=60, threads=1)
    assert mcnd.check(instance, result)
    assert 4.45 < result.lower_bound / sum(prices.values()) < 4.51

"""The certificate's checker under loads and fleets, on multipliers that no engine would write."""

import contextlib
import random

import mcnd
import pytest
from mcnd.io.certificate import prove
from mixed import instance_of
from small_rules import mixed_tables, optimum, random_tables


def lane(arcs=None, **shipment):
    """One shipment on one lane, whose units hold 100 and cost 10."""
    own = {"from": ["A"], "to": ["B"], "capacity": [100], "fixed_cost": [10]} | (arcs or {})
    freight = {
        key: [value] for key, value in ({"origin": "A", "destination": "B"} | shipment).items()
    }
    return instance_of({"arcs": own, "commodities": freight})


def certificate(prices, sets=(), **more):
    """`prices` are the commodity's per block. A set is `(arcs, capacity, measure, price)`."""
    keys = ("arcs", "capacities", "measures", "truck_prices")
    return {
        "format": 3,
        "bound": 30.0,
        "arc_sets": {key: [own[i] for own in sets] for i, key in enumerate(keys)},
        "rungs": {"arcs": [], "units": []},
        "room_prices": [],
        "fleet_prices": [],
        "prices": {"commodities": [[0]] * len(prices), "values": [[price] for price in prices]},
        "gains": [0.0] * len(prices),
    } | more


def test_a_varying_load_is_not_rounded_up_to_whole_units_or_money():
    assert prove(lane(demand=101), certificate([20])) == 20
    varying = lane(demand=101, demand_sd=10)
    best = mcnd.evaluate(varying, {"commodity": varying.commodity_ids, "route": ["A>B"]}).cost
    assert 15 < prove(varying, certificate([20])) <= best < 16


def test_a_further_measure_has_its_own_knapsack_and_can_raise_the_most_units():
    bulky = lane({"capacity_2": [5]}, demand=1, demand_2=11)
    assert prove(bulky, certificate([0, 30], [([0], 5, 1, 10)])) == 30
    assert prove(bulky, certificate([0, 90], [([0], 5, 1, 30)])) == 30
    assert prove(bulky, certificate([0], room_prices=[0, 10])) == 22


def test_fleet_prices_charge_the_way_back_and_no_more():
    both = {"from": ["A", "B"], "to": ["B", "A"], "capacity": [100] * 2, "fixed_cost": [10, 10]}
    both |= {"fleet": ["own"] * 2, "empty_cost": [4, 4]}
    assert prove(lane(both, demand=1), certificate([14, 0], fleet_prices=[3.99, 0])) == 14
    greedy = certificate([20, 0], fleet_prices=[10, 0])
    assert prove(lane(both | {"max_units": [1, 1]}, demand=1), greedy) == 14
    with pytest.raises(ValueError, match="any number of empty runs on arc 1"):
        prove(lane(both, demand=1), greedy)


@pytest.mark.parametrize(
    ("forged", "cause"),
    [
        (certificate([20], format=2), "does not cover demand_2, capacity_2, demand_sd"),
        (certificate([0, 9], [([0], 5, 2, 1)]), "arc set 0"),
        (certificate([0, 9], [([0], 5, -1, 1)]), "unknown measure"),
        (certificate([0], room_prices=[1]), "do not match"),
        (certificate([0], fleet_prices=[1, 0]), "do not match"),
    ],
)
def test_a_form_that_does_not_fit_the_rules_is_refused(forged, cause):
    with pytest.raises(ValueError, match=cause):
        prove(lane({"capacity_2": [5]}, demand=101, demand_2=1, demand_sd=10), forged)


def ring(**columns):
    """Four nodes in a ring. The two on one side send 101 in all to the two on the other."""
    ends = ["AB", "BC", "CD", "DA", "BA", "CB", "DC", "AD"]
    arcs = {"from": [a for a, _ in ends], "to": [b for _, b in ends]}
    freight = {"origin": ["A", "B"], "destination": ["D", "C"], "demand": [60, 41]} | columns
    arcs |= {"capacity": [100] * 8, "fixed_cost": [10] * 8}
    return instance_of({"arcs": arcs, "commodities": freight})


def cut(**changes):
    own = {"nodes": [0, 1], "measure": 0, "capacity": 100, "price": 10} | changes
    return certificate([0] * 8, cuts=[own])


def test_a_cut_pays_for_whole_units_of_the_freight_that_must_cross_it():
    assert prove(ring(), cut()) == 20
    assert prove(ring(direct_cost=[None, 99]), cut()) == 10
    assert prove(ring(), cut(nodes=[2, 3])) == 0
    assert prove(ring(), cut(capacity=50, price=5)) == 15
    assert prove(ring(), cut(price=12)) == 16


@pytest.mark.parametrize(
    ("columns", "changes", "cause"),
    [
        ({"demand_sd": [5, 5]}, {}, "cut 0"),
        ({}, {"nodes": [4]}, "cut 0"),
        ({}, {"nodes": [-1]}, "unknown node"),
        ({}, {"measure": 1}, "cut 0"),
        ({}, {"capacity": 0}, "cut 0"),
        ({}, {"capacity": 2**70}, "wrong type"),
        ({}, {"price": -1}, "negative"),
        ({}, {"nodes": "AB"}, "wrong type"),
    ],
)
def test_a_cut_that_does_not_hold_is_refused(columns, changes, cause):
    with pytest.raises(ValueError, match=cause):
        prove(ring(**columns), cut(**changes))


def test_no_cuts_prove_more_than_the_optimum():
    rng, near = random.Random(1), 0
    for seed in range(150):
        tables = mixed_tables(seed)
        instance, best = instance_of(tables), optimum(tables)
        data = instance._data
        if best == float("inf") or data.rules.demand_sd.any():
            continue
        if (found := mcnd.bound(instance, iterations=0, threads=1).certificate) is None:
            continue
        nodes, proved = range(len(data.transfer)), [0.0]
        for _ in range(40):
            measure = rng.randrange(len(data.all_measures))
            own = {"nodes": rng.sample(nodes, rng.randrange(1, len(nodes))), "measure": measure}
            own["capacity"] = int(rng.choice(data.all_measures[measure].capacity))
            own["price"] = float(rng.choice(data.fixed_cost))
            forged = certificate([0] * len(data.tail), cuts=[own])
            forged["prices"] = {key: [[]] * len(found["gains"]) for key in forged["prices"]}
            with contextlib.suppress(ValueError):
                proved.append(prove(instance, forged | {"gains": [0.0] * len(found["gains"])}))
        assert max(proved) <= best * (1 + 1e-9), seed
        near += max(proved) > 0.5 * best
    assert near > 5


def test_no_multipliers_prove_more_than_the_optimum():
    rng, near = random.Random(1), 0
    for seed in range(60):
        tables = mixed_tables(seed)
        instance, best = instance_of(tables), optimum(tables)
        plain = mcnd.Instance.from_tables(**random_tables(seed))
        for source in (plain, instance) if best < float("inf") else ():
            if (forged := mcnd.bound(source, iterations=150, threads=1).certificate) is None:
                continue
            if source is plain:
                unpriced = [0] * len(instance._data.rules.measures)
                forged["room_prices"] = [
                    x for own in forged["room_prices"] for x in (own, *unpriced)
                ]
            for factors in ([1], [1, 1, 1.2, 3]):
                rows = [*forged["prices"]["values"], forged["arc_sets"]["truck_prices"]]
                for row in [*rows, forged["room_prices"]]:
                    row[:] = [value * rng.choice(factors) for value in row]
                forged["gains"] = [rng.choice([0, -500.0]) for _ in forged["gains"]]
                proved = prove(instance, forged)
                assert proved <= best * (1 + 1e-9), seed
                near += proved > 0.9 * best
    assert near > 15

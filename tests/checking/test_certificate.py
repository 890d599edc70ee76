"""The certificate's checker under loads and fleets, on multipliers that no engine would write."""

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

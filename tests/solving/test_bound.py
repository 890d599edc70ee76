import copy
import json
import math
import random

import mcnd
import pytest
from mcnd.io.certificate import prove
from small import mixed_tables, optimum


@pytest.fixture(scope="module")
def network():
    return mcnd.generate(vendors=8, fcs=3, destinations=6, seed=2)


def changed(instance, **changes):
    return mcnd.Instance.from_tables(**{**instance.to_tables(), **changes})


def scaled(instance, factor, columns):
    tables = instance.to_tables()
    for table in tables.values():
        for column in set(table) & set(columns):
            table[column] = [None if cell is None else cell * factor for cell in table[column]]
    return mcnd.Instance.from_tables(**tables)


@pytest.mark.parametrize("listed", [True, False])
def test_bound_is_valid_and_certified_on_random_instances(listed):
    tight = with_sets = with_cuts = refuted = 0
    for seed in range(200):
        tables = mixed_tables(seed, listed=listed)
        instance, best = mcnd.Instance.from_tables(**tables), optimum(tables)
        result = mcnd.bound(instance, iterations=600, threads=1)
        if result.status == "infeasible":
            assert best == math.inf, seed
            refuted += 1
            continue
        proved = prove(instance, json.loads(json.dumps(result.certificate)))
        assert result.lower_bound <= proved <= best + 1e-9, seed
        tight += result.lower_bound >= 0.99 * best
        with_sets += bool(result.certificate["arc_sets"]["arcs"])
        with_cuts += bool(result.certificate["cuts"])
    assert listed or with_cuts > 10
    assert tight > 140
    assert with_sets > 20
    assert refuted > 0


@pytest.mark.parametrize("listed", [True, False])
def test_no_multipliers_prove_more_than_the_optimum(listed):
    """The checker must be sound on certificates that the engine would never write."""
    rng = random.Random(1)
    for seed in range(120):
        tables = mixed_tables(seed, listed=listed)
        instance = mcnd.Instance.from_tables(**tables)
        certificate = mcnd.bound(instance, iterations=400, threads=1).certificate
        if certificate is None:
            continue
        sets = certificate["arc_sets"]
        rows = certificate["prices"]["values"]
        for row in [*rows, sets["truck_prices"], certificate["room_prices"]]:
            row[:] = [value * rng.choice([1, 1, 1.1, 2]) for value in row]
        sets["capacities"] = [rng.choice([size, 3, 7]) for size in sets["capacities"]]
        certificate["gains"] = [rng.choice([0, -50.0]) for _ in certificate["gains"]]
        assert prove(instance, certificate) <= optimum(tables) + 1e-9, seed


def test_arc_sets_round_up_what_single_arcs_cannot():
    """Half a truck on each of two lanes carries these shipments in the hull of either lane.

    They could ship direct, so no cut counts them.
    """
    instance = mcnd.Instance.from_tables(
        arcs={"id": ["a", "b"], "from": ["A"] * 2, "to": ["B"] * 2}
        | {"capacity": [10, 10], "fixed_cost": [100.5, 100.5]},
        commodities={"id": list(range(6)), "origin": ["A"] * 6, "destination": ["B"] * 6}
        | {"demand": [2] * 6, "direct_cost": [500] * 6},
    )
    result = mcnd.bound(instance)
    assert result.status == "converged"
    assert 200.9 < result.lower_bound <= 201
    assert result.certificate["arc_sets"]["arcs"] == [[0, 1]]


@pytest.mark.parametrize("listed", [True, False])
def test_thread_count_changes_nothing(listed):
    instance = mcnd.generate(group=1, seed=3)
    instance = instance if listed else changed(instance, paths=None)
    one, *others = (mcnd.bound(instance, iterations=400, threads=count) for count in (1, 2, 3))
    assert one.certificate["arc_sets"]["arcs"]
    assert all(other.certificate == one.certificate for other in others)


@pytest.mark.parametrize("factor", [1000, 0.001])
def test_units_of_cost_and_volume_do_not_matter(network, factor):
    plain = mcnd.bound(network, iterations=800).lower_bound
    dearer = scaled(network, factor, ["fixed_cost", "direct_cost", "cost"])
    heavier = scaled(network, 1000, ["capacity", "demand"])
    assert mcnd.bound(dearer, iterations=800).lower_bound == pytest.approx(factor * plain, 2e-3)
    assert mcnd.bound(heavier, iterations=800).lower_bound == pytest.approx(plain, 2e-3)


def test_bound_only_rises_and_starts_at_the_plain_lp(network):
    bounds = [point.lower_bound for point in mcnd.bound(network, iterations=600).history]
    assert bounds == sorted(bounds)
    assert bounds[0] >= mcnd.bound(network, method="lp", cuts="none").lower_bound * (1 - 1e-6)
    assert bounds[-1] > 1.05 * bounds[0]


def test_thousands_of_units_on_an_arc():
    instance = mcnd.Instance.from_tables(
        arcs={"from": ["A"], "to": ["B"], "capacity": [3], "fixed_cost": [7]},
        commodities={"id": [1, 2], "origin": ["A"] * 2, "destination": ["B"] * 2}
        | {"demand": [3_000_000, 1_501]},
    )
    result = mcnd.bound(instance, iterations=2000)
    assert 0.9999 * 7 * 1_000_501 < result.lower_bound <= 7 * 1_000_501
    assert mcnd.check(instance, result)


@pytest.mark.parametrize(
    ("path", "value", "cause"),
    [
        (("format",), 4, "format is 4"),
        (("gains",), [], "do not match"),
        (("gains",), "many", "wrong type"),
        (("arc_sets", "truck_prices", 0), -1.0, "negative"),
        (("arc_sets", "truck_prices", 0), math.nan, "not a number"),
        (("arc_sets", "capacities", 0), 0, "arc set 0"),
        (("arc_sets", "arcs", 0), [1, 1], "arc set 0"),
        (("arc_sets", "arcs", 0), [10**6], "arc set 0"),
        (("prices", "values", 0), [1.0] * 999, "differ in number"),
    ],
)
def test_malformed_certificate_is_rejected(network, path, value, cause):
    certificate = part = copy.deepcopy(mcnd.bound(network, iterations=300).certificate)
    for key in path[:-1]:
        part = part[key]
    part[path[-1]] = value
    with pytest.raises(ValueError, match=cause):
        prove(network, certificate)


def test_a_set_that_a_free_route_can_meet_twice_is_rejected(network):
    instance = changed(network, paths=None)
    certificate = mcnd.bound(instance, iterations=300).certificate
    data = instance._data
    onward = next(a for a in range(1, len(data.tail)) if data.tail[a] == data.head[0])
    certificate["arc_sets"]["arcs"][0] = [0, onward]
    with pytest.raises(ValueError, match="arc set 0"):
        prove(instance, certificate)


def test_certificate_does_not_carry_over_to_a_cheaper_instance(network):
    result = mcnd.bound(network, iterations=300)
    cheaper = scaled(network, 0.9, ["fixed_cost"])
    assert prove(cheaper, result.certificate) < 0.99 * result.lower_bound


@pytest.mark.parametrize("name", ["c33", "c37", "c52"])
def test_passes_the_published_bounds(benchmark_data, name):
    published = {"c33": 423_933, "c37": 91_312, "c52": 95_844}[name]
    instance = mcnd.read(benchmark_data / "canad" / f"{name}.dow")
    result = mcnd.bound(instance, iterations=800)
    assert result.lower_bound >= published
    assert mcnd.check(instance, result)


@pytest.mark.parametrize("listed", [True, False])
def test_billions_of_units_and_a_forbidding_price_still_check(listed):
    paths = {"commodity": [1, 1], "route": ["A>C", "A>B>C"]}
    instance = mcnd.Instance.from_tables(
        arcs={"from": ["A", "B", "A"], "to": ["B", "C", "C"], "capacity": [3, 3, 3]}
        | {"fixed_cost": [7.3, 0.3, 1e15]},
        commodities={"id": [1], "origin": ["A"], "destination": ["C"], "demand": [3e10 + 1]},
        paths=paths if listed else None,
    )
    result = mcnd.bound(instance, iterations=100, threads=1)
    assert 0.9999 < result.lower_bound / (7.6 * (1e10 + 1)) <= 1
    assert mcnd.check(instance, result).failures == ()


def test_a_run_that_ends_on_its_iterations_says_so(network):
    result = mcnd.bound(network, iterations=5)
    assert (result.status, result.settings["iterations"]) == ("time_limit", 5)
    assert "iterations" in str(result)

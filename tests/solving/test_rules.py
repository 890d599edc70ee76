"""Times, hubs, contracts and route limits in the native engine, against exhaustive search."""

import json
import math
import random
from collections import Counter

import mcnd
import pytest
import small
from mcnd.data.run_state import Run
from mcnd.io import certificate as certificates
from mcnd.solving.native import Engine
from small_rules import optimum, random_tables

SLACK = 1 + 1e-9


def instances(seeds, **settings):
    for seed in seeds:
        tables = random_tables(seed, **settings)
        yield seed, mcnd.Instance.from_tables(**tables), optimum(tables)


def engine_for(instance, gap=1e-6):
    return Engine(Run(instance._data, instance._network, gap=gap, threads=1))


@pytest.mark.parametrize("harsh", [False, True])
def test_bound_is_valid_and_certified(harsh):
    seen = Counter()
    for seed, instance, best in instances(range(200), harsh=harsh):
        result = mcnd.bound(instance, iterations=600, threads=1)
        if result.status == "infeasible":
            assert best == math.inf, seed
            continue
        certificate = json.loads(json.dumps(result.certificate))
        assert result.lower_bound <= certificates.prove(instance, certificate) <= best * SLACK, seed
        seen["tight"] += result.lower_bound >= 0.97 * best
        seen["rungs"] += bool(certificate["rungs"]["arcs"])
        seen["room"] += bool(certificate["room_prices"])
    assert seen["tight"] > 100
    assert min(seen["rungs"], seen["room"]) > 15


def test_no_multipliers_prove_more_than_the_optimum():
    rng, moved = random.Random(1), 0
    for seed, instance, best in instances(range(200, 400)):
        certificate = mcnd.bound(instance, iterations=500, threads=1).certificate
        if certificate is None:
            continue
        honest = certificates.prove(instance, certificate)
        for row in [*certificate["prices"]["values"], certificate["room_prices"]]:
            row[:] = [value * rng.choice([1, 1, 1.2, 3]) for value in row]
        rungs, shift = certificate["rungs"], rng.choice([0, 1, 3])
        rungs["units"] = [units + shift for units in rungs["units"]]
        certificate["gains"] = [rng.choice([0, -500.0]) for _ in certificate["gains"]]
        proved = certificates.prove(instance, certificate)
        assert proved <= best * SLACK, seed
        moved += proved != pytest.approx(honest)
    assert moved > 50


def test_a_certificate_cannot_hide_the_units_that_run_for_frequency():
    """One unit holds the load and four keep the promise. A rung's price must be paid back."""
    instance = mcnd.Instance.from_tables(
        arcs={"from": ["A"], "to": ["B"], "capacity": [10], "fixed_cost": [100], "wait_time": [4]},
        commodities={"origin": ["A"], "destination": ["B"], "demand": [1], "lead_time": [1]},
    )
    result = mcnd.bound(instance, threads=1)
    assert result.lower_bound == 400
    for row in result.certificate["prices"]["values"][1:]:
        row[:] = [1000 * value for value in row]
    assert certificates.prove(instance, result.certificate) <= 400


@pytest.mark.parametrize("harsh", [False, True])
def test_the_tree_alone_finishes_every_small_instance(harsh):
    for seed, instance, best in instances(range(400, 600), harsh=harsh):
        if instance._network.unroutable(1):
            assert best == math.inf, seed
            continue
        engine = engine_for(instance, gap=0.0 if seed % 2 else 1e-6)
        engine.ascend(math.inf, 200)
        run = engine.run
        if run.infeasibility is None:
            engine.branch(60)
        if best == math.inf:
            assert run.infeasibility is not None, seed
        else:
            assert run.gap_met, seed
            assert run.lower_bound <= best * SLACK, seed
            assert best <= run.cost * SLACK, seed


def test_solve_finds_and_proves_the_optimum():
    for seed, instance, best in instances(range(600, 680)):
        result = mcnd.solve(instance, threads=1)
        assert result.status == ("infeasible" if best == math.inf else "optimal"), seed
        assert result.cost is None or result.cost == pytest.approx(best, rel=2e-6), seed
        assert mcnd.check(instance, result), seed


def test_the_handover_keeps_a_best_plan():
    highspy = pytest.importorskip("highspy")
    solved = 0
    for seed, instance, best in instances(range(700, 760)):
        if best < math.inf:
            mcnd.export(instance, "model.mps", blocks=True, time_limit=0.05, threads=1)
            highs = highspy.Highs()
            highs.silent()
            highs.readModel("model.mps")
            highs.run()
            assert highs.getObjectiveValue() == pytest.approx(best, rel=2e-4), seed
            solved += 1
    assert solved > 30


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("limits", [{"max_legs": 1}, {"max_legs": 2}, {"max_detour": 0.4}])
def test_limits_give_the_optimum_of_the_listed_routes(limits):
    changed = 0
    for seed in range(40):
        tables, rng = small.random_tables(seed, listed=False), random.Random(seed)
        tables["arcs"]["length"] = [rng.randint(2, 5) for _ in tables["arcs"]["from"]]
        tables["commodities"]["direct_cost"] = [90] * len(tables["commodities"]["id"])
        instance = mcnd.limit_routes(mcnd.Instance.from_tables(**tables), **limits)
        best = small.optimum(tables | {"paths": instance.to_tables()["paths"]})
        result = mcnd.solve(instance, threads=1)
        assert (result.status, result.cost) == ("optimal", pytest.approx(best, rel=2e-6)), seed
        assert mcnd.check(instance, result).certified_bound <= best * SLACK, seed
        changed += best > small.optimum(tables) * SLACK
    assert changed > 2


@pytest.mark.parametrize("promises", [False, True])
def test_a_carrier_too_large_for_potentials_is_certified(promises, monkeypatch):
    monkeypatch.setattr(certificates, "MOST_LISTED", 100)
    instance = mcnd.generate(terminals=14 if promises else 48, promises=promises, seed=1)
    one, two = (mcnd.bound(instance, iterations=220, threads=count) for count in (1, 2))
    assert one.certificate == two.certificate
    assert one.lower_bound > 1.05 * one.history[0].lower_bound
    assert one.statistics["lagrangian"]["prices"] < 200 * len(instance.commodity_ids)
    assert mcnd.check(instance, one).certified_bound >= one.lower_bound
    one.certificate["prices"]["commodity_planes"][0] = "AAAA"
    assert "damaged" in str(mcnd.check(instance, one))

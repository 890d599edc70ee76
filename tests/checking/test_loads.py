"""Plans priced and checked under several measures and variation."""

import json
import pickle
import random
import runpy
from collections import Counter
from dataclasses import replace
from pathlib import Path

import mcnd
import numpy as np
import pytest
from mcnd import Result
from mcnd.checking.variation import WIDE, NormalLoad
from mcnd.data.plan import Lane
from mcnd.io.sources import delimited
from mixed import instance_of, plan_table
from small_rules import mixed_tables, options

BOTH = {"commodity": ["dense", "light"], "route": ["A>B", "A>B"]}


def one_lane(**changes):
    """A change reads `arcs__max_units=[...]`."""
    tables = {
        "arcs": {"from": ["A"], "to": ["B"], "capacity": [10], "fixed_cost": [100]},
        "commodities": {"id": BOTH["commodity"], "origin": ["A"] * 2, "destination": ["B"] * 2},
    }
    for key, cells in ({"commodities__demand": [7, 2]} | changes).items():
        table, column = key.split("__")
        tables[table][column] = cells
    return instance_of(tables)


CUBE = {"arcs__capacity_2": [50], "commodities__demand_2": [15, 60]}
SPOT = {"arcs__extra_cost": [250], "commodities__demand_sd": [3, 1]}


def running(instance, units):
    plan = mcnd.evaluate(instance, BOTH).plan
    lanes = (Lane(*plan.lanes[0][:3], units, *plan.lanes[0][4:]),)
    return mcnd.evaluate(instance, replace(plan, lanes=lanes))


def test_the_fullest_measure_sets_the_units():
    result = mcnd.evaluate(one_lane(**CUBE), BOTH)
    (lane,) = result.plan.lanes
    assert (result.cost, lane.units, lane.loads, lane.capacities) == (200, 2, (9, 75), (10, 50))
    assert (lane.fills, lane.filled_by, result.warnings) == ((0.45, 0.75), 2, ())
    (violation,) = running(one_lane(**CUBE), 1).violations
    assert "carries 75 in 'demand_2' and holds 50; it needs 2 units but is given 1" in violation


@pytest.mark.parametrize("units", [1, 2, 3])
def test_the_extras_are_the_mean_over_simulated_periods(units):
    instance = one_lane(**SPOT | {"commodities__demand": [14, 5]})
    periods = np.random.default_rng(1).normal([14, 5], [3, 1], (200_000, 2)).sum(axis=1)
    hired = np.maximum(np.ceil(periods / 10) - units, 0)
    result = running(instance, units)
    (lane,) = result.plan.lanes
    assert result.feasible
    assert lane.extra_units == pytest.approx(hired.mean(), abs=0.004)
    assert lane.overflow_chance == pytest.approx((hired > 0).mean(), abs=0.004)
    assert result.plan.cost_by_kind["extras"] == 250 * lane.extra_units
    assert (
        result.cost == result.plan.costs.fixed == lane.cost == 100 * units + 250 * lane.extra_units
    )


def test_the_other_measures_vary_in_proportion():
    periods = np.random.default_rng(2).normal([7, 2], [3, 1], (200_000, 2)) @ [15 / 7, 60 / 2]
    (lane,) = running(one_lane(**CUBE, **SPOT), 1).plan.lanes
    assert lane.extra_units == pytest.approx(
        np.maximum(np.ceil(periods / 50) - 1, 0).mean(), abs=0.004
    )


@pytest.mark.parametrize("units", [1, 880, 1000, 1300])
def test_the_series_for_wide_loads_agrees_with_the_sum(units):
    wide = NormalLoad(1000.3, WIDE, 1001)
    assert wide.extras(units) == pytest.approx(
        sum(map(wide.overflow_chance, range(units, 3000))), rel=1e-11
    )


def test_limits_hold_for_the_means_and_one_unit_is_always_planned():
    assert running(one_lane(**SPOT, arcs__max_units=[1]), 1).feasible
    (violation,) = running(one_lane(**SPOT, **CUBE, arcs__max_units=[1]), 1).violations
    assert "needs 2 units but may have 1" in violation
    (violation,) = running(one_lane(**SPOT), 0).violations
    assert violation.startswith("unserved lane")


@pytest.mark.parametrize(
    ("edit", "failure"),
    [
        (lambda f: f["arcs"][0].update(extra_units=0), "extra_units"),
        (lambda f: f["arcs"][0].update(overflow_chance=0.01), "overflow_chance"),
        (lambda f: f["arcs"][0].update(load_2=50), "in a further measure"),
        (lambda f: f["arcs"][0].update(empty_units=1), "belongs to no fleet"),
        (lambda f: f["cost_by_kind"].update(extras=0), "breakdown"),
        (lambda f: f.update(format=2), "another instance"),
    ],
)
def test_a_result_survives_its_file_and_a_false_statement_fails(edit, failure, tmp_path):
    instance, path = one_lane(**CUBE, **SPOT), tmp_path / "r.json"
    result = running(instance, 2)
    result.save(path)
    for copy in (Result.load(path), pickle.loads(pickle.dumps(result))):
        assert mcnd.check(instance, copy).proved
        assert vars(copy.plan.lanes[0]) == vars(result.plan.lanes[0])
        assert copy.plan.measures == result.plan.measures != ()
    file = json.loads(path.read_text())
    edit(file)
    path.write_text(json.dumps(file))
    assert failure in " ".join(mcnd.check(instance, Result.load(path)).failures)


@pytest.mark.parametrize(("name", "number"), [("free", 1), ("rules", 2)])
@pytest.mark.parametrize("swapped", [False, True])
def test_earlier_formats_are_checked_without_the_loads(name, number, swapped, tmp_path):
    folder = Path(__file__).parents[1] / "released" / name
    plain = mcnd.read(folder)
    data = plain._data
    read = data.all_measures[0]
    other = replace(read, demand=3 * read.demand)
    first, second = (other, read) if swapped else (read, other)
    rules = replace(data.rules, measures=(second,), demand_sd=data.demand / 10)
    instance = replace(plain, _data=replace(data, demand=first.demand, rules=rules))
    Result.load(folder / f"result-format-{number}.json").save(tmp_path / "r.json")
    verdict = mcnd.check(instance, Result.load(tmp_path / "r.json"))
    assert (verdict.failures, verdict.proved) == ((), False)
    assert f"format {number}, so it is checked without demand_2, capacity_2, demand_sd." in str(
        verdict
    )


def test_it_agrees_with_the_outside_checker_under_all_rules(benchmark_data, tmp_path):
    if not (script := benchmark_data.parent / "tools" / "check_plan.py").exists():
        pytest.skip("the benchmark data has no checker beside it")
    tool, outcomes = runpy.run_path(str(script)), Counter()
    for seed in range(100):
        tables, rng = (
            mixed_tables(seed, listed=False, rules=["hubs", "contracts"]),
            random.Random(seed),
        )
        for name, table in tables.items():
            (tmp_path / f"{name}.csv").write_text(delimited.render(table))
        plan = plan_table(tables, [rng.choice(own)[0] for own in options(tables)])
        result = mcnd.evaluate(instance_of(tables), plan)
        result.save(tmp_path / "r.json")
        try:
            cost = tool["check"](tmp_path, json.loads((tmp_path / "r.json").read_text()))
        except ValueError:
            cost = None
        assert cost == (pytest.approx(result.cost) if result.feasible else None), seed
        assert sum(route.cost for route in result.plan.routes) == pytest.approx(result.cost)
        outcomes[result.feasible] += 1
    assert min(outcomes[True], outcomes[False]) > 15

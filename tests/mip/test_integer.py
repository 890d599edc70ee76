import dataclasses
import math

import mcnd
import numpy as np
import pytest
import small
from mcnd import Instance
from mcnd.data.arrays import UNLIMITED, BlockRow, Strengthening
from mcnd.mip.formulation import Formulation
from mcnd.mip.job import Job
from modelling import (
    SOLVERS,
    as_routes,
    assert_solved,
    bound_here,
    cases,
    crowded_tables,
    lane,
    solve_here,
)

METHODS = ["icg", "bin", "int"]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("solver", SOLVERS)
def test_finds_the_brute_force_optimum(solver, method):
    for number, (tables, instance) in enumerate(cases(20 if solver == "cbc" else 8)):
        first = next(small.plans(tables), None) if number % 3 == 0 else None
        start = first and as_routes(instance, first[1])
        run = solve_here(instance, method, solver=solver, start=start)
        assert_solved(run, small.optimum(tables))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("solver", SOLVERS)
def test_degenerate_instances(solver, method):
    def solve(instance):
        return solve_here(instance, method, solver=solver)

    assert_solved(solve(lane([], 10)), 0)
    assert_solved(solve(lane([0, 0], 10)), 0)
    assert_solved(solve(lane([0], 10, max_units=0)), 0)
    assert_solved(solve(lane([0.1, 0.2], 0.3)), 100)
    assert_solved(solve(lane([6, 6], 10, max_units=1)), math.inf)
    assert_solved(solve(lane([11], 10, max_units=1)), math.inf)
    at_home = {"id": ["K"], "origin": ["A"], "destination": ["A"], "demand": [5]}
    arcs = {"from": ["A"], "to": ["B"], "capacity": [1], "fixed_cost": [1]}
    assert_solved(solve(Instance.from_tables(arcs, at_home)), 0)


@pytest.mark.parametrize("method", METHODS)
def test_infeasible_only_because_flows_cannot_split(method):
    arcs = {"id": ["a", "b"], "from": ["A"] * 2, "to": ["B"] * 2, "capacity": [10] * 2}
    arcs |= {"fixed_cost": [1, 2], "max_units": [1, 1]}
    commodities = {"id": list("xyz"), "origin": ["A"] * 3, "destination": ["B"] * 3}
    tight = Instance.from_tables(arcs, {**commodities, "demand": [6, 6, 6]})
    assert_solved(solve_here(tight, method), math.inf)
    loose = Instance.from_tables(arcs, {**commodities, "demand": [6, 6, 4]})
    assert_solved(solve_here(loose, method), 3)


def test_an_arc_with_thousands_of_units_keeps_one_column():
    instance = lane([40_001, 25_000, 3], 10, fixed_cost=1)
    assert len(Formulation(Job(instance._data, "cbc")).columns().cost) == 4
    assert_solved(solve_here(instance, "icg"), 6501)


@pytest.mark.parametrize(("money", "volume"), [(1e-9, 1), (1e9, 1), (1, 10**9)])
def test_units_of_cost_and_volume_do_not_matter(money, volume):
    tables = crowded_tables(4)
    optimum = small.optimum(tables)
    assert optimum < math.inf
    factors = {"fixed_cost": money, "direct_cost": money, "unit_cost": money / volume}
    factors |= {"capacity": volume, "demand": volume}
    for table in tables.values():
        for column in table.keys() & factors:
            table[column] = [value and value * factors[column] for value in table[column]]
    assert_solved(solve_here(Instance.from_tables(**tables), "icg"), optimum * money)


@pytest.mark.parametrize("method", METHODS)
def test_loads_a_hair_over_a_unit_give_no_false_bound(method):
    for seed in range(30):
        tables, rng = crowded_tables(seed), np.random.default_rng(seed)
        arcs, commodities = tables["arcs"], tables["commodities"]
        arcs["capacity"] = [value * 10**6 for value in arcs["capacity"]]
        arcs["unit_cost"] = [value / 10**6 for value in arcs["unit_cost"]]
        commodities["demand"] = [d * 10**6 + int(rng.integers(3)) for d in commodities["demand"]]
        run, optimum = solve_here(Instance.from_tables(**tables), method), small.optimum(tables)
        assert (math.inf if run.infeasibility else run.lower_bound) <= optimum * (1 + 1e-9)


def test_tiny_demands_still_open_a_huge_unit():
    assert_solved(solve_here(lane([3, 5], 10**12), "bin"), 100)
    assert_solved(solve_here(lane([1, 10**9], 10**9 + 1), "bin"), 100)


def test_icg_leaves_out_the_columns_that_cannot_beat_its_start():
    instance = mcnd.generate(vendors=4, fcs=2, destinations=3, seed=1)
    cold = solve_here(instance, "icg")
    warm = solve_here(instance, "icg", start=cold.routes)
    assert_solved(warm, cold.cost)
    assert warm.statistics["task"]["columns"] < cold.statistics["task"]["columns"]


def test_icg_reports_its_phases_and_families():
    run = solve_here(mcnd.generate(vendors=4, fcs=2, destinations=3, seed=1), "icg")
    statistics = run.statistics["task"]
    bounds = [phase["bound"] for phase in statistics["phases"]]
    assert len(bounds) == 5
    assert bounds == sorted(bounds)
    assert bounds[-1] == pytest.approx(run.cost)
    assert all(statistics["families"][name]["rows"] for name in ["helper", "sac-pack", "metric"])


@pytest.mark.parametrize(
    ("name", "optimum"),
    [("small/r02.5", 525768), ("small/r01.7", math.inf), ("small/r04.9", math.inf)],
)
def test_canad_optima(benchmark_data, name, optimum):
    assert_solved(solve_here(mcnd.read(benchmark_data / "canad" / f"{name}.dow"), "icg"), optimum)


def ints(*values):
    return np.array(values, dtype=np.int64)


def unrestricted(instance, **changes):
    count = len(instance.arc_ids)
    ranges = np.zeros(count, dtype=np.int64), np.full(count, UNLIMITED)
    return dataclasses.replace(Strengthening([], *ranges, ints(), ints(), ints()), **changes)


@pytest.mark.parametrize("formulation", ["bin", "int"])
def test_block_rows_and_unit_ranges_reach_the_lp(formulation):
    instance = lane([6, 6, 6], 10)

    def bound(**changes):
        given = unrestricted(instance, **changes)
        return bound_here(
            instance, "none", formulation=formulation, strengthening=given
        ).lower_bound

    row = BlockRow(ints(0), ints(0, 1, 2), np.ones(3), 2.0, -1.0, None)
    assert bound() == pytest.approx(180)
    assert bound(min_units=ints(2)) == pytest.approx(200)
    assert bound(rows=[row]) == pytest.approx(200)
    levelled = dataclasses.replace(row, slope=1.5, constant=0.0, levels=np.array([0.0, 1.0, 3.0]))
    assert bound(rows=[levelled]) == pytest.approx(200)


@pytest.mark.parametrize("method", METHODS)
def test_a_model_reduced_around_the_optimum_keeps_it(method):
    rng = np.random.default_rng(0)
    for tables, instance in cases(8):
        optimum = small.optimum(tables)
        if optimum == math.inf:
            continue
        plan = as_routes(instance, next(small.plans(tables, lambda b=optimum: b + 1e-9))[1])
        data, units = instance._data, instance._network.evaluate(plan)[1]
        taken = [plan.arcs[a:b].tolist() for a, b in zip(plan.start, plan.start[1:], strict=False)]
        changes = {"min_units": units // 2, "max_units": units + rng.integers(2, size=len(units))}
        if paths := data.paths:
            routes = np.split(paths.arcs, paths.start[1:-1]) if len(paths.cost) else []
            owners = np.repeat(np.arange(len(taken)), np.diff(paths.first))
            other = [p for p, k in enumerate(owners) if routes[p].tolist() != taken[k]]
            changes["dropped_paths"] = ints(*other[::2])
        else:
            pairs = [
                (k, a) for k, own in enumerate(taken) for a in range(len(units)) if a not in own
            ]
            changes["dropped_flow_commodities"] = ints(*(k for k, _ in pairs[::2]))
            changes["dropped_flow_arcs"] = ints(*(a for _, a in pairs[::2]))
        given = unrestricted(instance, **changes)
        assert_solved(solve_here(instance, method, strengthening=given), optimum)


def test_dropped_variables_are_left_out():
    for seed, changes in [
        (1, {"dropped_paths": ints(0)}),
        (0, {"dropped_flow_arcs": ints(2), "dropped_flow_commodities": ints(0)}),
    ]:
        instance = Instance.from_tables(**crowded_tables(seed))
        whole, reduced = (
            set(Formulation(Job(instance._data, "cbc", strengthening=given)).core.column_labels())
            for given in (None, unrestricted(instance, **changes))
        )
        assert {label for label in whole - reduced if label[0] != "level"} == {
            ("path", 0, 0) if seed else ("flow", 0, 2)
        }

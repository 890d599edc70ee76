"""Times, hubs and contracts in the LP and MIP, against exhaustive search over routes and units."""

import itertools
import math
from dataclasses import replace

import mcnd
import numpy as np
import pytest
import small
import small_rules
from mcnd import Instance, SolverError, mip
from mcnd.data.arrays import UNLIMITED, RouteLimits, Routes, Strengthening
from mcnd.mip.formulation import Formulation
from mcnd.mip.job import Job
from mcnd.mip.matrix import vectors
from modelling import EVERY_FAMILY, assert_solved, bound_here, solve_here


def cases(seeds, **settings):
    for seed in seeds:
        tables = small_rules.random_tables(seed, **settings)
        yield tables, Instance.from_tables(**tables)


def as_routes(instance, routes, units):
    return Routes(
        np.array([route is None for route in routes]),
        np.cumsum([0, *(len(route or ()) for route in routes)]),
        np.array([instance.arc_ids.index(a) for route in routes for a in route or ()], np.int64),
        np.array([units[a] for a in instance.arc_ids]),
    )


def chain(fixed_costs, lead_time, *, listed, demand=1):
    """One commodity over arcs in a row, each with a wait of 4."""
    nodes = [f"N{i}" for i in range(len(fixed_costs) + 1)]
    arcs = [
        {"from": a, "to": b, "capacity": 10, "fixed_cost": cost, "wait_time": 4}
        for (a, b), cost in zip(itertools.pairwise(nodes), fixed_costs, strict=True)
    ]
    shipment = {"id": "K", "origin": "N0", "destination": nodes[-1], "demand": demand}
    paths = {"commodity": ["K"], "route": [">".join(nodes)]} if listed else None
    shipments = small.columns([shipment | {"lead_time": lead_time}])
    return Instance.from_tables(small.columns(arcs), shipments, paths)


@pytest.mark.parametrize(
    ("method", "solver", "first"), [("bin", "highs", 0), ("int", "cbc", 20), ("icg", "cbc", 40)]
)
def test_each_method_finds_the_optimum(method, solver, first):
    for tables, instance in cases(range(first, first + 20)):
        assert_solved(solve_here(instance, method, solver=solver), small_rules.optimum(tables))


@pytest.mark.parametrize(("seed", "method"), [(1107, "bin"), (1153, "int"), (1419, "bin")])
def test_a_load_within_the_solvers_tolerance_is_cut_off(seed, method):
    ((tables, instance),) = cases([seed], harsh=True)
    assert_solved(solve_here(instance, method), small_rules.optimum(tables))


def test_no_bound_passes_the_optimum():
    for seed in range(60, 80):
        ((tables, instance),) = cases([seed], harsh=seed % 2)
        optimum = small_rules.optimum(tables)
        for run in (bound_here(instance, EVERY_FAMILY), solve_here(instance, "bin")):
            assert (run.lower_bound or 0) <= optimum * (1 + 1e-9), seed
            assert run.infeasibility is None or optimum == math.inf, seed


@pytest.mark.parametrize("kind", ["bin", "int"])
def test_every_plan_is_a_solution_at_its_cost(kind):
    checked = 0
    for tables, instance in cases(range(80, 110)):
        formulation = Formulation(Job(instance._data, "cbc", kind))
        columns, rows = formulation.columns(), formulation.rows()
        for cost, routes, units in itertools.islice(small_rules.plans(tables), 10):
            values = formulation.core.values(as_routes(instance, routes, units))
            if values is None:  # Free units may be needless, and the model has none of those.
                assert 0 in tables["arcs"]["fixed_cost"]
                continue
            sums = np.array([values[index] @ value for index, value in vectors(rows.entries)])
            assert np.all((rows.lower - 1e-9 <= sums) & (sums <= rows.upper + 1e-9))
            assert np.all((columns.lower - 1e-9 <= values) & (values <= columns.upper + 1e-9))
            assert columns.cost @ values == pytest.approx(cost)
            checked += 1
    assert checked > 100


@pytest.mark.parametrize("listed", [False, True])
@pytest.mark.parametrize("method", ["bin", "int", "icg"])
@pytest.mark.parametrize(
    ("fixed_costs", "lead_time", "demand", "optimum"),
    [([1], 0.02, 1, 200), ([1000, 1], 4.1, 1, 1040), ([3, 5], 4, 0, 16)],
)
def test_units_run_for_frequency_alone(fixed_costs, lead_time, demand, optimum, method, listed):
    instance = chain(fixed_costs, lead_time, listed=listed, demand=demand)
    assert_solved(solve_here(instance, method), optimum)


def test_a_dropped_flow_drops_the_listed_paths_over_it():
    instance, first = chain([1, 1], 9, listed=True), np.zeros(1, np.int64)
    given = Strengthening([], np.zeros(2, np.int64), np.full(2, UNLIMITED), first[:0], first, first)
    assert_solved(solve_here(instance, "bin", strengthening=given), math.inf)
    kept = replace(given, dropped_flow_arcs=first[:0], dropped_flow_commodities=first[:0])
    assert_solved(solve_here(instance, "bin", strengthening=kept), 2)


def test_limits_that_are_not_listed_are_refused():
    data = chain([1, 1], 9, listed=False)._data
    limited = replace(data, limits=RouteLimits(1, np.ones(2), np.full(1, np.inf)))
    with pytest.raises(SolverError, match="ROUTE_LIMITS"):
        Formulation(Job(limited, "cbc"))


def test_a_model_that_is_too_large_is_refused(tmp_path):
    pairs = list(itertools.permutations(map(str, range(45)), 2))
    arcs = small.columns([{"from": a, "to": b, "capacity": 9, "fixed_cost": 1} for a, b in pairs])
    shipments = small.columns([{"origin": a, "destination": b, "demand": 1} for a, b in pairs])
    instance = Instance.from_tables(arcs, shipments)
    assert mip.model_size(instance._data) == len(pairs) ** 2
    with pytest.raises(SolverError, match="--method auto"):
        mcnd.solve(instance, method="icg")
    with pytest.raises(SolverError, match="3,920,400 flow variables"):
        mcnd.export(instance, tmp_path / "model.mps")
    assert not list(tmp_path.iterdir())

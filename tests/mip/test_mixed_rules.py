"""Further measures, next stops and fleets in the LP and MIP, against exhaustive search."""

import math

import highspy
import mcnd
import pytest
import small_rules
from mixed import instance_of
from modelling import EVERY_FAMILY, assert_solved, bound_here, solve_here

RULES = [["measures"], ["next_stops"], ["fleets"], ["measures", "next_stops", "fleets"]]


def cases(seeds):
    for seed in seeds:
        services = None if seed % 3 == 0 else []
        tables = small_rules.mixed_tables(seed, RULES[seed % len(RULES)], rules=services)
        yield instance_of(tables), small_rules.optimum(tables)


@pytest.mark.parametrize(
    ("method", "solver", "first"), [("bin", "highs", 0), ("int", "cbc", 16), ("icg", "cbc", 32)]
)
def test_each_method_finds_the_optimum(method, solver, first):
    for instance, optimum in cases(range(first, first + 16)):
        assert_solved(solve_here(instance, method, solver=solver), optimum)


def test_no_bound_passes_the_optimum():
    for instance, optimum in cases(range(48, 72)):
        run = bound_here(instance, EVERY_FAMILY)
        assert (run.lower_bound or 0) <= optimum * (1 + 1e-9)
        assert run.infeasibility is None or optimum == math.inf


def test_the_second_measure_has_its_own_cuts():
    arcs = {"from": ["A"], "to": ["B"], "capacity": [100], "fixed_cost": [10], "capacity_2": [10]}
    shipments = {
        "origin": ["A"] * 2,
        "destination": ["B"] * 2,
        "demand": [0, 1],
        "demand_2": [6, 7],
    }
    instance = instance_of({"arcs": arcs, "commodities": shipments})
    assert bound_here(instance, "none").lower_bound == pytest.approx(13)
    for family in ("sac-pack", "c-strong", "cutset"):
        assert bound_here(instance, family).lower_bound == pytest.approx(20), family


@pytest.mark.parametrize("suffix", [".mps", ".lp"])
def test_a_model_file_has_the_optimum(suffix, tmp_path):
    for instance, optimum in cases(range(72, 84)):
        mcnd.export(instance, path := tmp_path / f"model{suffix}", threads=1)
        highs = highspy.Highs()
        highs.silent()
        highs.readModel(str(path))
        highs.run()
        is_solved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        assert (highs.getObjectiveValue() if is_solved else math.inf) == pytest.approx(optimum)


def test_variation_is_refused(tmp_path):
    instance = instance_of(small_rules.mixed_tables(1, ["variation"]))
    for call in (
        lambda: mcnd.solve(instance, method="icg"),
        lambda: mcnd.bound(instance, method="lp"),
        lambda: mcnd.export(instance, tmp_path / "model.lp"),
        lambda: mcnd.Model(instance),
    ):
        with pytest.raises(mcnd.SolverError, match="cannot express volumes that vary"):
            call()

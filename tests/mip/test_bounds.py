import csv
import math

import mcnd
import pytest
import small
from mcnd import InputError, Instance
from mcnd.mip import parse_cuts
from modelling import EVERY_FAMILY, SOLVERS, bound_here, cases, lane

LADDER = ["none", "linking", "sac-pack", "sac-pack,lifted,gen-sac-pack:10", EVERY_FAMILY]


@pytest.mark.parametrize("formulation", ["bin", "int"])
def test_no_bound_passes_the_optimum(formulation):
    closed = 0
    for tables, instance in cases(30):
        optimum = small.optimum(tables)
        runs = [bound_here(instance, cuts, formulation=formulation) for cuts in LADDER]
        bounds = [math.inf if run.infeasibility else run.lower_bound for run in runs]
        assert max(bounds) <= optimum, tables
        assert all(bounds[i] <= bounds[i + 1] + 1e-3 for i in range(2)), tables
        closed += bounds[0] < 0.9 * optimum and bounds[-1] > 0.99 * optimum
    assert closed >= 20


@pytest.mark.parametrize("solver", SOLVERS)
def test_solvers_agree_on_the_closure(solver):
    instance = mcnd.generate(vendors=6, fcs=3, destinations=5, seed=1)
    reference = bound_here(instance, "sac-pack").lower_bound
    assert bound_here(instance, "none", solver=solver).lower_bound < 0.95 * reference
    found = bound_here(instance, "sac-pack", solver=solver).lower_bound
    assert found == pytest.approx(reference, rel=1e-4)


def test_linking_rows_are_stronger_in_bin_than_in_int():
    # The paper's appendix: a demand above one unit needs the second level, not two halves of it.
    instance = Instance.from_tables(
        {"from": ["A"], "to": ["B"], "capacity": [100], "fixed_cost": [100]},
        {
            "id": ["small", "large"],
            "origin": ["A", "A"],
            "destination": ["B", "B"],
            "demand": [5, 105],
            "direct_cost": [None, 150],
        },
    )
    assert bound_here(instance, "linking", formulation="int").lower_bound == pytest.approx(175)
    assert bound_here(instance, "linking", formulation="bin").lower_bound == pytest.approx(200)


def test_metric_rows_round_the_shared_load_and_not_each_demand():
    # Rounding each 0.3 up, as the paper does, would claim two units on the shared arc.
    instance = Instance.from_tables(
        {"from": list("ABH"), "to": list("HHD"), "capacity": [10] * 3, "fixed_cost": [0, 0, 100]},
        {"id": ["a", "b"], "origin": ["A", "B"], "destination": ["D", "D"], "demand": [3, 3]},
    )
    assert bound_here(instance, "none").lower_bound == pytest.approx(60)
    assert bound_here(instance, "metric").lower_bound == pytest.approx(100)


@pytest.mark.parametrize("solver", SOLVERS)
def test_the_dual_finds_a_bottleneck_that_no_node_cut_sees(solver):
    arcs = {
        "from": list("ABGHH"),
        "to": list("GGHCD"),
        "capacity": [10] * 5,
        "fixed_cost": [0, 0, 100, 0, 0],
    }
    commodities = {
        "id": ["a", "b"],
        "origin": ["A", "B"],
        "destination": ["C", "D"],
        "demand": [7, 6],
    }
    instance = Instance.from_tables(arcs, commodities)
    assert bound_here(instance, "none", solver=solver).lower_bound == pytest.approx(130)
    assert bound_here(instance, "metric", solver=solver).lower_bound == pytest.approx(200)


def test_cutset_rows_round_unequal_parallel_arcs():
    arcs = {
        "id": ["van", "truck"],
        "from": ["A", "A"],
        "to": ["B", "B"],
        "capacity": [10, 20],
        "fixed_cost": [100, 200],
    }
    demands = [2] * 11
    commodities = {"id": list("abcdefghijk"), "origin": ["A"] * 11, "destination": ["B"] * 11}
    instance = Instance.from_tables(arcs, {**commodities, "demand": demands})
    assert bound_here(instance, "sac-pack").lower_bound == pytest.approx(220)
    assert bound_here(instance, "cutset").lower_bound == pytest.approx(300)


def test_a_slightly_overloaded_lane_is_proved_infeasible():
    assert bound_here(lane([5000, 5001], 10000, max_units=1), "none").infeasibility
    assert not bound_here(lane([5000, 5000], 10000, max_units=1), "none").infeasibility


@pytest.mark.parametrize("name", ["c35", "c42", "c49"])
def test_published_canad_bounds(benchmark_data, name):
    with (benchmark_data / "canad" / "published.csv").open() as file:
        row = next(row for row in csv.DictReader(file) if row["file"] == f"{name}.dow")
    instance = mcnd.read(benchmark_data / "canad" / row["file"])
    for cuts, column in [("none", "lp"), ("linking", "linking")]:
        assert bound_here(instance, cuts).lower_bound == pytest.approx(float(row[column]), abs=1)
    for cuts, column in [("sac-pack", "sac_pack"), ("c-strong", "c_strong")]:
        bound = bound_here(instance, cuts).lower_bound
        assert 0.999 * float(row[column]) <= bound <= float(row["best_cost"])


@pytest.mark.parametrize(
    ("given", "families"),
    [
        (None, ("sac-pack",)),
        ("none", ()),
        ([], ()),
        (" SAC-Pack, lifted,lifted", ("sac-pack", "lifted")),
        (["gen-sac-pack", "cutset,metric"], ("gen-sac-pack:3", "cutset", "metric")),
        ("gen-sac-pack:010", ("gen-sac-pack:10",)),
    ],
)
def test_family_names(given, families):
    assert parse_cuts(given) == families == parse_cuts(families)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ("sacpack", "did you mean 'sac-pack'"),
        ("gomory", "choose from"),
        ("none,linking", "cannot be combined"),
        ("gen-sac-pack:0", "whole number"),
        ("gen-sac-pack:2.5", "whole number"),
        ("gen-sac-pack:2,gen-sac-pack:3", "once"),
        (3, "must be names"),
    ],
)
def test_bad_family_names(given, message):
    with pytest.raises(InputError, match=message):
        parse_cuts(given)

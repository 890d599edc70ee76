import math
import re

import gurobipy
import highspy
import mcnd
import mip
import pytest
import small
import small_rules
from mcnd import InputError, Instance
from mcnd.mip import write_model
from modelling import EVERY_FAMILY, bound_here, cases, lane, new_run

SUFFIXES = [".mps", ".lp"]


def write(instance, path, cuts="none", formulation="bin", **settings):
    run = new_run(instance, **settings)
    names = instance.node_ids, instance.arc_ids, instance.commodity_ids
    write_model(run, path, names=names, cuts=cuts, formulation=formulation, solver="cbc")
    return run


def by_highs(path, relaxed=False):
    highs = highspy.Highs()
    for option in [("output_flag", False), ("threads", 1), ("solve_relaxation", relaxed)]:
        highs.setOptionValue(*option)
    assert highs.readModel(str(path)) != highspy.HighsStatus.kError
    highs.run()
    infeasible = highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible
    return math.inf if infeasible else highs.getObjectiveValue()


def by_cbc(path):
    model = mip.Model(solver_name=mip.CBC)
    model.verbose = 0
    model.read(str(path))
    model.optimize()
    return model.objective_value


def by_gurobi(path):
    model = gurobipy.read(str(path), gurobipy.Env(params={"OutputFlag": 0}))
    model.optimize()
    return model.ObjVal


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("formulation", ["bin", "int"])
def test_the_file_has_the_instances_optimum(tmp_path, suffix, formulation):
    path = tmp_path / f"model{suffix}"
    for tables, instance in cases(10):
        write(instance, path, formulation=formulation)
        assert by_highs(path) == pytest.approx(small.optimum(tables))


@pytest.mark.parametrize(("suffix", "formulation"), [(".mps", "bin"), (".lp", "int")])
def test_the_file_keeps_times_hubs_and_contracts(tmp_path, suffix, formulation):
    path = tmp_path / f"model{suffix}"
    for seed in range(110, 125):
        tables = small_rules.random_tables(seed)
        write(Instance.from_tables(**tables), path, formulation=formulation)
        assert by_highs(path) == pytest.approx(small_rules.optimum(tables))


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_the_cuts_carry_their_bound_into_the_file(tmp_path, suffix):
    instance, path = (
        mcnd.generate(vendors=6, fcs=3, destinations=5, seed=1),
        tmp_path / f"m{suffix}",
    )
    run = write(instance, path, EVERY_FAMILY)
    assert run.lower_bound > 1.05 * bound_here(instance, "none").lower_bound
    assert by_highs(path, relaxed=True) == pytest.approx(run.lower_bound, rel=1e-6)
    assert "helper1_" in path.read_text()


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("reader", [by_highs, by_cbc, by_gurobi])
def test_any_ids_give_safe_distinct_names(tmp_path, suffix, reader):
    start, hub, end = "Köln: <= 3 \\ End", "東京", "e1 + " + "x" * 300
    arcs = {"from": [start, hub], "to": [hub, end], "capacity": [10] * 2, "fixed_cost": [1, 2]}
    commodities = {"id": ["a b", "a_b"], "origin": [start] * 2, "destination": [end] * 2}
    path = tmp_path / f"model{suffix}"
    write(Instance.from_tables(arcs, {**commodities, "demand": [6, 6]}), path)
    assert reader(path) == pytest.approx(6)
    text = path.read_text(encoding="ascii")
    assert {"k1.a.b", "k2.a.b"} == set(re.findall(r"flow_(k[^_]*)_", text))
    assert max(map(len, text.split())) < 100


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_model_without_commodities_can_be_read(tmp_path, suffix):
    write(lane([], 10), tmp_path / f"model{suffix}")
    assert by_highs(tmp_path / f"model{suffix}") == 0


def test_without_time_the_plain_model_is_written_with_a_warning(tmp_path):
    run = write(lane([6, 6], 10), tmp_path / "model.lp", "sac-pack", time_limit=0)
    assert "without cuts" in run.warnings[0]
    assert by_highs(tmp_path / "model.lp") == 200


def test_an_unknown_suffix_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"must end in \.mps or \.lp"):
        write(lane([6], 10), tmp_path / "model.txt")
    assert list(tmp_path.iterdir()) == []

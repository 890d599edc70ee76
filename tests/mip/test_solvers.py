import importlib.metadata
import importlib.util
import math
from unittest import mock

import mcnd
import numpy as np
import pytest
import small
from mcnd import InputError, SolverError
from mcnd.mip import branching, loop, metric, require_solver
from mcnd.mip.formulation import Formulation
from mcnd.mip.job import Job
from mcnd.mip.matrix import Rows
from mcnd.mip.solvers import open_solver, python_mip
from mcnd.mip.solvers.base import Search
from mcnd.mip.solvers.python_mip import PythonMip
from modelling import SOLVERS, as_routes, assert_solved, bound_here, cases, lane, solve_here


def open_adapter(name, threads=1, seed=0):
    """The python-mip adapter, which serves Gurobi without gurobipy, runs on CBC here."""
    if name == "python-mip":
        return PythonMip("CBC", threads, seed)
    return open_solver(name, threads=threads, seed=seed)


@pytest.mark.parametrize("name", ["cbc", "gurobi", "python-mip"])
def test_callback_rows_reach_the_solver(name):
    instance = mcnd.generate(vendors=8, fcs=3, destinations=6, seed=2)
    formulation = Formulation(Job(instance._data, "cbc"))
    columns = formulation.columns()
    # A row that forbids a fractional point's use of one column shows in the points that follow.
    points, column = [], []

    def separate(values):
        points.append(values)
        if not column:
            column.append(np.argmin(abs(values - 0.5)))
        entries = np.array([0, 1], np.int32), np.array(column, np.int32), np.ones(1)
        return Rows(np.array([-math.inf]), np.zeros(1), entries)

    solver = open_adapter(name)
    solver.add_columns(columns, integer=True)
    solver.add_rows(formulation.rows())
    solver.solve_mip(Search(1.0, None, False, lambda _: None, lambda _: None, separate))
    assert points[0][column[0]] > 0.01
    assert points[1][column[0]] < 1e-6


@pytest.mark.parametrize("name", [*SOLVERS, "python-mip"])
def test_an_error_in_a_callback_rises_after_the_solve(name):
    formulation = Formulation(Job(lane([6, 6], 10)._data, "cbc"))
    solver = open_adapter(name)
    solver.add_columns(formulation.columns(), integer=True)
    solver.add_rows(formulation.rows())
    with pytest.raises(ZeroDivisionError):
        solver.solve_mip(Search(10.0, None, False, lambda _: None, lambda _: 1 / 0, None))


def test_the_generic_python_mip_adapter_runs_icg(monkeypatch):
    for module in (branching, loop, metric):
        monkeypatch.setattr(module, "open_solver", lambda _, **kw: open_adapter("python-mip", **kw))
    for tables, instance in cases(6):
        assert_solved(solve_here(instance, "icg"), small.optimum(tables))


def lie_about_infeasibility(monkeypatch, *, always):
    adapter = type(open_adapter("cbc"))
    honest = adapter.solve_mip

    def solve_mip(self, search):
        return honest(self, search) if search.cautious and not always else True

    monkeypatch.setattr(adapter, "solve_mip", solve_mip)


def test_a_false_verdict_of_infeasibility_is_caught_by_the_second_solve(monkeypatch):
    lie_about_infeasibility(monkeypatch, always=False)
    assert_solved(solve_here(lane([6, 6], 10), "bin"), 200)


def test_a_verdict_of_infeasibility_does_not_count_against_a_plan(monkeypatch):
    lie_about_infeasibility(monkeypatch, always=True)
    instance = lane([6, 6], 10)
    run = solve_here(instance, "bin", start=as_routes(instance, [("A", "B")] * 2))
    assert (run.infeasibility, run.cost) == (None, 200)
    assert "although a plan is known" in run.warnings[0]


@pytest.mark.parametrize(
    ("name", "package"), [("cbc", "mip"), ("highs", "highspy"), ("gurobi", "gurobipy")]
)
def test_a_missing_solver_says_what_to_install(monkeypatch, name, package):
    monkeypatch.setattr(importlib.util, "find_spec", lambda _: None)
    monkeypatch.delenv("GUROBI_HOME", raising=False)
    with pytest.raises(SolverError, match=f"pip install {package}"):
        require_solver(name)


def hide(monkeypatch, *packages):
    find = importlib.util.find_spec
    monkeypatch.setattr(
        importlib.util, "find_spec", lambda name, *a: None if name in packages else find(name, *a)
    )


def test_auto_is_cbc_or_else_highs(monkeypatch):
    assert require_solver("auto") == "cbc"
    hide(monkeypatch, "cbcbox")
    assert require_solver("auto") == "highs"
    result = mcnd.solve(lane([6, 6], 10), method="bin")
    assert (result.status, result.cost, result.warnings) == ("optimal", 200, ())


def test_a_package_that_is_too_old_counts_as_absent(monkeypatch):
    versions = {"mip": "1.17.6", "cbcbox": "2.937", "highspy": "1.10.0"}
    monkeypatch.setattr(importlib.metadata, "version", versions.get)
    with pytest.raises(SolverError, match="no LP or MIP solver"):
        require_solver("auto")
    versions["highspy"] = "1.11.0"
    assert require_solver("auto") == "highs"


def test_only_the_default_methods_do_without_a_solver(monkeypatch, tmp_path):
    hide(monkeypatch, "mip", "highspy")
    instance = lane([6, 6], 10)
    assert mcnd.solve(instance).cost == 200
    assert mcnd.bound(instance).lower_bound > 0
    mcnd.export(instance, tmp_path / "model.lp")
    for settings in ({"method": "icg"}, {"solver": "cbc"}):
        with pytest.raises(SolverError, match="pip install"):
            mcnd.solve(instance, **settings)


@pytest.fixture
def gurobi_stand_in(monkeypatch):
    """The python-mip adapter for Gurobi, on a model that only records the calls."""
    model = mock.MagicMock()
    monkeypatch.setattr(python_mip, "new_model", lambda *_: model)
    return PythonMip("GRB", 1, 0), model


def test_gurobis_lazy_deletions_are_carried_out_at_once(gurobi_stand_in):
    solver, model = gurobi_stand_in
    solver.delete(np.array([0]), np.array([1]))
    assert [call[0] for call in model.method_calls] == ["remove", "solver.update"]


def test_infeasible_or_unbounded_means_infeasible(gurobi_stand_in):
    solver, model = gurobi_stand_in
    model.optimize.return_value = python_mip.Status.INF_OR_UNBD
    assert solver.solve_mip(Search(1.0, None, False, print, print, None))


def test_python_mip_without_a_gurobi_licence_says_what_to_install():
    try:
        PythonMip("GRB", 1, 0)
    except SolverError as error:
        message = str(error)
    else:
        pytest.skip("python-mip has a Gurobi licence here")
    assert "pip install gurobipy" in message


def test_a_failed_lp_gives_a_warning(monkeypatch):
    monkeypatch.setattr(type(open_adapter("cbc")), "solve_lp", lambda *_, **__: None)
    run = bound_here(lane([6, 6], 10), "sac-pack")
    assert (run.lower_bound, run.warnings) == (
        None,
        ["cbc failed on an LP, which ended a cut loop"],
    )


def test_an_unknown_solver_is_bad_input():
    with pytest.raises(InputError, match="choose from auto, cbc, gurobi, highs"):
        require_solver("cplex")


def test_a_model_too_large_for_the_gurobi_licence_is_explained():
    instance = mcnd.generate(group=2, seed=1)
    try:
        bound_here(instance, "none", solver="gurobi")
    except SolverError as error:
        message = str(error)
    else:
        pytest.skip("this Gurobi licence has no size limit")
    assert "install a full licence" in message

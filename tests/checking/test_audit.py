import json
from dataclasses import replace
from pathlib import Path

import mcnd
import pytest
from mcnd import Instance, Result
from planning import TODAY, depot
from samples import COST, EXAMPLES, ROUTES, line, parallel_arcs, result_of, write_folder


@pytest.fixture
def instance(tmp_path):
    return mcnd.read(write_folder(tmp_path / "sample"))


def edited(result, folder, edit):
    path = folder / "result.json"
    result.save(path)
    file = json.loads(path.read_text())
    edit(file)
    path.write_text(json.dumps(file))
    return Result.load(path)


def test_a_solvers_bound_is_not_called_certified(instance):
    verdict = mcnd.check(instance, result_of(instance, ROUTES, {"mip": 4000.0}))
    assert (verdict.ok, verdict.cost, verdict.certified_bound) == (True, pytest.approx(COST), None)
    assert "4,000.00 is not certified" in str(verdict)
    assert "rests on a MIP solver" in str(verdict)


def test_a_file_with_the_contracts_keys_alone_passes(instance, tmp_path):
    def strip(file):
        kept = ("format", "status", "cost", "lower_bound", "gap", "seconds", "routes", "arcs")
        for key in file.keys() - kept:
            del file[key]

    assert mcnd.check(instance, edited(result_of(instance, ROUTES, {"lp": 9.0}), tmp_path, strip))


@pytest.mark.parametrize(
    ("edit", "failure"),
    [
        (lambda f: f.update(cost=f["cost"] - 0.01), "the routes cost"),
        (lambda f: f.update(gap=0.0), "stated gap"),
        (lambda f: f.update(lower_bound=4001), "above that of every source"),
        (lambda f: f.update(lower_bound=9e9), "exceeds the cost"),
        (lambda f: f.update(status="optimal"), "requested gap is not met"),
        (lambda f: f.update(status="infeasible"), "yet there is a plan"),
        (lambda f: f.update(routes=None), "without routes"),
        (lambda f: f["route_set"].update(listed=False), "covers any route"),
        (lambda f: f["costs"].update(path=0), "breakdown"),
        (lambda f: f["routes"].pop(), "'K3' has 0 routes"),
        (lambda f: f["routes"].append(f["routes"][0]), "'K1' has 2 routes"),
        (lambda f: f["routes"][0].update(direct=True), "no direct option"),
        (lambda f: f["routes"][0].update(nodes=["Köln", "Hub"]), "does not run from"),
        (lambda f: f["routes"][2].update(direct=False), "is no arc"),
        (lambda f: f["arcs"][0].update(units=2), "the routes cost"),
        (lambda f: f["arcs"][0].update(load=7500), "a load of 7500,"),
        (lambda f: f["arcs"].pop(), "needs 1 unit but is given 0"),
    ],
)
def test_a_false_statement_fails(edit, failure, instance, tmp_path):
    result = edited(result_of(instance, ROUTES, {"mip": 4000.0}), tmp_path, edit)
    assert failure in " ".join(mcnd.check(instance, result).failures)


@pytest.mark.parametrize(
    ("table", "column", "row", "value", "failure"),
    [
        ("arcs", "max_units", 1, 0, "needs 1 unit but may have 0"),
        ("nodes", "transfer", 1, "no", "allows no transfer"),
        ("paths", "route", 0, "Köln>Zürich", "not among its routes"),
        ("arcs", "fixed_cost", 3, 1, "another instance"),
    ],
)
def test_another_instance_fails(table, column, row, value, failure, instance):
    tables = instance.to_tables()
    tables[table][column][row] = value
    verdict = mcnd.check(Instance.from_tables(**tables), result_of(instance, ROUTES))
    assert failure in " ".join(verdict.failures)


def test_parallel_arcs():
    instance = Instance.from_tables(**parallel_arcs())
    result = mcnd.solve(instance, time_limit=20)
    assert {route.arc_ids[0] for route in result.plan.routes} == {"van", "truck"}
    assert mcnd.check(instance, result).cost == 12


@pytest.fixture(scope="module")
def bounded():
    instance = mcnd.read(EXAMPLES / "regional")
    return instance, mcnd.bound(instance, iterations=100, threads=1)


def test_a_certificate_proves_the_bound_after_saving(bounded, tmp_path):
    instance, result = bounded
    verdict = mcnd.check(instance, edited(result, tmp_path, lambda file: None))
    assert verdict.certified_bound == pytest.approx(result.lower_bound, rel=1e-9)
    assert "is certified for any route" in str(verdict)


def test_a_raised_bound_fails_wherever_it_is_raised(bounded):
    instance, result = bounded
    higher = 1.001 * result.lower_bound
    stated = replace(result, lower_bound=higher)
    sourced = replace(stated, bounds={"lagrangian": higher})
    forged = replace(sourced, certificate=result.certificate | {"bound": higher})
    stripped = replace(sourced, certificate=None)
    for tampered in (stated, sourced, forged, stripped, replace(stated, bounds={})):
        assert not mcnd.check(instance, tampered)


def test_the_part_beyond_the_certificate_is_named(bounded):
    instance, result = bounded
    higher = result.lower_bound + 10
    mixed = replace(result, lower_bound=higher, bounds=result.bounds | {"branching": higher})
    verdict = mcnd.check(instance, mixed)
    assert verdict.ok
    assert f"{result.lower_bound:,.2f} is certified" in str(verdict)
    assert "rests on mcnd's branching search and is not checked" in str(verdict)


def test_only_a_strict_check_refuses_what_is_trusted(bounded):
    instance, result = bounded
    assert mcnd.check(instance, result, strict=True).proved
    higher = result.lower_bound + 10
    mixed = replace(result, lower_bound=higher, bounds=result.bounds | {"branching": higher})
    verdict = mcnd.check(instance, mixed)
    assert (verdict.ok, verdict.proved, len(verdict.trusted)) == (True, False, 1)
    assert not mcnd.check(instance, mixed, strict=True)


@pytest.mark.parametrize("settings", [{}, {"gap": None}, {"gap": "0.5"}, {"gap": 1}, {"gap": True}])
def test_a_wide_gap_is_not_optimal_for_want_of_settings(settings, instance):
    result = result_of(instance, ROUTES, {"mip": 0.71 * COST}, "time_limit")
    assert not mcnd.check(instance, replace(result, status="optimal", settings=settings))
    asked = mcnd.check(instance, replace(result, status="optimal", settings={"gap": 0.3}))
    assert "only that the gap of 29.00% is within the 30.00%" in str(asked)


@pytest.mark.parametrize(
    ("edit", "failure"),
    [
        (lambda f: f["arcs"][2].update(units=1), "late: commodity 'a' takes 6.5"),
        (lambda f: f["arcs"].pop(), "broken contract"),
        (lambda f: f["arcs"][2].update(frequency_units=2), "frequency_units"),
        (lambda f: f["routes"][0].update(time=4), "has a time of 4.5, not 4.0"),
        (lambda f: f["routes"][0].update(cost=1), "has a cost of"),
        (lambda f: f["hubs"][0].update(volume=8), "hub 'H' is stated wrongly"),
        (lambda f: f["hubs"].pop(), "hub 'H' is stated wrongly"),
        (lambda f: f["cost_by_kind"].update(opening=0), "breakdown"),
        (lambda f: f["rules"].pop(), "are not the instance's"),
        (lambda f: f.update(format=1), "another instance"),
    ],
)
def test_a_false_statement_about_times_hubs_or_units_fails(edit, failure, tmp_path):
    result = edited(mcnd.evaluate(depot(), TODAY), tmp_path, edit)
    assert failure in " ".join(mcnd.check(depot(), result).failures)


def test_format_1_is_checked_without_the_new_columns(tmp_path):
    folder = Path(__file__).parents[1] / "released" / "free"
    tables, result = mcnd.read(folder).to_tables(), Result.load(folder / "result-format-1.json")
    tables["arcs"]["min_units"] = [1] * len(tables["arcs"]["from"])
    instance = Instance.from_tables(**tables)
    verdict = mcnd.check(instance, edited(result, tmp_path, lambda file: None))
    assert (verdict.ok, verdict.proved) == (True, False)
    assert "format 1, so it is checked without min_units" in str(verdict)


@pytest.mark.parametrize("costs", [[1e15, 1e-9], [1e-14, 3e-15]])
def test_costs_of_any_magnitude_are_compared_in_proportion(costs):
    instance = Instance.from_tables(**line(demands=[10**7 + 1], fixed_cost=costs))
    result = result_of(instance, [[0, 1]])
    assert mcnd.check(instance, result)
    assert not mcnd.check(instance, replace(result, cost=result.cost * 0.999999))

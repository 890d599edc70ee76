import csv
import json
import pickle

import mcnd
import numpy as np
import pytest
from mcnd import Instance, Result
from mcnd.data.run_state import Run
from mcnd.solving.outcome import HISTORY_POINTS, build_result
from planning import TODAY, depot
from samples import COST, ROUTES, line, parallel_arcs, result_of, write_folder


@pytest.fixture
def instance(tmp_path):
    return mcnd.read(write_folder(tmp_path / "sample"))


def saved(result, folder):
    result.save(folder / "result.json")
    assert Result.load(folder / "result.json") == result == pickle.loads(pickle.dumps(result))
    return json.loads((folder / "result.json").read_text())


def test_the_file_keeps_the_contract(instance, tmp_path):
    file = saved(result_of(instance, ROUTES, {"lp": 3000.0, "mip": 4000.0}), tmp_path)
    assert (file["format"], file["lower_bound"], file["bound_source"]) == (3, 4000, "mip")
    assert (file["cost"], file["gap"]) == pytest.approx((COST, 1 - 4000 / COST))
    assert [(route["nodes"], route["direct"]) for route in file["routes"][1:]] == [
        (["007", "Hub", "Zürich"], False),
        (["007", "Zürich"], True),
    ]
    assert [(arc["from"], arc["units"], arc["load"]) for arc in file["arcs"]] == [
        ("Köln", 1, 7500.5),
        ("007", 1, 4499.5),
        ("Hub", 1, 12000),
    ]


def test_what_is_unknown_is_null_and_a_long_history_is_thinned(instance, tmp_path):
    run = Run(instance._data, instance._network)
    run.statistics = {"rows": np.int64(3), "best": float("inf")}
    for step in range(5000):
        run.offer_bound(float(step), "lp", seconds=step / 100)
    file = saved(build_result(instance, run, "converged"), tmp_path)
    assert [file[key] for key in ("cost", "gap", "routes", "arcs")] == [None] * 4
    assert file["statistics"] == {"rows": 3, "best": None}
    assert len(file["history"]) <= HISTORY_POINTS + 2
    assert [file["history"][end]["lower_bound"] for end in (0, -1)] == [0, 4999]


def test_each_route_has_a_line_whatever_its_name(tmp_path):
    names = ['a"}, {"commodity": "b', "c, {"]
    arcs = [{"from": "A", "to": "B", "capacity": 9, "fixed_cost": 1}]
    commodities = [{"id": name, "origin": "A", "destination": "B", "demand": 1} for name in names]
    saved(result_of(Instance.from_tables(arcs, commodities), [[0], [0]]), tmp_path)
    lines = (tmp_path / "result.json").read_text().splitlines()
    routes = [json.loads(line.rstrip(",")) for line in lines if line.startswith('    {"commodity"')]
    assert [route["commodity"] for route in routes] == names


def test_parallel_arcs_are_told_apart(tmp_path):
    instance = Instance.from_tables(**parallel_arcs())
    result = result_of(instance, [[1, 2], [0, 2]])
    file = saved(result, tmp_path)
    assert [route["arc_ids"][0] for route in file["routes"]] == ["truck", "van"]
    assert mcnd.evaluate(instance, result).plan == result.plan


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{\n"format": 1,', "row 2: not valid JSON"),
        ("[]", "not an object"),
        ('{"format": 4}', "has format 4"),
        ('{"format": 1, "status": "optimal", "cost": NaN}', "NaN is not a number"),
        ('{"format": 1, "status": "optimal", "routes": [{}]}', "entry 1 of 'routes' has no"),
    ],
)
def test_bad_files(text, message, tmp_path):
    (tmp_path / "result.json").write_text(text)
    with pytest.raises(mcnd.InputError, match=message):
        Result.load(tmp_path / "result.json")


@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_frames(instance, library):
    plan = result_of(instance, ROUTES).plan
    assert list(plan.routes_frame(library)["direct"]) == [False, False, True]
    assert list(plan.lanes_frame(library)["fill"]) == [7500.5 / 12000, 4499.5 / 12000, 1]


def test_names_stay_text_in_spreadsheets_and_notebooks(tmp_path):
    instance = Instance.from_tables(**line(names=["=cmd()", "Zürich"]), name="<script>")
    result = result_of(instance, [[0]])
    result.plan.write_csv(tmp_path)
    for name, column in (("routes.csv", "route"), ("loads.csv", "from")):
        (row,) = csv.DictReader((tmp_path / name).read_text("utf-8-sig").splitlines())
        assert row[column].startswith("'=cmd()")
    assert "&lt;script&gt;" in instance._repr_html_()
    assert "1 truck on 1 lane" in result._repr_html_()


def test_times_hubs_and_frequency_survive_the_file_and_a_pickle(tmp_path):
    result = mcnd.evaluate(depot(), TODAY)
    file = saved(result, tmp_path)
    assert (file["routes"][0]["time"], file["arcs"][2]["frequency_units"]) == (4.5, 1)
    assert [(hub["id"], hub["volume"], hub["cost"]) for hub in file["hubs"]] == [("H", 9, 48)]
    assert sum(file["costs"].values()) == sum(file["cost_by_kind"].values()) == file["cost"]
    for copy in (Result.load(tmp_path / "result.json"), pickle.loads(pickle.dumps(result))):
        for table in ("routes_frame", "lanes_frame", "hubs_frame"):
            assert getattr(copy.plan, table)().equals(getattr(result.plan, table)())


def test_an_earlier_plans_hubs_do_not_stay_behind(instance, tmp_path):
    mcnd.evaluate(depot(), TODAY).plan.write_csv(tmp_path)
    assert (tmp_path / "hubs.csv").read_text().splitlines()[1] == "H,9,,18,30,48"
    result_of(instance, ROUTES).plan.write_csv(tmp_path)
    assert (tmp_path / "hubs.csv").read_text().splitlines()[1] == "Hub,12000,,0,0,0"

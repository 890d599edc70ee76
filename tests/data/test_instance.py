import dataclasses
import pickle
import subprocess
import sys

import mcnd
import numpy as np
import pandas as pd
import polars as pl
import pytest
from mcnd import Instance
from samples import line, parallel_arcs, result_of, write_folder
from small import random_tables


@pytest.mark.parametrize("seed", range(25))
def test_every_form_gives_the_same_instance(seed, tmp_path):
    tables = random_tables(seed)
    instance = Instance.from_tables(**tables)
    instance.write(tmp_path)
    assert mcnd.read(tmp_path) == instance
    assert Instance.from_tables(**instance.to_tables()) == instance
    for frame in (pd.DataFrame, lambda table: pl.DataFrame(table, strict=False)):
        assert Instance.from_tables(**{n: frame(t) for n, t in tables.items()}) == instance


def test_a_named_index_is_a_column():
    tables = line()
    indexed = pd.DataFrame(tables["commodities"]).set_index("id")
    assert Instance.from_tables(tables["arcs"], indexed) == Instance.from_tables(**tables)


@pytest.mark.parametrize("kind", [list, np.float32, lambda v: pd.Series(v, dtype="float32")])
def test_decimal_demands_fill_a_truck_exactly(kind):
    instance = Instance.from_tables(**line(demands=kind([0.1, 0.2]), capacity=[0.3, 0.299]))
    lanes = result_of(instance, [[0, 1], [0, 1]]).plan.lanes
    assert [(lane.load, lane.units) for lane in lanes] == [(0.3, 1), (0.3, 2)]


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (line(demands=[1e-20]), "commodities, row 1: demand .* round it"),
        (line(demands=[1, float("nan")]), "commodities, row 2: demand is empty"),
        (line(demands=[1e15] * 5), "add up to more than"),
        (line(capacity=[1]), "differ in length"),
        (line(capacity=10), "'capacity' is not a list"),
        (line() | {"arcs": "arcs.csv"}, "expected a dict of columns"),
    ],
)
def test_faults_in_memory(tables, message):
    with pytest.raises(mcnd.InputError, match=message):
        Instance.from_tables(**tables)


def test_zero_demand_needs_a_route_but_no_truck():
    result = result_of(Instance.from_tables(**line(demands=[0])), [[0, 1]])
    assert (result.cost, result.plan.lanes) == (0, ())


def test_a_commodity_at_its_destination_needs_no_listed_path():
    tables = line()
    tables["commodities"]["destination"] = ["A"]
    instance = Instance.from_tables(**tables, paths={"commodity": [], "route": []})
    assert result_of(instance, [[]]).plan.routes[0].nodes == ("A",)


def test_no_commodities(tmp_path):
    instance = Instance.from_tables(**line(demands=[]))
    instance.write(tmp_path)
    assert mcnd.read(tmp_path) == instance
    assert result_of(instance, []).cost == 0


def test_a_route_stands_for_each_of_its_parallel_arcs_unless_it_names_one(tmp_path):
    paths = {"commodity": ["K1", "K2"], "route": ["A>B>C"] * 2, "arc_ids": [None, "truck>B>C"]}
    instance = Instance.from_tables(**parallel_arcs(), paths=paths)
    assert instance.to_tables()["paths"]["arc_ids"] == ["van>B>C", "truck>B>C", "truck>B>C"]
    instance.write(tmp_path)
    assert mcnd.read(tmp_path) == instance


def test_awkward_names_survive_a_round_trip_and_never_start_a_formula(tmp_path):
    names = ["=1+1", "<b>x</b>", "'=quoted", 'a,"b" ,c', "@home", "#1"]
    paths = {"commodity": ["K1"], "route": [">".join(names)]}
    instance = Instance.from_tables(**line(names=names), paths=paths)
    instance.write(tmp_path)
    assert mcnd.read(tmp_path) == instance
    assert (tmp_path / "nodes.csv").read_text().splitlines()[1] == "'=1+1,yes"


def test_writing_replaces_other_tables_only_on_request(tmp_path):
    before, instance = mcnd.read(write_folder(tmp_path)), Instance.from_tables(**line())
    with pytest.raises(mcnd.InputError, match="exists already"):
        instance.write(tmp_path)
    assert mcnd.read(tmp_path) == before
    instance.write(tmp_path, overwrite=True)
    assert mcnd.read(tmp_path) == instance


def test_immutable_and_picklable():
    instance = Instance.from_tables(**line())
    assert instance._network is not None
    copy = pickle.loads(pickle.dumps(instance))
    assert copy == instance != Instance.from_tables(**line(demands=[2]))
    with pytest.raises(dataclasses.FrozenInstanceError):
        copy.name = "other"
    with pytest.raises(ValueError, match="read-only"):
        copy._data.demand[0] = 2


def test_import_loads_nothing_heavy():
    heavy = ["mip", "highspy", "gurobipy", "matplotlib", "pandas", "openpyxl", "rich", "dask"]
    code = f"import sys, mcnd; print([name for name in {heavy} if name in sys.modules])"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"

"""The columns of times, hubs and contracts."""

import mcnd
import pytest
from mcnd import Instance
from samples import line, parallel_arcs

COLUMNS = {
    "transit_time": ("arcs", [0.5, 0]),
    "wait_time": ("arcs", [0, 3.5]),
    "min_units": ("arcs", [2, 0]),
    "handling_cost": ("nodes", [0, 0.25, 0]),
    "handling_time": ("nodes", [0, 0.5, 0]),
    "max_throughput": ("nodes", [None, 7.125, None]),
    "opening_cost": ("nodes", [0, 40, 0]),
    "lead_time": ("commodities", [None, 6]),
    "fixed_route": ("commodities", ["A>B>C", "direct"]),
}


def tables(**columns):
    made = line(demands=[1.5, 2], max_units=[3, None]) | {"nodes": {"id": ["A", "B", "C"]}}
    made["commodities"]["direct_cost"] = [None, 9]
    for column, values in columns.items():
        made[COLUMNS[column][0]][column] = values
    return made


@pytest.mark.parametrize("column", COLUMNS)
def test_a_rule_is_written_back_and_can_be_dropped(column, tmp_path):
    table, values = COLUMNS[column]
    plain, instance = (Instance.from_tables(**t) for t in (tables(), tables(**{column: values})))
    assert instance._data.rules.in_force() == (column,)
    assert instance.to_tables()[table][column] == values
    instance.write(tmp_path)
    assert mcnd.read(tmp_path) == instance != plain
    assert instance._without_rules() == plain


def test_columns_of_defaults_change_nothing():
    defaults = tables(wait_time=[0, None], opening_cost=[0] * 3, fixed_route=["", None])
    assert Instance.from_tables(**defaults) == Instance.from_tables(**tables())


@pytest.mark.parametrize(
    ("column", "values", "message"),
    [
        ("transit_time", [1, -1], "arcs, row 2: transit_time '-1' is negative"),
        ("wait_time", [float("inf"), 1], "arcs, row 1: wait_time 'inf' is not a number"),
        ("lead_time", [1, "nan"], "commodities, row 2: lead_time 'nan' is not a number"),
        ("lead_time", ["2025-03-01", None], "not a date; .*--ignore commodities.lead_time"),
        ("max_throughput", [1, 1, -2], "nodes, row 3: max_throughput '-2' is negative"),
        ("min_units", [4, 4], "arcs, row 1: min_units 4 is above max_units 3$"),
        ("fixed_route", ["direct", None], "row 1: fixed_route: 'direct' needs a direct_cost"),
        ("fixed_route", [None, "A>C"], "row 2: fixed_route: .* no arc from 'A' to 'C'"),
        ("fixed_route", [None, "A>B"], "row 2: fixed_route: .* does not run from"),
        ("fixed_route", [None, "A>b>C"], "row 2: fixed_route: unknown node 'b'; did you mean"),
    ],
)
def test_fault(column, values, message):
    with pytest.raises(mcnd.InputError, match=message):
        Instance.from_tables(**tables(**{column: values}))


def test_a_fixed_route_may_not_pass_a_no_transfer_node():
    closed = tables(fixed_route=[None, "A>B>C"]) | {"nodes": {"id": ["B"], "transfer": ["no"]}}
    with pytest.raises(mcnd.InputError, match="row 2: fixed_route: 'B' allows no transfer"):
        Instance.from_tables(**closed)


def test_a_fixed_route_need_not_be_listed_and_keeps_a_listed_cost():
    made = parallel_arcs()
    made["commodities"]["fixed_route"] = ["A>B>C"] * 2
    paths = {"commodity": ["K1"], "route": ["A>B>C"], "arc_ids": ["van>B>C"], "cost": [7]}
    fixed = Instance.from_tables(**made, paths=paths)._data.rules.fixed_paths
    assert fixed.first.tolist() == [0, 2, 4]
    assert fixed.arcs.tolist() == [0, 2, 1, 2] * 2
    assert fixed.cost.tolist() == [7, 7, 0, 0]

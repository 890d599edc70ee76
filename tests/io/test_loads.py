"""The columns of further measures, variation, next stops and fleets."""

import mcnd
import pytest
from mcnd import Instance
from samples import line
from typed import folder, frames, read, said, values, workbook


def tables(arcs=(), commodities=(), nodes=()):
    made = line(demands=[1.5, 2], **dict(arcs)) | {"nodes": {"id": [*"ABC"], **dict(nodes)}}
    made["commodities"] |= dict(commodities)
    return made


EVERYTHING = {
    "arcs": {
        "capacity_2": [2.25, None],
        "capacity_3": [30, 33],
        "extra_cost": [5, 7.5],
        "fleet": ["own", None],
        "empty_cost": [4, 5],
    },
    "commodities": {"demand_2": [0.125, 0], "demand_3": [3, 4], "demand_sd": [0, 0.333]},
    "nodes": {"one_next_stop": ["no", "yes", "no"]},
}


def test_the_columns_are_written_back(tmp_path):
    instance = Instance.from_tables(**tables(**EVERYTHING))
    written = instance.to_tables()
    assert {t: {c: written[t][c] for c in own} for t, own in EVERYTHING.items()} == EVERYTHING
    assert (instance._data.volume_scale, instance.warnings) == (10, ())
    instance.write(tmp_path)
    assert mcnd.read(tmp_path) == instance
    assert "0.125 in all" in str(mcnd.inspect(tmp_path))


@pytest.mark.parametrize(
    ("columns", "warning"),
    [
        ({"commodities": {"demand_2": [1, 2]}}, "demand_2 does not count, as no lane limits it"),
        ({"arcs": {"capacity_3": [1, 2]}}, "capacity_3 has no effect"),
        ({"arcs": {"extra_cost": [6, 6]}}, "extra_cost has no effect"),
        ({"arcs": {"empty_cost": [1, 1]}}, "empty_cost has no effect"),
    ],
)
def test_a_column_without_its_partner_changes_nothing(columns, warning):
    instance = Instance.from_tables(**tables(**columns))
    assert instance == Instance.from_tables(**tables())
    assert warning in instance.warnings[0]


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"arcs": {"extra_cost": [5, 4]}}, "arcs, row 2: extra_cost 4 is below fixed_cost 5"),
        ({"commodities": {"demand": [1, 0], "demand_sd": [1, 1]}}, "row 2: .* 0 cannot vary"),
        ({"commodities": {"demand_sd": [1, -1]}}, "row 2: demand_sd '-1' is negative"),
        ({"commodities": {"demand_2": [1, "x"]}}, "row 2: demand_2 'x' is not a number"),
        ({"arcs": {"capacity_2": [1, 0]}}, "row 2: capacity_2 '0' is zero"),
        ({"nodes": {"one_next_stop": ["no", "maybe", ""]}}, "row 2: .* neither yes nor no"),
    ],
)
def test_fault(columns, message):
    with pytest.raises(mcnd.InputError, match=message):
        Instance.from_tables(**tables(**columns))


@pytest.mark.parametrize("form", [folder, workbook, frames])
@pytest.mark.parametrize(
    ("limits", "volumes", "measures"),
    [
        (
            "Max volume (m3),Payload (t)=80,24",
            "Cube (litres),Weight (kg)=500,8000",
            [("weight (kg)", 24000, 8000), ("cube (litres)", 80000, 500)],
        ),
        (
            "Capacity (lb),Trailer cube (ft3),Pallet positions=900,3000,26",
            "Weight,Volume,No. of pallets=500,200,3",
            [("weight (lb)", 900, 500), ("cube (ft3)", 3000, 200), ("pallets", 26, 3)],
        ),
        (
            "truck_capacity,Max pallets=900,26",
            "weight,Pallets=500,3",
            [("weight", 900, 500), ("pallets", 26, 3)],
        ),
        (
            "Capacity,Max volume (m3)=900,80",
            "Weight (kg),Volume (m3)=500,3",
            [("weight (kg)", 900, 500), ("cube (m3)", 80, 3)],
        ),
        (
            "Capacity,Max weight (kg)=26,24000",
            "Weight (kg),Pallets=8000,3",
            [("pallets", 26, 3), ("weight (kg)", 24000, 8000)],
        ),
        (
            "Max weight (kg),Max pallets,unit_cost (per pallet)=900,26,2",
            "Weight (kg),Pallets=500,3",
            [("pallets", 26, 3), ("weight (kg)", 900, 500)],
        ),
    ],
)
def test_measures_are_paired_by_their_units_and_headings(form, limits, volumes, measures, tmp_path):
    (limits, held), (volumes, sent) = limits.split("="), volumes.split("=")
    arcs, commodities = f"from,to,Rate,{limits}|A,B,9,{held}", f"from,to,{volumes}|A,B,{sent}"
    instance = read(form(tmp_path, arcs=arcs, commodities=commodities))
    found = instance._data.all_measures
    assert [(m.name, m.capacity[0] / m.scale, m.demand[0] / m.scale) for m in found] == measures
    assert any("both count" in warning for warning in instance.warnings)


def test_a_measure_can_be_ignored_and_one_without_a_limit_is_pointed_out(tmp_path):
    commodities = "from,to,Volume (kg),Volume (m3),Pallets|A,B,500,3,2"
    path = folder(tmp_path, arcs="from,to,Rate,Max kg,Max m3|A,B,9,900,80", commodities=commodities)
    assert "'Pallets' does not count, as no lane limits it" in said(path)
    assert mcnd.read(path, ignore=["commodities.Volume (m3)"])._data.rules.measures == ()


def test_a_deviation_has_the_unit_of_its_demand(tmp_path):
    arcs = "from,to,capacity (t),fixed_cost|A,B,24,9"
    for heading, expected in [("demand_sd", 2), ("Demand SD (t)", 2000)]:
        path = folder(tmp_path, arcs=arcs, commodities=f"from,to,demand (kg),{heading}|A,B,9000,2")
        assert values(mcnd.read(path), "commodities.demand_sd") == [expected]


def test_a_fleet_is_one_however_it_is_spelt():
    instance = Instance.from_tables(**tables(arcs={"fleet": ["Own fleet", "own  Fleet"]}))
    assert values(instance, "arcs.fleet") == ["Own fleet"] * 2

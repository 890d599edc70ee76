"""One value for every row, and only the rows that meet a condition."""

import datetime

import mcnd
import pytest
from click.testing import CliRunner
from mcnd.cli import main
from mcnd.io.tables import dates
from samples import DOW, line
from typed import folder, said, values, workbook

both_forms = pytest.mark.parametrize("form", [folder, workbook])

NETWORK = {
    "arcs": "from,to,capacity,fixed_cost,Tier|A,B,26,900,Gold|A,H,26,300,gold|H,B,26,200,Basic",
    "commodities": "id,from,to,demand,Day|K1,A,B,10,2025-03-03|K2,A,B,5,2025-03-05 08:00",
    "paths": "commodity,route|K1,A>B|K1,A>H>B|K2,A>B",
    "nodes": "id,Zone|A,1|H,2|B,1",
}


@both_forms
def test_a_value_stands_in_for_a_missing_column(form, tmp_path):
    path = form(tmp_path, arcs="from,to,Rate|A,B,900|Total,,900")
    assert "--set arcs.capacity=" in said(path)
    assert mcnd.read(path, values={"arcs.capacity": 26}) == mcnd.read(form(tmp_path))


@pytest.mark.parametrize(("value", "capacity"), [(20, 20000), ("1.250", 1250), ("900 kg", 900)])
def test_a_value_has_its_own_unit_or_that_of_the_column(value, capacity, tmp_path):
    arcs, commodities = "from;to;capacity (t);fixed_cost|A;B;24,5;9", "from,to,demand (kg)|A,B,1"
    path = folder(tmp_path, arcs=arcs, commodities=commodities)
    assert values(mcnd.read(path, values={"arcs.capacity": value}), "arcs.capacity") == [capacity]


@pytest.mark.parametrize("nodes", [None, "id,handling_cost|B,7"])
def test_a_value_for_nodes_holds_for_all(nodes, tmp_path):
    instance = mcnd.read(folder(tmp_path, nodes=nodes), values={"nodes.handling_cost": 2})
    assert values(instance, "nodes.handling_cost") == [2, 2]


def test_the_options_serve_frames_and_fixed_formats(tmp_path):
    options = {"values": {"arcs.max_units": 3}, "where": {"commodities.demand>=": 26}}
    (tmp_path / "small.dow").write_text(DOW)
    for instance in (
        mcnd.Instance.from_tables(**line(demands=[25, 30]), **options),
        mcnd.read(tmp_path / "small.dow", **options),
    ):
        assert set(values(instance, "arcs.max_units", "commodities.demand")) == {3, 30}


@both_forms
@pytest.mark.parametrize(
    ("where", "arcs", "commodities", "paths"),
    [
        ({"arcs.Tier": "GOLD"}, 2, 2, 2),
        ({"arcs.tier!=": "Basic"}, 2, 2, 2),
        ({"arcs.tier": "!=Basic"}, 2, 2, 2),
        ({"arcs.Tier": ["Gold", "Basic"]}, 3, 2, 3),
        ({"nodes.Zone": 1.0}, 1, 2, 2),
        ({"commodities.Day": datetime.date(2025, 3, 5)}, 3, 1, 1),
        ({"commodities.Day<=": "4 March 2025"}, 3, 1, 2),
    ],
)
def test_rows_that_are_left_out_take_their_paths_along(
    form, where, arcs, commodities, paths, tmp_path
):
    instance = mcnd.read(form(tmp_path, **NETWORK), where=where)
    counts = len(instance.arc_ids), len(instance.commodity_ids), instance.path_count
    assert counts == (arcs, commodities, paths)


@pytest.mark.parametrize(
    ("option", "value", "code", "message"),
    [
        ("--where", "arcs.Tier!=Basic", 0, "leaves out 1 of 3 rows"),
        ("--where", "arcs.Tier!=Basci", 0, "leaves out no row; the column has 'Gold'"),
        ("--where", "arcs.Tier=Silver", 2, "leaves no row; the column has 'Gold'"),
        ("--where", "arcs.Teir=Gold", 2, "did you mean 'Tier'"),
        ("--where", "arcs.Tier>=Gold", 2, "neither a number nor a date"),
        ("--where", "commodities.Day>=03/04/2025", 2, "--dates"),
        ("--where", "arcs.Tier", 2, "is not TABLE.HEADING=VALUE"),
        ("--set", "arcs.capacity=big", 2, "'big' is not a number"),
        ("--set", "arcs.size=3", 2, "arcs has no column 'size'"),
    ],
)
def test_what_the_options_say(option, value, code, message, tmp_path):
    outcome = CliRunner().invoke(main, ["inspect", str(folder(tmp_path, **NETWORK)), option, value])
    assert (outcome.exit_code, message in outcome.output) == (code, True)


@pytest.mark.parametrize(
    "text",
    [
        *("2025-03-14", "2025/3/14 17:05", "2025-03-14T23:30:00-05:00", "20250314", "45730.5"),
        *("14.03.2025", "3/14/2025 5:05 PM", "14-Mar-25", "14MAR2025", "Friday, March 14th, 2025"),
        *("14. März 2025", "14 de marzo de 2025", "2025年3月14日", "2025-W11-5", "1741910400"),
    ],
)
def test_spellings_of_a_date(text):
    (reading,) = dates.readings([dates.without_time(text)])
    assert [*map(str, reading.values())] == ["2025-03-14"]


@pytest.mark.parametrize(
    ("texts", "firsts"),
    [
        (["03/04/2025", "05/04/2025"], ["2025-04-03", "2025-03-04"]),
        (["03/04/2025", "13/04/2025"], ["2025-04-03"]),
        (["03/04/25", "03/24/25"], ["2025-03-04"]),
        (["25-03-14", "25-03-21"], ["2025-03-14"]),
    ],
)
def test_a_column_settles_the_order_of_day_and_month(texts, firsts):
    assert [str(reading[texts[0]]) for reading in dates.readings(texts)] == firsts

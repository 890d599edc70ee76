"""Reading says what it read and what it did not, and does as it is told."""

import mcnd
import pytest
from click.testing import CliRunner
from mcnd.cli import main
from samples import DOW, line
from typed import ARCS, COMMODITIES, folder, said, values, workbook

UNUSUAL = {
    "arcs": "from,to,capacity,fixed_cost,cost_per_unit,max_vehicles|A,B,26,900,5,1",
    "commodities": "id,origin,destination,demand,ltl_cost,lead_time|K1,A,B,40,2500,3",
    "Sites": "id,transfer|A,no|B,no",
}


def run(*arguments):
    return CliRunner().invoke(main, [*map(str, arguments)], catch_exceptions=False)


@pytest.mark.parametrize("form", [folder, workbook])
def test_all_that_is_not_read_is_named_in_one_line_until_it_is_mapped(form, tmp_path):
    path = form(tmp_path, **UNUSUAL)
    (warning,) = mcnd.read(path, ignore=["commodities.lead_time"]).warnings
    for name in ("'cost_per_unit'", "'max_vehicles' (meant as arcs.max_units?)", "'ltl_cost'"):
        assert name in warning
    assert "'lead_time' (ignored)" in warning
    assert "--table nodes=Sites" in warning
    outcome = run(
        *("solve", path, "-q", "--threads", 1, "--table", "nodes=sites"),
        *("--column", "arcs.unit_cost=cost_per_unit", "--column", "lanes.max_units=Max Vehicles"),
        *("--column", "commodities.direct_cost=ltl_cost", "--ignore", "commodities.lead_time"),
    )
    assert "2,500.00" in outcome.stdout
    assert outcome.stderr.endswith(" 'lead_time' (ignored)\n")


def test_inspect(tmp_path):
    path = workbook(tmp_path, commodities=None, Orders="Ship From,Ship To,Pallets,Note|A,B,10,x")
    orders = mcnd.inspect(path).tables["commodities"]
    assert (orders.file, orders.rows, orders.unread) == (path, 1, ("Note",))
    assert orders.columns == {
        "origin": "Ship From",
        "destination": "Ship To",
        "demand": "Pallets",
        "id": None,
    }
    outcome = run("inspect", path)
    assert (outcome.exit_code, outcome.stdout.strip()) == (0, str(mcnd.inspect(path)))
    for text in ("sheet 'Orders'", "'Pallets'", "'Note'", "10 in all", "numbered from 1"):
        assert text in outcome.stdout


def test_inspect_shows_what_it_could_read_of_a_faulty_instance(tmp_path):
    outcome = run("inspect", folder(tmp_path, commodities="id,from,to,Pallet count|K1,A,B,10"))
    assert (outcome.exit_code, "arcs: 1 row" in outcome.stdout) == (2, True)
    assert '--column "commodities.demand=Pallet count"' in outcome.stderr
    assert "the headings are 'id', 'from', 'to', 'Pallet count'" in outcome.stderr


def test_a_header_of_unknown_words_is_shown_and_can_be_mapped(tmp_path):
    clean = mcnd.read(folder(tmp_path))
    path = folder(tmp_path, arcs="Week 12|Van,Naar,,Tarief|A,B,26,900")
    assert "the headings seem to be" in said(path)
    headings = {"from": "Van", "to": "Naar", "capacity": "column C", "fixed_cost": "Tarief"}
    assert mcnd.read(path, columns={f"arcs.{c}": h for c, h in headings.items()}) == clean


def test_a_mapped_heading_is_no_other_column():
    tables = line()
    tables["commodities"] |= {"Name": [7], "Volume": [3]}
    instance = mcnd.Instance.from_tables(**tables, columns={"commodities.demand": "Name"})
    assert values(instance, "commodities.demand") == [7]
    assert instance.warnings == ("not read: in commodities 'demand', 'Volume'",)


def test_a_required_table_is_found_by_its_header_only_under_a_likely_name(tmp_path):
    path = workbook(tmp_path, arcs=None, **{"Lane rates 2025": ARCS})
    assert "the sheet 'Lane rates 2025' is read as the arcs table" in said(path)
    path = workbook(tmp_path, arcs=None, Draft=ARCS)
    assert "error: : no sheet 'arcs' among" in said(path)
    assert "--table arcs=Draft" in said(path)


def test_a_table_may_come_from_outside_the_folder(tmp_path):
    (tmp_path / "next").mkdir()
    other = folder(tmp_path / "next", commodities=COMMODITIES.replace("10", "12"))
    instance = mcnd.read(folder(tmp_path), tables={"commodities": other / "commodities.csv"})
    assert values(instance, "commodities.demand") == [12]
    assert instance.warnings == (f"{tmp_path}: not read: the file 'commodities.csv'",)


def test_ignoring(tmp_path):
    path = folder(tmp_path, paths="commodity,route|K1,broken")
    assert mcnd.read(path, ignore="paths").path_count is None
    (tmp_path / "small.dow").write_text(DOW)
    unlimited = mcnd.read(tmp_path / "small.dow", ignore=["arcs.max_units"])
    assert values(unlimited, "arcs.max_units") == [None]


@pytest.mark.parametrize(
    ("option", "value", "message"),
    [
        ("--table", "nodes", "is not TABLE=NAME"),
        ("--table", "node=Sites", "did you mean 'nodes'"),
        ("--table", "nodes=Sites", "'Sites' names no single file among 'arcs.csv'"),
        ("--column", "demand=Pallets", "must name a table and a column"),
        ("--column", "arcs.speed=x", "arcs has no column 'speed', only from, to"),
        ("--column", "arcs.unit_cost=Rate", "there is no heading 'Rate' for 'unit_cost'"),
        ("--column", "nodes.id=Site", "--table nodes=NAME"),
        ("--ignore", "arcs", "cannot be ignored"),
        ("--ignore", "arcs.capacity", "cannot be ignored"),
        ("--ignore", "commodities.lead_tme", "did you mean 'lead_time'"),
    ],
)
def test_a_wrong_option_is_bad_input(option, value, message, tmp_path):
    outcome = run("inspect", folder(tmp_path), option, value)
    assert (outcome.exit_code, message in outcome.stderr) == (2, True)


def test_no_output_replaces_a_file_that_was_read(tmp_path):
    book = workbook(tmp_path, arcs=None)
    path = folder(tmp_path, commodities=None)
    outcome = run("solve", path, "--table", "commodities=week.xlsx", "--xlsx", book)
    assert "would overwrite an input" in outcome.stderr


@pytest.mark.parametrize(
    ("tables", "doubt"),
    [
        ({"arcs": f"{ARCS}|A,St. Louis,1,1|St Louis,B,1,1"}, "'St Louis' and 'St. Louis' are"),
        ({"arcs": f"{ARCS}|A,\uff24\uff23\uff11,1,1|DC1,B,1,1"}, "are read as two nodes"),
        ({"arcs": f"{ARCS}|A,07030,1,1|7030,B,1,1"}, "'7030' and '07030' are"),
        ({"arcs": f"{ARCS}|A,Hub,1,1"}, "row 3: freight can enter 'Hub' and never leave"),
        ({"arcs": "from,to,capacity,Rate,miles|A,B,26,2.5,900"}, "is it a rate by distance?"),
        ({"commodities": COMMODITIES.replace("10", "8000")}, "in the same unit?"),
        ({"commodities": "from,to,demand,lead_time|A,B,1,2"}, "lead_time has no effect"),
        (
            {
                "arcs": "from,to,capacity,fixed_cost,transit_time|A,B,26,900,14",
                "commodities": "from,to,demand,lead_time|A,B,1,2",
            },
            "most lead times are shorter than any first leg",
        ),
        (
            {
                "commodities": "id,from,to,demand,direct_cost|1,A,B,1,9|2,A,B,1,9|3,A,B,1,9",
                "paths": "commodity,route|1,A>B",
            },
            "2 of 3 shipments have no listed route",
        ),
    ],
)
def test_a_likely_mistake_is_pointed_out(tables, doubt, tmp_path):
    assert any(doubt in warning for warning in mcnd.read(folder(tmp_path, **tables)).warnings)


def test_lead_times_that_are_asked_for_in_vain(tmp_path):
    assert "no lead_time is read" in said(folder(tmp_path), lead_times=True)


def test_numbered_names_raise_no_doubt(tmp_path):
    arcs = f"{ARCS}|1-12,B,1,1|11-2,B,1,1|H10,B,1,1|H1,B,1,1|H100,B,1,1"
    assert mcnd.read(folder(tmp_path, arcs=arcs)).warnings == ()


def test_warnings_that_may_explain_an_error_come_with_it(tmp_path):
    outcome = run("solve", folder(tmp_path, arcs=ARCS.replace("A,B", "A,Hub,1,1|HUB,B")))
    assert "row 3: 'HUB' and 'Hub' are read as two nodes\nerror: " in outcome.stderr

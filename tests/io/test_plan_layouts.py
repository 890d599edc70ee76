"""A plan reads the same in every layout, under any headings."""

import json

import mcnd
import pytest
from click.testing import CliRunner
from mcnd.cli import main
from typed import folder, workbook

LANES = (
    "from,to,capacity,fixed_cost|Rye,Stoke-on-Trent,20,300|Stoke-on-Trent,Ely,20,200"
    "|Rye,Ely,20,700|Rye,Stoke,20,1|Stoke,Ely,20,1"
)
ORDERS = "Order No,Origin,Destination,Pallets|P1,Rye,Ely,15|P2,Rye,Ely,8|P3,Rye,Stoke-on-Trent,4"
UNNAMED = "Origin,Destination,Pallets|Rye,Ely,15|Rye,Ely,8|Rye,Stoke-on-Trent,4"
HUB = "Stoke-on-Trent"
ROUTES = [("Rye", "Ely"), ("Rye", HUB, "Ely"), ("Rye", HUB)]


def evaluate(path, plan, commodities=ORDERS, **options):
    folder(path, arcs=LANES, commodities=commodities, today=plan.replace("@", HUB))
    return mcnd.evaluate(mcnd.read(path), path / "today.csv", **options)


def assert_as_planned(result):
    assert ([route.nodes for route in result.plan.routes], result.violations) == (ROUTES, ())
    assert "today.csv'" not in " ".join(result.warnings)


@pytest.mark.parametrize(
    "plan",
    [
        "Order No,Current routing|P1,Rye>Ely|P2,Rye>@>Ely|P3,Rye>@",
        "ID,Docket,Route|7,P1,Rye>Ely|8,P2,Rye>@>Ely|9,P3,Rye>@",
        "Shipment,As driven|P1,Rye>Ely|P2,Rye>@>Ely|P3,Rye>@",
        "Order,From,To|P2,@,Ely|P1,Rye,Ely|P2,Rye,@|P3,Rye,@",
        "Order,Origin,Destination,Leg origin,Leg destination|P1,Rye,Ely,Rye,Ely|P2,Rye,Ely,Rye,@"
        "|P2,Rye,Ely,@,Ely|P3,Rye,@,Rye,@",
        "Order,Route,From,To|P1,R7,Rye,Ely|P2,R8,Rye,@|P2,R9,@,Ely|P3,R8,Rye,@",
        "Order,Lane|P1,Rye-Ely|P2,Rye-@|P2,@-Ely|P3,Rye-@",
        "Order,Origin,Destination,Hub 1,Hub 2|P1,Rye,Ely,-,|P2,Rye,Ely,@,|P3,Rye,@,direct,",
        "Order,Stop 1,Stop 2,Stop 3|P1,Rye,Ely,|P2,Rye,@,Ely|P3,Rye,@,",
        "Order,Leg,From,To|P1,1,Rye,Ely|P2,1,Rye,@|,2,@,Ely|P3,1,Rye,@",
        "Order,Route|P1,Rye>Ely|P2,via @|P3,Rye>@",
        "Order,Origin,Destination,Stop|P1,Rye,Ely,Rye|P1,Rye,Ely,Ely|P2,Rye,Ely,Rye|P2,Rye,Ely,@"
        "|P2,Rye,Ely,Ely|P3,Rye,@,Rye|P3,Rye,@,@",
        "Order,Via|P1,|P2,@|P3,none",
        "Order,Seq,Site|P1,1,Rye|P1,2,Ely|P2,3,Ely|P2,1,Rye|P2,2,@|P3,1,Rye|P3,2,@",
        "Pallets,Route|4,Rye>@|8,Rye>@>Ely|15,Rye>Ely",
        "From,Via,To,Pallets|Rye,,@,4|Rye,@,Ely,8|Rye,,Ely,15",
    ],
)
def test_layouts(plan, tmp_path):
    assert_as_planned(evaluate(tmp_path, plan))
    book = workbook(tmp_path, arcs=LANES, commodities=ORDERS, Today=plan.replace("@", HUB))
    result = mcnd.evaluate(mcnd.read(book), book)
    assert_as_planned(result)
    assert "the sheet 'Today'," not in " ".join(result.warnings)


@pytest.mark.parametrize("mark", ["-", " - ", ", ", ";", "/", " ", " to ", "=>", "\u2013", "_"])
def test_anything_may_stand_between_the_names(mark, tmp_path):
    rows = (f'P{k},"{mark.join(route)}"' for k, route in enumerate(ROUTES, 1))
    assert_as_planned(evaluate(tmp_path, "|".join(["Shipment,Route", *rows])))


def test_via_comes_between_and_a_misspelt_name_is_singled_out(tmp_path):
    result = evaluate(tmp_path, "id,route|P1,Rye - Elly|P2,Rye to Ely via @|P3,Rye - @")
    assert [route.nodes for route in result.plan.routes] == ROUTES[1:]
    assert result.violations[0].endswith("the unknown node 'Elly'; did you mean 'Ely'?")
    result = evaluate(tmp_path, "id,From,Via 1,Via 2,To|P1,Rye,@,Atlantis,Ely")
    assert "the unknown node 'Atlantis'" in result.violations[-1]


@pytest.mark.parametrize(
    "plan",
    [
        "ID,Pallets,Route|1,8,Rye>@>Ely|2,15,Rye>Ely|3,4,Rye>@",
        "ID,Weight (kg),Route|1,2000,Rye>@|2,4000,Rye>@>Ely|3,7500,Rye>Ely",
        "Order No,Qty,Route|A,8,Rye>@>Ely|B,15,Rye>Ely|C,4,Rye>@",
        "ID,Pallets,Route|1,13,Rye>Ely|2,7,Rye>@>Ely|3,4,Rye>@",
        "ID,Route|1,Rye>Ely|2,Rye>@>Ely|3,Rye>@",
    ],
)
def test_a_plans_own_numbers_yield_to_its_ends_and_volumes(plan, tmp_path):
    assert_as_planned(evaluate(tmp_path, plan, UNNAMED))


@pytest.mark.parametrize(
    ("plan", "commodities", "message"),
    [
        ("ID,Pallets,Route|1,7,Rye>@>Ely|2,16,Rye>Ely", UNNAMED, "row 2: nothing tells.*'Pallets'"),
        ("Route|Rye>@>Ely|Rye>Ely", ORDERS, "which shipment from 'Rye' to 'Ely'"),
        ("Order,From,To|P2,Rye,@|P2,Stoke,Ely", ORDERS, "row 2: the legs of 'P2' do not join"),
        ("Order,Old,New|P1,Rye>Ely,Rye>@>Ely", ORDERS, "'Old' and 'New' could each be"),
        (ORDERS, ORDERS, "neither legs nor stops"),
        ("Beleg,Weg|P1,Rye>Ely", ORDERS, '--column "routes.COLUMN=HEADING"'),
    ],
)
def test_what_is_in_doubt_is_refused(plan, commodities, message, tmp_path):
    with pytest.raises(mcnd.InputError, match=message):
        evaluate(tmp_path, plan, commodities)


def test_options_name_the_plans_columns_and_rows(tmp_path):
    plan = "Beleg,Alt,Neu,KW|P1,,Rye>Ely,2|P2,Rye>Ely,Rye>@>Ely,2|P3,,Rye>@,2|P3,,Rye>Ely,3"
    columns = {"routes.commodity": "Beleg", "plan.route": "Neu"}
    assert_as_planned(evaluate(tmp_path, plan, columns=columns, where={"routes.KW": 2}))
    options = [f"--column={key}={value}" for key, value in columns.items()] + ["--where=plan.KW=2"]
    for command in (["evaluate", str(tmp_path)], ["solve", str(tmp_path), "--quiet", "--start"]):
        outcome = CliRunner().invoke(main, [*command, str(tmp_path / "today.csv"), *options])
        assert (outcome.exit_code, "not read" in outcome.stderr) == (0, False)
        assert "1,200.00" in outcome.stdout


def test_a_load_plan_is_followed(tmp_path):
    result = evaluate(tmp_path, "Terminal,Destination,Next stop|Rye,Ely,@|@,Ely,Ely|Rye,@,@")
    assert [route.nodes for route in result.plan.routes] == [ROUTES[1], *ROUTES[1:]]
    result = evaluate(tmp_path, "node,destination,next|Rye,Ely,@|@,Ely,Rye")
    assert len(result.violations) == 3
    assert "runs in a circle" in result.warnings[0]
    assert "has no next stop at 'Rye'" in result.warnings[2]


def test_ids_that_a_format_pads_are_known_by_their_numbers_too(tmp_path):
    """The first release read the stored numbers, which the same tables give as text files."""

    def pad(book):
        for cells in (*book["arcs"]["A2:B3"], *book["commodities"]["A2:C2"]):
            for cell in cells:
                cell.number_format = "000"

    tables = {"arcs": "from,to,capacity,fixed_cost|1,2,9,30|2,3,9,20"}
    tables["commodities"] = "id,origin,destination,demand|7,1,3,5"
    shown = mcnd.read(workbook(tmp_path, pad, **tables))
    assert (shown.commodity_ids, shown.arc_ids) == (("007",), ("001>002", "002>003"))
    mcnd.evaluate(mcnd.read(folder(tmp_path, **tables)), {"id": [7], "route": ["1>2>3"]}).save(
        file := tmp_path / "old.json"
    )
    file.write_text(json.dumps(json.loads(file.read_text()) | {"format": 1, "rules": None}))
    assert mcnd.check(shown, mcnd.Result.load(file)).failures == ()
    for plan in (file, {"id": [7], "route": ["1>2>3"]}):
        assert mcnd.evaluate(shown, plan).plan.routes[0].nodes == ("001", "002", "003")
    listed = mcnd.read(workbook(tmp_path, pad, **tables, paths="commodity,route|7,1>2>3"))
    assert listed.path_count == 1

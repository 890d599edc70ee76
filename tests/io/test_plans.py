import mcnd
import openpyxl
import pytest
from mcnd import Instance
from planning import TODAY, TODAY_COST, depot
from samples import ROUTES, line, parallel_arcs, result_of, write_folder


def written(result, folder):
    result.save(folder / "r.json")
    result.plan.write_csv(folder / "plan")
    mcnd.write_workbook(result, folder / "plan.xlsx")
    files = [folder / name for name in ("r.json", "plan", "plan/routes.csv", "plan.xlsx")]
    return [*files, result, result.plan, *map(result.plan.routes_frame, ("pandas", "polars"))]


def test_whatever_is_written_reads_back(tmp_path):
    sample = mcnd.read(write_folder(tmp_path / "sample"))
    parallel = Instance.from_tables(**parallel_arcs())
    odd = Instance.from_tables(**line(names=["=1+1", "a>b", "007", "x | y"]))
    for instance, result in [
        (depot(), mcnd.evaluate(depot(), TODAY)),
        (sample, result_of(sample, ROUTES)),
        (parallel, result_of(parallel, [[0, 2], [1, 2]])),
        (odd, result_of(odd, [[0, 1, 2]])),
    ]:
        for source in written(result, tmp_path):
            again = mcnd.evaluate(instance, source)
            assert (again.violations, again.warnings) == ((), ()), source
            assert (again.plan.routes, again.plan.lanes) == (result.plan.routes, result.plan.lanes)


def test_a_typed_table(tmp_path):
    text = "Plan for May\n\nShipment;Route\na;A -> H -> D\n b ;B > H > D\nc;Direct\n"
    (tmp_path / "today.txt").write_text(text, "utf-16")
    assert mcnd.evaluate(depot(), tmp_path / "today.txt").cost == TODAY_COST


def test_names_are_found_whatever_their_white_space():
    instance = depot(commodities__id=["order a", "b", "c"])
    assert mcnd.evaluate(instance, TODAY | {"commodity": ["order\xa0 a", "b", "c"]}).feasible


def test_routes_beside_the_instance_in_one_workbook(tmp_path):
    book, tables = openpyxl.Workbook(), depot().to_tables() | {"routes": TODAY}
    book.remove(book.active)
    for name, table in tables.items():
        sheet = book.create_sheet({"arcs": "Lanes"}.get(name, name))
        for row in [list(table), *zip(*table.values(), strict=True)]:
            sheet.append(row)
    book.save(path := tmp_path / "all.xlsx")
    assert mcnd.read(path) == depot()
    assert mcnd.evaluate(depot(), path).cost == TODAY_COST


def test_an_edited_workbook_keeps_its_units_until_they_are_cleared(tmp_path):
    instance, path = depot(commodities__lead_time=[7, None, None]), tmp_path / "plan.xlsx"
    mcnd.write_workbook(mcnd.evaluate(instance, TODAY), path)
    book = openpyxl.load_workbook(path)
    column = [cell.value for cell in book["Routes"][1]].index("route") + 1
    book["Routes"].cell(2, column).value = "A>D"
    book.save(path)
    result = mcnd.evaluate(instance, path)
    assert result.violations == (
        "overloaded lane: 'A>D' carries 4 and holds 3; it needs 2 units but is given 1",
    )
    assert "pays 100.00 for 1 unit that nothing needs, on 'A>H'" in result.warnings[0]
    for cell in book["Lanes"]["D"][1:]:
        cell.value = None
    book.save(path)
    result = mcnd.evaluate(instance, path)
    assert (result.feasible, result.cost) == (True, 2 * 50 + 110 + 200 + 90 + 10 + 30)


@pytest.mark.parametrize(
    ("old", "new", "direct"),
    [("yes,0,B>D,", "yes,0,B>H>D,", [0, 0, 0]), ("5,no,2", "5,yes,2", [0, 1, 1])],
)
def test_the_edited_cell_wins_over_the_stale_one(old, new, direct, tmp_path):
    mcnd.evaluate(depot(), TODAY).plan.write_csv(tmp_path)
    file = tmp_path / "routes.csv"
    file.write_text(file.read_text().replace(old, new))
    result = mcnd.evaluate(depot(), file)
    assert [route.direct for route in result.plan.routes] == direct
    assert "is marked direct and has a route" in result.warnings[0]


def test_stated_units_hold_and_the_others_keep_the_promise(tmp_path):
    instance = depot(arcs__wait_time=[1, 0, 4, 0])
    (tmp_path / "routes.csv").write_text("commodity,route\na,A>H>D\nb,B>H>D\nc,direct\n")
    (tmp_path / "loads.csv").write_text("from,to,trucks\nA,H,1\n")
    result = mcnd.evaluate(instance, tmp_path)
    assert (result.feasible, [lane.units for lane in result.plan.lanes]) == (True, [1, 1, 3, 1])


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"routes.csv": "commodity,demand\na,4\n"}, "'route' is missing"),
        ({"routes.csv": "commodity,route\n,A>D\n"}, "row 2: the commodity is missing"),
        ({"routes.csv": "commodity,route\n", "loads.csv": "from,to,units\nA,H,1.5\n"}, "row 2"),
        ({}, "routes"),
    ],
)
def test_bad_tables(files, message, tmp_path):
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    with pytest.raises(mcnd.InputError, match=message):
        mcnd.evaluate(depot(), tmp_path)

import dataclasses

import mcnd
import openpyxl
import pytest
from mcnd.data.plan import Hub
from planning import TODAY, TODAY_COST, carrier, depot
from samples import line, result_of


def book_of(result, folder):
    mcnd.write_workbook(result, folder / "plan.xlsx")
    return openpyxl.load_workbook(folder / "plan.xlsx")


def test_figures_are_numbers_and_shares_add_up(tmp_path):
    book = book_of(mcnd.evaluate(depot(), TODAY), tmp_path)
    assert book.sheetnames == ["Summary", "Routes", "Lanes", "Hubs"]
    assert dict(book["Summary"].values)["Cost"] == TODAY_COST
    routes = {column[0]: column[1:] for column in book["Routes"].iter_cols(values_only=True)}
    assert (routes["route"], routes["slack"]) == (tuple(TODAY["route"]), (0.5, None, None))
    assert sum(routes["cost"]) == pytest.approx(TODAY_COST)
    for sheet in book.worksheets[1:]:
        assert (sheet.freeze_panes, sheet.auto_filter.ref) == ("A2", sheet.dimensions)


def test_names_stay_text(tmp_path):
    names = ["=1+1", "{=A1}", "007"]
    instance = mcnd.Instance.from_tables(**line(names=names), name="=cmd()\x07")
    book = book_of(result_of(instance, [[0, 1]]), tmp_path)
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}
    assert [cell.value for cell in book["Lanes"]["B"][1:] + book["Lanes"]["C"][2:]] == names


def test_a_name_like_markup_stays_text(tmp_path):
    instance = mcnd.Instance.from_tables(**line(names=["<r>a & b</r>", "B"]))
    assert book_of(result_of(instance, [[0]]), tmp_path)["Lanes"]["B2"].value == "<r>a & b</r>"


def test_no_cell_is_cut_in_silence(tmp_path):
    wordy = dataclasses.replace(mcnd.evaluate(depot(), TODAY), warnings=("word " * 7000,))
    assert "cut to fit" in dict(book_of(wordy, tmp_path)["Summary"].values)["Warning"]
    instance = mcnd.Instance.from_tables(**line(names=["A" * 17_000, "B" * 17_000]))
    with pytest.raises(mcnd.InputError, match="the route in row 2 of Routes is longer"):
        book_of(result_of(instance, [[0]]), tmp_path)


def test_volumes_in_the_summary_have_the_same_decimals():
    result = mcnd.evaluate(depot(), TODAY)
    hubs = tuple(map(Hub, "ABC", [1404.68, 351.8, 112]))
    shown = dataclasses.replace(result, plan=dataclasses.replace(result.plan, hubs=hubs))
    assert "A (1,404.68), B (351.80) and C (112.00)" in str(shown)


def test_loads_and_the_load_plan_are_written_and_read_back(tmp_path):
    instance, result = carrier(tmp_path)
    result.save(tmp_path / "r.json")
    loaded = mcnd.Result.load(tmp_path / "r.json")
    assert "the same routes would cost 450.00 if every period were the mean" in str(loaded)
    assert "demand_2 fills 1 lane" in str(loaded)
    book = book_of(loaded, tmp_path)
    lanes = {column[0]: column[1:] for column in book["Lanes"].iter_cols(values_only=True)}
    assert (lanes["filled_by"], lanes["empty_units"]) == (("demand", "demand_2", None), (0, 0, 1))
    assert lanes["overflow_chance"] == pytest.approx((0, 0.5, 0), abs=1e-4)
    stops = [("node", "destination", "next"), ("A", "D", "H"), ("A", "H", "H"), ("H", "D", "D")]
    assert list(book["next_stops"].values) == stops
    loaded.plan.write_csv(tmp_path / "out")
    for name in ("plan.xlsx", "out"):
        assert mcnd.evaluate(instance, tmp_path / name).cost == result.cost
    for name, options in [("out/next_stops.csv", None), ("plan.xlsx", {"plan": "next_stops"})]:
        assert (
            mcnd.evaluate(instance, tmp_path / name, tables=options).plan.routes
            == result.plan.routes
        )


def test_violations_get_a_sheet(tmp_path):
    book = book_of(mcnd.evaluate(depot(arcs__max_units=[1] * 4), TODAY), tmp_path)
    assert list(book["Violations"].values)[1:] == [
        ("late", "commodity 'a' takes 6.5 and is allowed 5")
    ]

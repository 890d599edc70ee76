"""A workbook reads as it looks."""

import datetime
import re
import zipfile

import mcnd
import pytest
from openpyxl.styles import Font
from typed import ARCS, COMMODITIES, folder, said, values, workbook

HUB = "from,to,capacity,fixed_cost,max_units|A,H,26,400,1|B,H,26,400,|H,B,26,500,9"


def rewrite(path, change):
    """The workbook with `change` applied to the text of each of its parts."""
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in parts.items():
            archive.writestr(name, change(text))
    return path


def formats(**number_formats):
    def change(book):
        for cell, number_format in number_formats.items():
            book["arcs"][cell].number_format = number_format

    return change


def test_a_merged_cell_holds_for_all_its_rows(tmp_path):
    def merge(book):
        for cells in ("E2:E3", "B2:B3", "A6:E6"):
            book["arcs"].merge_cells(cells)

    instance = mcnd.read(workbook(tmp_path, merge, arcs=HUB + "||Rates of March"))
    assert values(instance, "arcs.to", "arcs.max_units") == ["H", "H", "B", 1, 1, 9]


def test_a_row_that_is_two_rows_high_counts_once(tmp_path):
    def merge(book):
        for column in "ABC":
            book["commodities"].merge_cells(f"{column}2:{column}3")

    path = workbook(tmp_path, merge, commodities="origin,destination,demand|A,B,10")
    assert values(mcnd.read(path), "commodities.demand") == [10]


def test_a_header_merged_over_the_row_of_units(tmp_path):
    def merge(book):
        for column in "ABD":
            book["arcs"].merge_cells(f"{column}1:{column}2")

    arcs, commodities = "from,to,capacity,Cost per truck|,,t|A,B,24,900", "from,to,kg|A,B,5"
    instance = mcnd.read(workbook(tmp_path, merge, arcs=arcs, commodities=commodities))
    assert values(instance, "arcs.capacity") == [24000]


@pytest.mark.parametrize(
    ("number_format", "look"),
    [("00000", "07030"), ('"DC-"00000', "DC-07030"), ("000\\-000", "007-030"), ("0", "7030")],
)
def test_a_number_is_named_as_it_is_shown(number_format, look, tmp_path):
    def change(book):
        book["arcs"]["A3"], book["arcs"]["B2"].number_format = look, number_format

    arcs = "from,to,capacity,fixed_cost|A,7030,26,400|x,B,26,100"
    assert mcnd.read(workbook(tmp_path, change, arcs=arcs)).node_ids == ("A", look, "B")


def test_a_number_that_is_padded_in_one_place_only_stays_one_node(tmp_path):
    arcs = "from,to,capacity,fixed_cost|A,7030,26,400|7030,B,26,100"
    path = workbook(tmp_path, formats(B2="00000"), arcs=arcs)
    assert mcnd.read(path).node_ids == ("A", "7030", "B")


def test_a_format_gives_a_unit_and_rounds_nothing(tmp_path):
    change = formats(C2='0 "t"', D2='_("$"* #,##0_);_("$"* \\(#,##0\\);_("$"* "-"_);_(@_)')
    arcs, commodities = "from,to,capacity,fixed_cost|A,B,24.5,900.25", "from,to,kg|A,B,5"
    instance = mcnd.read(workbook(tmp_path, change, arcs=arcs, commodities=commodities))
    assert values(instance, "arcs.capacity", "arcs.fixed_cost") == [24500, 900.25]


@pytest.mark.parametrize(
    ("value", "number_format", "days"),
    [(1.5, "[h]:mm", 1.5), (1.5, "h:mm", 1.5), (datetime.time(6), "hh:mm:ss", 0.25)]
    + [(1.25, own, 1.25) for own in ("[H]", "[mm]", "[s].0", 'd "d" h:mm', "h:mm AM/PM", 32, 33)],
)
def test_a_clock_time_is_a_duration(value, number_format, days, tmp_path):
    def change(book):
        book["arcs"]["E1"], book["arcs"]["E2"] = "transit_time", value
        if isinstance(number_format, str):
            book["arcs"]["E2"].number_format = number_format
        else:
            book["arcs"]["E2"].number_format = "0"
            book["arcs"]["E2"]._style.numFmtId = number_format

    commodities = "origin,destination,demand,lead_time (h)|A,B,5,48"
    instance = mcnd.read(workbook(tmp_path, change, commodities=commodities))
    assert values(instance, "arcs.transit_time") == [24 * days]


@pytest.mark.parametrize("number_format", ["d-mmm h:mm", "m/d h:mm", "ddd hh:mm", "h:mm", "mmm"])
def test_a_date_is_no_duration_whatever_its_format_leaves_out(number_format, tmp_path):
    def change(book):
        book["arcs"]["E1"], book["arcs"]["E2"] = "Drive time", datetime.datetime(2024, 5, 6, 7)
        book["arcs"]["E2"].number_format = number_format

    assert re.search("error: .*row 2: .*'2024-05-06 07:00", said(workbook(tmp_path, change)))


@pytest.mark.parametrize(
    ("heading", "number_format", "capacity", "remark"),
    [
        (
            "Capacity (t)",
            "#,##0,",
            24_000,
            "'#,##0,' shows divided by 1,000, and are read as shown",
        ),
        ("Capacity (t)", '0,.0 "t"', 24_000, "as shown"),
        ("Capacity (000 kg)", "0.0,", 24_000, "as shown"),
        ("Capacity (kg)", '0,.0 "t"', 24_000, "as stored"),
        ("Capacity (t)", '[>=1000]0,"k";0', 24_000_000, "converted"),
        ("Capacity", '[<1000]0 "g";0 "kg"', 24_000, ""),
        ("Capacity", '[<1]0 "g";[<1000]0 "kg";0 "t"', 24_000_000, "converted"),
    ],
)
def test_the_section_that_applies_gives_the_scale_and_unit(
    heading, number_format, capacity, remark, tmp_path
):
    tables = {
        "arcs": f"from,to,{heading},fixed_cost|A,B,24000,900",
        "commodities": "from,to,kg|A,B,5",
    }
    path = workbook(tmp_path, formats(C2=number_format), **tables)
    assert values(mcnd.read(path), "arcs.capacity") == [capacity]
    assert remark in said(path)


@pytest.mark.parametrize("form", [folder, workbook])
@pytest.mark.parametrize("error", ["#N/A", "#REF!", "#DIV/0!"])
def test_an_error_counts_only_in_a_column_that_is_read(form, error, tmp_path):
    path = form(tmp_path, arcs=f"{ARCS}|A,{error},26,5")
    assert re.search(r"error: .*row 3: to '#.*' is not a name .*\(cell B3\)", said(path))
    path = form(tmp_path, arcs=f"from,to,capacity,fixed_cost,max_units|A,B,26,900,{error}")
    assert "(cell E2)" in said(path)
    assert mcnd.read(path, ignore=["arcs.max_units"]).arc_ids == ("A>B",)


@pytest.mark.parametrize(
    ("stored", "flagged", "cost"),
    [("", True, None), ("0", True, None), ("260", True, 260), ("0", False, 0)],
)
def test_a_formula_needs_a_calculated_value(stored, flagged, cost, tmp_path):
    def change(text):
        text = re.sub(r"</f><v ?/>|</f><v></v>", f"</f><v>{stored}</v>", text)
        return text if flagged else text.replace('fullCalcOnLoad="1"', "")

    path = rewrite(workbook(tmp_path, arcs=ARCS.replace("900", "=C2*10")), change)
    if cost is None:
        assert "open the workbook in Excel and save it (cell D2)" in said(path)
    else:
        assert values(mcnd.read(path), "arcs.fixed_cost") == [cost]


@pytest.mark.parametrize(
    ("stored", "calculation", "outcome"),
    [
        (0, 'calcId="191029" calcOnSave="0"', "save it (cell D2)"),
        (0, 'calcId="124519"', "save it (cell D2)"),
        (0, 'calcId="191029"', "may be out of date"),
        (260, 'calcOnSave="0"', "may be out of date"),
    ],
)
def test_manual_calculation_that_never_ran(stored, calculation, outcome, tmp_path):
    def change(text):
        text = re.sub(r"</f><v ?/>|</f><v></v>", f"</f><v>{stored}</v>", text)
        return re.sub("<calcPr[^>]*>", f'<calcPr calcMode="manual" {calculation}/>', text)

    assert outcome in said(rewrite(workbook(tmp_path, arcs=ARCS.replace("900", "=C2*10")), change))


def test_formulas_that_are_not_read_need_no_value(tmp_path):
    commodities = "origin,destination,demand,share|A,B,10,=C2/C3|,,=SUM(C2:C2)"
    assert mcnd.read(workbook(tmp_path, commodities=commodities)).commodity_ids == ("1",)


def test_a_visible_sheet_goes_before_a_hidden_one(tmp_path):
    def hide(book):
        book["arcs"].sheet_state = "hidden"

    path = workbook(tmp_path, hide, Lanes=ARCS.replace("900", "7"))
    assert values(mcnd.read(path), "arcs.fixed_cost") == [7]
    assert "not read: the hidden sheet 'arcs'" in said(path)
    assert "the sheet is hidden, and is read" in said(workbook(tmp_path, hide))


def test_what_looks_absent_is_read_and_pointed_out(tmp_path):
    def change(book):
        sheet = book["arcs"]
        sheet.row_dimensions[3].hidden = sheet.column_dimensions["E"].hidden = True
        for cell in sheet[4]:
            cell.font = Font(strike=True)

    instance = mcnd.read(workbook(tmp_path, change, arcs=HUB))
    assert len(instance.arc_ids) == 3
    assert [warning.partition("'arcs': ")[2] for warning in instance.warnings] == [
        "hidden rows are read too: 3",
        "struck-through rows are read too: 4",
        "hidden columns are read too: 'max_units'",
    ]


def test_escapes_and_wrapped_names(tmp_path):
    arcs = f"{ARCS}|A,St_x0020_Louis_x000D_,1,1|St_x000D__x000A_Louis,_x005F_x0041_,1,1"
    nodes = mcnd.read(workbook(tmp_path, arcs=arcs)).node_ids
    assert nodes == ("A", "B", "St Louis", "_x0041_")


def test_strict(tmp_path):
    def strict(text):
        usual = r"schemas.openxmlformats.org/(spreadsheetml|officeDocument)/2006"
        return re.sub(usual, r"purl.oclc.org/ooxml/\1", text)

    assert mcnd.read(rewrite(workbook(tmp_path), strict)) == mcnd.read(folder(tmp_path))


@pytest.mark.parametrize("name", ["week.xls", "week.ods", "week.xlsb", "locked.xlsx"])
def test_other_workbooks_say_how_to_save_them(name, tmp_path):
    (tmp_path / name).write_bytes(b"\xd0\xcf\x11\xe0" + bytes(100))
    with pytest.raises(mcnd.InputError, match=r"save the workbook as \.xlsx"):
        mcnd.read(tmp_path / name)


def test_a_folder_may_hold_a_workbook_per_table(tmp_path):
    workbook(tmp_path, arcs=None, commodities=None, Tabelle1=COMMODITIES).rename(
        tmp_path / "Shipments.xlsx"
    )
    assert mcnd.read(folder(tmp_path, commodities=None)).commodity_ids == ("K1",)

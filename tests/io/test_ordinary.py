"""Ordinary input is accepted: usual headings, notes, words for none, and computed volumes."""

import pickle
from decimal import Decimal

import mcnd
import pandas as pd
import polars as pl
import pytest
from mcnd import Instance
from samples import line, result_of
from typed import ARCS, COMMODITIES, folder, said, values, workbook

both_forms = pytest.mark.parametrize("form", [folder, workbook])


@pytest.mark.parametrize(
    ("arcs", "commodities"),
    [
        ("Origin,Destination,Vehicle Capacity,Cost per Trip", "Order ID,Ship From,Ship To,Pallets"),
        ("From Location,To Location,Payload,FTL Rate", "Order #,Supplier,Customer,Total Weight"),
        ("Orig,Dest,Max Load,Rate ($)", "Load No.,Origin City,Destination City,Units"),
        ("ORIGIN_ZIP,DEST_ZIP,TRAILER_CAPACITY,LINEHAUL", "PO Number,Pickup,Delivery,Qty (plt)"),
    ],
)
def test_usual_headings(arcs, commodities, tmp_path):
    clean = mcnd.read(folder(tmp_path))
    tables = {"arcs": f"{arcs}|A,B,26,900", "commodities": f"{commodities}|K1,A,B,10"}
    assert mcnd.read(folder(tmp_path, **tables)) == clean


@pytest.mark.parametrize(
    ("headings", "first", "second", "ids"),
    [
        ("note", "x", "y", ("1", "2")),
        ("Commodity", "Steel", "Steel", ("1", "2")),
        ("Commodity", "Steel", "Wood", ("Steel", "Wood")),
        ("Commodity,Shipment ID", "Steel,S1", "Wood,S2", ("S1", "S2")),
        ("Commodity,Order No", "Steel,S1", "Steel,S2", ("S1", "S2")),
        ("Reference", "S1", "S1", ("1", "2")),
    ],
)
def test_shipments_need_no_id(headings, first, second, ids, tmp_path):
    commodities = f"{headings},origin,destination,demand|{first},A,B,1|{second},A,B,2"
    assert mcnd.read(folder(tmp_path, commodities=commodities)).commodity_ids == ids


def test_paths_need_ids(tmp_path):
    path = folder(tmp_path, commodities="from,to,demand|A,B,1", paths="commodity,route|1,A>B")
    assert "error: /commodities.csv, row 1: there is no id column, and the paths" in said(path)


@pytest.mark.parametrize("word", ["N/A", "n.a.", "-", "\u2014", "NULL", "None", "inf", "No limit"])
def test_words_for_none(word, tmp_path):
    clean = mcnd.read(folder(tmp_path))
    path = folder(
        tmp_path,
        arcs=f"from,to,capacity,fixed_cost,max_units|A,B,26,900,{word}",
        commodities=f"id,origin,destination,demand,direct_cost,lead_time|K1,A,B,10,{word},{word}",
    )
    assert mcnd.read(path) == clean
    assert "error: " in said(folder(tmp_path, arcs=ARCS.replace("900", word)))


def test_a_name_that_reads_like_none_is_a_name(tmp_path):
    path = folder(
        tmp_path, arcs=f"{ARCS}|NA,B,1,1", commodities=COMMODITIES.replace("K1,A", "-,NA")
    )
    assert values(mcnd.read(path), "commodities.id", "commodities.origin") == ["-", "NA"]


@both_forms
@pytest.mark.parametrize(
    "rows",
    [
        "K1,A,B,10,,check w/ carrier|K2,A,B,5.5",
        "K1,A,B,10,ask Jo|K2,A,B,5.5",
        "K1,A,B,10|K2,A,B,5.5||Confidential",
        "K1,A,B,10|K2,A,B,5.5|* as of March",
        "K1,A,B,10|K2,A,B,5.5||Prepared by,Jo|Fuel surcharge:,,,0.12",
        "K1,A,B,10|K2,A,B,5.5|Excludes returns||Growth assumed,,,0.12",
        "K1,A,B,10|K2,A,B,5.5|,,,15.5",
        "K1,A,B,10|K2,A,B,5.5||,,TOTAL,15.5|,,Average,7.75",
        "Orders of the north|K1,A,B,10|North total,,,10||South|K2,A,B,5.5|South total,,,5.5",
    ],
)
def test_notes_are_left_out_aloud(form, rows, tmp_path):
    instance = mcnd.read(form(tmp_path, commodities=f"id,origin,destination,demand|{rows}"))
    assert values(instance, "commodities.demand") == [10, 5.5]
    assert instance.warnings


@both_forms
@pytest.mark.parametrize(
    "row", [",,,12", "|,,,12", "K2", "|K2,A,B", "|K2,,,10", ",,,10|K2,A,B,1", "Total Wine,A,,3"]
)
def test_an_unfinished_row_is_no_note(form, row, tmp_path):
    with pytest.raises(mcnd.InputError, match="is empty"):
        mcnd.read(form(tmp_path, commodities=f"{COMMODITIES}|{row}"))


def test_notes_under_the_nodes(tmp_path):
    nodes = "id,latitude,longitude|A,50,8|B,51,9|Total,101,17||Source: an atlas"
    assert mcnd.read(folder(tmp_path, nodes=nodes)).node_ids == ("A", "B")


@pytest.mark.parametrize("rows", ["demand|A,B,1,200", "demand,note|A,B,1,200,fragile"])
def test_a_split_number_is_no_note(rows, tmp_path):
    with pytest.raises(mcnd.InputError, match="more cells than"):
        mcnd.read(folder(tmp_path, commodities=f"origin,destination,{rows}"))


@pytest.mark.parametrize("other", ["St\xa0Louis", "St  Louis", "StLouis", "St\u3000Louis"])
def test_white_space_makes_no_second_name(other, tmp_path):
    def read(name):
        tables = {
            "arcs": f"from,to,capacity,fixed_cost|A,St Louis,26,1|{name},B,26,1",
            "commodities": f"id,from,to,demand,fixed_route|St Louis,A,B,1,A > {name} > B",
            "paths": f"commodity,route|{name},A>{name}>B",
            "nodes": f"id,handling_cost|{name},2",
        }
        return mcnd.read(folder(tmp_path, **tables))

    assert read(other) == read("St Louis")


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame, pl.LazyFrame])
def test_computed_volumes_lose_their_noise(frame):
    tables = line(demands=[3 * 1.1, 7 * 1.1, 0.1 + 0.2 - 0.3])
    instance = Instance.from_tables(tables["arcs"], frame(tables["commodities"]))
    assert values(instance, "commodities.demand") == [3.3, 7.7, 0]
    assert "'3.3000000000000003' is rounded to 3.3, and 2 more" in instance.warnings[0]


@pytest.mark.parametrize("parts", [3, 7, 52])
@pytest.mark.parametrize("capacity", [26, 44000])
def test_equal_parts_still_fill_one_truck(parts, capacity):
    demands = [capacity / parts] * parts
    instance = Instance.from_tables(**line(demands=demands, capacity=[capacity, 10**6]))
    assert values(instance, "commodities.demand") == pytest.approx(demands, rel=1e-10)
    assert result_of(instance, [[0, 1]] * parts).plan.lanes[0].units == 1


def test_typed_decimals_stay_exact_beside_computed_ones():
    demands = ["0.000001", 1e6 / 3]
    instance = Instance.from_tables(**line(demands=demands))
    assert instance.to_tables()["commodities"]["demand"][0] == Decimal("0.000001")
    for capacity, own in [(1e12, demands), (1e15, [1 / 3])]:
        with pytest.raises(mcnd.InputError, match="decimal places are too many"):
            Instance.from_tables(**line(demands=own, capacity=[capacity] * 2))


def test_volumes_as_a_spreadsheet_exports_them(tmp_path):
    rows = "from,to,demand|A,B,0.019230769|A,B,96.15384615|A,B,19230769.23"
    found = values(mcnd.read(folder(tmp_path, commodities=rows)), "commodities.demand")
    assert found == [0.01923076, 96.15384615, 19230769.23]


def test_a_computed_throughput_leaves_the_other_volumes_alone():
    tables = line(demands=[1.5], capacity=[44000] * 2)
    nodes = {"id": ["B"], "max_throughput": [100 / 3]}
    limited = Instance.from_tables(**tables, nodes=nodes)
    assert limited._without_rules() == Instance.from_tables(**tables)


@pytest.mark.parametrize("frame", [dict, pd.DataFrame, pl.DataFrame])
def test_a_column_of_to_tables_can_be_scaled(frame):
    tables = pickle.loads(pickle.dumps(Instance.from_tables(**line(demands=[1.5, 3])).to_tables()))
    demands = tables["commodities"]["demand"]
    assert all(isinstance(demand, Decimal) for demand in demands)
    column = frame(tables["commodities"])["demand"]
    scaled = [1.1 * d for d in column] if frame is dict else column * 1.1
    tables["commodities"]["demand"] = scaled
    assert values(Instance.from_tables(**tables), "commodities.demand") == [1.65, 3.3]


def test_a_list_of_rows_is_a_table():
    rows = [{"id": "K1", "origin": "A", "destination": "C", "demand": 1}]
    assert Instance.from_tables(line()["arcs"], rows) == Instance.from_tables(**line())

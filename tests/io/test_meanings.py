"""An unread column that changes what the others mean is read, or stops the run."""

import mcnd
import pytest
from typed import folder, frames, options_in, read, said, values, workbook

every_form = pytest.mark.parametrize("form", [folder, workbook, frames])

LANES = "from,to,capacity,fixed_cost"
TRIANGLE = "A,B,26,900", "A,H,26,300", "H,B,26,200"


def with_column(heading, cells, header=LANES, rows=TRIANGLE):
    pairs = zip(rows, cells.split(";"), strict=True)
    return "|".join([f"{header},{heading}", *(f"{row},{cell}" for row, cell in pairs)])


def shipments(heading, cells):
    rows = "K1,A,B,4", "K2,A,B,5", "K3,A,B,6"
    return with_column(heading, cells, "id,origin,destination,demand", rows)


def stops(saved, heading):
    """Reading stops at the heading, and every option that it offers lets it go on."""
    with pytest.raises(
        mcnd.InputError, match=f"'{heading}'.*If so, .*; if not, --ignore"
    ) as caught:
        read(saved)
    return [read(saved, **options) for options in options_in(str(caught.value))]


@every_form
@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Active?", "N;Y;Y"),
        ("In service", "No;Yes;Yes"),
        ("Availability", "Closed;Open;Open"),
        ("is_enabled", "0;1;1"),
        ("Lane status", "Suspended;Active;Preferred"),
        ("Status", "I;A;A"),
        ("Closed", "x;;"),
        ("Remark", "inactive;active;Active"),
    ],
)
def test_lanes_that_are_switched_off(form, heading, cells, tmp_path):
    instance = read(form(tmp_path, arcs=with_column(heading, cells)))
    assert instance.arc_ids == ("A>H", "H>B")
    assert "leaves out 1 lane" in instance.warnings[0]


def test_a_closed_order_is_shipped_and_a_cancelled_one_is_not(tmp_path):
    path = folder(tmp_path, commodities=shipments("Order status", "Closed;CANCELLED;On hold"))
    assert mcnd.read(path).commodity_ids == ("K1", "K3")


@pytest.mark.parametrize(("heading", "cells"), [("Status", "Draft;Live;Live"), ("Use", ";x;x")])
def test_an_unclear_status(heading, cells, tmp_path):
    chosen, ignored = stops(folder(tmp_path, arcs=with_column(heading, cells)), heading)
    assert (len(chosen.arc_ids), len(ignored.arc_ids)) == (2, 3)


def test_a_closed_site_stops_unless_it_can_be_opened(tmp_path):
    arcs = "|".join([LANES, *TRIANGLE])
    chosen, _ = stops(
        folder(tmp_path, arcs=arcs, nodes="id,Status|A,Open|H,Closed|B,Open"), "Status"
    )
    assert chosen.arc_ids == ("A>B",)
    nodes = "id,Status,opening_cost|A,Open,|H,Closed,50|B,Open,"
    assert len(mcnd.read(folder(tmp_path, arcs=arcs, nodes=nodes)).arc_ids) == 3


@every_form
@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Pickup date", "2025-01-06;2025-01-07;2025-01-21"),
        ("SHIP_DT", "45663;45664;45678"),
        ("Versanddatum", "06.01.2025;07.01.2025;21.01.2025"),
        ("Delivered", "Jan 6 2025;Jan 7 2025;Jan 21 2025"),
        ("Week", "2;2;4"),
        ("Month", "Jan;Jan;Feb"),
        ("Scenario", "base;base;peak"),
    ],
)
def test_a_history(form, heading, cells, tmp_path):
    *_, first, ignored = stops(form(tmp_path, commodities=shipments(heading, cells)), heading)
    assert (first.commodity_ids, len(ignored.commodity_ids)) == (("K1", "K2"), 3)


def test_dates_without_a_year(tmp_path):
    path = folder(tmp_path, commodities=shipments("Ship day", "3-Mar;4-Mar;17-Mar"))
    assert "'Ship day' runs from" in said(path).partition("error")[2]


def test_a_rate_that_has_run_out(tmp_path):
    rows = "old,A,B,26,700,2024-01-01,2024-12-31|new,A,B,26,900,2025-01-01,2025-12-31"
    path = folder(tmp_path, arcs=f"id,{LANES},Valid from,Valid to|{rows}")
    assert stops(path, "Valid to")[0].arc_ids == ("new",)


@every_form
@pytest.mark.parametrize(
    ("headings", "cells", "price"),
    [
        ("Linehaul,FSC,Tolls", "1000,220,45", 1265),
        ("Base rate,Fuel %", "1000,22", 1220),
        ("Linehaul,Fuel surcharge (%)", "1000,0.22", 1220),
        ("Linehaul,Fuel", "1000,22.5%", 1225),
        ("Linehaul,FSC per mile,Miles", "1000,0.5,200", 1100),
        ("Rate,Fuel,Total", "1000,220,1220", 1220),
        ("Rate,All-in rate", "1000,1220", 1220),
        ("Rate per mile,Miles,Minimum charge", "2,100,350", 350),
        ("Rate,Type,Miles", "2,Per mile,100", 200),
        ("Rate,Rate qualifier,Miles", "2,PM,100", 200),
        ("Rate,Basis,Distance (km)", "2,KM,100", 200),
        ("Truck cost (incl. fuel),Fuel", "1000,220", 1000),
        ("Truck cost,Linehaul part,Fuel", "1000,780,220", 1000),
        ("Cost centre,All-in price", "4410,600", 600),
    ],
)
def test_the_whole_price_of_a_truck(form, headings, cells, price, tmp_path):
    instance = read(form(tmp_path, arcs=f"from,to,capacity,{headings}|A,B,26,{cells}"))
    assert values(instance, "arcs.fixed_cost") == [price]


@pytest.mark.parametrize(
    ("headings", "cells", "prices"),
    [
        ("Truck cost,Surcharge", "1000,220,9", [1220, 1000]),
        ("Linehaul,Surcharge", "1000,20,9", [1200, 1180, 1020, 1000]),
    ],
)
def test_a_surcharge_that_may_be_included_or_of_any_kind(headings, cells, prices, tmp_path):
    path = folder(tmp_path, arcs=f"from,to,capacity,{headings},Miles|A,B,26,{cells}")
    assert [values(own, "arcs.fixed_cost")[0] for own in stops(path, "Surcharge")] == prices


@every_form
def test_each_rate_has_its_own_basis(form, tmp_path):
    rows = "A,B,900,100,700,Lump sum|B,A,900,100,2.5,mile|A,C,900,50,8,100 kg|C,A,900,5,40,Tonne"
    arcs = f"from,to,capacity,miles,Rate,Charged by|{rows}"
    instance = read(form(tmp_path, arcs=arcs, commodities="from,to,Weight (kg)|A,B,10"))
    found = values(instance, "arcs.fixed_cost", "arcs.unit_cost")
    assert found == [700, 250, 0, 0, 0, 0, 0.08, 0.04]


@every_form
@pytest.mark.parametrize("mark", ["", "$ -", "N/A", "no bid"])
def test_a_lane_without_a_price_is_left_out_with_its_paths(form, mark, tmp_path):
    arcs = "|".join([LANES, f"A,B,26,{mark}", *TRIANGLE[1:]])
    instance = read(form(tmp_path, arcs=arcs, paths="commodity,route|K1,A>B|K1,A>H>B"))
    assert (instance.arc_ids, instance.path_count) == (("A>H", "H>B"), 1)
    assert "left out: 1 lane whose price is" in instance.warnings[0]


def test_a_dash_is_zero_only_beside_another_price(tmp_path):
    arcs = f"{LANES},unit_cost|A,B,26,$ -,3|B,A,26,900,$ -"
    path = folder(tmp_path, arcs=arcs, commodities="from,to,demand,direct_cost|A,B,1,$ -")
    found = values(mcnd.read(path), "arcs.fixed_cost", "commodities.direct_cost")
    assert found == [0, 900, None]


@every_form
@pytest.mark.parametrize(
    ("heading", "cells"),
    [("Bidirectional", "Y;N;Y"), ("Directed", "0;1;0"), ("Direction", "Both;Outbound;two-way")],
)
def test_lanes_that_run_both_ways(form, heading, cells, tmp_path):
    instance = read(form(tmp_path, arcs=with_column(heading, cells)))
    assert instance.arc_ids == ("A>B", "A>H", "H>B", "B>A", "B>H")
    assert values(instance, "arcs.fixed_cost")[3:] == [900, 200]


@every_form
def test_parallel_lanes_are_named_by_what_tells_them_apart(form, tmp_path):
    rows = "A,B,26,900,Ox,Van|A,B,26,800,Elk,Van|A,B,9,500,Elk,Flat|B,A,26,900,Ox,Van"
    instance = read(form(tmp_path, arcs=f"{LANES},SCAC,Equipment|{rows}"))
    assert instance.arc_ids == ("A>B:Ox Van", "A>B:Elk Van", "A>B:Elk Flat", "B>A")


def test_rows_of_one_lane_that_may_be_alternatives_are_refused(tmp_path):
    path = folder(tmp_path, arcs=f"{LANES},Tender|A,B,26,900,spring|A,B,26,800,fall")
    found = [mcnd.read(path, **options).arc_ids for options in options_in(said(path))]
    assert "error: " in said(path)
    assert found == [("A>B:spring", "A>B:fall"), ("A>B",)]


@every_form
@pytest.mark.parametrize("heading", ["Sales order", "PO #", "Shipment"])
def test_the_rows_of_one_order_travel_together(form, heading, tmp_path):
    rows = "S1,bolts,A,B,4,10,5|S2,nuts,A,B,1,,9|S1,nuts,A,B,2.5,20,3|S1,nuts,B,A,7,5,"
    commodities = f"{heading},Item,from,to,demand,direct_cost,lead_time|{rows}"
    instance = read(form(tmp_path, commodities=commodities))
    assert instance.commodity_ids == ("S1", "S2", "S1/2")
    columns = (f"commodities.{column}" for column in ("demand", "direct_cost", "lead_time"))
    assert values(instance, *columns) == [6.5, 1, 7, 30, None, 5, 3, 9, None]


def test_shipments_of_one_order_stay_apart_unless_asked(tmp_path):
    path = folder(tmp_path, commodities=shipments("Order No", "S1;S1;S2"))
    (options,) = options_in(said(path))
    assert values(mcnd.read(path), "commodities.demand") == [4, 5, 6]
    assert values(mcnd.read(path, **options), "commodities.demand") == [9, 6]


@every_form
@pytest.mark.parametrize(
    ("headings", "cells", "demands"),
    [
        ("Qty,Billable weight (t)", "300,19|A,B,20,2", [19, 2]),
        ("Weight,WT_UM", "500,KGM|A,B,2,TO", [500, 2000]),
        ("Weight,Code", "500,kg|A,B,2,t", [500, 2000]),
        ("Volume,Unit", "2,Truckloads|A,B,0.5,FTL", [48000, 12000]),
    ],
)
def test_the_true_demand(form, headings, cells, demands, tmp_path):
    arcs, commodities = "from,to,Capacity (kg),Rate|A,B,24000,9", f"from,to,{headings}|A,B,{cells}"
    assert (
        values(read(form(tmp_path, arcs=arcs, commodities=commodities)), "commodities.demand")
        == demands
    )


@pytest.mark.parametrize(
    ("capacity", "headings", "cells", "demands"),
    [
        ("Capacity", "Quantity,Net weight", "300,19000", [19000, 300]),
        ("Capacity (kg)", "Quantity,Unit weight (kg)", "300,12.5", [3750, 300]),
    ],
)
def test_a_quantity_that_may_count_pieces(capacity, headings, cells, demands, tmp_path):
    arcs, commodities = f"from,to,{capacity},Rate|A,B,24000,9", f"from,to,{headings}|A,B,{cells}"
    path = folder(tmp_path, arcs=arcs, commodities=commodities)
    heading = headings.split(",")[1].replace("(", r"\(").replace(")", r"\)")
    assert [values(own, "commodities.demand")[0] for own in stops(path, heading)] == demands


def test_a_column_of_units_may_be_that_of_the_rates(tmp_path):
    arcs = "from,to,capacity,Miles,Rate,UOM|A,B,26,100,2,Mile|B,A,26,100,900,Load"
    assert values(mcnd.read(folder(tmp_path, arcs=arcs)), "arcs.fixed_cost") == [200, 900]
    arcs = "from,to,capacity,Rate,Rate code|A,B,26,2,Z1|B,A,26,900,Z2"
    stops(folder(tmp_path, arcs=arcs), "Rate code")


@pytest.mark.parametrize(
    ("heading", "cells", "message"),
    [
        ("Region", "West;East", "tells 'B, East', 'B, West' apart"),
        ("ZIP", "97201;4101", "has 97201"),
    ],
)
def test_other_signs_of_two_towns(heading, cells, message, tmp_path):
    rows = "A,B,26,9", "H,B,26,9"
    arcs = with_column(f"To {heading}", cells, "From city,To city,capacity,Rate", rows)
    assert message in said(folder(tmp_path, arcs=arcs))


def test_unknown_codes_of_units(tmp_path):
    stops(folder(tmp_path, commodities="from,to,Weight,Weight UOM|A,B,1,ZK|A,B,2,ZT"), "Weight UOM")


@every_form
@pytest.mark.parametrize("ends", ["From,From St,To,To St", "Orig city,O state,Dest city,D state"])
def test_towns_of_one_name(form, ends, tmp_path):
    arcs = f"{ends},capacity,Rate|Reno,NV,Salem,OR,26,9|Salem,MA,Troy,NY,26,9|Reno,NV,Salem,ma,26,9"
    commodities = f"{ends},demand|Reno,Nevada,Salem,Massachusetts,1"
    instance = read(form(tmp_path, arcs=arcs, commodities=commodities))
    assert instance.node_ids == ("Reno", "Salem, OR", "Salem, MA", "Troy")
    assert values(instance, "commodities.destination") == ["Salem, MA"]
    with pytest.raises(mcnd.InputError, match=r"'Salem, MA'.*may be needed for 'Salem' in row"):
        read(form(tmp_path, arcs=arcs, commodities="from,to,demand|Reno,Salem,1"))


def test_two_headings_for_one_end(tmp_path):
    arcs = "|".join([LANES, *TRIANGLE])
    path = folder(tmp_path, arcs=arcs, commodities="Source,Pickup,Delivery,demand|A,H,B,1")
    assert [values(own, "commodities.origin") for own in stops(path, "Pickup")] == [["H"], ["A"]]
    path = folder(tmp_path, arcs=arcs, commodities="Source,Pickup,Delivery,demand|EDI,H,B,1")
    assert values(mcnd.read(path), "commodities.origin") == ["H"]


@every_form
@pytest.mark.parametrize("ends", ["A,B", "a1,b1"])
def test_a_node_may_go_by_its_code_or_its_name(form, ends, tmp_path):
    tables = {"arcs": "|".join([LANES, *TRIANGLE]), "paths": "commodity,route|K1,A>H>B"}
    clean = read(form(tmp_path, **tables, nodes="id,handling_cost|H,5"))
    tables |= {
        "commodities": f"id,from,to,demand|K1,{ends},10",
        "nodes": "Code,Site name,handling_cost|a1,A,|h1,H,5|b1,B,",
    }
    assert read(form(tmp_path, **tables)) == clean


@every_form
@pytest.mark.parametrize(
    "matrix",
    [
        "Origin,A,H,B|A,,0,10|H,,-,2.5",
        "From \\ To,H,B,Total|A,,10,10|H,9,2.5,11.5|Total,9,12.5,21.5",
        ",H,B|A,,10|H,,2.5",
        "Destination,A,H|B,10,2.5",
    ],
)
def test_shipments_as_a_matrix(form, matrix, tmp_path):
    instance = read(form(tmp_path, arcs="|".join([LANES, *TRIANGLE]), commodities=matrix))
    columns = (f"commodities.{column}" for column in ("origin", "destination", "demand"))
    assert values(instance, *columns) == ["A", "H", "B", "B", 10, 2.5]


def test_a_list_with_unknown_headings_is_no_matrix(tmp_path):
    path = folder(tmp_path, arcs=f"{LANES}|1,2,26,9", commodities="Van,Naar,Aantal|1,2,5")
    assert "the headings seem to be 'Van', 'Naar', 'Aantal'" in said(path)


def test_only_a_column_of_numbers_is_offered_as_the_price(tmp_path):
    path = folder(tmp_path, arcs="from,to,capacity,Cost center,Rate band,Our price|A,B,26,44,B,600")
    assert [*options_in(said(path))] == [{"columns": {"arcs.fixed_cost": "Our price"}}]

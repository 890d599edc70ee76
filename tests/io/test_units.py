"""Units are converted where that is certain, and refused where it is not."""

import datetime

import mcnd
import pandas as pd
import pytest
from samples import line
from typed import folder, said, values, workbook

LB = 0.45359237


def volumes(path, capacity, demand, form=folder):
    """Each argument is headings and their cells, with `=` between them."""
    (capacity, held), (demand, sent) = capacity.split("="), demand.split("=")
    return form(
        path,
        arcs=f"from,to,fixed_cost,{capacity}|A,B,900,{held}",
        commodities=f"id,origin,destination,{demand}|K1,A,B,{sent}",
    )


@pytest.mark.parametrize(
    ("capacity", "demand", "expected"),
    [
        ("capacity (t)=24", "weight (kg)=8000", [24000, 8000]),
        ("Capacity [tonnes]=24", "Weight in KG=8000", [24000, 8000]),
        ("capacity_kg=24000", "WeightTonnes=8", [24, 8]),
        ("Payload (lbs)=44000", "Gross Weight (kg)=8000", [44000 * LB, 8000]),
        ("capacity (tons)=22", "lbs=8000", [44000, 8000]),
        ("capacity (tons)=22", "demand (kg)=8000", [22000, 8000]),
        ("capacity (m³)=90", "volume (litres)=500", [90000, 500]),
        ("capacity (cu. ft.)=1000", "volume (CBM)=5", [28.316846592, 5]),
        ("capacity (FEU)=10", "demand (TEU)=5", [20, 5]),
        ("capacity (000 lbs)=44", "demand (lb)=500", [44000, 500]),
        ("capacity=44000", "demand (000s)=5", [44000, 5000]),
        ("capacity (000s)=44", "demand (000s)=5", [44, 5]),
        ("capacity (kg/truck)=900", "Weekly demand (t)=5", [0.9, 5]),
        ("capacity=24 t", "demand=8000kg", [24000, 8000]),
        ("capacity (t)=24", "weight,UOM=8000,KG", [24000, 8000]),
        ("capacity (pallets)=26", "Weight (kg),Pallets=8000,10", [26, 10]),
        ("Pallets per truck=26", "Weight,Quantity,No. of pallets=8000,400,10", [26, 10]),
        ("capacity (t)=24", "Volume (m3),Weight (kg)=30,8000", [24000, 8000]),
        ("capacity (kg)=900", "Volume,Weight=30,800", [900, 800]),
        ("capacity (kg)=900", "weight (lb),weight (kg)=22,10", [900, 10]),
        ("Max weight (kg),Max pallets=900,26", "Pallets=10", [26, 10]),
        ("capacity (pallets)=26", "demand,Weight (kg)=10,8000", [26, 10]),
        ("capacity (53 ft trailer)=26", "demand (pallets)=10", [26, 10]),
        ("capacity (units)=26", "demand (cases)=10", [26, 10]),
        ("capacity (kg)=900", "demand (forecast tonnes)=2", [0.9, 2]),
        ("capacity (kg)=900", "demand (x1000 kg)=2", [0.9, 2]),
        ("capacity (kg)=900", "demand (base case)=2", [900, 2]),
        ("capacity (kg)=900", '"Weight\n(t)"=2', [0.9, 2]),
        ("capacity (kg)=900", "Weight,Unit=2,pallets", [900, 2]),
        ("capacity (40 m3 trailer)=26", "demand (pallets; week)=10", [26, 10]),
        ("capacity (bales)=26", "demand (Bales)=10", [26, 10]),
        ("capacity (units)=900", "demand (kg)=500", [900, 500]),
        ("capacity (kg)=900", "demand (units)=500", [900, 500]),
        ("capacity (lb)=900", "Loads per week=2.5", [900, 2250]),
        ("capacity (loads)=2", "Truckloads=3", [2, 3]),
        ("Miles=50", "Volume,UOM=3,FTL", [1, 3]),
        ("capacity=26", "Pallets,Trucks=10,1", [26, 10]),
        ("capacity (imp. gal)=100", "demand (l)=5", [454.609, 5]),
        ('"capacity (gallons, UK)"=100', "demand (l)=5", [454.609, 5]),
        ("capacity (U.S. gallons)=100", "demand (l)=5", [378.5411784, 5]),
        ('"capacity (tons, short)"=1', "demand (kg)=5", [2000 * LB, 5]),
        ("capacity (tons; metric)=1", "demand (lb)=5", [1000 / LB, 5]),
        ("Payload tons (long)=1", "demand (lb)=5", [2240, 5]),
        ("capacity (kg)=900", "Weight,UOM=2,STN", [900 / 2000 / LB, 2]),
        ("Unit capacity=26", "demand (kg)=10", [26, 10]),
        ("Truck capacity (min)=26", "demand (2025 forecast)=10", [26, 10]),
    ],
)
def test_volumes(capacity, demand, expected, tmp_path):
    instance = mcnd.read(volumes(tmp_path, capacity, demand))
    assert values(instance, "arcs.capacity", "commodities.demand") == pytest.approx(expected)


@pytest.mark.parametrize(
    ("capacity", "demand", "message"),
    [
        ("capacity (pallets)=26", "weight (kg)=8000", "cannot be converted"),
        ("capacity (m3)=90", "Weight=8000", "cannot be converted"),
        ("capacity (lb)=900", "demand (units)=8", "cannot be converted"),
        ("capacity (pallets)=26", "demand=8 kg", "cannot be converted"),
        ("capacity (kg)=26", "demand (bales)=8", "cannot be converted"),
        ("capacity (kg)=26", "demand ($)=8", "cannot be converted"),
        ("capacity=26", "demand (kg/pallet)=8", "is per pallets"),
        ("capacity (t/day)=26", "demand (t per week)=8", "another period"),
        ("capacity (t),capacity (m3),unit_cost=9,26,1", "Weight,Volume (m3)=8,1", "each be"),
        ("capacity=44000", "Truckloads=2", "counts truckloads, and 'capacity' states no unit"),
        ("capacity (units)=26", "demand (kg)=8000", "cannot be converted"),
        ("capacity=26", "demand,UOM=8,kg|K2,A,B,8,blobs", "row 3: .* no known unit"),
        ("capacity=26", "demand=8 blobs", "is not a number"),
    ],
)
def test_volumes_that_cannot_be_reconciled(capacity, demand, message, tmp_path):
    with pytest.raises(mcnd.InputError, match=message):
        mcnd.read(volumes(tmp_path, capacity, demand))


def test_each_row_may_have_its_own_unit(tmp_path):
    path = volumes(tmp_path, "capacity (t)=24", "Weight,Weight unit=500,kg|K2,A,B,1000,lb")
    assert values(mcnd.read(path), "commodities.demand") == [500, 1000 * LB]


@pytest.mark.parametrize("form", [folder, workbook])
@pytest.mark.parametrize("row", [",,t,EUR", "-,-,[t],[€/truck]", "text,text,(tonnes),"])
def test_a_row_of_units(form, row, tmp_path):
    path = form(
        tmp_path,
        arcs=f"from,to,capacity,fixed_cost|{row}|A,B,24,900",
        commodities="id,origin,destination,demand|,,,kg|K1,A,B,8000",
    )
    assert values(mcnd.read(path), "arcs.capacity", "arcs.fixed_cost") == [24000, 900]


def test_a_stated_unit_can_be_overruled(tmp_path):
    path = volumes(tmp_path, "capacity (kg)=24000", "Weight (tons)=2")
    instance = mcnd.read(path, columns={"commodities.demand": "Weight (short tons)"})
    assert values(instance, "arcs.capacity") == [pytest.approx(12 / LB)]


def costs(path, arcs, commodities="demand (kg)=500"):
    (arcs, prices), (commodities, sent) = arcs.split("="), commodities.split("=")
    return folder(
        path,
        arcs=f"from,to,capacity,{arcs}|A,B,900,{prices}",
        commodities=f"id,origin,destination,{commodities}|K1,A,B,{sent}",
    )


@pytest.mark.parametrize(
    ("arcs", "fixed", "unit"),
    [
        ("truck_cost ($/mile),miles=2.45,900", 2205, None),
        ("Rate per km,Distance (mi)=2,100", 321.8688, None),
        ("Cost/mile,distance_km=2,160.9344", 200, None),
        ("fixed_cost (€ per 100 km),length=150,200", 300, None),
        ("fixed_cost,miles=$2.50/mi,100", 250, None),
        ("Rate (cents/mile),miles,unit_cost ($)=245,100,1", 245, 1),
        ("fixed_cost,length_cost ($/mile),miles=750,1.27,100", 877, None),
        ("fixed_cost (k€),unit_cost (EUR/t)=1.2,30", 1200, 0.03),
        ("fixed_cost ($000),unit_cost ($000)=1.2,3", 1.2, 3),
        ("fixed_cost,unit_cost ($/cwt)=900,5", 900, 5 / (100 * LB)),
        ("fixed_cost,variable cost per 100 kg=900,5", 900, 0.05),
        ("fixed_cost,unit_cost (€/tkm),km=900,0.1,200", 900, 0.02),
        ("fixed_cost (USD incl. fuel/tolls),unit_cost ($/unit)=900,2", 900, 2),
        ("fixed_cost (w/o fuel; 24 t truck),Rate per mile=900,2", 900, None),
        ("$/mile,Lane miles=2,100", 200, None),
        ("fixed_cost,unit_cost (pounds sterling per t)=900,30", 900, 0.03),
        ("RPM,miles=2,100", 200, None),
        ("Cost per load,Cost per kg=900,2", 900, None),
        ("fixed_cost ($/container)=900", 900, None),
    ],
)
def test_rates(arcs, fixed, unit, tmp_path):
    found = values(mcnd.read(costs(tmp_path, arcs)), "arcs.fixed_cost", "arcs.unit_cost")
    assert found == pytest.approx([fixed, unit])


@pytest.mark.parametrize(
    ("columns", "price"),
    [
        ("demand (kg),direct_cost ($/kg)=500,2", 1000),
        ("demand (kg),direct_cost_per_tonne=500,80", 40),
        ("demand,direct_cost (per unit)=5,80", 400),
        ("Pallets,Direct price per pallet=5,80", 400),
        ("weight (lb),direct_cost ($/cwt)=500,20", 100),
        ("demand,direct_cost ($/shipment)=5,80", 80),
    ],
)
def test_a_price_per_unit_of_demand(columns, price, tmp_path):
    instance = mcnd.read(costs(tmp_path, "fixed_cost=900", columns))
    assert values(instance, "commodities.direct_cost") == [price]


def test_each_rate_may_have_its_own_basis(tmp_path):
    path = costs(tmp_path, "Rate,Rate type,miles=2.5,Per Mile,100|B,A,900,700,Flat,100")
    assert values(mcnd.read(path), "arcs.fixed_cost") == [250, 700]


@pytest.mark.parametrize("cell", ["$ -", "USD 0", "(blank)", "1000 EUR"])
def test_a_first_entry_is_no_row_of_units(cell, tmp_path):
    path = folder(tmp_path, nodes=f"id,transfer,opening_cost|A,no,{cell}|B,yes,")
    assert values(mcnd.read(path), "nodes.transfer") == ["no", "yes"]


def test_a_path_may_be_priced_per_unit_of_demand(tmp_path):
    instance = mcnd.read(folder(tmp_path, paths="commodity,route,cost ($/pallet)|K1,A>B,3"))
    assert values(instance, "paths.cost") == [30]


@pytest.mark.parametrize(
    ("arcs", "commodities", "message"),
    [
        ("fixed_cost ($/mile)=2", "demand=5", "no length is read"),
        ("fixed_cost ($/mile),length (h)=2,5", "demand=5", "no length is read"),
        ("fixed_cost ($/mile),miles=2,", "demand=5", "row 2: .* length is empty"),
        ("fixed_cost ($/mile),miles=-2,5", "demand=5", "'-2' is negative"),
        ("fixed_cost ($/pallet)=2", "demand=5", "arcs.unit_cost=fixed_cost"),
        ("fixed_cost ($/hour)=2", "demand=5", "by the hour"),
        ("fixed_cost ($/stop)=2", "demand=5", "per 'stop'"),
        ("fixed_cost,variable_cost ($/mile),miles=9,2,5", "demand=5", "arcs.length_cost="),
        ("fixed_cost,unit_cost ($/pallet)=9,2", "demand (kg)=5", "the volumes are in kg"),
        ("fixed_cost,unit_cost ($/cwt)=9,2", "Weight=5", "the demand does not state"),
        ("fixed_cost (EUR)=9", "demand,direct_cost ($)=5,3", "another currency"),
        ("fixed_cost,Currency=9,EUR|B,A,5,9,GBP", "demand=5", "row 3: .* another currency"),
        ("fixed_cost=9", "demand,direct_cost ($/mile)=5,3", "only arcs have a length"),
        ("fixed_cost=900-", "demand=5", "is not a number"),
    ],
)
def test_rates_that_cannot_be_reconciled(arcs, commodities, message, tmp_path):
    with pytest.raises(mcnd.InputError, match=message):
        mcnd.read(costs(tmp_path, arcs, commodities))


def test_a_price_must_say_which_of_two_units_it_is_per(tmp_path):
    path = volumes(tmp_path, "capacity (t),unit_cost=24,30", "weight (kg)=8000")
    assert "error: /arcs.csv, row 1: 'unit_cost' does not say what it is per" in said(path)
    instance = mcnd.read(path, columns={"arcs.unit_cost": "unit_cost (per t)"})
    assert values(instance, "arcs.unit_cost") == [0.03]


def timed(path, arcs, promise, nodes="handling_time=0"):
    (arcs, times), (promise, due), (nodes, own) = (t.split("=") for t in (arcs, promise, nodes))
    return folder(
        path,
        arcs=f"from,to,capacity,fixed_cost,{arcs}|A,B,26,900,{times}",
        commodities=f"id,origin,destination,demand (t/week),{promise}|K1,A,B,10,{due}",
        nodes=f"id,{nodes}|A,{own}|B",
    )


@pytest.mark.parametrize(
    ("arcs", "promise", "expected"),
    [
        ("Transit time (h)=12", "Lead time (days)=2", [0.5, 2]),
        ("transit_hours=12", "lead_time_days=2", [0.5, 2]),
        ("Transit days=2", "Lead Time [hrs]=60", [48, 60]),
        ("Drive time (min)=90", "lead_time (h)=60", [1.5, 60]),
        ("transit_time_min=90", "lead_time (weeks)=1", [90 / 60 / 168, 1]),
        ("transit_time=1:30", "lead_time=2 days", [1.5 / 24, 2]),
        ("transit_time (h)=12", "lead_time (business days)=2", [0.5, 2]),
        ("transit_time=1d 4h", "lead_time=2 days", [28 / 24, 2]),
        ("transit_time=2h30", "lead_time (min)=90", [150, 90]),
        ("transit_time=P1DT6H", "lead_time (days)=2", [1.25, 2]),
        ("transit_time=1 days 12:00:00", "lead_time (days)=2", [1.5, 2]),
        ("transit_time (h)=12", "lead_time=48", [12, 48]),
    ],
)
def test_times(arcs, promise, expected, tmp_path):
    instance = mcnd.read(timed(tmp_path, arcs, promise))
    assert values(instance, "arcs.transit_time", "commodities.lead_time") == pytest.approx(expected)
    assert instance.warnings


def test_hubs(tmp_path):
    nodes = "Handling time (min),Handling cost (€/kg),Max throughput (kg per week)=30,0.02,5000"
    instance = mcnd.read(timed(tmp_path, "transit_time (h)=1", "lead_time (h)=9", nodes))
    columns = ("nodes.handling_time", "nodes.handling_cost", "nodes.max_throughput")
    assert values(instance, *columns) == [0.5, 0, 20, 0, 5, None]


@pytest.mark.parametrize(
    ("arcs", "nodes", "message"),
    [
        ("transit_time (h),wait_time=12,3.5", "lat=", "'wait_time' states no unit"),
        ("transit_time (km)=12", "lat=", "is not a time"),
        ("transit_time=1", "handling_time (min/pallet)=2", "is per pallets"),
        ("transit_time=1", "max_throughput (t/day)=2", "another period"),
        ("transit_time=1", "opening_cost ($/year)=2", "another period"),
        ("transit_time=1", "max_throughput (pallets)=2", "cannot be converted"),
        ("transit_time=1", "handling_cost ($/shipment)=2", "must be a price per volume"),
    ],
)
def test_times_and_hubs_that_cannot_be_reconciled(arcs, nodes, message, tmp_path):
    with pytest.raises(mcnd.InputError, match=message):
        mcnd.read(timed(tmp_path, arcs, "lead_time (days)=2", nodes))


@pytest.mark.parametrize("kind", [list, pd.Series, lambda own: pd.Series(own).to_numpy()])
def test_durations_in_memory(kind):
    tables = line(transit_time=kind([datetime.timedelta(hours=h) for h in (12, 36)]))
    tables["commodities"]["lead_time (days)"] = [3]
    assert values(mcnd.Instance.from_tables(**tables), "arcs.transit_time") == [0.5, 1.5]

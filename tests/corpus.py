"""Inputs with spare and oddly named columns, and what a release made of each.

To record a release, run this with that release installed: `python tests/corpus.py FILE`.
"""

import json
import sys
import tempfile
from pathlib import Path

import mcnd

PLAIN = {
    "arcs": "from,to,capacity,fixed_cost|A,B,2400,900|A,H,2400,300|H,B,2400,250",
    "commodities": "id,origin,destination,demand|K1,A,B,1700|K2,A,B,1500|K3,A,H,400",
    "nodes": "id|A|H|B",
}
WORDED = PLAIN | {
    "arcs": PLAIN["arcs"].replace(
        "from,to,capacity,fixed_cost", "Origin,Destination,Truck capacity,Truck cost"
    ),
    "commodities": PLAIN["commodities"].replace(
        "id,origin,destination,demand", "Shipment,From,To,Weight"
    ),
}

SPARE = {
    "arcs": """
        Carrier=Ox;Elk;Ox  Mode=TL;LTL;Rail  Equipment=Van;Truck;Trailer  Unit=Truck;Van;Truck
        Load type=Pallet;Case;Pallet  Rate type=Contract;Spot;Spot  Rate basis=Flat;Load;Trip
        Status=Active;Active;Preferred  Active=Y;Y;Y  Status=Expired;Expired;Expired  Tier=A;I;A
        Notes=closed in May;;ask Jo  Hazmat=Y;N;N  Direction=Outbound;Inbound;Outbound
        Two way=N;N;N  Round trip=Y;N;Y  One way miles=120;60;70  Fuel type=Diesel;LNG;Diesel
        Fuel (litres)=80;40;45  Fuel included=Y;Y;Y  Fuel surcharge=0;0;0  Toll road=1;0;1
        Diesel price=1.7;1.7;1.8  Cost center=4410;4420;4410  Total cost=46800;15600;13000
        Annual spend=9000;800;700  Minimum charge=100;100;100  Discount code=A1;B2;C3
        CO2 (kg)=90;40;45  Pallets=800;120;95  Valid from=2024-01-01;2025-01-01;2023-06-01
        Valid to=2025-12-31;2026-12-31;2025-06-30  Last updated=2024-01-05;2025-03-01;2023-06-09
        Region=East;West;East  Origin state=OH;OH;IN  Mileage=210;tbd;90  Transit days=1;2-3;1
        Transit time=next day;2 days;varies  Wait time=?;1;2  Transit time=1;2;1  Min trucks=ask;1;0
        Fleet=12;8;5  Extra cost=25;0;40  Empty cost=tbd;5;5  Capacity 2=30;30;30
        Max pallets=33;33;33  Speed=80;70;70  Kind=x;y;z  Trucks=3;1;2  Year=2025;2025;2025
    """,
    "commodities": """
        Ship date=2025-03-03;2025-03-05;2025-03-07  Created=2024-01-05;2025-03-01;2023-06-09
        Due date=2025-03-03;2025-04-05;2025-05-07  Day=Mon;Tue;Fri  Week=10;10;10
        Weeks of stock=2;4;6  Status=Open;Closed;Delivered  Payment status=Void;Paid;Paid
        Priority=1;2;1  Active=Y;Y;Y  Order No=S1;S1;S2  Order type=Std;Std;Rush  Line=1;2;1
        Customer=Acme;Acme;Bolt  Reference=1.2.24;7;x  Supplier=H;H;A  Source system=EDI;Web;EDI
        Country of origin=CN;US;MX  State=OH;IN;OH  Mode=TL;FTL;Truck  Packing=Pallets;Cases;Cases
        Size=L;M;L  UOM=kg;kg;kg  Business unit=X1;Y2;X1  Pallets=3;2;1  Cube (m3)=5;4;1
        Truckloads=0.7;0.6;0.2  Pieces=120;80;9  Value ($)=900;80;70  CO2 (kg)=90;40;45
        Freight class=70;85;70  Std dev=100;80;20  Demand 2=1800;1600;500
        Lead time=next day;standard;2  lead_time=standard;express;standard  Lead time=2;3;2
        Fixed route=Y;N;N  Date=2025-03-03;2025-03-03;2025-03-03  Period=weekly;weekly;daily
    """,
    "nodes": """
        Name=Alpha;Hotel;Bravo  City=Troy;Troy;Reno  State=NY;NY;NV  Country=US;US;US  Parent=H;H;H
        Kind=plant;hub;store  Type=plant;hub;store  Status=Open;Planned;Open  Handling time=slow;2;1
        Opening cost=tbd;;  Handling cost=0;2;0  One next stop=ask;;  Capacity=5;5;5
    """,
}

ODD = {
    "units-of-capacity": {
        "arcs": PLAIN["arcs"].replace("capacity", "capacity (units)"),
        "commodities": PLAIN["commodities"].replace("demand", "demand (kg)"),
    },
    "pallets-on-both-sides": {
        "arcs": "from,to,truck_capacity,fixed_cost,Max pallets|A,B,2400,900,30",
        "commodities": "id,origin,destination,weight,Pallets|K1,A,B,1700,9|K2,A,B,1500,8",
    },
    "cube-on-both-sides": {
        "arcs": "from,to,Capacity (kg),fixed_cost,Max volume (m3)|A,B,2400,900,30",
        "commodities": "id,origin,destination,Weight (kg),Cube (m3)|K1,A,B,1700,9|K2,A,B,1500,8",
    },
    "free-text-in-times": {
        "arcs": "from,to,capacity,fixed_cost,Mileage,Transit days|A,B,26,900,tbd,2-3",
        "commodities": "id,origin,destination,demand,Lead time|K1,A,B,10,next day",
    },
    "near-names": {
        "arcs": "from,to,capacity,fixed_cost|A,Hub 1,26,90|Hub1,B,26,80|A,B,26,700",
        "commodities": "id,origin,destination,demand|K1,A,B,10",
    },
    "near-names-listed": {
        "arcs": "from,to,capacity,fixed_cost|A,Hub 1,26,90|Hub1,B,26,80|A,B,26,700",
        "commodities": "id,origin,destination,demand|K1,A,B,10",
        "nodes": "id|A|Hub 1|Hub1|B",
    },
    "one-name-in-two-spellings": {
        "arcs": "from,to,capacity,fixed_cost|A,New Town,26,90|NewTown,B,26,80",
        "commodities": "id,origin,destination,demand|K1,A,B,10",
    },
    "usual-headings": {
        "arcs": "Ship from,Ship to,Payload (t),Rate per km,km|A,B,24,1.5,200",
        "commodities": "Order No,Ship from,Ship to,Gross weight (kg)|S1,A,B,9000|S2,A,B,800",
    },
    "loads-without-sizes": {
        "arcs": "from,to,capacity,fixed_cost|A,B,1,900",
        "commodities": "id,origin,destination,demand (loads)|K1,A,B,2.5",
    },
    "an-order-for-two-places": {
        "arcs": PLAIN["arcs"],
        "commodities": "Order No,from,to,demand|S1,A,B,100|S1,A,H,200",
    },
}


def inputs():
    """By name, the tables of each input, typed on one line."""
    found = dict(ODD)
    for base_name, base in [("plain", PLAIN), ("worded", WORDED)]:
        for table, text in SPARE.items():
            for entry in (own.strip() for line in text.splitlines() for own in line.split("  ")):
                if entry:
                    cells = entry.replace("=", ";").split(";")
                    rows = map(",".join, zip(base[table].split("|"), cells, strict=True))
                    found[f"{base_name} {table} {entry}"] = base | {table: "|".join(rows)}
    return found


def saved(tables, folder):
    folder.mkdir()
    for name, text in tables.items():
        (folder / f"{name}.csv").write_text(text.replace("|", "\n") + "\n", "utf-8")
    return folder


def fingerprint(tables):
    """None if the input is refused."""
    with tempfile.TemporaryDirectory() as scratch:
        try:
            return mcnd.read(saved(tables, Path(scratch) / "input")).fingerprint
        except mcnd.InputError:
            return None


if __name__ == "__main__":
    outcomes = {name: fingerprint(tables) for name, tables in inputs().items()}
    Path(sys.argv[1]).write_text(json.dumps(outcomes, indent=0) + "\n", "utf-8")

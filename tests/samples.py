"""A small network that uses every column, and results made by hand."""

from pathlib import Path

import numpy as np
from mcnd.data.arrays import Routes
from mcnd.data.run_state import Run
from mcnd.solving.outcome import build_result

EXAMPLES = Path(__file__).parents[1] / "examples"

FILES = {
    "arcs.csv": (
        "from,to,capacity,fixed_cost,unit_cost,max_units,length\n"
        "Köln,Hub,12000,1250.5,0.02,,120\n"
        "007,Hub,12000,900,,3,80.5\n"
        "Hub,Zürich,12000,1400.25,0.01,,300\n"
        "Köln,Zürich,8000,2100,,1,400\n"
    ),
    "commodities.csv": (
        "id,origin,destination,demand,direct_cost\n"
        "K1,Köln,Zürich,7500.5,\n"
        "K2,007,Zürich,4499.5,1800.75\n"
        "K3,007,Zürich,1200,310\n"
    ),
    "paths.csv": (
        "commodity,route,cost\n"
        "K1,Köln>Hub>Zürich,12.5\n"
        "K1,Köln>Zürich,\n"
        "K2,007>Hub>Zürich,0\n"
        "K3,007>Hub>Zürich,3\n"
    ),
    "nodes.csv": (
        "id,latitude,longitude,transfer\n"
        "Köln,50.938,6.96,no\n"
        "007,49.5,8.5,no\n"
        "Hub,50.11,8.682,yes\n"
        "Zürich,47.377,8.54,no\n"
    ),
}

DOW = """\
 MULTIGEN.DAT:
     3     3     2
     1     2     4    50   100     1     1
     2     3     1    60   120     1     2
     1     3     9    40   300     1     3
     1     3    25
     2     3    30
"""

ROUTE_FILE = """\
DEMAND_ID,ORIGIN_ID,DEST1,LEG1_TYPE,LEG1_DIST,\
DEST2,LEG2_DIST,DEST3,LEG3_DIST,HANDLING_PER_LB,WGT,LEGS
40,1,9,VND->LMD,100.0,0,0.0,0,0.0,0.0,1000.0,1
40,1,5,VND->FC,50.0,9,70.0,0,0.0,0.02,1000.0,2
40,1,5,VND->FC,50.0,9,70.0,0,0.0,0.02,1000.0,2
"""

ROUTES = [[0, 2], [1, 2], None]
COST = 1250.5 + 900 + 1400.25 + 7500.5 * 0.02 + 12000 * 0.01 + 12.5 + 310


def write_folder(folder, change=lambda text: text, **replaced):
    """The sample's files, each passed through `change`. A table given as `None` is left out."""
    folder.mkdir(exist_ok=True)
    for name, text in FILES.items():
        if (text := replaced.get(name.removesuffix(".csv"), text)) is not None:
            content = change(text)
            (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder


def result_of(instance, routes, bounds=None, status="time_limit"):
    """`routes` holds each commodity's arcs, or `None` for a direct shipment."""
    run = Run(instance._data, instance._network)
    arcs = [route or [] for route in routes]
    run.offer_routes(
        Routes(
            np.array([route is None for route in routes], bool),
            np.cumsum([0, *map(len, arcs)]),
            np.array([arc for route in arcs for arc in route], np.int64),
        )
    )
    for source, value in (bounds or {}).items():
        run.offer_bound(value, source)
    return build_result(instance, run, status)


def line(*, demands=(1,), names=("A", "B", "C"), **arc_columns):
    """Tables of a chain of nodes, with commodities from its first node to its last."""
    legs, count = len(names) - 1, len(demands)
    arcs = {"from": names[:-1], "to": names[1:], "capacity": [10] * legs, "fixed_cost": [5] * legs}
    commodities = {
        "id": [f"K{k + 1}" for k in range(count)],
        "origin": [names[0]] * count,
        "destination": [names[-1]] * count,
        "demand": demands,
    }
    return {"arcs": arcs | arc_columns, "commodities": commodities}


def parallel_arcs():
    arcs = {
        "id": ["van", "truck", None],
        "from": ["A", "A", "B"],
        "to": ["B", "B", "C"],
        "capacity": [2, 10, 20],
        "fixed_cost": [3, 8, 1],
    }
    return line(demands=[10, 2]) | {"arcs": arcs}

"""Shared by the tests of `mcnd.mip`: jobs that run in this process, and crowded instances."""

import itertools
import math
import random

import numpy as np
import small
from mcnd import Instance
from mcnd.data.arrays import Routes
from mcnd.data.run_state import Run
from mcnd.mip import parse_cuts
from mcnd.mip.integer import solve_icg, solve_plain
from mcnd.mip.job import Job
from mcnd.mip.recorder import Recorder
from mcnd.mip.relax import find_bound

EVERY_FAMILY = "sac-pack,lifted,gen-sac-pack:4,c-strong,cutset,metric"
SOLVERS = ["cbc", "highs", "gurobi"]


def new_run(instance, **settings):
    return Run(instance._data, instance._network, **settings)


def run_here(task, instance, solver="cbc", start=None, **settings):
    """The run after a task, without the cost of starting a process."""
    run = new_run(instance)
    if start is not None:
        run.offer_routes(start)
    recorder = Recorder(run, "task", solver)
    task(Job(instance._data, solver, start=start, **settings), recorder)
    recorder.close()
    return run


def bound_here(instance, cuts, **settings):
    return run_here(find_bound, instance, cuts=parse_cuts(cuts), **settings)


def solve_here(instance, method, **settings):
    task = solve_icg if method == "icg" else solve_plain
    return run_here(task, instance, formulation="int" if method == "int" else "bin", **settings)


def crowded_tables(seed, commodities=6):
    """Commodities that compete for a lane and a detour, so that every family finds rows."""
    rng = random.Random(seed)
    equal, limited = rng.random() < 0.4, rng.random() < 0.4
    arcs = [
        {
            "from": tail,
            "to": head,
            "capacity": 30 if equal else rng.randint(22, 40),
            "fixed_cost": rng.randint(20, 60),
            "unit_cost": rng.choice([0, 0.25]),
            "max_units": rng.choice([1, 2, 3]) if limited else None,
        }
        for tail, head in ["AB", "AC", "CB"]
    ]
    shipments = [
        {
            "id": f"K{k}",
            "origin": rng.choice("AAAAC"),
            "destination": "B",
            "demand": rng.choice([rng.randint(31, 50), *[rng.randint(4, 21)] * 8]),
            "direct_cost": rng.choice([None, rng.randint(10, 70), rng.randint(10, 70)]),
        }
        for k in range(commodities)
    ]
    tables = {
        "arcs": small.columns(arcs),
        "commodities": small.columns(shipments),
        "nodes": {"id": list("ABC"), "transfer": ["yes"] * 3},
    }
    if seed % 2:
        paths = [
            {"commodity": shipment["id"], "route": route, "cost": rng.choice([0, 2])}
            for shipment in shipments
            for route in (["A>B", "A>C>B"] if shipment["origin"] == "A" else ["C>B"])
        ]
        tables["paths"] = small.columns(paths)
    return tables


def cases(count, commodities=4):
    """`(tables, instance)` for crowded and general instances in turn."""
    for seed in range(count):
        for tables in (crowded_tables(seed), small.random_tables(seed, commodities=commodities)):
            yield tables, Instance.from_tables(**tables)


def as_routes(instance, plan):
    """A plan of `small.plans` as arrays."""
    arc = {label: index for index, label in enumerate(instance.arc_ids)}
    legs = [[arc[f"{a}>{b}"] for a, b in itertools.pairwise(route or ())] for route in plan]
    return Routes(
        np.array([route is None for route in plan], dtype=bool),
        np.cumsum([0, *map(len, legs)]),
        np.array([a for route in legs for a in route], dtype=np.int64),
    )


def assert_solved(run, optimum):
    assert not run.warnings, run.warnings
    if optimum == math.inf:
        assert run.infeasibility is not None
    else:
        assert run.infeasibility is None
        assert math.isclose(run.cost, optimum, rel_tol=1e-9)
        assert math.isclose(run.lower_bound, optimum, rel_tol=1e-6)


def lane(demands, capacity, fixed_cost=100, **arc):
    """Commodities that must all take one arc."""
    arc = {"from": "A", "to": "B", "capacity": capacity, "fixed_cost": fixed_cost, **arc}
    commodities = {
        "id": [f"K{k}" for k in range(len(demands))],
        "origin": ["A"] * len(demands),
        "destination": ["B"] * len(demands),
        "demand": demands,
    }
    return Instance.from_tables(small.columns([arc]), commodities)

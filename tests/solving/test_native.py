"""The native stages one by one, against exhaustive search."""

import itertools
import math
from collections import Counter

import mcnd
import numpy as np
import pytest
from mcnd import mip
from mcnd.data.run_state import Run
from mcnd.solving.native import Engine
from small import mixed_tables, optimum, plans


def started(tables, iterations=600):
    """An engine with a first plan and a short ascent behind it; `None` if plainly infeasible."""
    instance = mcnd.Instance.from_tables(**tables)
    if instance._network.unroutable(1):
        return None
    engine = Engine(Run(instance._data, instance._network, gap=1e-6, threads=2))
    engine.construct(None)
    engine.ascend(math.inf, iterations)
    return engine


def engines(listed, seeds, **settings):
    for seed in range(seeds):
        tables = mixed_tables(seed, listed=listed)
        engine = started(tables, **settings)
        if engine is not None and engine.run.infeasibility is None:
            yield seed, tables, engine


@pytest.mark.parametrize("listed", [True, False])
def test_branching_never_passes_the_optimum(listed):
    raised = 0
    for seed, tables, engine in engines(listed, 150, iterations=300):
        engine.branch(math.inf)
        run, best = engine.run, optimum(tables)
        assert run.lower_bound <= best + 1e-9, seed
        assert run.infeasibility is None or best == math.inf, seed
        raised += run.lower_bound > 1.001 * run.bounds["lagrangian"]
    assert raised > 10


@pytest.mark.parametrize("listed", [True, False])
def test_search_finds_the_optimum(listed):
    outcomes = Counter()
    for seed, tables, engine in engines(listed, 100):
        engine.search(math.inf, 4)
        best, cost = optimum(tables), engine.run.cost
        assert (cost is None) == (best == math.inf), seed
        assert cost is None or cost >= best - 1e-9, seed
        outcomes[cost is None or cost <= best + 1e-9] += 1
    assert outcomes[True] > 30 * outcomes[False]


@pytest.mark.parametrize("listed", [True, False])
def test_handover_keeps_every_plan_as_good_as_the_best_known(listed):
    fixings = 0
    for seed, tables, engine in engines(listed, 100, iterations=250):
        strengthening, _ = engine.strengthening()
        data, cutoff = engine.run.data, engine.run.cost or math.inf
        index = {
            leg: a
            for a, leg in enumerate(zip(*map(tables["arcs"].get, ("from", "to")), strict=True))
        }
        dropped = {
            (k, (a,))
            for a, k in zip(
                strengthening.dropped_flow_arcs, strengthening.dropped_flow_commodities, strict=True
            )
        }
        for p in strengthening.dropped_paths:
            arcs = data.paths.arcs[data.paths.start[p] : data.paths.start[p + 1]]
            dropped.add((np.searchsorted(data.paths.first, p, "right") - 1, tuple(arcs)))
        fixings += len(dropped)
        cheap = plans(tables, lambda cutoff=cutoff: cutoff + 1e-9)
        for cost, routes in itertools.chain(cheap, itertools.islice(plans(tables), 100)):
            flow = np.zeros((len(index), len(routes)))
            used = set()
            for k, route in enumerate(routes):
                arcs = tuple(index[leg] for leg in itertools.pairwise(route or ()))
                flow[list(arcs), k] = 1
                used |= {(k, arcs)} if listed else {(k, (a,)) for a in arcs}
            units = np.ceil(flow @ data.demand / data.capacity).astype(int)
            for row in strengthening.rows:
                earned = row.weights @ flow[row.arcs].sum(0)[row.commodities]
                count = units[row.arcs].sum()
                assert earned <= row.slope * count + row.constant + 1e-9, seed
                assert row.levels is None or earned <= row.levels[: count + 1][-1] + 1e-9, seed
            if cost <= cutoff + 1e-9:
                assert (strengthening.min_units <= units).all(), seed
                assert (units <= strengthening.max_units).all(), seed
                assert not used & dropped, seed
    assert fixings > 100


@pytest.mark.parametrize("listed", [True, False])
def test_block_rows_carry_the_bound_into_the_lp(listed):
    tables = mcnd.generate(vendors=8, fcs=3, destinations=6, seed=2).to_tables()
    engine = started({**tables, "paths": tables["paths"] if listed else None}, iterations=1000)
    run = engine.run
    strengthening, _ = engine.strengthening()
    mip.lp_bound(run, cuts="none", formulation="bin", solver="cbc", strengthening=strengthening)
    assert run.bounds["lp"] >= run.bounds["lagrangian"] * (1 - 1e-5)

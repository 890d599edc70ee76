"""A fault planted in the solver's view of an instance does not pass `check`."""

from dataclasses import replace

import mcnd
import numpy as np
import pytest
from mcnd import _core
from small_rules import random_tables


def two_ways():
    """`a` is fixed to the dear way over G, and `b` is best off over the hub H."""
    return mcnd.Instance.from_tables(
        arcs={
            "from": ["A", "H", "A", "G"],
            "to": ["H", "B", "G", "B"],
            "capacity": [1.5] * 4,
            "fixed_cost": [10, 10, 50, 50],
            "unit_cost": [1] * 4,
            "transit_time": [1] * 4,
        },
        commodities={
            "id": ["a", "b"],
            "origin": ["A", "A"],
            "destination": ["B", "B"],
            "demand": [1.5, 1.5],
            "lead_time": [3, 3],
            "fixed_route": ["A>G>B", None],
        },
        nodes={"id": ["A", "H", "B", "G"], "opening_cost": [0, 7, 0, 0]},
    )


def with_rules(data, **changes):
    return replace(data, rules=replace(data.rules, **changes))


def all_fixed(data):
    paths = data.rules.fixed_paths
    both = type(paths)(np.arange(3), np.array([0, 2, 4]), np.tile(paths.arcs, 2), np.zeros(2))
    return with_rules(data, is_fixed=np.ones(2, np.bool_), fixed_paths=both)


def misread(fault):
    instance = two_ways()
    vars(instance)["_network"] = _core.Network(fault(instance._data))
    return instance


@pytest.mark.parametrize(
    "fault",
    [
        lambda data: with_rules(data, opening_cost=2 * data.rules.opening_cost),
        lambda data: with_rules(data, max_throughput=np.array([99, 0, 99, 99], np.int64)),
        lambda data: replace(data, volume_scale=1),
        all_fixed,
    ],
    ids=["hub cost", "hub limit", "scale", "fixed route"],
)
def test_a_bound_from_a_faulty_transformation_is_not_certified(fault):
    best = mcnd.solve(two_ways(), threads=1).cost
    instance = misread(fault)
    result = mcnd.bound(instance, iterations=200, threads=1)
    assert result.lower_bound > best == 133
    verdict = mcnd.check(instance, result)
    assert "the certificate proves a bound of" in " ".join(verdict.failures)
    assert verdict.certified_bound <= best


def test_a_shipment_that_only_the_solver_finds_stuck_is_not_confirmed():
    instance = misread(lambda data: with_rules(data, handling_time=np.full(4, 5.0)))
    result = mcnd.bound(instance, threads=1)
    assert result.status == "infeasible"
    assert "confirmed" not in str(mcnd.check(instance, result))
    assert not mcnd.check(instance, result, strict=True)


def test_the_checker_and_the_solver_find_the_same_shipments_stuck():
    found = 0
    for seed in range(150):
        instance = mcnd.Instance.from_tables(**random_tables(seed))
        stuck = _core.checker.unroutable(instance._data)
        assert stuck == instance._network.unroutable(1), seed
        found += bool(stuck)
    assert found > 10

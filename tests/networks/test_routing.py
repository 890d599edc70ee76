import itertools
import pickle
import random

import mcnd
import numpy as np
import pytest
from mcnd import Instance
from mcnd._core import generate
from mcnd.data import listing
from mcnd.data.arrays import Routes
from samples import EXAMPLES, line
from small import columns, options, random_tables, rows


def listed(instance):
    return sorted((p["commodity"], p["route"]) for p in rows(instance.to_tables()["paths"]))


@pytest.mark.parametrize("seed", range(60))
def test_limits_keep_exactly_the_routes_within_them(seed):
    rng, tables = random.Random(seed), random_tables(seed)
    arcs, commodities = tables["arcs"], tables["commodities"]
    arcs["length"] = [rng.randint(0, 6) for _ in arcs["from"]]
    commodities["direct_cost"] = [50] * len(commodities["id"])
    legs, detour = rng.choice([(1, None), (2, None), (None, 0), (None, 0.5), (2, 1), (3, 0.25)])
    length = {(arc["from"], arc["to"]): arc["length"] for arc in rows(arcs)}
    expected = []
    for name, choices in zip(commodities["id"], options(tables), strict=True):
        totals = {r: sum(map(length.get, itertools.pairwise(r))) for r, _ in choices if r}
        expected += [
            (name, ">".join(route))
            for route, total in totals.items()
            if legs is None or len(route) - 1 <= legs
            if detour is None or total <= (1 + detour) * min(totals.values())
        ]
    limited = mcnd.limit_routes(Instance.from_tables(**tables), max_legs=legs, max_detour=detour)
    assert listed(limited) == sorted(expected)
    assert (limited.route_set.max_legs, limited.route_set.max_detour) == (legs, detour)


def test_the_papers_rule_adds_its_standard_routes():
    lengths = {"OD": 10, "OA": 1, "AD": 30, "OB": 30, "BD": 1, "AB": 30, "OC": 9, "CD": 9}
    lengths |= {"OE": 10, "ED": 10, "CE": 5}
    arcs = [
        {"from": leg[0], "to": leg[1], "capacity": 1, "fixed_cost": 1, "length": length}
        for leg, length in lengths.items()
    ]
    instance = Instance.from_tables(columns(arcs), line(names=("O", "D"))["commodities"])

    def routes(**limits):
        return {route[::2] for _, route in listed(mcnd.enumerate_paths(instance, **limits))}

    assert routes() == {"OD", "OCD", "OAD", "OBD", "OABD"}
    assert routes(max_detour=1.0) == routes() | {"OED"}
    assert routes(max_legs=2) == routes() - {"OABD"}


def test_limits_need_no_list_and_what_does_is_refused_with_a_way_out(monkeypatch, tmp_path):
    enumerate_natively = generate.enumerate_paths
    monkeypatch.setattr(
        generate, "enumerate_paths", lambda network, *_: enumerate_natively(network, False, 999, 1)
    )
    carrier = mcnd.generate(terminals=12)
    limited = mcnd.limit_routes(carrier, max_legs=8)
    assert "any route with at most 8 legs" in repr(limited)
    assert carrier != limited != mcnd.limit_routes(carrier, max_legs=9)
    assert pickle.loads(pickle.dumps(limited)) == limited
    for refused in (
        lambda: limited.path_count,
        limited.to_tables,
        lambda: mcnd.export(limited, tmp_path / "model.lp"),
        lambda: mcnd.solve(limited, method="bin", threads=1, time_limit=1e-6),
    ):
        with pytest.raises(mcnd.InputError, match=r"too many.*default methods"):
            refused()
    with pytest.raises(mcnd.InputError, match=r"too many routes.*limit_routes"):
        mcnd.enumerate_paths(carrier, max_legs=8, max_detour=None)


def test_few_routes_within_limits_equal_their_tables():
    limited = mcnd.limit_routes(mcnd.generate(terminals=6), max_legs=2)
    assert limited.path_count == 5 * len(limited.commodity_ids)
    assert Instance.from_tables(**limited.to_tables()) == limited


@pytest.mark.parametrize("quick_paths", [listing.QUICK_PATHS, 1])
def test_a_released_result_under_limits_checks(quick_paths, monkeypatch):
    monkeypatch.setattr(listing, "QUICK_PATHS", quick_paths)
    folder = EXAMPLES.parent / "tests" / "released" / "free"
    instance, result = mcnd.read(folder), mcnd.Result.load(folder / "limited-format-1.json")
    verdict = mcnd.check(instance, result)
    assert verdict.failures == ()
    assert verdict.certified_bound == pytest.approx(result.lower_bound)
    limited = mcnd.limit_routes(instance, max_legs=2, max_detour=0.2)
    assert (limited.fingerprint == result.instance_fingerprint) == (quick_paths > 1)
    assert mcnd.plot_network(instance, result).axes


def with_a_hub_and_a_fixed_route():
    """K1 is fixed to three legs. K2 may take the same way, or two legs through the hub B."""
    arcs = [
        {"from": leg[0], "to": leg[1], "capacity": 10, "fixed_cost": 10, "length": 1}
        for leg in ("AB", "BC", "CD", "BD")
    ]
    commodities = {"id": ["K1", "K2"], "origin": ["A", "A"], "destination": ["D", "D"]}
    commodities |= {"demand": [1, 1], "fixed_route": ["A>B>C>D", None]}
    nodes = {"id": list("ABCD"), "opening_cost": [0, 5, 0, 0]}
    return Instance.from_tables(columns(arcs), commodities, nodes=nodes)


@pytest.mark.parametrize("limits", [{"max_legs": 2}, {"max_detour": 0.1}])
def test_a_hub_is_no_leg_and_a_fixed_route_overrides_limits(limits):
    free = with_a_hub_and_a_fixed_route()
    every = mcnd.enumerate_paths(free, max_legs=None, max_detour=None)
    plan = Routes(np.zeros(2, bool), np.array([0, 3, 5]), np.array([0, 1, 2, 0, 3]))
    too_long = Routes(np.zeros(2, bool), np.array([0, 3, 6]), np.array([0, 1, 2] * 2))
    assert sum(every._network.evaluate(too_long)[2]) == 35
    for instance in (free, every):
        limited = mcnd.limit_routes(instance, **limits)
        assert ("K2", "A>B>D") in listed(limited)
        for form in (limited, Instance.from_tables(**limited.to_tables())):
            assert sum(form._network.evaluate(plan)[2]) == 45
            with pytest.raises(ValueError, match="commodity 1"):
                form._network.evaluate(too_long)


@pytest.mark.parametrize(
    ("limits", "message"),
    [
        ({"max_legs": 1}, "commodity 'K1' has no route"),
        ({"max_legs": 0}, "max_legs must be"),
        ({"max_detour": float("nan")}, "max_detour must be"),
        ({"max_detour": 0.1}, "needs a length for every arc or coordinates"),
    ],
)
def test_bad_limits(limits, message):
    with pytest.raises(mcnd.InputError, match=message):
        mcnd.limit_routes(Instance.from_tables(**line(names=("A", "B", "C"))), **limits)


@pytest.mark.parametrize("limits", [{"max_legs": 2}, {"max_detour": 0.15}])
@pytest.mark.parametrize("method", ["auto", "bin"])
def test_a_run_under_limits_has_the_optimum_of_their_list(limits, method, tmp_path):
    free = mcnd.generate(terminals=4, seed=3)
    limited = mcnd.limit_routes(free, **limits)
    best = mcnd.solve(Instance.from_tables(**limited.to_tables()), threads=1)
    result = mcnd.solve(limited, method=method, solver="highs", threads=1)
    assert (best.status, result.status, result.warnings) == ("optimal", "optimal", ())
    assert result.cost == pytest.approx(best.cost)
    assert result.cost > mcnd.solve(free, threads=1).cost
    assert result.route_set == limited.route_set
    result.save(tmp_path / "result.json")
    assert mcnd.check(free, mcnd.Result.load(tmp_path / "result.json")).failures == ()

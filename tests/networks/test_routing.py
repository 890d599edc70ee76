import itertools
import random

import mcnd
import pytest
from mcnd import Instance
from samples import line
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


def test_an_explosion_is_refused():
    arcs = [
        {"from": tail, "to": head, "capacity": 1, "fixed_cost": 1}
        for tail, head in itertools.permutations(range(25), 2)
    ]
    instance = Instance.from_tables(columns(arcs), line(names=[0, 1])["commodities"])
    with pytest.raises(mcnd.InputError, match="too many routes"):
        mcnd.limit_routes(instance, max_legs=20)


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

from dataclasses import replace

import mcnd
import numpy as np
import pytest

# Means over the paper's five instances: commodities, pounds, consolidation arcs, paths.
PAPER = {
    1: (259, 703_824, 191, 1_012),
    2: (3_097, 2_175_704, 1_364, 18_646),
    3: (4_229, 2_356_653, 1_784, 29_488),
}
SMALLEST = {"vendors": 1, "fcs": 1, "destinations": 1}


def statistics(instance):
    data = instance._data
    paths = instance.path_count + np.isfinite(data.direct_cost).sum()
    return len(data.demand), data.demand.sum(), len(data.tail), paths


@pytest.mark.parametrize("group", PAPER)
def test_five_seeds_match_the_papers_table(group):
    means = np.mean([statistics(mcnd.generate(group, seed=seed)) for seed in range(1, 6)], axis=0)
    assert means[:3] == pytest.approx(PAPER[group][:3], rel=0.1)
    assert means[3] == pytest.approx(PAPER[group][3], rel=0.2)


def test_the_seed_alone_decides():
    one, three = (mcnd.generate(1, seed=5, threads=threads) for threads in (1, 3))
    assert one == three != mcnd.generate(1, seed=6)


def test_released_seeds_give_the_released_instances():
    assert mcnd.generate(1, seed=1).fingerprint == "c53669765ff0f878f5bf23ecb75b3356"
    custom = mcnd.generate(vendors=40, fcs=7, destinations=30, seed=2)
    assert custom.fingerprint == "cc3ff33e52ccb67037df77c588e39ff8"


def test_a_carrier_has_every_lane_and_small_shipments_that_fall_with_distance():
    instance = mcnd.generate(terminals=60, seed=3)
    data, miles = instance._data, instance._labels.length
    assert (instance.path_count, len(set(instance.arc_ids))) == (None, 60 * 59)
    assert data.transfer.all()
    assert data.fixed_cost == pytest.approx(750 + 1.27 * miles)
    assert len(data.demand) == pytest.approx(0.85 * 60 * 59, rel=0.03)
    assert data.demand.sum() == pytest.approx(60 * 96_000, rel=1e-3)
    assert np.median(data.demand) < 0.15 * data.capacity[0]
    distance = np.zeros((60, 60))
    distance[data.tail, data.head] = miles
    assert np.corrcoef(distance[data.origin, data.destination], np.log(data.demand))[0, 1] < -0.1
    assert instance == mcnd.generate(terminals=60, seed=3) != mcnd.generate(terminals=60, seed=4)


@pytest.mark.parametrize("size", [{"group": 1}, {"terminals": 15}])
def test_promises_change_nothing_else_and_one_truck_keeps_them(size):
    instance = mcnd.generate(**size, promises=True, seed=4)
    data, rules = instance._data, instance._data.rules
    assert instance._without_rules() == mcnd.generate(**size, seed=4)
    assert rules.in_force() == ("transit_time", "wait_time", "handling_time", "lead_time")
    alone = np.full((len(data.transfer),) * 2, np.inf)
    alone[data.tail, data.head] = rules.transit_time + rules.wait_time
    spare = (rules.lead_time - alone[data.origin, data.destination])[np.isinf(data.direct_cost)]
    assert set(np.floor(spare + 1e-9)) == {0, 1, 2, 3}


def test_structure():
    instance = mcnd.generate(vendors=40, fcs=7, destinations=30, seed=2)
    data = instance._data
    from_fc = data.transfer[data.origin]
    assert set(np.bincount(data.destination[from_fc])) == {0, 5}
    assert (~from_fc).sum() == pytest.approx(0.6 * 40 * 30, rel=0.07)
    assert (np.isinf(data.direct_cost) == from_fc).all()
    assert np.median(data.demand) < 0.8 * data.demand.mean()
    assert mcnd.enumerate_paths(instance) == instance


@pytest.mark.parametrize("promises", [False, True])
@pytest.mark.parametrize("size", [{"group": 1}, SMALLEST, {"terminals": 2}, {"terminals": 12}])
def test_a_saved_copy_reads_back_equal(size, promises, tmp_path):
    instance = mcnd.generate(**size, promises=promises)
    instance.write(tmp_path)
    assert mcnd.read(tmp_path) == instance


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"group": 4},
        {"terminals": 1},
        {"terminals": 1_001},
        {"terminals": 5, "group": 1},
        {"terminals": 5, "promises": "no"},
        {"group": 1, "fcs": 3},
        {"group": 1, "seed": -1},
        {"group": 1, "threads": 0},
        {"vendors": 5, "fcs": 0, "destinations": 5},
        {"vendors": 2.5, "fcs": 1, "destinations": 5},
        {"vendors": 10**5, "fcs": 5, "destinations": 10**5},
    ],
)
def test_bad_settings(settings):
    with pytest.raises(mcnd.InputError):
        mcnd.generate(**settings)


@pytest.mark.parametrize("size", [{"terminals": 6}, {"vendors": 3, "fcs": 2, "destinations": 3}])
def test_further_rules_add_columns_and_change_nothing_else(size):
    rules = {"measures": 3, "variation": 0.1, "extra_price": 1.5, "next_stops": True, "fleet": True}
    plain, ruled = (mcnd.generate(**size, seed=2**40, **own) for own in ({}, rules))
    assert replace(ruled, _data=replace(ruled._data, rules=plain._data.rules)) == plain
    assert ruled == mcnd.generate(**size, seed=2**40, **rules)
    assert len(ruled._data.rules.in_force()) == 9
    trucks = [own.demand.sum() / own.capacity[0] for own in ruled._data.all_measures]
    assert trucks == pytest.approx([trucks[0]] * 3, rel=0.02)


@pytest.mark.parametrize(
    "bad", [{"measures": 4}, {"variation": -1}, {"extra_price": 2}, {"fleet": 2}]
)
def test_bad_further_rules(bad):
    with pytest.raises(mcnd.InputError, match=next(iter(bad))):
        mcnd.generate(terminals=3, **bad)

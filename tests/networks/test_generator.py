import mcnd
import numpy as np
import pytest

# Means over the paper's five instances: commodities, pounds, consolidation arcs, paths.
PAPER = {
    1: (259, 703_824, 191, 1_012),
    2: (3_097, 2_175_704, 1_364, 18_646),
    3: (4_229, 2_356_653, 1_784, 29_488),
}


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


def test_structure():
    instance = mcnd.generate(vendors=40, fcs=7, destinations=30, seed=2)
    data = instance._data
    from_fc = data.transfer[data.origin]
    assert set(np.bincount(data.destination[from_fc])) == {0, 5}
    assert (~from_fc).sum() == pytest.approx(0.6 * 40 * 30, rel=0.07)
    assert (np.isinf(data.direct_cost) == from_fc).all()
    assert np.median(data.demand) < 0.8 * data.demand.mean()
    assert mcnd.enumerate_paths(instance) == instance


@pytest.mark.parametrize("size", [(20, 5, 15), (1, 1, 1)])
def test_a_saved_copy_reads_back_equal(size, tmp_path):
    instance = mcnd.generate(vendors=size[0], fcs=size[1], destinations=size[2])
    instance.write(tmp_path)
    assert mcnd.read(tmp_path) == instance


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"group": 4},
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

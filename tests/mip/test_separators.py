import random

import paper_models
import pytest
from mcnd._core.cuts import separate_arc


def random_point(seed, items):
    rng = random.Random(seed)
    demands = sorted(rng.choice([rng.randint(8, 70)] * 6 + [130]) for _ in range(items))
    shares = [rng.uniform(0.2, 0.6), rng.uniform(0.05, 0.3)][: rng.randint(1, 2)]
    flows = [rng.uniform(0.1, 1) * sum(shares) for _ in demands]
    return 100, demands, flows, list(enumerate(shares, 1))


def test_first_worked_example():
    profits, violation = separate_arc((100, [60, 70], [0.5, 0.4], [(1, 0.58)]), 1)
    assert sorted(profits) == [(0, 1), (1, 1)]
    assert violation == pytest.approx(0.9 - 0.58)


def test_second_worked_example():
    point = (100, [30, 30, 30, 60], [0.5] * 4, [(1, 0.75)])
    assert separate_arc(point, 1) == ([], 0)
    profits, violation = separate_arc(point, 2)
    assert sorted(profits) == [(0, 1), (1, 1), (2, 1), (3, 2)]
    assert violation == pytest.approx(2.5 - 2.25)


def test_dp_agrees_with_the_papers_separation_ip():
    points = [random_point(seed, 6) for seed in range(20)]
    found = [separate_arc(point, 1)[1] for point in points]
    assert found == pytest.approx(list(map(paper_models.sac_pack_ip, points)), abs=2e-5)
    assert sum(violation > 0 for violation in found) >= 10


@pytest.mark.parametrize("cap", [2, 3, 10])
def test_row_generation_agrees_with_the_papers_master_and_child(cap):
    points = [random_point(seed, 5) for seed in range(10 * cap, 10 * cap + 6)]
    found = [separate_arc(point, cap)[1] for point in points]
    expected = [paper_models.gen_sac_pack_by_row_generation(point, cap) for point in points]
    assert found == pytest.approx(expected, abs=2e-5)
    assert any(found)


def test_malformed_point_is_refused():
    with pytest.raises(ValueError, match="rising"):
        separate_arc((100, [70, 60], [0.5, 0.4], [(1, 0.58)]), 1)

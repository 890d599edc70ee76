import json
import math

import mcnd
import pytest
from mcnd.certificate import prove
from mcnd.solve import bound
from small import optimum, random_tables


@pytest.mark.parametrize("listed", [True, False])
def test_bound_is_valid_and_certified_on_random_instances(listed):
    tight = with_sets = 0
    for seed in range(150):
        tables = random_tables(seed, listed=listed)
        instance, best = mcnd.Instance.from_tables(**tables), optimum(tables)
        result = bound(instance, iterations=1200, threads=1)
        if result.status == "infeasible":
            assert best == math.inf, seed
            continue
        assert result.lower_bound <= best + 1e-9, seed
        proved = prove(instance, json.loads(json.dumps(result.certificate)))
        assert result.lower_bound <= proved <= best + 1e-9, seed
        tight += result.lower_bound >= 0.99 * best
        with_sets += bool(result.certificate["arc_sets"]["arcs"])
    assert tight > 100
    assert with_sets > 0

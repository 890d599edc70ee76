"""The cuts for a user's own model hold at every integer point, and reach the solver."""

import itertools
import math
import random
from collections import Counter
from decimal import Decimal
from fractions import Fraction

import mcnd
import mip
import numpy as np
import pytest

FAMILIES = ["linking", "sac-pack", "lifted", "gen-sac-pack:4", "c-strong"]
CAPACITIES = (90, 100, 110)


@pytest.mark.parametrize("has_levels", [False, True])
def test_rows_cut_off_the_point_and_no_solution(has_levels):
    rng, seen = random.Random(1), Counter()
    for _ in range(250):
        scale = rng.choice([1, 10, 3])
        sizes, room = [rng.randint(0, 16) for _ in range(6)], rng.randint(8, 20)
        x = np.array([rng.choice([0, 1, 1]) * rng.uniform(0.2, 0.6) for _ in sizes])
        y = np.array([rng.uniform(0.2, 0.5), rng.uniform(0, 0.3), 0.0])
        units, counts = (y, np.eye(4)[:, 1:]) if has_levels else (y @ [1, 2, 3], np.arange(15))
        choices = np.array(list(itertools.product([0, 1], repeat=len(sizes))))
        fits = (choices @ sizes)[:, None] <= room * np.arange(len(counts))
        demands = [Fraction(size, scale) for size in sizes]
        for family in FAMILIES:
            for row in mcnd.separate(demands, room / scale, x, units, family):
                allowed = np.dot(counts, row.per_unit) + row.constant
                assert ((choices @ row.coefficients)[:, None] <= allowed + 1e-9)[fits].all()
                violation = x @ row.coefficients - np.dot(units, row.per_unit) - row.constant
                assert 0 < violation == pytest.approx(row.violation)
                seen[row.family] += 1
    assert set(seen) == {family.partition(":")[0] for family in FAMILIES}


def test_decimals_fit_as_they_are_written():
    assert mcnd.separate([0.1, Decimal("0.2")], 0.3, [0.5, 0.5], 0.5) == []
    assert mcnd.separate([0.1, 0.21], 0.3, [0.5, 0.5], 0.52)[0].coefficients == (1, 1)


def assignment(seed, has_levels):
    """Items go to one of three bins. The first item's `x` is an expression."""
    rng, model = random.Random(seed), mip.Model(solver_name=mip.CBC)
    model.verbose, model.max_mip_gap = 0, 0
    unused = model.add_var()
    demands, knapsacks = [rng.randint(25, 75) for _ in range(7)], []
    prices = [[0, *(rng.randint(0, 9) for _ in demands[1:])] for _ in CAPACITIES]
    for capacity, own in zip(CAPACITIES, prices, strict=True):
        x = [model.add_var(var_type=mip.BINARY, obj=price) for price in own]
        x[0] = 1 - x[0]
        if has_levels:
            units = [model.add_var(var_type=mip.BINARY, obj=capacity / 4 * t) for t in (1, 2, 3)]
            model += mip.xsum(units) <= 1
            count = mip.xsum(t * level for t, level in enumerate(units, 1))
        else:
            count = units = model.add_var(var_type=mip.INTEGER, obj=capacity / 4)
        model += mip.xsum(d * own for d, own in zip(demands, x, strict=True)) <= capacity * count
        knapsacks.append((demands, capacity, x, units))
    for choices in zip(*(x for _, _, x, _ in knapsacks), strict=True):
        model += mip.xsum(choices) == 1

    def cost(bins):
        loads = np.bincount(bins, demands, len(CAPACITIES))
        units = np.ceil(loads / CAPACITIES)
        total = units @ CAPACITIES / 4 + sum(prices[b][item] for item, b in enumerate(bins))
        return math.inf if has_levels and units.max() > 3 else total

    return model, knapsacks, unused, min(map(cost, itertools.product(range(3), repeat=7)))


@pytest.mark.parametrize("has_levels", [False, True])
def test_the_generator_keeps_the_optimum(has_levels):
    """CBC's probing loses that of seeds 2 and 4, where `units` has no upper bound."""
    rows = 0
    for seed in (0, 2, 4):
        model, knapsacks, unused, optimum = assignment(seed, has_levels)
        model.cuts_generator = mcnd.CutGenerator(knapsacks, FAMILIES, max_depth=2)
        model.remove(unused)
        assert model.optimize() == mip.OptimizationStatus.OPTIMAL
        assert model.objective_value == pytest.approx(optimum)
        rows += model.cuts_generator.rows
    assert rows > 0


def test_an_error_in_the_callback_ends_only_the_cuts(monkeypatch):
    monkeypatch.setattr(mcnd.CutGenerator, "_separate", lambda *_: 1 / 0)
    model, knapsacks, _, _ = assignment(0, False)
    model.cuts_generator = mcnd.CutGenerator(knapsacks)
    with pytest.warns(UserWarning, match="no more cuts: division by zero"):
        assert model.optimize() == mip.OptimizationStatus.OPTIMAL


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([1, 2], 5, [0.5], 1), "2 demands and 1 x"),
        (([-1], 5, [0.5], 1), "demands: -1 is not"),
        (([1], 0, [0.5], 1), "capacity must be"),
        (([1], 5, [None], 1), "x_values: None is not"),
        (([1], 5, [math.nan], 1), "x_values: nan is not"),
        (([1], 5, {0: 0.5}, 1), "must be a list"),
        (([1], 5, [0.5], []), "at least one level"),
        (([1], 5, [0.5], 1, "metric"), "needs a network"),
    ],
)
def test_bad_points_are_named(arguments, message):
    with pytest.raises(mcnd.InputError, match=message):
        mcnd.separate(*arguments)


def test_variables_that_are_not_whole_are_refused():
    model = mip.Model(solver_name=mip.CBC)
    x, share = model.add_var(var_type=mip.BINARY), model.add_var("share", ub=1)
    with pytest.raises(mcnd.InputError, match=r"knapsack 2: each x must be a 0/1 .* share is not"):
        mcnd.CutGenerator([([1], 5, [x], x), ([1], 5, [share], x)])
    with pytest.raises(mcnd.InputError, match="units must be an integer"):
        mcnd.CutGenerator([([1], 5, [x], share)])

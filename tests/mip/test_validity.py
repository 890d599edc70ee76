"""Every row that any family produces holds at every feasible point, as does each column's bound."""

import itertools
from collections import Counter

import numpy as np
import pytest
import small
from mcnd.mip import parse_cuts
from mcnd.mip.formulation import Formulation
from mcnd.mip.job import Job
from mcnd.mip.loop import CutLoop
from mcnd.mip.matrix import Rows, vectors
from mcnd.mip.metric import find_helpers
from mcnd.mip.recorder import Recorder
from modelling import EVERY_FAMILY, as_routes, cases, new_run

MAX_PLANS = 1500


def with_spare_units(points, labels, upper, rng):
    """The same routes with unit counts anywhere from the needed to the most."""
    points = points.copy()
    for kind, owner in dict.fromkeys(label[:2] for label in labels):
        columns = [j for j, label in enumerate(labels) if label[:2] == (kind, owner)]
        block = points[:, columns]
        if kind == "units":
            points[:, columns] = rng.integers(block, upper[columns] + 1)
        elif kind == "level":
            count = rng.integers(block @ np.arange(1, len(columns) + 1), len(columns) + 1)
            points[:, columns] = np.eye(len(columns) + 1)[count, 1:]
    return points


def fractional_point(points, labels, rng):
    """A mix of a few plans that buys too few units."""
    mix = rng.dirichlet(np.ones(4)) @ points[rng.integers(len(points), size=4)]
    buys = np.array([kind in ("level", "units") for kind, _, _ in labels], dtype=bool)
    return np.where(buys, mix * rng.uniform(0.7, 1.0, len(mix)), mix)


@pytest.mark.parametrize("kind", ["bin", "int"])
def test_rows_hold_at_every_feasible_point(kind):
    rng, seen, families = np.random.default_rng(0), Counter(), parse_cuts(EVERY_FAMILY)
    for tables, instance in cases(50):
        plans = [plan for _, plan in itertools.islice(small.plans(tables), MAX_PLANS + 1)]
        if not 0 < len(plans) <= MAX_PLANS:
            continue
        job = Job(instance._data, "cbc", kind)
        formulation = Formulation(job)
        core, labels = formulation.core, formulation.core.column_labels()
        points = np.array([core.values(as_routes(instance, plan)) for plan in plans])
        spare = with_spare_units(points, labels, formulation.columns().upper, rng)
        feasible = np.vstack([points, spare])

        loop = CutLoop(formulation, job, Recorder(new_run(instance), "lp", "cbc"))
        find_helpers(loop, ["sac-pack"])
        lp = loop.lp
        # Any weights at all must be repaired into a valid row.
        for by_origin in (False, True):
            lp.metric_dual(by_origin)
            lp.add_metric(rng.choice([-1, 0, 0.3, 1, 1, 2], len(instance.arc_ids)))
        loop.converge(families, job.deadline)
        costs, used = points @ formulation.columns().cost, points > 0
        assert np.all((lp.column_bounds() <= costs[:, None] + 1e-9)[used]), tables
        found = [lp.hand_over(coarse=False), core.capacity_rows(coarse=True)]
        for family in ["linking", *families] * 3:
            point = fractional_point(points, labels, rng)
            found.append(lp.separate_solution(point, [family]))

        for arrays, row_labels in found:
            rows = Rows(*arrays)
            for (index, value), limit, (family, _) in zip(
                vectors(rows.entries), rows.upper, row_labels, strict=True
            ):
                assert (feasible[:, index] @ value).max() <= limit + 1e-9, (family, tables)
                seen[family] += 1
    expected = ["linking", "sac-pack", "lifted", "gen-sac-pack", "c-strong", "cutset", "metric"]
    assert all(seen[family] >= 10 for family in [*expected, "helper"]), seen

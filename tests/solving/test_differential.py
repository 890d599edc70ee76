"""A quick part of benches/proving.py. Whether each instance is proven in time is measured there."""

from collections import Counter

import pytest

pytest.importorskip("highspy")

from differential import duel


def test_no_false_claim_and_no_rejected_result():
    duels = [duel(seed, threads=1, time_limit=20) for seed in range(80)]
    assert [own for own in duels if own.faults] == []
    statuses = Counter(own.status for own in duels)
    assert statuses.keys() == {"optimal", "infeasible"}
    assert statuses["optimal"] > 50

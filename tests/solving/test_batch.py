import multiprocessing
import os
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import mcnd
import pytest
from samples import EXAMPLES, line

SPAWN = multiprocessing.get_context("spawn")


def study(executor, **settings):
    chain = mcnd.Instance.from_tables(**line(demands=[15]))
    scenarios = {"chain": chain, "broken": EXAMPLES / "absent", "tiny": EXAMPLES / "tiny"}
    outcomes = mcnd.solve_many(scenarios, executor=executor, **settings)
    assert list(outcomes) == list(scenarios)
    assert isinstance(outcomes["broken"], mcnd.InputError)
    assert (outcomes["chain"].cost, outcomes["tiny"].cost) == (20, 450)
    assert (outcomes["tiny"].status, outcomes["tiny"].warnings) == ("optimal", ())
    assert mcnd.check(chain, outcomes["chain"])


def test_in_turn_and_on_threads():
    study(None)
    with ThreadPoolExecutor(2) as executor:
        study(executor)


def test_process_pool():
    with ProcessPoolExecutor(2, SPAWN) as executor:
        study(executor)


def test_dask_cluster_on_loopback():
    distributed = pytest.importorskip("distributed")
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with distributed.LocalCluster(n_workers=2, **local) as cluster, cluster.get_client() as client:
        study(client.get_executor())
        study(client.get_executor(), method="bin")


class KillsItsWorker:
    def __reduce__(self):
        return os._exit, (1,)


def test_a_dead_worker_loses_no_other_scenario():
    with ProcessPoolExecutor(1, SPAWN) as executor:
        dead, alive = mcnd.solve_many([KillsItsWorker(), EXAMPLES / "tiny"], executor=executor)
    assert isinstance(dead, mcnd.McndError)
    assert alive.cost == 450


def test_an_unknown_setting_is_refused_at_once():
    with pytest.raises(mcnd.InputError, match="timelimit"):
        mcnd.solve_many([], timelimit=1)

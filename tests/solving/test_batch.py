import multiprocessing
import os
import pickle
import signal
import subprocess
import sys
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


def test_dask_cluster_on_loopback(tmp_path):
    distributed = pytest.importorskip("distributed")
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with distributed.LocalCluster(n_workers=2, **local) as cluster, cluster.get_client() as client:
        study(client.get_executor())
        study(client.get_executor(), method="bin")

        # Dask would answer an equal call from the task that it still remembers.
        executor, submit, remembered = client.get_executor(), client.submit, []
        client.submit = lambda *a, **k: remembered.append(submit(*a, **k)) or remembered[-1]
        for demand, cost in [(15, 20), (25, 30)]:
            mcnd.Instance.from_tables(**line(demands=[demand])).write(tmp_path, overwrite=True)
            assert mcnd.solve_many([tmp_path], executor=executor)[0].cost == cost


INTERRUPTED_STUDY = """
import multiprocessing, os, sys
from concurrent import futures
import mcnd

def announce(progress, seen=set()):
    if progress.cost is not None and os.getpid() not in seen:
        seen.add(os.getpid())
        print("working", flush=True)

kind, workers, count = sys.argv[1], *map(int, sys.argv[2:])
if kind == "windows":
    multiprocessing.process.BaseProcess.terminate = multiprocessing.process.BaseProcess.kill
    mcnd.solving.batch.KILLS_WITHOUT_NOTICE = True
if kind == "threads":
    pool = futures.ThreadPoolExecutor(workers)
else:
    pool = futures.ProcessPoolExecutor(workers, multiprocessing.get_context("fork"))
instance = mcnd.generate(2)
with pool:
    outcomes = mcnd.solve_many([instance] * count, executor=pool, time_limit=600, progress=announce)
print(outcomes[0].status, outcomes[0].plan is not None, *outcomes[2:], sep="|")
"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs forks and process groups")
@pytest.mark.parametrize(
    ("kind", "workers", "count", "send"),
    [
        ("processes", 1, 5, "killpg"),
        ("processes", 3, 1, "killpg"),  # The idle workers die, which breaks the pool.
        ("windows", 3, 1, "killpg"),  # There the busy ones would be killed outright.
        ("processes", 1, 5, "kill"),
        ("threads", 1, 5, "kill"),
    ],
)
def test_ctrl_c_keeps_the_running_plans_and_starts_nothing_more(kind, workers, count, send):
    command = [sys.executable, "-c", INTERRUPTED_STUDY, kind, str(workers), str(count)]
    with subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as child:
        try:
            assert child.stdout.readline() == "working\n"
            getattr(os, send)(child.pid, signal.SIGINT)
            printed = child.communicate(timeout=120)[0]
        finally:
            if child.poll() is None:
                os.killpg(child.pid, signal.SIGKILL)
    unsolved = ["not solved: interrupted"] * (count - 2)
    assert printed.strip().split("|") == ["interrupted", "True", *unsolved]


def test_no_path_object_is_sent_to_a_worker():
    class Recording(ThreadPoolExecutor):
        def submit(self, *call):
            sent.append(pickle.dumps(call))
            return super().submit(*call)

    sent, tiny = [], EXAMPLES / "tiny"
    with Recording(1) as executor:
        outcomes = mcnd.solve_many([tiny, mcnd.read(tiny)], executor=executor, start=tiny / "no")
    assert [b"pathlib" in call for call in sent] == [False, False]
    assert all("no: no such file" in str(outcome) for outcome in outcomes)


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

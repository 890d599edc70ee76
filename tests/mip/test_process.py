import multiprocessing
import os
import subprocess
import sys
import textwrap
import time
from pathlib import Path

import misbehaving
import pytest
from mcnd import SolverError
from mcnd.mip import lp_bound, solve_mip
from mcnd.mip.job import Job
from mcnd.mip.process import supervise
from mcnd.mip.recorder import Recorder
from modelling import assert_solved, lane, new_run

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="processes are found in /proc")


def supervised(task, seconds=60, **settings):
    run = new_run(lane([6, 6], 10), **settings)
    job = Job(run.data, "cbc", deadline=time.monotonic() + seconds)
    assert supervise(task, job, Recorder(run, "task", "cbc")) is None
    return run


def is_alive(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


def script(tmp_path, text):
    path = tmp_path / "script.py"
    path.write_text(f"import sys; sys.path[:] = {sys.path!r}\n{textwrap.dedent(text)}")
    return [sys.executable, str(path)]


def test_a_solver_that_never_returns_is_stopped_and_its_bound_kept():
    run = supervised(misbehaving.hang, seconds=3)
    assert (run.lower_bound, run.warnings) == (50, [])
    assert not is_alive(run.statistics["task"]["pid"])


def test_an_interrupt_rises_and_leaves_no_process():
    def interrupt(progress):
        if progress.lower_bound:
            raise KeyboardInterrupt

    run = new_run(lane([6, 6], 10), progress=interrupt)
    with pytest.raises(KeyboardInterrupt):
        supervise(misbehaving.hang, Job(run.data, "cbc"), Recorder(run, "task", "cbc"))
    assert not is_alive(run.statistics["task"]["pid"])


def test_a_crash_gives_a_warning_and_keeps_the_bound():
    run = supervised(misbehaving.crash)
    assert (run.lower_bound, run.warnings) == (50, ["the cbc process crashed: signal 9"])


def test_an_exception_gives_a_warning_with_its_cause():
    assert "MemoryError: too big" in supervised(misbehaving.fail).warnings[0]


def test_a_refusal_is_a_solver_error():
    with pytest.raises(SolverError, match="no licence"):
        supervised(misbehaving.refuse)


@pytest.mark.parametrize("noise", ["print('hello')", "import os; os.write(1, bytes(10**6))"])
def test_what_the_interpreter_prints_as_it_starts_is_no_message(noise, tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text(noise)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    with pytest.raises(SolverError, match="no licence"):
        supervised(misbehaving.refuse, seconds=30)


def test_a_solver_finds_its_standard_input_empty():
    assert supervised(misbehaving.read_input, seconds=30).statistics["task"]["input"] == ""


def test_an_unguarded_script_runs_once_and_solvers_print_nothing(tmp_path):
    command = script(
        tmp_path,
        """
        from modelling import lane, new_run
        from mcnd.mip import lp_bound
        run = new_run(lane([6, 6], 10))
        converged = lp_bound(run, cuts="sac-pack", formulation="bin", solver="cbc")
        print(converged, round(run.lower_bound), "mip" in sys.modules)
        """,
    )
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert (done.stdout, done.stderr) == ("True 200 False\n", "")


def test_the_process_dies_with_its_parent(tmp_path):
    command = script(
        tmp_path,
        """
        import os, misbehaving
        from modelling import lane, new_run
        from mcnd.mip.job import Job
        from mcnd.mip.process import supervise
        from mcnd.mip.recorder import Recorder

        def die(progress):
            if progress.lower_bound:
                print(run.statistics["task"]["pid"], flush=True)
                os._exit(0)

        run = new_run(lane([6, 6], 10), progress=die)
        supervise(misbehaving.hang, Job(run.data, "cbc"), Recorder(run, "task", "cbc"))
        """,
    )
    pid = int(subprocess.run(command, capture_output=True, check=True).stdout)
    deadline = time.monotonic() + 10
    while is_alive(pid) and time.monotonic() < deadline:
        time.sleep(0.05)
    assert not is_alive(pid)


def test_works_inside_a_daemonic_process():
    def work():
        run = new_run(lane([6, 6], 10))
        solve_mip(run, method="icg", solver="cbc")
        assert_solved(run, 200)
        os._exit(42)

    worker = multiprocessing.get_context("fork").Process(target=work, daemon=True)
    worker.start()
    worker.join()
    assert worker.exitcode == 42


def test_no_time_gives_no_bound_and_no_warning():
    run = new_run(lane([6, 6], 10), time_limit=0)
    assert not lp_bound(run, cuts=None, formulation="bin", solver="cbc")
    assert (run.lower_bound, run.warnings) == (None, [])

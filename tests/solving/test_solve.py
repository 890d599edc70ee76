import itertools
import json
import math
import signal
import subprocess
import sys

import mcnd
import pytest
from mcnd import mip
from mcnd.checking.flows import as_arrays
from mcnd.data.run_state import Run
from mcnd.solving import entry
from mcnd.solving.native import Engine
from small import optimum, random_tables


@pytest.fixture(scope="module")
def network():
    return mcnd.generate(group=1, seed=1)


def lanes(legs, capacity, demands, **columns):
    """Single trucks on `legs`, and shipments from A to D."""
    tails, heads = zip(*legs.split(), strict=True)
    arcs = {"from": tails, "to": heads, "capacity": capacity, "fixed_cost": [10] * len(tails)}
    count = len(demands)
    shipments = {"id": list(range(count)), "origin": ["A"] * count, "destination": ["D"] * count}
    return mcnd.Instance.from_tables(
        arcs | {"max_units": [1] * len(tails)} | columns, shipments | {"demand": demands}
    )


def test_random_instances_are_solved_to_optimality():
    for seed in range(60):
        tables = random_tables(seed)
        instance, best = mcnd.Instance.from_tables(**tables), optimum(tables)
        result = mcnd.solve(instance, threads=1)
        assert mcnd.check(instance, result), seed
        if best == math.inf:
            assert (result.status, result.cost, result.lower_bound) == ("infeasible", None, None)
        else:
            assert (result.status, result.cost) == ("optimal", pytest.approx(best)), seed
            assert result.lower_bound <= best + 1e-9, seed


@pytest.mark.parametrize(
    ("name", "cost"),
    [
        ("c33", 423_933),
        ("c35", 398_870),
        ("c36", 668_699),
        ("c42", 597_059),
        ("small/r01.1", 74_079),
        ("small/r01.4", 106_470),
        ("small/r02.5", 525_768),
        ("small/r04.3", 63_767),
        ("small/r05.8", 707_939),
        ("small/r01.7", None),
        ("small/r04.9", None),
    ],
)
def test_known_optima(benchmark_data, name, cost):
    result = mcnd.solve(mcnd.read(benchmark_data / "canad" / f"{name}.dow"))
    assert (result.status, result.cost) == ("optimal" if cost else "infeasible", cost)


@pytest.mark.parametrize(
    ("instance", "cause"),
    [
        (lanes("AD", [5], [3, 6]), "commodity '1'"),
        (lanes("AB BD", [5, 9], [3, 3]), "6 must leave node 'A'"),
        (lanes("AB BD", [9, 5], [3, 3]), "6 must enter node 'D'"),
        (lanes("AB BC CD", [9, 5, 9], [3, 3]), "'B>C' must carry 6 and holds 5"),
        (lanes("AB AC BD CD", [5, 5, 5, 5], [3, 3, 3]), "unit limits"),
    ],
)
def test_infeasibility_is_explained(instance, cause):
    result = mcnd.solve(instance)
    assert result.status == "infeasible"
    assert cause in result.infeasibility


def test_no_plan_in_time_is_not_called_infeasible():
    result = mcnd.solve(lanes("AB AC BD CD", [5, 5, 5, 5], [3, 3, 3]), iterations=0)
    assert (result.status, result.cost, result.infeasibility) == ("time_limit", None, None)


def test_iteration_limit_repeats_on_any_thread_count(network):
    one, two = (mcnd.solve(network, iterations=1000, threads=count) for count in (1, 2))
    assert (one.plan, one.lower_bound) == (two.plan, two.lower_bound)
    assert one.gap < 0.06
    assert mcnd.solve(network, iterations=1000, seed=1).plan != one.plan


def test_any_route_does_as_well_as_listed_paths(network):
    free = mcnd.Instance.from_tables(**{**network.to_tables(), "paths": None})
    listed, result = (mcnd.solve(instance, iterations=1500) for instance in (network, free))
    assert mcnd.check(free, result)
    assert result.cost < 1.02 * listed.cost


def test_gap_stops_the_run(network):
    result = mcnd.solve(network, gap=0.08, time_limit=math.inf)
    assert result.status == "optimal"
    assert 0 < result.gap <= 0.08


def test_start_is_never_made_worse(network):
    good = mcnd.solve(network, iterations=1500)
    assert mcnd.solve(network, iterations=0).cost > good.cost
    assert mcnd.solve(network, start=good, iterations=0).plan == good.plan
    assert mcnd.solve(network, start=good, iterations=50).cost <= good.cost


def test_start_is_repaired_after_demands_change():
    legs, capacities = "AB AC BD CD", [9, 7, 9, 7]
    earlier = mcnd.solve(lanes(legs, capacities, [4, 4]))
    grown = lanes(legs, capacities, [4, 7, 5])
    result = mcnd.solve(grown, start=earlier, iterations=0)
    assert (earlier.cost, result.cost) == (20, 40)
    assert mcnd.check(grown, result)


def test_progress_narrows_the_gap(network):
    seen = []
    result = mcnd.solve(network, iterations=1000, progress=seen.append)
    assert (seen[-1].cost, seen[-1].lower_bound) == (result.cost, result.lower_bound)
    gaps = [point.gap for point in result.history if point.gap is not None]
    assert len(gaps) > 5
    assert gaps == sorted(gaps, reverse=True)


@pytest.mark.parametrize("stage", ["bound", "search", "branching"])
def test_interruption_keeps_the_plan_and_the_certificate(network, stage):
    def interrupt(now):
        if now.stage == stage and now.gap is not None:
            raise KeyboardInterrupt

    result = mcnd.solve(network, time_limit=math.inf, progress=interrupt)
    assert result.status == "interrupted"
    assert mcnd.check(network, result).certified_bound >= result.bounds["lagrangian"] > 0


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_ctrl_c_writes_the_result_file(network, tmp_path):
    network.write(tmp_path / "network")
    command = [sys.executable, "-m", "mcnd", "solve", "network", "--time-limit", "600"]
    with subprocess.Popen(
        [*command, "--out", "result.json"], cwd=tmp_path, stderr=subprocess.PIPE, text=True
    ) as process:
        next(line for line in process.stderr if "%" in line)
        process.send_signal(signal.SIGINT)
        assert "Traceback" not in process.communicate(timeout=60)[1]
    saved = json.loads((tmp_path / "result.json").read_text())
    assert (process.returncode, saved["status"]) == (0, "interrupted")
    assert saved["cost"] > saved["lower_bound"] > 0


def test_a_failing_solver_costs_only_a_warning(benchmark_data, monkeypatch):
    def fail(run, **_):
        run.time_limit = run.elapsed()
        raise mcnd.SolverError("no licence")

    monkeypatch.setattr(mip, "solve_mip", fail)
    monkeypatch.setattr(Engine, "branch", lambda *_: False)
    result = mcnd.solve(mcnd.read(benchmark_data / "canad" / "small" / "r02.5.dow"))
    assert result.cost >= 525_768 > result.lower_bound
    assert "no licence" in result.warnings[0]


def test_too_many_free_flows_are_refused_before_any_work(monkeypatch):
    monkeypatch.setattr(entry, "MAX_FREE_PAIRS", 50_000_000)
    names = [f"N{i}" for i in range(101)]
    tails, heads = zip(*itertools.permutations(names, 2), strict=True)
    instance = mcnd.Instance.from_tables(
        {"from": tails, "to": heads, "capacity": [9] * len(tails), "fixed_cost": [1] * len(tails)},
        {"id": list(range(5000)), "origin": ["N0"] * 5000}
        | {"destination": ["N1"] * 5000, "demand": [1] * 5000},
    )
    with pytest.raises(mcnd.InputError, match="allow no transfer"):
        mcnd.solve(instance)


def test_no_commodities():
    result = mcnd.solve(lanes("AD", [5], []))
    assert (result.status, result.cost, result.lower_bound, result.gap) == ("optimal", 0, 0, 0)


def test_a_bound_above_a_plan_is_never_clipped():
    instance = lanes("AD", [5], [3])
    run = Run(instance._data, instance._network)
    run.offer_bound(11, "mip")
    run.offer_routes(as_arrays({0: (0,)}, 1))
    assert run.lower_bound is None
    assert "discarded" in run.warnings[0]
    with pytest.raises(AssertionError, match="defect"):
        run.offer_bound(11, "lagrangian")


def test_export_with_blocks_has_the_stronger_relaxation(network, tmp_path):
    highspy = pytest.importorskip("highspy")
    values = []
    for blocks in (False, True):
        mcnd.export(network, tmp_path / "model.mps", blocks=blocks, time_limit=1)
        highs = highspy.Highs()
        highs.silent()
        highs.readModel(str(tmp_path / "model.mps"))
        highs.setOptionValue("solve_relaxation", True)
        highs.run()
        values.append(highs.getObjectiveValue())
    assert 1.05 * values[0] < values[1] <= mcnd.solve(network, iterations=1000).cost


@pytest.mark.parametrize(
    ("setting", "value"),
    [
        ("time_limit", 0),
        ("time_limit", math.nan),
        ("time_limit", "60"),
        ("gap", 5),
        ("method", "best"),
        ("solver", "cplex"),
        ("threads", 0),
        ("seed", -1),
        ("start", "plan.json"),
        ("progress", True),
        ("iterations", 1.5),
    ],
)
def test_bad_settings_are_named(network, setting, value):
    with pytest.raises(mcnd.InputError, match=setting):
        mcnd.solve(network, **{setting: value})

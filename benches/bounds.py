"""Measures the decomposition bound, and prints the tables of docs/benchmarks.md."""

from __future__ import annotations

import statistics
import time
from functools import partial

import mcnd
from harness import REFERENCE_BOUNDS, Harness, Record, Table, main, record_of, time_to_pass
from mcnd import mip
from mcnd.data.run_state import Run
from mcnd.solving.native import Engine
from memory import with_peak_memory

PUBLISHED_BOUNDS = ("linking", "c_strong", "sac_pack", "gen_sac_pack", "sac_pack_c_strong")
SCALING_ITERATIONS = 1_000


def bound(harness: Harness, name: str, seconds: float, **settings: object) -> Record:
    limit = harness.seconds(seconds)

    def work() -> Record:
        instance = harness.read(name)
        result = mcnd.bound(instance, time_limit=limit, threads=harness.options.threads, **settings)
        return record_of(instance, result)

    return harness.measure(f"bound-{name}-{settings.get('method', 'own')}-{limit:g}", work)


def canad(harness: Harness) -> Table:
    yield ["Instance", "Best published bound", "Bound", "Passed after", "Gap to best plan"]
    times, gaps, published_gaps = [], [], []
    for name in harness.chosen(harness.published):
        row, record = harness.published[name], bound(harness, name, 3)
        best = max(float(row[column]) for column in PUBLISHED_BOUNDS)
        times.append(time_to_pass(record, best - 1))
        gaps.append(1 - record["bound"] / float(row["best_cost"]))
        published_gaps.append(1 - best / float(row["best_cost"]))
        yield [
            name,
            f"{best:,.0f}",
            f"{record['bound']:,.0f}",
            f"{times[-1]:.3f} s",
            f"{gaps[-1]:.2%}",
        ]
    mean = statistics.mean
    yield [
        "Mean",
        f"gap {mean(published_gaps):.3%}",
        "",
        f"{mean(times):.3f} s",
        f"{mean(gaps):.3%}",
    ]


def cut_loop(harness: Harness) -> Table:
    yield ["Instance", "SAC-Pack loop", "Its time", "Decomposition's time", "Ratio"]
    for name in harness.chosen(["c37", "c50", "c52"]):
        loop = bound(harness, name, 120, method="lp", cuts="sac-pack")
        own = time_to_pass(bound(harness, name, 3), loop["bound"])
        times = [f"{loop['seconds']:.1f} s", f"{own:.3f} s", f"{loop['seconds'] / own:.0f}"]
        yield [name, f"{loop['bound']:,.0f}", *times]


def tables(harness: Harness) -> Table:
    yield ["Instance", "Reference", "Bound", "Over reference", "Passed after", "Ended after"]
    for name in harness.chosen(REFERENCE_BOUNDS):
        record, reference = bound(harness, name, 30), REFERENCE_BOUNDS[name]
        values = [
            f"{reference:,}",
            f"{record['bound']:,.0f}",
            f"{record['bound'] / reference - 1:+.3%}",
        ]
        times = [f"{time_to_pass(record, reference):.2f} s", f"{record['seconds']:.1f} s"]
        yield [f"`{name}`", *values, *times]


def _timed_iterations(harness: Harness, name: str, threads: int) -> Record:
    instance = harness.read(name)
    result = mcnd.bound(instance, iterations=SCALING_ITERATIONS, threads=threads, time_limit=600)
    return {
        "seconds": result.history[-1].seconds,
        "paths": instance.path_count,
        "bound": result.lower_bound,
    }


def threads(harness: Harness) -> Table:
    yield ["Instance", "One thread", "Two threads", "Ratio"]
    for name in harness.chosen(["group3", "c64"]):

        def work(name: str = name) -> Record:
            runs = [_timed_iterations(harness, name, count) for _ in range(5) for count in (1, 2)]
            if len({run["bound"] for run in runs}) != 1:
                raise AssertionError(f"{name}: the bound depends on the thread count")
            return {"seconds": [run["seconds"] for run in runs]}

        seconds = harness.measure(f"threads-{name}", work)["seconds"]
        one, two = statistics.median(seconds[::2]), statistics.median(seconds[1::2])
        yield [name, f"{one:.3f} s", f"{two:.3f} s", f"{one / two:.2f}"]


def size(harness: Harness) -> Table:
    yield ["Instance", "Paths", "Time per iteration", "Peak memory"]
    for name in harness.chosen(["group3", "tenfold"]):
        work = partial(_timed_iterations, harness, name, harness.options.threads)
        record = harness.measure(f"size-{name}", partial(with_peak_memory, work))
        each = 1e3 * record["seconds"] / SCALING_ITERATIONS
        yield [name, f"{record['paths']:,}", f"{each:.2f} ms", f"{record['megabytes']:.0f} MB"]


def handover(harness: Harness) -> Table:
    yield ["Instance", "Plain LP", "LP with block rows", "Decomposition", "Recovered", "LP time"]

    def work(name: str) -> Record:
        instance = harness.read(name)
        own, plain, strong = (Run(instance._data, instance._network, threads=2) for _ in range(3))
        engine = Engine(own)
        engine.ascend(harness.seconds(2), None)
        solve = partial(mip.lp_bound, cuts="none", formulation="bin", solver="cbc")
        solve(plain)
        started = time.monotonic()
        solve(strong, strengthening=engine.strengthening()[0])
        bounds = [run.lower_bound for run in (plain, strong, own)]
        return {"bounds": bounds, "seconds": time.monotonic() - started}

    for name in harness.chosen(["fc3", "fc4", "group1", "c42"]):
        record = harness.measure(f"handover-{name}", partial(work, name))
        plain, strong, own = record["bounds"]
        values = [f"{value:,.0f}" for value in record["bounds"]]
        yield [
            name,
            *values,
            f"{(strong - plain) / (own - plain):.1%}",
            f"{record['seconds']:.1f} s",
        ]


if __name__ == "__main__":
    experiments = (canad, cut_loop, tables, threads, size, handover)
    main(__doc__, {experiment.__name__.replace("_", "-"): experiment for experiment in experiments})

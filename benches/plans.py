"""Measures `solve`, prints the tables of docs/benchmarks.md and draws its plot."""

from __future__ import annotations

import statistics
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import mcnd
from harness import REFERENCE_BOUNDS, RESULTS, Harness, Record, Table, main, record_of
from memory import with_peak_memory


def _solve(harness: Harness, name: str, seed: int, seconds: float, *, paths: bool = True) -> Record:
    instance = harness.read(name)
    if not paths:
        instance = mcnd.Instance.from_tables(**{**instance.to_tables(), "paths": None})
    result = mcnd.solve(instance, time_limit=seconds, threads=harness.options.threads, seed=seed)
    if harness.options.checker:
        with tempfile.TemporaryDirectory() as folder:
            source, saved = Path(folder, "instance"), Path(folder, "result.json")
            if paths and name != "tenfold":
                source = harness.path(name)
            else:
                instance.write(source)
            result.save(saved)
            command = [sys.executable, harness.options.checker, source, saved]
            subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return record_of(instance, result)


def solve(harness: Harness, name: str, seed: int = 0) -> Record:
    seconds = harness.seconds(60)
    work = partial(_solve, harness, name, seed, seconds)
    return harness.measure(f"solve-{name}-{seed}-{seconds:g}", work)


def median_run(harness: Harness, name: str) -> Record:
    seeds = range(harness.options.seeds)
    runs = sorted((solve(harness, name, seed) for seed in seeds), key=lambda run: run["gap"])
    return {**runs[len(runs) // 2], "range": (runs[0]["gap"], runs[-1]["gap"])}


def _first_plan(record: Record) -> str:
    return f"{next(at for at, _, cost in record['history'] if cost is not None):.2f} s"


def _figures(record: Record) -> list[str]:
    return [f"{record['cost']:,.0f}", f"{record['bound']:,.0f}", f"{record['gap']:.2%}"]


def tables(harness: Harness) -> Table:
    yield ["Instance", "Plan", "Bound", "Gap", "Seeds' range", "First plan", "Ended after"]
    for name in harness.chosen(REFERENCE_BOUNDS):
        run = median_run(harness, name)
        spread = "{:.2%} to {:.2%}".format(*run["range"])
        yield [f"`{name}`", *_figures(run), spread, _first_plan(run), f"{run['seconds']:.1f} s"]


def canad(harness: Harness) -> Table:
    yield ["Instance", "Published plan", "Plan", "Bound", "Gap", "Over published", "Ended after"]
    overs, gaps = [], []
    for name in harness.chosen(harness.published):
        run, published = solve(harness, name), float(harness.published[name]["best_cost"])
        overs.append(run["cost"] / published - 1)
        gaps.append(run["gap"])
        yield [
            name,
            f"{published:,.0f}",
            *_figures(run),
            f"{overs[-1]:+.2%}",
            f"{run['seconds']:.2f} s",
        ]
    yield ["Mean", "", "", "", f"{statistics.mean(gaps):.2%}", f"{statistics.mean(overs):+.3%}", ""]


def harder(harness: Harness) -> Table:
    yield ["Instance", "Plan", "Bound", "Gap", "First plan", "Ended after", "Peak memory"]
    cases = {"group2": ("`group2`, any route", 60, False), "tenfold": ("Tenfold", 300, True)}
    for name in harness.chosen(cases):
        title, seconds, paths = cases[name]
        work = partial(_solve, harness, name, 0, harness.seconds(seconds), paths=paths)
        key = f"harder-{name}-{harness.seconds(seconds):g}"
        run = harness.measure(key, partial(with_peak_memory, work))
        ending = [f"{run['seconds']:.1f} s", f"{run['megabytes']:.0f} MB"]
        yield [title, *_figures(run), _first_plan(run), *ending]


def plot(harness: Harness) -> Table:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7.5, 4), layout="constrained")
    axes = figure.subplots()
    for name in harness.chosen(REFERENCE_BOUNDS):
        run = median_run(harness, name)
        points = [(at, 100 * (1 - low / cost)) for at, low, cost in run["history"] if low and cost]
        points.append((run["seconds"], 100 * run["gap"]))
        axes.step(*zip(*points, strict=True), where="post", label=name)
    axes.set(xscale="log", yscale="log", xlim=(0.03, None), ylim=(0.1, 100))
    axes.set(xlabel="Seconds", ylabel="Proven gap (%)")
    axes.xaxis.set_major_formatter("{x:g}")
    axes.yaxis.set_major_formatter("{x:g}")
    axes.grid(alpha=0.3)
    axes.legend(ncols=2)
    figure.savefig(RESULTS / "gap.png", dpi=110)
    yield ["Plot"]
    yield ["benches/results/gap.png"]


if __name__ == "__main__":
    main(__doc__, {run.__name__: run for run in (tables, canad, harder, plot)})

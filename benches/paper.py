"""Reproduces the paper's comparisons, and prints the Markdown tables of docs/paper.md.

    python benches/paper.py --data FOLDER [EXPERIMENT ...] [--scale 0.1] [--instances fc3,c35]

Every run's raw result is appended to benches/results/paper.jsonl.
"""

from __future__ import annotations

import argparse
import contextlib
import csv
import json
import os
import statistics
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import mcnd
from mcnd import _core, mip
from mcnd.data.run_state import Run
from mcnd.mip.formulation import Formulation
from mcnd.mip.job import Job
from mcnd.mip.loop import CutLoop
from mcnd.mip.recorder import Recorder

HERE = Path(__file__).parent
Table = Iterator[list[str]]

CONFIGURATIONS = {
    "(a)": "none",
    "(b)": "linking",
    "(c)": "c-strong",
    "(d)": "sac-pack",
    "(e)": "sac-pack,lifted",
    "(f)": "sac-pack,lifted,gen-sac-pack:3",
    "(g)": "sac-pack,lifted,gen-sac-pack:10",
    "(d),(c)": "sac-pack,c-strong",
    "cut sets": "sac-pack,cutset",
}
PUBLISHED_COLUMNS = {
    "(b)": "linking",
    "(c)": "c_strong",
    "(d)": "sac_pack",
    "(f)": "gen_sac_pack",
    "(d),(c)": "sac_pack_c_strong",
}
REFERENCES = {
    "fc2": (64_715.97, 75_657),
    "fc3": (169_554.78, 203_005),
    "fc4": (417_314.57, 497_349),
    "fc5": (830_392.40, 987_321),
    "group1": (172_322.21, 216_901),
    "group2": (543_922.34, 741_635),
    "group3": (582_873.00, 831_416),
}
"""The plain LP's value and a reference plan's cost, as they come with the table instances."""


@dataclass
class Outcome:
    instance: str
    method: str
    solver: str
    time_limit: float
    bound: float | None
    cost: float | None
    seconds: float
    converged: bool
    warnings: list[str]
    statistics: dict[str, Any]


class Bench:
    def __init__(self, options: argparse.Namespace) -> None:
        self.options = options
        with (options.data / "canad" / "published.csv").open() as file:
            self.published = {row["file"].removesuffix(".dow"): row for row in csv.DictReader(file)}

    def instances(self, default: Iterable[str], allowed: Iterable[str] | None = None) -> list[str]:
        chosen = self.options.instances or list(default)
        return [name for name in chosen if allowed is None or name in allowed]

    def read(self, name: str) -> mcnd.Instance:
        family = "fulfillment" if name.startswith("group") else "middle-mile"
        path = f"canad/{name}.dow" if name in self.published else f"{family}/{name}"
        return mcnd.read(self.options.data / path)

    def references(self, name: str) -> tuple[float, float]:
        row = self.published.get(name)
        return (float(row["lp"]), float(row["best_cost"])) if row else REFERENCES[name]

    def gap(self, outcome: Outcome) -> float:
        return 1 - (outcome.bound or 0.0) / self.references(outcome.instance)[1]

    def run(self, name: str, method: str, seconds: float, solver: str | None = None) -> Outcome:
        """`method` is a MIP method or a list of cuts. The time includes starting the solver."""
        instance, solver = self.read(name), solver or self.options.solvers[0]
        limit = seconds * self.options.scale
        run = Run(instance._data, instance._network, time_limit=limit, threads=self.options.threads)
        converged = False
        try:
            if method in ("icg", "bin", "int"):
                mip.solve_mip(run, method=method, solver=solver)
                converged = run.gap_met
            else:
                converged = mip.lp_bound(run, cuts=method, formulation="bin", solver=solver)
        except mcnd.SolverError as error:
            run.warn(str(error))
            run.bounds.clear()
        figures = run.lower_bound, run.cost, run.elapsed(), converged
        outcome = Outcome(name, method, solver, limit, *figures, run.warnings, run.statistics)
        for warning in run.warnings:
            print(f"{name}, {method}: {warning}", file=sys.stderr)
        (HERE / "results").mkdir(exist_ok=True)
        with (HERE / "results" / "paper.jsonl").open("a") as file:
            print(json.dumps(asdict(outcome)), file=file)
        return outcome


def number(value: float | None) -> str:
    return "no result" if value is None else f"{value:,.0f}"


def timed(outcome: Outcome) -> str:
    return f"{outcome.seconds:.1f}" + ("" if outcome.converged else " (limit)")


def rows_found(outcome: Outcome) -> int:
    families = outcome.statistics["lp"].get("families", {})
    return sum(family["rows"] for family in families.values())


def plain(bench: Bench) -> Table:
    """The plain LP against its published value"""
    yield ["Instance", "Bound", "Reference", "Difference", "Seconds"]
    for name in bench.instances([*bench.published, *REFERENCES]):
        outcome, reference = bench.run(name, "none", 60), bench.references(name)[0]
        difference = f"{(outcome.bound or 0) - reference:+.2f}"
        yield [name, number(outcome.bound), number(reference), difference, timed(outcome)]


def canad(bench: Bench) -> Table:
    """The Canad table: our bound / the published one"""
    small = [name for name, row in bench.published.items() if int(row["name"].split("-")[2]) <= 100]
    yield ["Instance", *PUBLISHED_COLUMNS]
    results: dict[str, list[tuple[Outcome, float]]] = {key: [] for key in PUBLISHED_COLUMNS}
    for name in bench.instances(small, bench.published):
        for key, column in PUBLISHED_COLUMNS.items():
            outcome = bench.run(name, CONFIGURATIONS[key], 300)
            results[key].append((outcome, float(bench.published[name][column])))
        yield [name, *(f"{number(r[-1][0].bound)} / {number(r[-1][1])}" for r in results.values())]
    if not any(results.values()):
        return

    def gaps(pairs: list[tuple[Outcome, float]]) -> str:
        ours = statistics.mean(bench.gap(outcome) for outcome, _ in pairs)
        theirs = statistics.mean(1 - value / bench.references(o.instance)[1] for o, value in pairs)
        return f"{ours:.2%} / {theirs:.2%}"

    yield ["Mean gap", *map(gaps, results.values())]
    seconds = (statistics.mean(outcome.seconds for outcome, _ in r) for r in results.values())
    yield ["Mean seconds", *(f"{mean:.1f}" for mean in seconds)]


def configurations(bench: Bench) -> Table:
    """The LP bound of each cut configuration"""
    yield ["Instance", "Configuration", "Bound", "Gap closed", "Rows", "Seconds"]
    for name in bench.instances(["group1", "fc3"]):
        lp, plan = bench.references(name)
        for key, cuts in CONFIGURATIONS.items():
            outcome = bench.run(name, cuts, 120)
            closed = f"{max((outcome.bound or 0) - lp, 0) / (plan - lp):.1%}"
            rows = number(rows_found(outcome))
            yield [name, key, number(outcome.bound), closed, rows, timed(outcome)]


def compare(bench: Bench, names: list[str], methods: tuple[str, str], seconds: float) -> Table:
    first, second = (method.upper() for method in methods)
    yield ["Instance", "Solver", first, "Gap", second, "Gap", "Gap reduction"]
    for solver in bench.options.solvers:
        for name in bench.instances(names):
            old = bench.run(name, methods[0], seconds, solver)
            new = old if old.bound is None else bench.run(name, methods[1], seconds, solver)
            if old.bound is None or new.bound is None:
                yield [name, solver, number(old.bound), "", number(new.bound), "", ""]
                continue
            cells = [cell for o in (old, new) for cell in (number(o.bound), f"{bench.gap(o):.2%}")]
            yield [name, solver, *cells, f"{1 - bench.gap(new) / max(bench.gap(old), 1e-9):.0%}"]


def formulations(bench: Bench) -> Table:
    """INT against BIN: the bound after 60 s"""
    return compare(bench, ["group1", "fc3"], ("int", "bin"), 60)


def icg(bench: Bench) -> Table:
    """BIN against ICG: the bound after 120 s"""
    return compare(bench, ["group1", "fc3", "fc4"], ("bin", "icg"), 120)


def metric(bench: Bench) -> Table:
    """Two passes of Algorithm 1, then the rounded rows until none is violated"""
    yield ["Instance", "Helper rows", "Bound", "Seconds"]
    for name in bench.instances(["group1", "group2", "group3"]):
        outcome = bench.run(name, "metric", 60)
        helpers = outcome.statistics["lp"].get("families", {}).get("helper", {}).get("rows")
        yield [name, number(helpers), number(outcome.bound), timed(outcome)]


def separation(bench: Bench) -> Table:
    """The SAC-Pack DP against the paper's separation IP, on the arcs of LP (b)'s solution"""
    sys.path.append(str(HERE.parent / "tests"))
    from paper_models import sac_pack_ip

    yield ["Instance", "Points", "DP, ms", "IP, ms", "Ratio", "Greatest difference"]
    for name in bench.instances(["group1", "c52"]):
        instance = bench.read(name)
        job = Job(instance._data, "cbc")
        with silenced():
            recorder = Recorder(Run(instance._data, instance._network), "lp", "cbc")
            loop = CutLoop(Formulation(job), job, recorder)
            loop.converge(["linking"], job.deadline)
            points = loop.lp.arc_points()
            points = points[:: max(1, round(1 / bench.options.scale))]
            started = time.perf_counter()
            by_dp = [_core.cuts.separate_arc(point, 1)[1] for point in points]
            between = time.perf_counter()
            by_ip = [sac_pack_ip(point) for point in points]
            dp, ip = between - started, time.perf_counter() - between
        difference = max(abs(a - b) for a, b in zip(by_dp, by_ip, strict=True))
        times = f"{1000 * dp:.2f}", number(1000 * ip), number(ip / dp)
        yield [name, str(len(points)), *times, f"{difference:.0e}"]


@contextlib.contextmanager
def silenced() -> Iterator[None]:
    """Keeps what a solver in this process prints out of the tables."""
    saved = os.dup(1)
    with Path(os.devnull).open("w") as nowhere:
        os.dup2(nowhere.fileno(), 1)
        try:
            yield
        finally:
            os.dup2(saved, 1)
            os.close(saved)


EXPERIMENTS: dict[str, Callable[[Bench], Table]] = {
    experiment.__name__: experiment
    for experiment in (plain, canad, configurations, separation, metric, formulations, icg)
}


def main() -> None:
    def names(text: str) -> list[str]:
        return text.split(",")

    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("experiments", nargs="*", help=f"default: all of {', '.join(EXPERIMENTS)}")
    parser.add_argument("--data", type=Path, required=True, help="the benchmark instances' folder")
    parser.add_argument("--instances", type=names, help="default: each experiment's own")
    parser.add_argument("--solvers", type=names, default=["cbc"], help="LPs use the first")
    parser.add_argument("--scale", type=float, default=1.0, help="multiplies every time limit")
    parser.add_argument("--threads", type=int, default=1)
    options = parser.parse_args()
    if not (options.data / "canad" / "published.csv").is_file():
        parser.error(f"{options.data} has no canad/published.csv")
    if options.scale <= 0:
        parser.error("--scale must be positive")
    bench = Bench(options)
    unknown = set(options.experiments) - EXPERIMENTS.keys()
    unknown |= set(options.instances or ()) - bench.published.keys() - REFERENCES.keys()
    if unknown:
        parser.error(f"unknown: {', '.join(sorted(unknown))}")
    for name in options.experiments or EXPERIMENTS:
        scale = "" if options.scale == 1 else f" (time limits times {options.scale:g})"
        print(f"\n### {EXPERIMENTS[name].__doc__}{scale}\n", flush=True)
        for index, cells in enumerate(EXPERIMENTS[name](bench)):
            print(f"| {' | '.join(cells)} |", flush=True)
            if index == 0:
                print("|---" * len(cells) + "|", flush=True)


if __name__ == "__main__":
    main()

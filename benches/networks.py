"""Measures the commands on carrier, timed and hub networks, as a user runs them (Linux)."""

from __future__ import annotations

import json
import os
import random
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import mcnd
from harness import TENFOLD, Harness, Record, Table, main, record_of, time_to_pass
from memory import with_peak_memory

CARRIER = {
    "ap25": (13_854, 12_770),
    "ap50": (31_136, 27_469),
    "ap100": (67_754, 56_591),
    "ap200": (152_783, 113_968),
    "us30": (640_915, 615_997),
    "us60": (1_460_009, 1_341_900),
    "us120": (3_211_218, 2_729_111),
    "pacific": (31_793_537, 28_377_380),
    "renault": (389_067, 387_406),
}
"""The best plan and bound known beforehand, as they come with the instances."""

TIMED = tuple(f"timed/{name}" for name in ("fc2", "fc3", "fc3-ltl", "fc4", "fc5", "us30", "us60"))
HUBS = ("hubs/ap25", "hubs/ap50")
EARLY_BOUNDS = {"ap50": 27_345, "us60": 1_317_356}
"""What node potentials alone reach in a minute."""

RULES = {
    "us60-cube": 1_564_340,
    "fc4-cube": 521_233,
    "us60-sd": 1_610_837,
    "us60-spot": 1_627_671,
    "fc4-spot": 543_208,
    "japan": 58_649_971,
    "us60-tree": 1_477_096,
    "us60-fleet": 1_487_087,
}
"""A prototype's plans under loads, next stops and fleets, as they come with the instances."""

MCND = (sys.executable, "-m", "mcnd")


def _command(*arguments: object, interrupt: float | None = None) -> tuple[float, float]:
    """The seconds and peak megabytes of a command; after Ctrl-C, the seconds since then."""
    # A shell makes its background jobs ignore Ctrl-C, and the command would inherit that.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    process = subprocess.Popen(list(map(str, arguments)), stdout=subprocess.DEVNULL)
    if interrupt is not None:
        time.sleep(interrupt)
        process.send_signal(signal.SIGINT)
    started = time.monotonic()
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise AssertionError(f"{arguments} ended with the status {status}")
    return time.monotonic() - started, usage.ru_maxrss / 1024


def _with_every_rule(instance: mcnd.Instance) -> mcnd.Instance:
    """With one next stop everywhere, one fleet, cube, and demand that varies.

    Freight of the mean density fills both limits of a truck at once. A full truck's volume varies
    by a tenth, and a hired one costs half as much again.
    """
    tables, rng = instance.to_tables(), random.Random(1)
    nodes, arcs, commodities = (dict(tables[name]) for name in ("nodes", "arcs", "commodities"))
    truck = max(arcs["capacity"])
    nodes["one_next_stop"] = ["yes"] * len(nodes["id"])
    arcs["fleet"] = ["own"] * len(arcs["capacity"])
    arcs["capacity_2"] = arcs["capacity"]
    arcs["extra_cost"] = [1.5 * price for price in arcs["fixed_cost"]]
    demands = commodities["demand"]
    commodities["demand_2"] = [round(demand * rng.uniform(0.4, 1.6)) for demand in demands]
    commodities["demand_sd"] = [0.1 * (demand * truck) ** 0.5 for demand in demands]
    return mcnd.Instance.from_tables(nodes=nodes, arcs=arcs, commodities=commodities)


def _solve(
    harness: Harness, name: str, seconds: float, options: Sequence[str], interrupt: float | None
) -> Record:
    with tempfile.TemporaryDirectory() as folder:
        saved = Path(folder, "result.json")
        if name == "tenfold":
            source = Path(folder, "instance")
            mcnd.generate(**TENFOLD, promises=True).write(source)
        elif name == "us120-all":
            source = Path(folder, "instance")
            _with_every_rule(harness.read("carrier/us120")).write(source)
        else:
            source = harness.path(name)
        settings = ("--time-limit", seconds, "--threads", harness.options.threads, *options)
        wall, megabytes = _command(
            *MCND, "solve", source, *settings, "--quiet", "--out", saved, interrupt=interrupt
        )
        checking, _ = _command(*MCND, "check", source, saved)
        if harness.options.checker:
            _command(sys.executable, harness.options.checker, source, saved)
        result = json.loads(saved.read_text())
        kept = ("status", "cost", "lower_bound", "gap", "seconds", "bounds", "statistics", "hubs")
        first = next(point["seconds"] for point in result["history"] if point["cost"] is not None)
        measured = {"first_plan": first, "wall": wall, "megabytes": megabytes, "checking": checking}
        return {key: result[key] for key in kept} | measured | {"bytes": saved.stat().st_size}


def solve(
    harness: Harness, name: str, seconds: float = 60, *options: str, interrupt: float | None = None
) -> Record:
    seconds = harness.seconds(seconds)
    key = "-".join(["command", name, f"{seconds:g}", *options, f"{interrupt or ''}"])
    return harness.measure(key, partial(_solve, harness, name, seconds, options, interrupt))


def _figures(run: Record) -> list[str]:
    return [f"{run['cost']:,.0f}", f"{run['lower_bound']:,.0f}", f"{run['gap']:.2%}"]


def carrier(harness: Harness) -> Table:
    yield ["Instance", "Plan", "Bound", "Gap", "Plan against reference", "Bound against reference"]
    for name in harness.chosen(CARRIER):
        run = solve(harness, f"carrier/{name}", 300 if name == "ap200" else 60)
        ratios = zip((run["cost"], run["lower_bound"]), CARRIER[name], strict=True)
        yield [f"`{name}`", *_figures(run), *(f"{own / known - 1:+.2%}" for own, known in ratios)]


def limits(harness: Harness) -> Table:
    yield ["Run", "Plan", "Bound", "Gap", "Ended after", "Peak memory", "`check`"]
    runs = [("us60", 10), ("ap100", 60, "--max-legs", "2"), ("ap100", 60, "--max-legs", "3")]
    for name, seconds, *options in [*runs, ("ap200", 5), ("ap200", 300)]:
        if harness.chosen([name]):
            run = solve(harness, f"carrier/{name}", seconds, *options)
            costs = (
                f"{run['seconds']:.1f} s",
                f"{run['megabytes']:,.0f} MB",
                f"{run['checking']:.1f} s",
            )
            yield [f"`{' '.join([name, *options])}`, {seconds} s", *_figures(run), *costs]


def interrupts(harness: Harness) -> Table:
    yield ["Ctrl-C on `ap200` after", "Gap", "Command ended after"]
    for moment in (8, 25):
        run = solve(harness, "carrier/ap200", 300, interrupt=moment)
        yield [f"{moment} s", f"{run['gap']:.1%}", f"{run['wall']:.1f} s"]


def _bound(harness: Harness, name: str, iterations: int) -> Record:
    instance = harness.read(f"carrier/{name}")
    result = mcnd.bound(instance, iterations=iterations, threads=harness.options.threads)
    return record_of(instance, result, checked=False) | {"count": len(instance.commodity_ids)}


def growth(harness: Harness) -> Table:
    yield ["Instance", "Per iteration", "Peak memory", "Prices per commodity", "Early bound after"]
    for name in harness.chosen(["ap50", "us60", "ap100", "ap200"]):
        work = partial(with_peak_memory, partial(_bound, harness, name, 100))
        run = harness.measure(f"growth-{name}", work)
        early = f"{time_to_pass(run, EARLY_BOUNDS[name]):.2f} s" if name in EARLY_BOUNDS else ""
        prices = run["statistics"]["lagrangian"]["prices"] / run["count"]
        sizes = f"{10 * run['seconds']:.0f} ms", f"{run['megabytes']:,.0f} MB", f"{prices:.0f}"
        yield [f"`{name}`", *sizes, early]


def timed(harness: Harness) -> Table:
    yield ["Instance", "Plan", "Bound", "Gap", "Ended after"]
    for name in harness.chosen([*TIMED, *HUBS, "tenfold"]):
        run = solve(harness, name, 300 if name == "tenfold" else 60)
        yield [f"`{name}`", *_figures(run), f"{run['seconds']:.1f} s"]


def rules(harness: Harness) -> Table:
    yield ["Instance", "Plan", "Bound", "Gap", "Plan against reference"]
    for name in harness.chosen(RULES):
        run = solve(harness, f"rules/{name}")
        yield [f"`{name}`", *_figures(run), f"{run['cost'] / RULES[name] - 1:+.2%}"]


def all_rules(harness: Harness) -> Table:
    yield ["`us120` with every rule", "Plan", "Bound", "Gap", "First plan", "Ended", "Peak memory"]
    for moment in (None, harness.seconds(15)):
        run = solve(harness, "us120-all", interrupt=moment)
        title = "To the limit" if moment is None else f"Ctrl-C after {moment:g} s"
        ended = f"{run['seconds']:.1f} s" if moment is None else f"{run['wall']:.1f} s later"
        first, memory = f"{run['first_plan']:.1f} s", f"{run['megabytes']:,.0f} MB"
        yield [title, *_figures(run), first, ended, memory]


if __name__ == "__main__":
    experiments = (carrier, limits, interrupts, growth, timed, rules, all_rules)
    main(__doc__, {run.__name__: run for run in experiments})

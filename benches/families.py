"""One instance of each family: by time and threads, and beside an earlier release."""

from __future__ import annotations

from functools import partial

import mcnd
from command import Solve, side_by_side, solve
from harness import Harness, Record, Table, main

FAMILIES = ("fc4", "group2", "c50", "carrier/us60", "timed/us30", "hubs/ap50")
LIMITS = (1, 10, 60)
RELEASED = (*FAMILIES, "group1", "c62", "carrier/ap25", "timed/fc4", "shapes/grid")
"""None has a rule that an earlier release lacks."""

ITERATIONS = {"fc4": 3_000, "group2": 700, "c50": 6_000, "carrier/us60": 600, "carrier/ap200": 45}


def scaling(harness: Harness) -> Table:
    """The gap on one thread and on the harness's."""
    yield ["Instance", *(f"{limit} s, {many}" for limit in LIMITS for many in ("one", "two"))]
    names = harness.chosen([*FAMILIES, "rules/us60-spot", "shapes/promises"])
    runs = [Solve(name, limit, threads=1) for limit in LIMITS for name in names]
    alone = dict(zip(runs, side_by_side(harness, runs), strict=True))
    for name in names:
        pairs = [
            (alone[Solve(name, limit, threads=1)], solve(harness, Solve(name, limit)))
            for limit in LIMITS
        ]
        yield [f"`{name}`", *(f"{run['gap']:.2%}" for pair in pairs for run in pair)]


def _ascent(harness: Harness, name: str, threads: int) -> Record:
    result = mcnd.bound(harness.read(name), iterations=ITERATIONS[name], threads=threads)
    return {"seconds": result.seconds}


def ascent(harness: Harness) -> Table:
    """The same iterations on one thread and two, and what Amdahl's law makes of that on 16."""
    yield ["Instance", "Iterations", "One thread", "Two", "Serial share", "Speed-up on 16"]
    for name in harness.chosen(ITERATIONS):
        key = f"ascent-{name.replace('/', '-')}"
        one, two = (
            harness.measure(f"{key}-{count}", partial(_ascent, harness, name, count))["seconds"]
            for count in (1, 2)
        )
        serial = max(0.0, 2 * two / one - 1)
        figures = f"{one:.1f} s", f"{two:.1f} s", f"{serial:.0%}", f"{16 / (1 + 15 * serial):.1f}"
        yield [f"`{name}`", f"{ITERATIONS[name]:,}", *figures]


def release(harness: Harness) -> Table:
    """10 s on one thread, with each seed's two runs at the same time."""
    yield ["Instance", "Earlier gaps", "Gaps", "Earlier peak memory", "Peak memory"]
    for name in harness.chosen(RELEASED):
        runs = [
            Solve(name, 10, threads=1, seed=seed, earlier=earlier)
            for seed in range(harness.options.seeds)
            for earlier in (True, False)
        ]
        records = side_by_side(harness, runs)
        sides = records[::2], records[1::2]
        gaps = [_span(side, "gap", ".2%") for side in sides]
        yield [f"`{name}`", *gaps, *(f"{_span(side, 'megabytes', '.0f')} MB" for side in sides)]


def _span(runs: list[Record], key: str, style: str) -> str:
    return " to ".join(format(end(run[key] for run in runs), style) for end in (min, max))


if __name__ == "__main__":
    main(__doc__, {"scaling": scaling, "ascent": ascent, "release": release})

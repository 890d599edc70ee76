"""Solves thousands of awkward small instances, with HiGHS as the witness."""

from __future__ import annotations

import argparse
import statistics
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

sys.path.append(str(Path(__file__).parents[1] / "tests"))

from differential import duel


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=3_000)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--jobs", type=int, default=2, help="one-thread solves at a time")
    options = parser.parse_args()
    seeds, duels = range(options.first, options.first + options.count), []
    with ProcessPoolExecutor(options.jobs) as pool:
        for own in pool.map(partial(duel, threads=1), seeds, chunksize=5):
            duels.append(own)
            if own.faults or own.seconds > 1:
                print(own, flush=True)
    unproven = [own for own in duels if own.status == "time_limit"]
    seconds = sorted(own.seconds for own in duels)
    print("Statuses:", dict(Counter(own.status for own in duels)))
    print("With a false claim or a rejected result:", sum(bool(own.faults) for own in duels))
    print("Unproven, though HiGHS ended:", sum(own.peer_ended for own in unproven))
    print(
        f"Seconds: median {statistics.median(seconds):.3f}, "
        f"99th percentile {seconds[len(seconds) * 99 // 100]:.2f}, longest {seconds[-1]:.2f}"
    )


if __name__ == "__main__":
    main()

"""Time the whole command `mcnd evaluate` on a plan that comes as a workbook."""

import argparse
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import mcnd


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instance", type=Path)
    parser.add_argument("--plan", type=Path, help="default: that of a short solve")
    parser.add_argument("--runs", type=int, default=3)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        plan = options.plan or Path(folder, "plan.xlsx")
        if not options.plan:
            mcnd.write_workbook(mcnd.solve(mcnd.read(options.instance), time_limit=3), plan)
        command, seconds = [sys.executable, "-m", "mcnd", "evaluate", options.instance, plan], []
        for _ in range(options.runs):
            start = time.perf_counter()
            subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
            seconds.append(time.perf_counter() - start)
    print(f"median {statistics.median(seconds):.2f} s, worst {max(seconds):.2f} s")


if __name__ == "__main__":
    main()

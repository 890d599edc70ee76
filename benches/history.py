"""Time and memory of reading a year of shipments with `--period week`, beside a rate card."""

import argparse
import datetime
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

SITES = 60
READ = """
import resource, sys, time
start = time.perf_counter()
import mcnd
instance = mcnd.read(sys.argv[1], period="week")
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
peak /= 2**20 if sys.platform == "darwin" else 2**10
print(f"{time.perf_counter() - start:.1f} s, {peak:,.0f} MB: {instance}")
"""


def write(folder: Path, rows: int) -> None:
    """As an order system exports it: nine columns, with an id and a time of day on each row."""
    random = np.random.default_rng(1)
    names = [f"Terminal {number}" for number in range(SITES)]
    places = random.uniform((30, -120), (48, -75), (SITES, 2))
    sites = (
        f"{name},{north:.4f},{east:.4f}\n"
        for name, (north, east) in zip(names, places, strict=True)
    )
    (folder / "nodes.csv").write_text("Site,Latitude,Longitude\n" + "".join(sites))
    card = "Truck,Payload (lb),Max cube (ft3),Fixed cost,Cost per mile\n"
    (folder / "trucks.csv").write_text(card + "pup,22000,1800,90,1.6\nvan,44000,3500,150,2.3\n")
    days = [f"{datetime.date(2025, 1, 6) + datetime.timedelta(n):%m/%d/%Y}" for n in range(364)]
    with (folder / "shipments.csv").open("w") as file:
        file.write(
            "Order No,Ship date,Ship from,Ship to,Weight (lb),Cube (ft3),Customer,Status,Note\n"
        )
        highs = (364, 24 * 60, SITES, SITES - 1, 30_000, 4_000, 5_000)
        for first in range(0, rows, 100_000):
            draws = random.integers(0, highs, (min(100_000, rows - first), len(highs))).tolist()
            file.writelines(
                f"SO-{first + n},{days[day]} {minute // 60}:{minute % 60:02},{names[start]},"
                f"{names[(start + 1 + step) % SITES]},{weight / 10},{cube / 10},"
                f"Customer {customer},{'Delivered' if n % 50 else 'Cancelled'},\n"
                for n, (day, minute, start, step, weight, cube, customer) in enumerate(draws)
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, nargs="+", default=[100_000, 1_000_000])
    for rows in parser.parse_args().rows:
        with tempfile.TemporaryDirectory() as folder:
            write(Path(folder), rows)
            size = (Path(folder) / "shipments.csv").stat().st_size / 2**20
            print(f"{rows:,} rows in {size:,.0f} MB: ", end="", flush=True)
            subprocess.run([sys.executable, "-c", READ, folder], check=True)


if __name__ == "__main__":
    main()

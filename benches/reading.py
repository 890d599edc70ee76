"""Time `import mcnd`, and reading and validating an instance many times the size of group 3."""

import argparse
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

import mcnd


def repeated(instance: mcnd.Instance, copies: int) -> mcnd.Instance:
    """Separate copies of a network side by side, so that every table grows alike."""
    named = ("id", "from", "to", "origin", "destination", "commodity", "route")

    def copy(column: str, cell: object, number: int) -> object:
        if column not in named or cell is None:
            return cell
        return ">".join(f"{name}_{number}" for name in str(cell).split(">"))

    tables = {
        name: {
            column: [copy(column, cell, number) for number in range(copies) for cell in cells]
            for column, cells in table.items()
        }
        for name, table in instance.to_tables().items()
    }
    return mcnd.Instance.from_tables(**tables)


def timed(setup: str, statement: str, runs: int) -> str:
    """Each run has a new interpreter."""
    code = f"import time; {setup}; t = time.perf_counter(); {statement}"
    command = [sys.executable, "-c", f"{code}; print(time.perf_counter() - t)"]
    seconds = [float(subprocess.check_output(command)) for _ in range(runs)]
    return f"median {statistics.median(seconds):.2f} s, worst {max(seconds):.2f} s"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--instance", type=Path, help="default: a generated one of group 3")
    parser.add_argument("--copies", type=int, default=10)
    parser.add_argument("--runs", type=int, default=5)
    options = parser.parse_args()
    base = mcnd.read(options.instance) if options.instance else mcnd.generate(3, seed=1)
    instance = repeated(base, options.copies)
    print(instance)
    print("import mcnd:", timed("pass", "import mcnd", options.runs))
    with tempfile.TemporaryDirectory() as folder:
        instance.write(folder)
        print("read and validate:", timed("import mcnd", f"mcnd.read({folder!r})", options.runs))


if __name__ == "__main__":
    main()

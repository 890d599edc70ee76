"""Install the wheel from a folder into a clean environment outside the checkout, and use it.

It is used with no solver, then with HiGHS alone, then with what a plain install brings.
"""

import argparse
import json
import os
import shutil
import subprocess
import tempfile
import venv
import zipfile
from email import message_from_bytes
from pathlib import Path
from typing import Any

EXAMPLES = Path(__file__).resolve().parents[1] / "examples"

WITHOUT_A_SOLVER = [
    "solve regional.xlsx --time-limit 2 --out plan.json --report plan.html --csv plan --quiet",
    "check regional plan.json",
    "inspect regional.xlsx",
    "evaluate regional plan --out same.json --xlsx plan.xlsx",
    "compare plan.json same.json --report changes.html",
    "solve tiny --out tiny.json --quiet",
    "generate made --group 1 --seed 1",
    "bound made --time-limit 1 --out bound.json --quiet",
    "check made bound.json",
    "generate carrier --terminals 5 --promises",
    "export tiny tiny.mps",
]


class Failure(Exception):
    pass


class Trial:
    def __init__(self, folder: Path) -> None:
        shutil.copytree(EXAMPLES, folder, dirs_exist_ok=True)
        venv.create(folder / "env", with_pip=True)
        self.folder = folder
        self.programs = folder / "env" / ("Scripts" if os.name == "nt" else "bin")
        unwanted = ("PYTHONPATH", "VIRTUAL_ENV", "PYTHONDONTWRITEBYTECODE")
        self.variables = {k: v for k, v in os.environ.items() if k not in unwanted}

    def run(self, program: str, *arguments: str) -> None:
        print("$", program, *arguments, flush=True)
        command = [self.programs / program, *arguments]
        if status := subprocess.run(command, cwd=self.folder, env=self.variables).returncode:
            raise Failure(f"{program} {' '.join(arguments)} ended with status {status}")

    def pip(self, *arguments: str) -> None:
        self.run("python", "-m", "pip", "--quiet", "--disable-pip-version-check", *arguments)

    def install(self, *arguments: str) -> None:
        self.pip("install", "--no-compile", *arguments)

    def read(self, name: str) -> Any:
        return json.loads((self.folder / name).read_text(encoding="utf-8"))

    def use_alone(self) -> None:
        for command in WITHOUT_A_SOLVER:
            self.run("mcnd", *command.split())
        if self.read("tiny.json")["cost"] != 450:
            raise Failure("the tiny example's plan is not the best")
        if "<svg" not in (self.folder / "plan.html").read_text(encoding="utf-8"):
            raise Failure("the report has no picture")

    def use_solver(self) -> None:
        """A run outlives its solver, so only a bound from the solver shows that it works."""
        for command, source in [("bound --method lp", "lp"), ("solve --method bin", "mip")]:
            self.run("mcnd", *command.split(), "tiny", "--out", "solver.json", "--quiet")
            result = self.read("solver.json")
            if result["warnings"] or not 0 < result["bounds"].get(source, 0) <= 450:
                raise Failure(f"{command} gave {result['bounds']} and {result['warnings']}")

    def notice_a_dead_solver(self) -> None:
        print("HiGHS is now made to crash, which this check must notice.", flush=True)
        (self.folder / "dead").mkdir()
        (self.folder / "dead" / "highspy.py").write_text("import os; os._exit(70)")
        self.variables["PYTHONPATH"] = str(self.folder / "dead")
        try:
            self.use_solver()
        except Failure:
            return
        finally:
            del self.variables["PYTHONPATH"]
        raise Failure("a dead solver went unnoticed")


def requirements(wheel: Path, lowest: bool) -> tuple[list[str], str]:
    """Those that hold everywhere, and that of HiGHS."""
    with zipfile.ZipFile(wheel) as archive:
        (name,) = (name for name in archive.namelist() if name.endswith(".dist-info/METADATA"))
        lines = message_from_bytes(archive.read(name)).get_all("Requires-Dist", [])
    highs = next(line.partition(";")[0] for line in lines if line.startswith("highspy"))
    wanted = [*(line for line in lines if ";" not in line), highs.strip()]
    *common, highs = (line.replace(">=", "==") if lowest else line for line in wanted)
    return common, highs


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--lowest", action="store_true", help="use the oldest declared versions")
    options = parser.parse_args()
    (wheel,) = options.folder.resolve().glob("mcnd-*-abi3-*.whl")
    common, highs = requirements(wheel, options.lowest)
    with tempfile.TemporaryDirectory() as scratch:
        trial = Trial(Path(scratch))
        trial.install(*common)
        trial.install("--no-deps", str(wheel))
        trial.use_alone()

        trial.install("--no-warn-conflicts", highs, "typing-extensions")
        trial.use_solver()
        trial.notice_a_dead_solver()
        trial.pip("uninstall", "--yes", "highspy")

        trial.install(str(wheel))
        trial.use_solver()
    print(f"{wheel.name} works")


if __name__ == "__main__":
    main()

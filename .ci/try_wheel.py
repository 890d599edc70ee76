"""Install the wheel from a folder into a clean environment outside the checkout, and use it."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

EXAMPLES = Path(__file__).resolve().parents[1] / "examples"

COMMANDS = [
    "solve regional.xlsx --time-limit 3 --out plan.json --report plan.html --csv plan --quiet",
    "check regional plan.json",
    "solve tiny --method icg --out tiny.json --quiet",
    "generate made --group 1 --seed 1",
    "bound made --time-limit 2 --out bound.json --quiet",
    "check made bound.json",
    "export tiny tiny.mps",
]


def main(wheel_folder: Path) -> None:
    (wheel,) = wheel_folder.resolve().glob("mcnd-*-abi3-*.whl")
    environment = {k: v for k, v in os.environ.items() if k not in ("PYTHONPATH", "VIRTUAL_ENV")}
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        shutil.copytree(EXAMPLES, folder, dirs_exist_ok=True)
        venv.create(folder / "env", with_pip=True)
        programs = folder / "env" / ("Scripts" if os.name == "nt" else "bin")

        def run(program: str, *arguments: str) -> None:
            print("$", program, *arguments, flush=True)
            subprocess.run(
                [programs / program, *arguments], cwd=folder, env=environment, check=True
            )

        run("python", "-m", "pip", "install", "--quiet", "--disable-pip-version-check", str(wheel))
        for command in COMMANDS:
            run("mcnd", *command.split())
        assert json.loads((folder / "tiny.json").read_text())["cost"] == 450
        assert "<svg" in (folder / "plan.html").read_text(encoding="utf-8")
    print(f"{wheel.name} works")


if __name__ == "__main__":
    main(Path(sys.argv[1]))

"""Print pip constraints that hold every declared dependency at its oldest version.

gurobipy is left free, since the licence that an old one includes has expired.
"""

import re
import tomllib
from pathlib import Path

project = tomllib.loads(Path("pyproject.toml").read_text(encoding="utf-8"))["project"]
for group in (project["dependencies"], *project["optional-dependencies"].values()):
    for line in group:
        if floor := re.match(r"(?!gurobipy)([\w-]+)(?:\[.*?\])?>=([\d.]+)", line):
            print(f"{floor[1]}=={floor[2]}")

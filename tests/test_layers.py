"""Each layer uses only earlier ones, and no modules import each other in a circle.

Imports inside functions and under `TYPE_CHECKING` count like any other.
"""

import ast
import graphlib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PYTHON_LAYERS = [
    *["_core", "errors", "arguments", "extras", "data", "io", "networks", "checking", "mip"],
    *["solving", "report", "wiring", "moved", "__init__", "cli", "__main__"],
]


def python_imports(package):
    """Each module's imports from the package. The top `__init__` goes by that name."""
    files = {}
    for file in package.rglob("*.py"):
        name = ".".join(file.relative_to(package).with_suffix("").parts)
        files[name.removesuffix(".__init__")] = file

    def owner(dotted):
        name = dotted.partition(".")[2]
        while name and name not in files and name != "_core":
            name = name.rpartition(".")[0]
        return name or "__init__"

    def targets(file):
        for node in ast.walk(ast.parse(file.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                base = file.relative_to(package.parent).parts[: -node.level] if node.level else ()
                module = ".".join(filter(None, [*base, node.module]))
                yield from (f"{module}.{alias.name}" for alias in node.names)

    return {
        name: {owner(target) for target in targets(file) if target.split(".")[0] == package.name}
        for name, file in files.items()
    }


def faults(uses, layers):
    rank = {name: place for place, name in enumerate(layers)}
    found = [f"{name} is in no layer" for name in uses if name.split(".")[0] not in rank]
    for name, others in uses.items():
        own = rank.get(name.split(".")[0], len(rank))
        found += [f"{name} uses {o}" for o in others if rank.get(o.split(".")[0], 0) > own]
    try:
        graphlib.TopologicalSorter({name: uses[name] - {name} for name in uses}).prepare()
    except graphlib.CycleError as error:
        found.append(f"circle of {', '.join(sorted(set(error.args[1])))}")
    return sorted(found)


def write_tree(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return folder


def test_the_python_package_keeps_its_layers():
    assert faults(python_imports(ROOT / "python" / "mcnd"), PYTHON_LAYERS) == []


@pytest.mark.parametrize(
    ("code", "fault"),
    [
        ("def f():\n    from mcnd.io import c", "data.a uses io.c"),
        ("if TYPE_CHECKING:\n    import mcnd.io.c", "data.a uses io.c"),
        ("from ..io.c import name", "data.a uses io.c"),
        ("from mcnd import read", "data.a uses __init__"),
        ("from . import b", "circle of data.a, data.b"),
    ],
)
def test_python_faults_are_seen(code, fault, tmp_path):
    files = {"data/a.py": code, "data/b.py": "import mcnd.data.a", "io/c.py": ""}
    assert faults(python_imports(write_tree(tmp_path / "mcnd", files)), PYTHON_LAYERS) == [fault]

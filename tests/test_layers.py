"""Each layer uses only earlier ones, and no modules import each other in a circle.

Imports inside functions and under `TYPE_CHECKING` count like any other. Rust's unit tests may use
any folder.
"""

import ast
import graphlib
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PYTHON_LAYERS = [
    *["_core", "errors", "arguments", "extras", "data", "io", "networks", "checking", "mip"],
    *["solving", "report", "wiring", "moved", "__init__", "cli", "__main__"],
]
RUST_LAYERS = [
    *["threads", "scatter", "network", "progress", "generate", "knapsack", "mip", "cuts"],
    *["lagrangian", "certificate", "search", "tree", "session", "worksheet", "bindings"],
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


def rust_imports(crate):
    """The modules at the crate's top, and which of them each names in a path."""
    files = [file for file in crate.rglob("*.rs") if file.stem not in ("lib", "testing", "tests")]
    uses = {file.relative_to(crate).parts[0].removesuffix(".rs"): set() for file in files}
    for file in files:
        place = [part for part in file.relative_to(crate).with_suffix("").parts if part != "mod"]
        code = re.sub(r"//.*", "", file.read_text("utf-8"))
        code = re.sub(r"(?ms)^#\[cfg\(test\)\]\s*(pub\S* )?mod \w+ \{.*?^\}", "", code)
        for root in re.finditer(rf"\bcrate::|\b(super::){{{len(place)}}}", code):
            uses[place[0]].update(first_names(code[root.end() :]))
    return uses


def first_names(path):
    """Of `a::x` it is `a`, and of `{a::{x, y}, b}` they are `a` and `b`."""
    depth, expected = 0, True
    for token in re.finditer(r"\w+|[{},]", path):
        depth += {"{": 1, "}": -1}.get(token[0], 0)
        if expected and token[0] not in "{},":
            yield token[0]
        if depth == 0:
            return
        expected = depth == 1 and token[0] in "{,"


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


def test_the_rust_crate_keeps_its_layers():
    assert faults(rust_imports(ROOT / "rust"), RUST_LAYERS) == []


@pytest.mark.parametrize(
    ("code", "found"),
    [
        ("use crate::search::Move;", True),
        ("use crate::{threads::{a, b}, search};", True),
        ("fn f() { super::super::search::run() }", True),
        ("use crate::{threads::{a, search}}; use super::search; // crate::search", False),
        ("#[cfg(test)]\nmod tests {\n    use crate::search;\n}", False),
    ],
)
def test_rust_faults_are_seen(code, found, tmp_path):
    files = {"network/arc.rs": code, "search/mod.rs": "use crate::network;", "threads.rs": ""}
    expected = ["circle of network, search", "network uses search"] * found
    assert faults(rust_imports(write_tree(tmp_path, files)), RUST_LAYERS) == expected

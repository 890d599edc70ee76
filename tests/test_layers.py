"""Each layer uses only earlier ones, and no files or folders use each other in a circle."""

import graphlib
import re
from collections import defaultdict
from pathlib import Path

import pytest
from imports import python_uses, rust_uses

ROOT = Path(__file__).parents[1]
PYTHON_LAYERS = [
    *["_core", "errors", "arguments", "extras", "data", "io", "networks", "checking", "mip"],
    *["solving", "report", "wiring", "moved", "__init__", "cli", "__main__"],
]
RUST_LAYERS = [
    *["threads", "scatter", "memory", "network", "progress", "generate", "knapsack", "mip", "cuts"],
    *["lagrangian", "certificate", "search", "tree", "session", "worksheet", "bindings"],
]


def faults(uses, layers):
    rank = {name: place for place, name in enumerate(layers)}
    found = {f"{name} is in no layer" for name in uses if name.split(".")[0] not in rank}
    for name, others in uses.items():
        own = rank.get(name.split(".")[0], len(rank))
        found |= {f"{name} uses {o}" for o in others if rank.get(o.split(".")[0], 0) > own}
    for depth in range(1, max(name.count(".") for name in uses) + 2):
        graph = defaultdict(set)
        for name, others in uses.items():
            own, *used = (".".join(each.split(".")[:depth]) for each in [name, *others])
            graph[own] |= set(used) - {own}
        try:
            graphlib.TopologicalSorter(graph).prepare()
        except graphlib.CycleError as error:
            found.add(f"circle of {', '.join(sorted(set(error.args[1])))}")
    return sorted(found)


def write_tree(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return folder


def test_the_python_package_keeps_its_layers():
    assert faults(python_uses(ROOT / "python" / "mcnd"), PYTHON_LAYERS) == []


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
    assert faults(python_uses(write_tree(tmp_path / "mcnd", files)), PYTHON_LAYERS) == [fault]


def test_the_rust_crate_keeps_its_layers():
    assert faults(rust_uses(ROOT / "rust"), RUST_LAYERS) == []


@pytest.mark.parametrize(
    ("code", "found"),
    [
        ("use crate::tree::Tree;", ["search.state uses tree"]),
        ("use crate::{threads::{a, b}, tree};", ["search.state uses tree"]),
        ("fn f() { super::super::tree::grow() }", ["search.state uses tree"]),
        ("use super::run::Run;", ["circle of search.run, search.state"]),
        ("use super::Run;", ["circle of search.run, search.state"]),
        ("impl State {\n    fn f() { self.cool() }\n}", ["circle of search.run, search.state"]),
        ("use super::moves::shift::Shift;", ["circle of search.moves, search.state"]),
        ("use crate::{threads::{a, tree}}; // crate::tree", []),
        ("#[cfg(test)]\nmod tests {\n    use crate::tree;\n}", []),
    ],
)
def test_rust_faults_are_seen(code, found, tmp_path):
    files = {
        "search/state.rs": f"struct State;\n{code}",
        "search/mod.rs": "pub use run::Run;",
        "search/run.rs": "use super::state::State;\nimpl State {\n    pub fn cool() {}\n}",
        "search/moves/swap.rs": "use crate::search::state::State;",
        "search/moves/shift.rs": "",
        "threads.rs": "",
        "tree.rs": "",
    }
    assert faults(rust_uses(write_tree(tmp_path, files)), RUST_LAYERS) == found


def test_unsafe_code_only_claims_a_scatter_or_gives_memory_back():
    for file in set(ROOT.glob("rust/**/*.rs")) - {ROOT / "rust" / "scatter.rs"}:
        for block in re.findall(r"\bunsafe\b[^}]*", file.read_text("utf-8")):
            is_trim = file.name == "memory.rs" and block.split()[2:] == ["libc::malloc_trim(0);"]
            assert ".claim(" in block or is_trim, file

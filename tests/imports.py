"""Which source files use which, in Python and in Rust, read from the text alone.

Imports inside functions and under `TYPE_CHECKING` count like any other. Rust's unit tests do not.
"""

import ast
import re
from collections import defaultdict


def python_uses(package):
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


def rust_uses(crate):
    """For each file, those that define what it names, past any `pub use`.

    A call of a method that a file adds to another's type counts too, if it is made on `self` or on
    a value that is named after the type.
    """
    code = {}
    for file in crate.rglob("*.rs"):
        if file.stem not in ("lib", "testing", "tests"):
            place = tuple(p for p in file.relative_to(crate).with_suffix("").parts if p != "mod")
            text = re.sub(r"//.*", "", file.read_text("utf-8"))
            code[place] = re.sub(r"(?ms)^#\[cfg\(test\)\]\s*(pub\S* )?mod \w+ \{.*?^\}", "", text)
    export = r"(?m)^pub\S* use ([^;]*);"
    exports = {
        (*place, name): _absolute(place, path)
        for place, text in code.items()
        for tree in re.findall(export, text)
        for path, name in _paths(tree)
        if len(path) > 1
    }

    def owner(path):
        length = next((n for n in range(len(path), 0, -1) if path[:n] in code), 0)
        return owner(exports[key]) if (key := path[: length + 1]) in exports else path[:length]

    methods, uses = _added_methods(code), {}
    for place, text in code.items():
        text = re.sub(export, "", text)
        children = [other[-1] for other in code if other[:-1] == place]
        roots = "|".join(["crate", "super", "self", *children])
        trees = re.findall(rf"(?<![\w:])((?:{roots})::(?:\w+::)*(?:\{{[^;]*\}}|\w+))", text)
        named = {owner(_absolute(place, path)) for tree in trees for path, _ in _paths(tree)}
        calls = re.findall(r"(\w+)\s*(?:\.|::)(\w+)\(", text)
        called = {methods.get((on.lower(), name)) for on, name in calls}
        for kind in _extended(text):
            called |= {methods.get((kind.lower(), n)) for on, n in calls if on.lower() == "self"}
        uses[".".join(place)] = {".".join(other) for other in named | called if other}
    return uses


def _paths(tree):
    """Of `a::{b, c::d as e}` they are `(a, b)` named `b`, and `(a, c, d)` named `e`."""
    prefixes, path, alias = [()], (), None
    for token in re.findall(r"\bas \w+|\w+|[{},]", tree + ","):
        if token.startswith("as "):
            alias = token[3:]
        elif token == "{":
            prefixes.append(prefixes[-1] + path)
            path = ()
        elif token in ",}":
            if path:
                yield prefixes[-1] + path, alias or path[-1]
            path, alias = (), None
            if token == "}":
                prefixes.pop()
        else:
            path += (token,)


def _absolute(place, path):
    for name in path:
        place = {"crate": (), "super": place[:-1], "self": place}.get(name, (*place, name))
    return place


def _extended(text):
    """The types that a file gives methods, with the text of those."""
    bodies = defaultdict(str)
    for kind, body in re.findall(r"(?ms)^impl(?:<[^{]*?>)? (\w+)(?:<[^{]*>)? \{(.*?)^\}", text):
        bodies[kind] += body
    return bodies


def _added_methods(code):
    return {
        (kind.lower(), name): place
        for place, text in code.items()
        for kind, body in _extended(text).items()
        if not re.search(rf"\b(struct|enum) {kind}\b", text)
        for name in re.findall(r"\bpub\S* fn (\w+)", body)
    }

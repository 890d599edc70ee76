"""What an install brings on each platform, and that the docs and the code say the same."""

import re
import tomllib

import pytest
from mcnd.mip.solvers import OLDEST
from packaging.requirements import Requirement
from samples import EXAMPLES

ROOT = EXAMPLES.parent
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
REQUIRED = [Requirement(line) for line in PROJECT["dependencies"]]


@pytest.mark.parametrize(
    ("python", "system", "machine", "darwin", "solvers"),
    [
        ("3.11", "linux", "x86_64", None, ["mip"]),
        ("3.13", "linux", "aarch64", None, ["mip"]),
        ("3.10", "linux", "x86_64", None, ["highspy"]),
        ("3.12", "linux", "s390x", None, []),
        ("3.11", "win32", "AMD64", None, ["mip"]),
        ("3.10", "win32", "AMD64", None, ["highspy"]),
        ("3.12", "win32", "ARM64", None, ["highspy"]),
        ("3.12", "darwin", "arm64", 24, ["mip", "highspy"]),
        ("3.12", "darwin", "x86_64", 25, ["mip", "highspy"]),
        ("3.10", "darwin", "arm64", 24, ["highspy"]),
        *(("3.12", "darwin", "x86_64", darwin, ["highspy"]) for darwin in range(19, 24)),
    ],
)
def test_each_platform_gets_a_solver_that_installs_there(python, system, machine, darwin, solvers):
    platform = {
        "python_version": python,
        "sys_platform": system,
        "platform_machine": machine,
        "platform_version": f"Darwin Kernel Version {darwin}.1.0: Thu Oct 10" if darwin else "#1",
    }
    brought = [r.name for r in REQUIRED if r.marker and r.marker.evaluate(platform)]
    assert [name for name in brought if name in OLDEST] == solvers


def test_the_light_install_names_everything_but_the_solvers():
    page = (ROOT / "docs" / "install.md").read_text("utf-8")
    (line,) = re.findall(r"^pip install (.*)\npip install --no-deps", page, re.MULTILINE)
    assert sorted(line.split()) == sorted(r.name for r in REQUIRED if not r.marker)


def test_the_adapters_accept_the_declared_versions():
    extras = [Requirement(line) for e in PROJECT["optional-dependencies"].values() for line in e]
    declared = {
        (r.name, s.version) for r in REQUIRED + extras for s in r.specifier if s.operator == ">="
    }
    accepted = {(name, ".".join(map(str, version))) for name, version in OLDEST.items()}
    assert {pair for pair in declared if pair[0] in OLDEST} == accepted

"""The released interface may gain, and never lose."""

import json
import pickle
from pathlib import Path

import mcnd
import pytest
from surface import describe

FOLDER = Path(__file__).parent / "released"
# The default solver is now called "auto". That is CBC wherever CBC is installed, as it had to be.
RELEASED = json.loads(
    (FOLDER / "surface-1.json")
    .read_text()
    .replace("'cbc'", "'auto'")
    .replace('"default": "cbc"', '"default": "auto"')
)


@pytest.fixture(scope="module")
def today():
    return describe()


@pytest.mark.parametrize("part", ["names", "members", "bases"])
def test_no_name_is_lost(part, today):
    lost = {name: set(own) - set(today[part][name]) for name, own in RELEASED[part].items()}
    assert {name: own for name, own in lost.items() if own} == {}


def test_tuples_unpack_as_they_did(today):
    assert today["tuples"] == RELEASED["tuples"]


def test_calls_take_what_they_took(today):
    for name, before in RELEASED["calls"].items():
        # A parameter that was required may gain a default.
        required = {p[0] for p in before if p[2] is None}
        now = [[*p[:2], None] if p[0] in required else p for p in today["calls"][name]]
        positional = [p for p in before if p[1] == "POSITIONAL_OR_KEYWORD"]
        assert now[: len(positional)] == positional, name
        assert [p for p in before if p not in now] == [], name
        added = [p for p in now if p not in before and not p[1].startswith("VAR_")]
        assert [p for p in added if p[2] is None] == [], name


def test_commands_take_what_they_took(today):
    for name, before in RELEASED["commands"].items():
        now = today["commands"][name]
        assert sum(p["required"] for p in now) == sum(p["required"] for p in before), name
        by_flag = {flag: p for p in now for flag in p["flags"]}
        for old in before:
            for flag in old["flags"]:
                assert by_flag[flag]["default"] == old["default"], (name, flag)
                assert set(old["choices"]) <= set(by_flag[flag]["choices"]), (name, flag)


def test_released_pickles_load():
    instance, result, verdict = pickle.loads((FOLDER / "free" / "objects-1.pickle").read_bytes())
    assert instance == mcnd.read(FOLDER / "free")
    assert result.plan.routes == mcnd.Result.load(FOLDER / "free/result-format-1.json").plan.routes
    assert mcnd.check(instance, result).cost == verdict.cost
    assert mcnd.solve(instance, start=result, iterations=0, threads=1).cost == result.cost

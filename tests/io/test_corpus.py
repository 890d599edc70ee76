"""An input that a release read rightly reads the same, whatever headings have been added since."""

import dataclasses
import json
from pathlib import Path

import mcnd
import pytest
from corpus import ODD, inputs, saved

RECORDS = Path(__file__).parents[1] / "released" / "corpus"

MISREAD = {
    1: set(),
    2: {"pallets-on-both-sides", "near-names"},
}
"""By the format of a release's results, the inputs that it got wrong."""


def as_known(instance, release):
    """Without the columns that the release did not know."""
    if release == 1:
        return instance._without_rules()
    rules = dataclasses.replace(instance._data.rules, measures=())
    return dataclasses.replace(instance, _data=dataclasses.replace(instance._data, rules=rules))


@pytest.fixture(scope="module")
def readings(tmp_path_factory):
    folder = tmp_path_factory.mktemp("corpus")
    entries = enumerate(inputs().items())
    return {name: mcnd.inspect(saved(own, folder / str(i))) for i, (name, own) in entries}


def test_no_spare_column_stops_a_run(readings):
    assert {name: own.errors for name, own in readings.items() if own.errors} == {}


@pytest.mark.parametrize("release", MISREAD)
def test_what_a_release_read_reads_the_same(release, readings):
    recorded = json.loads((RECORDS / f"readings-{release}.json").read_text("utf-8"))
    changed = {
        name
        for name, fingerprint in recorded.items()
        if fingerprint and as_known(readings[name].instance, release).fingerprint != fingerprint
    }
    assert changed == MISREAD[release]


@pytest.mark.parametrize("file", sorted(RECORDS.glob("*-format-1.json")), ids=lambda f: f.stem)
def test_results_of_format_1_pass(file, tmp_path):
    instance = mcnd.read(saved(ODD[file.stem.removesuffix("-format-1")], tmp_path / "input"))
    assert mcnd.check(instance, mcnd.Result.load(file)).failures == ()

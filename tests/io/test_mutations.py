"""Whatever is done to a file, reading it gives a valid object or an InputError."""

import contextlib
import dataclasses

import mcnd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from samples import DOW, EXAMPLES, FILES, ROUTE_FILE, write_folder

TOKENS = [
    *(b"", b",", b";", b"\n", b"\r", b'"', b">", b"-", b".", b" ", b"\0", b"\xff\xfe", b"#", b"'"),
    *(b"0", b"7", b"1e308", b"1e-320", b"9" * 30, b"nan", b"Hub", b"K1", b"null", b"[]", b"{}"),
    "²٣".encode(),
]
edit = st.tuples(
    st.integers(0, 10**6),
    st.sampled_from([0, 0, 1, 1, 2, 5, 30]),
    st.sampled_from(TOKENS) | st.binary(max_size=3),
)
edits = st.lists(edit, min_size=1, max_size=3)
seeded = settings(derandomize=True, database=None, deadline=None, max_examples=80)


def mutate(content, changes):
    for position, removed, inserted in changes:
        at = position * 7919 % (len(content) + 1)
        content = content[:at] + inserted + content[at + removed :]
    return content


def read_or_refuse(path):
    try:
        instance = mcnd.read(path)
    except mcnd.InputError as error:
        refusal = str(error)
    else:
        assert instance._network is not None
        assert mcnd.Instance.from_tables(**instance.to_tables()) == instance
        return
    assert all(str(path) in line for line in refusal.splitlines())


@pytest.fixture(scope="module")
def scratch(tmp_path_factory):
    return tmp_path_factory.mktemp("mutations")


@pytest.mark.parametrize("name", FILES)
@seeded
@given(edits)
def test_table(scratch, name, changes):
    folder = write_folder(scratch / "tables")
    (folder / name).write_bytes(mutate(FILES[name].encode(), changes))
    read_or_refuse(folder)


@pytest.mark.parametrize("name", ["small.dow", "routes.csv", "regional.xlsx"])
@seeded
@given(edits)
def test_single_file(scratch, name, changes):
    text = {"small.dow": DOW, "routes.csv": ROUTE_FILE}.get(name)
    content = text.encode() if text else (EXAMPLES / name).read_bytes()
    (scratch / name).write_bytes(mutate(content, changes))
    read_or_refuse(scratch / name)


@pytest.fixture(scope="module")
def solved(scratch):
    instance = mcnd.read(write_folder(scratch / "solved"))
    result = mcnd.solve(instance, threads=1)
    assert result.status == "optimal"
    return instance, dataclasses.replace(result, history=(), statistics={})


@seeded
@given(edits)
def test_result_file(scratch, solved, changes):
    (instance, honest), path = solved, scratch / "result.json"
    honest.save(path)
    path.write_bytes(mutate(path.read_bytes(), changes))
    with contextlib.suppress(mcnd.InputError):
        verdict = mcnd.check(instance, mcnd.Result.load(path))
        assert (verdict.certified_bound or 0) <= honest.cost * (1 + 1e-9)
        assert verdict.cost in (None, pytest.approx(honest.cost))

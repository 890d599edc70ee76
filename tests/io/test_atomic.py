import os
import subprocess
import sys
import tempfile
from pathlib import Path

import mcnd
import pytest
from click.testing import CliRunner
from mcnd.cli import main
from mcnd.io import atomic
from samples import EXAMPLES


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    path = tmp_path / "result.json"
    path.write_text("old")

    def fail_midway():
        with atomic.replacing(path) as scratch:
            scratch.write_text("half")
            raise OSError(28, "No space left on device")

    with pytest.raises(mcnd.InputError, match="cannot be written: No space"):
        fail_midway()
    assert (path.read_text(), list(tmp_path.iterdir())) == ("old", [path])


def test_no_file_of_a_set_changes_if_one_cannot(tmp_path):
    (tmp_path / "a").write_text("old")
    (tmp_path / "b").mkdir()
    with pytest.raises(mcnd.InputError, match="it is a folder"):
        atomic.write_files(tmp_path, {"a": b"new", "b": b"new"})
    assert (tmp_path / "a").read_text() == "old"


@pytest.mark.skipif(os.name != "posix", reason="needs links and modes")
def test_links_and_modes_survive(tmp_path):
    target, link = tmp_path / "target", tmp_path / "link"
    target.touch(0o600)
    link.symlink_to(target)
    atomic.write_text(link, "new")
    assert (link.is_symlink(), target.read_text()) == (True, "new")
    assert target.stat().st_mode & 0o777 == 0o600


def run_command(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


@pytest.mark.skipif(os.name != "posix", reason="needs /dev/stdout")
@pytest.mark.parametrize("mode", ["a", "r+"])
def test_standard_output_is_added_to_in_order(mode, tmp_path):
    log = tmp_path / "run.log"
    log.write_text("earlier\n")
    program = (
        "from mcnd.io import atomic; print('before');"
        "atomic.write_text('/dev/stdout', 'content\\n'); print('after')"
    )
    with log.open(mode) as file:
        file.seek(0, os.SEEK_END)
        subprocess.run([sys.executable, "-c", program], stdout=file, check=True)
    assert log.read_text().split() == ["earlier", "before", "content", "after"]


@pytest.mark.skipif(os.name != "posix", reason="needs /dev/fd")
def test_a_descriptor_for_reading_is_refused(tmp_path):
    (tmp_path / "input").write_text("old")
    with (tmp_path / "input").open() as file, pytest.raises(mcnd.InputError):
        atomic.write_text(f"/dev/fd/{file.fileno()}", "new")
    assert (tmp_path / "input").read_text() == "old"


@pytest.mark.skipif(os.name != "posix", reason="needs links")
@pytest.mark.parametrize("option", [None, "--out", "--report", "--csv", "--start"])
@pytest.mark.parametrize("name", ["loop", "loop/inside"])
def test_a_loop_of_links_is_bad_input(option, name, tmp_path):
    (tmp_path / "loop").symlink_to("loop")
    before = [EXAMPLES / "tiny", option] if option else []
    outcome = run_command("solve", *before, tmp_path / name)
    assert outcome.exit_code == 2
    assert f"{tmp_path / name}: " in outcome.output


@pytest.mark.parametrize(
    ("option", "name", "advice"),
    [
        ("--out", "plan.XLSX", "--xlsx"),
        ("--out", "plan.csv", "--csv"),
        ("--report", "a.pdf", ".html"),
    ],
)
def test_a_name_of_another_format_is_written_with_advice(option, name, advice, tmp_path):
    outcome = run_command("solve", EXAMPLES / "tiny", option, tmp_path / name)
    assert (outcome.exit_code, list(tmp_path.iterdir())) == (0, [tmp_path / name])
    assert advice in outcome.stderr


def test_saving_under_a_name_of_another_format_warns(tmp_path):
    result = mcnd.solve(mcnd.read(EXAMPLES / "tiny"))
    with pytest.warns(UserWarning, match="is JSON, not a workbook"):
        result.save(tmp_path / "plan.xlsx")


def test_a_table_that_is_open_in_excel_is_refused_before_the_solve(tmp_path, monkeypatch):
    (tmp_path / "loads.csv").write_text("old")
    unlocked = Path.open

    def as_on_windows(path, mode="r", *rest, **options):
        if path.name == "loads.csv" and mode not in ("r", "rb"):
            raise PermissionError(13, "Permission denied")
        return unlocked(path, mode, *rest, **options)

    monkeypatch.setattr(Path, "open", as_on_windows)
    monkeypatch.setattr(mcnd, "solve", lambda *_, **__: pytest.fail("the solve began"))
    outcome = run_command("solve", EXAMPLES / "tiny", "--csv", tmp_path)
    assert outcome.exit_code == 2
    assert "loads.csv: cannot be written: it is locked" in outcome.output


def test_a_result_outlives_an_output_that_fails_after_the_solve(tmp_path, monkeypatch):
    solve = mcnd.solve

    def solve_and_block(*arguments, **settings):
        (tmp_path / "routes.csv").mkdir()
        return solve(*arguments, **settings)

    monkeypatch.setattr(mcnd, "solve", solve_and_block)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    outcome = run_command("solve", EXAMPLES / "tiny", "--csv", tmp_path)
    (kept,) = tmp_path.glob("*/result.json")
    assert (outcome.exit_code, mcnd.Result.load(kept).cost) == (2, 450)
    assert str(kept) in outcome.output

import json
import os
import signal
import subprocess
import sys

import mcnd
import pytest
from click.testing import CliRunner
from mcnd.cli import main
from samples import EXAMPLES, FILES, line, write_folder

TINY, REGIONAL = EXAMPLES / "tiny", EXAMPLES / "regional"


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def invoke(*arguments, status=0):
        outcome = CliRunner().invoke(main, [*map(str, arguments)], catch_exceptions=False)
        assert outcome.exit_code == status, outcome.output
        return outcome

    return invoke


def test_solve_then_check_then_restart(run, tmp_path):
    solved = run("solve", TINY, "--out", "r.json", "--report", "r.html", "--csv", "plan")
    assert "Cost         450.00" in solved.stdout
    assert {file.name for file in tmp_path.rglob("*.*")} == {
        *("r.json", "r.html", "routes.csv", "loads.csv")
    }
    assert "Check passed" in run("check", TINY, "r.json").stdout
    assert "another instance" in run("check", REGIONAL, "r.json", status=1).stdout
    assert run("solve", TINY, "--start", "r.json", "--out", "r.json", "--quiet").stderr == ""


def test_limits_are_recorded_and_checked(run, tmp_path):
    limits = ("--max-legs", 2, "--max-detour", 0.2)
    solved = run("solve", REGIONAL, *limits, "--time-limit", 0.5, "--out", "r.json")
    covered = "any route with at most 2 legs and at most 20% longer than the shortest"
    assert covered in solved.stdout
    assert "bound" in solved.stderr
    file = json.loads((tmp_path / "r.json").read_text())
    assert file["route_set"]["description"] == covered
    assert max(len(route["nodes"]) for route in file["routes"]) <= 3
    assert covered in run("check", REGIONAL, "r.json").stdout
    run("check", REGIONAL, "r.json", "--max-legs", 3, status=1)


def test_generate_bound_export(run, tmp_path):
    size = ("--vendors", 3, "--fcs", 2, "--destinations", 2)
    run("generate", "made", *size)
    run("generate", "made", *size)
    assert "--force" in run("generate", "made", *size, "--seed", 1, status=2).stderr
    run("bound", "made", "--method", "lp", "--cuts", "sac-pack", "--out", "b.json")
    assert mcnd.Result.load(tmp_path / "b.json").lower_bound > 0
    run("export", "made", "model.mps", "--blocks", "--time-limit", 2)
    assert "ENDATA" in (tmp_path / "model.mps").read_text()


def test_infeasible_is_status_1(run):
    mcnd.Instance.from_tables(**line(demands=[11], max_units=[1, 1])).write("narrow")
    assert "K1" in run("solve", "narrow", "--out", "r.json", "--report", "r.html", status=1).stdout
    assert "Infeasibility is confirmed" in run("check", "narrow", "r.json").stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("solve absent", "no such file"),
        ("solve bad", "arcs.csv, row 3: fixed_cost"),
        ("solve good --time-limit -1", "time"),
        ("solve good --method magic", "--method"),
        ("solve good --start absent.json", "no such file"),
        ("bound good --method lp --cuts magic", "magic"),
        ("check good good/arcs.csv", "not valid JSON"),
        ("generate made", "give either a group"),
        ("export good model.txt", "mps"),
    ],
)
def test_bad_input_is_status_2(arguments, message, run, tmp_path):
    write_folder(tmp_path / "good")
    write_folder(tmp_path / "bad", arcs=FILES["arcs.csv"].replace("900", "x"))
    outcome = run(*arguments.split(), status=2)
    assert (message in outcome.stderr, outcome.stdout) == (True, "")


@pytest.mark.parametrize(
    "outputs",
    [
        "--out absent/r.json",
        "--report good",
        "--csv good/arcs.csv/plan",
        "--out good/arcs.csv",
        "--out same --report same",
    ],
)
def test_a_bad_output_is_refused_before_the_solve(outputs, run, tmp_path, monkeypatch):
    write_folder(tmp_path / "good")
    monkeypatch.setattr(mcnd, "solve", lambda *_, **__: pytest.fail("the solve began"))
    run("solve", "good", *outputs.split(), status=2)


@pytest.mark.skipif(os.name != "posix", reason="sends a signal")
def test_ctrl_c_keeps_the_plan(tmp_path):
    instance, out = mcnd.generate(2), tmp_path / "r.json"
    instance.write(tmp_path)
    command = [sys.executable, "-m", "mcnd", "solve", tmp_path, "--out", out, "--threads", "1"]
    with subprocess.Popen(
        command,
        stderr=subprocess.PIPE,
        text=True,
        # A background job starts with the signal ignored.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        next(text for text in process.stderr if "%" in text)
        process.send_signal(signal.SIGINT)
        assert process.wait(30) == 0
    result = mcnd.Result.load(out)
    assert result.status == "interrupted"
    assert mcnd.check(instance, result)


def test_evaluate_start_and_compare(run, tmp_path):
    write_folder(tmp_path / "good")
    rows = "commodity,route\nK1,Köln>Zürich\nK2,direct\n"
    (tmp_path / "today.csv").write_text(rows, "utf-8")
    partial = run("evaluate", "good", "today.csv", "--report", "a.html", status=1).stdout
    assert "3,900.75" in partial
    assert "missing shipment: 'K3'" in partial
    (tmp_path / "today.csv").write_text(rows + "K3,direct\n", "utf-8")
    run("evaluate", "good", "today.csv", "--out", "a.json")
    run("evaluate", "good", "a.json", "--out", "a.json", status=2)
    solved = run("solve", "good", "--start", "today.csv", "--out", "b.json", "--xlsx", "b.xlsx")
    assert "67.49 (1.60%) against the start" in solved.stdout
    assert "4,143.26" in run("evaluate", "good", "b.xlsx").stdout
    assert "67.49 less" in run("compare", "a.json", "b.json", "--csv", "changes").stdout
    assert len(list(tmp_path.glob("changes/*_changes.csv"))) == 4
    run("compare", "a.json", "today.csv", status=2)
    run("check", "good", "a.json", "--strict")


def test_the_code_page_holds_for_the_plan_too(run, tmp_path):
    mcnd.Instance.from_tables(**line(names=["Łódź", "Brno"])).write("net")
    (tmp_path / "today.csv").write_text("commodity,route\nK1,Łódź>Brno\n", "cp1250")
    run("evaluate", "net", "today.csv", "--encoding", "cp1250")
    solved = run("solve", "net", "--start", "today.csv", "--encoding", "cp1250")
    assert "1 of its 1 route kept" in solved.stdout

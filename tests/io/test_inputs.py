"""No output replaces a file that the run read."""

import os
import pickle
from pathlib import Path

import mcnd
import pytest
from click.testing import CliRunner
from mcnd.cli import main

FILES = {
    "net/lanes.csv": "from,to,capacity,fixed_cost\nA,H,20,300\nH,B,20,200\n",
    "net/shipments.csv": "id,origin,destination,demand\nK,A,B,7\n",
    "net/loads.csv": "id,origin,destination,demand\nK,A,B,9\n",
    "net/hubs.csv": "id,handling_cost\nH,2\n",
    "plan/routes.csv": "commodity,route,remark\nK,A>H>B,keep me\n",
}


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(text)
    result = mcnd.evaluate(mcnd.read("net"), "plan")
    result.save("r.json")
    mcnd.write_workbook(result, "plan.xlsx")


def contents():
    return {file: file.read_bytes() for file in Path().rglob("*") if file.is_file()}


def run(arguments):
    return CliRunner().invoke(main, arguments.split(), catch_exceptions=False)


def assert_refused(arguments, name):
    before = contents()
    outcome = run(arguments)
    assert (outcome.exit_code, outcome.stdout, contents()) == (2, "", before)
    assert f"{name}: this would overwrite" in outcome.stderr


@pytest.mark.parametrize(
    ("arguments", "name"),
    [
        ("solve net --table nodes=hubs.csv --csv net --out new.json", "hubs.csv"),
        ("solve net --table commodities=loads.csv --csv plan/../net", "loads.csv"),
        ("solve net --start plan --csv plan", "routes.csv"),
        ("solve net --start plan/routes.csv --out plan/routes.csv", "routes.csv"),
        ("solve net --start plan.xlsx --xlsx plan.xlsx", "plan.xlsx"),
        ("solve net --start r.json --report r.json", "r.json"),
        ("solve net --csv net --out net/routes.csv", "routes.csv"),
        ("evaluate net r.json --table nodes=hubs.csv --csv net", "hubs.csv"),
        ("evaluate net plan --report plan/routes.csv", "routes.csv"),
        ("bound net --table nodes=hubs.csv --out net/hubs.csv", "hubs.csv"),
        ("compare r.json r.json --report r.json", "r.json"),
    ],
)
def test_a_command_refuses_before_it_runs(arguments, name):
    assert_refused(arguments, name)


@pytest.mark.skipif(os.name != "posix", reason="makes links")
@pytest.mark.parametrize("link", [Path.symlink_to, Path.hardlink_to])
def test_links_are_seen_through(link):
    Path("out").mkdir()
    for name, target in [("out/loads.csv", "net/lanes.csv"), ("m.lp", "net/lanes.csv")]:
        link(Path(name), Path(target).absolute())
    link(Path("out/hub_changes.csv"), Path("r.json").absolute())
    assert_refused("solve net --csv out", "loads.csv")
    assert_refused("export net m.lp", "m.lp")
    assert_refused("compare r.json r.json --csv out", "hub_changes.csv")
    with pytest.raises(mcnd.InputError, match=r"overwrite an input \(.*lanes.csv\)"):
        mcnd.export(mcnd.read("net"), "m.lp")


def test_calls_refuse_too_wherever_the_values_have_been(monkeypatch):
    instance = mcnd.limit_routes(mcnd.read("net", tables={"nodes": "hubs.csv"}), max_legs=2)
    instance = pickle.loads(pickle.dumps(instance))
    solved = pickle.loads(pickle.dumps(mcnd.solve(instance, start="plan.xlsx", iterations=0)))
    evaluated, comparison = mcnd.evaluate(instance, "r.json"), mcnd.compare("r.json", solved)
    before = contents()
    with monkeypatch.context() as elsewhere:
        elsewhere.chdir("net")
        for write in [
            lambda: solved.plan.write_csv("."),
            lambda: solved.save("lanes.csv"),
            lambda: mcnd.write_workbook(solved, "../plan.xlsx"),
            lambda: mcnd.write_report(instance, solved, "hubs.csv"),
            lambda: evaluated.save("../r.json"),
            lambda: comparison.write_report("../r.json"),
        ]:
            with pytest.raises(mcnd.InputError, match="would overwrite an input"):
                write()
    assert contents() == before


def test_what_loses_nothing_is_written():
    Path("net/hubs.csv").write_text(places := "id,latitude,longitude\nH,50,8\n")
    for _ in range(2):
        outcome = run("solve net --table nodes=hubs.csv --csv net --start r.json --out r.json")
        assert outcome.exit_code == 0
    assert Path("net/hubs.csv").read_text() == places
    mcnd.Result.load("r.json").save("r.json")
    mcnd.read("net").write("net", overwrite=True)
    assert mcnd.check(mcnd.read("net"), mcnd.Result.load("r.json")).cost == 500


def test_a_run_without_a_plan_leaves_its_start():
    Path("net/lanes.csv").write_text("from,to,capacity,fixed_cost,max_units\nA,B,5,300,1\n")
    before = Path("r.json").read_bytes()
    outcome = run("solve net --start r.json --out r.json")
    assert ("infeasible" in outcome.stdout, Path("r.json").read_bytes()) == (True, before)
    assert "r.json: this would overwrite an input" in outcome.stderr


def test_only_a_workbook_needs_its_suffix():
    assert run("solve net --out r.csv").exit_code == 0
    assert mcnd.evaluate(mcnd.read("net"), "r.csv").cost == 500
    assert run("solve net --xlsx plan.csv").exit_code == 2

"""Files that a release wrote open whole in every later one. Never rewrite those in released/."""

from pathlib import Path

import mcnd
import pytest


@pytest.mark.parametrize("name", ["listed", "free"])
def test_format_1_results_load_check_and_serve_as_starts(name):
    folder = Path(__file__).parent / "released" / name
    instance, result = mcnd.read(folder), mcnd.Result.load(folder / "result-format-1.json")
    verdict = mcnd.check(instance, result)
    assert verdict.failures == ()
    assert verdict.cost == pytest.approx(15_603.39)
    assert verdict.certified_bound == pytest.approx(result.lower_bound)
    assert mcnd.solve(instance, start=result, iterations=0).plan == result.plan


@pytest.mark.parametrize("name", ["result-format-2.json", "packed-format-2.json"])
def test_format_2_results_load_check_and_serve_as_starts(name):
    folder = Path(__file__).parent / "released" / "rules"
    instance, result = mcnd.read(folder), mcnd.Result.load(folder / name)
    verdict = mcnd.check(instance, result)
    assert verdict.failures == ()
    assert verdict.cost == pytest.approx(result.cost)
    assert verdict.certified_bound == pytest.approx(result.lower_bound)
    assert result.plan.hubs
    assert result.certificate["rungs"]["arcs"]
    assert mcnd.solve(instance, start=result, iterations=0).cost <= result.cost


def test_cuts_and_prices_in_byte_planes_check():
    folder = Path(__file__).parent / "released" / "grid"
    result = mcnd.Result.load(folder / "cuts-format-3.json")
    verdict = mcnd.check(mcnd.read(folder), result)
    assert verdict.failures == ()
    assert verdict.certified_bound == pytest.approx(result.bounds["lagrangian"])
    assert result.certificate["cuts"]
    assert result.certificate["prices"]["value_planes"]


def test_format_3_results_load_check_and_serve_as_starts():
    folder = Path(__file__).parent / "released" / "loads"
    instance, result = mcnd.read(folder), mcnd.Result.load(folder / "result-format-3.json")
    verdict = mcnd.check(instance, result)
    assert verdict.failures == ()
    assert verdict.cost == pytest.approx(result.cost)
    assert verdict.certified_bound == pytest.approx(result.bounds["lagrangian"])
    assert min(result.plan.cost_by_kind[kind] for kind in ("extras", "empties")) > 0
    assert {lane.filled_by for lane in result.plan.lanes} >= {1, 2}
    assert any(result.certificate["fleet_prices"])
    assert any(result.certificate["arc_sets"]["measures"])
    assert mcnd.solve(instance, start=result, iterations=0).cost <= result.cost * (1 + 1e-12)

from dataclasses import replace

import mcnd
import numpy as np
import pytest
from matplotlib.figure import Figure
from mcnd.report import land
from mcnd.report.layout import node_positions
from mcnd.report.summary import plain_words
from planning import carrier
from samples import COST, ROUTES, line, result_of, write_folder


def test_plots_show_the_results_numbers(tmp_path):
    instance = mcnd.read(write_folder(tmp_path))
    result = result_of(instance, ROUTES, {"lp": 3000.0})
    lanes = mcnd.plot_network(instance, result).axes[0].collections[0]
    assert sorted(lanes.get_array().round()) == [37, 63, 100]
    steps = mcnd.plot_progress(result).axes[0].lines
    assert [step.get_ydata()[-1] for step in steps] == pytest.approx([COST, 3000])
    ax = Figure().add_subplot()
    assert mcnd.plot_costs(instance, result, ax) is ax.figure
    *parts, total, _ = (bar.get_width() for bar in ax.patches)
    assert (sum(parts), total) == pytest.approx((COST, COST))


def test_the_land_lies_under_the_nodes_that_are_on_it(tmp_path):
    if not land.is_available():
        pytest.skip("the extra maps is not installed")
    instance, result = carrier(tmp_path)
    ax = mcnd.plot_network(instance, result).axes[0]
    (shape,) = (patch.get_path() for patch in ax.patches if patch.get_gid() == "land")
    points, projection = node_positions(instance)
    at_sea = projection.place(np.array([35.0]), np.array([-70.0]))
    assert shape.contains_points([*points[:2], *at_sea]).tolist() == [True, True, False]
    assert np.ptp(ax.get_ylim()) < 12


def test_the_wrong_instance_is_refused():
    one, other = (mcnd.Instance.from_tables(**line(demands=[demand])) for demand in (1, 2))
    with pytest.raises(mcnd.InputError, match="not made for"):
        mcnd.plot_network(other, result_of(one, [[0, 1]]))


def test_an_empty_instance_has_a_report(tmp_path):
    instance = mcnd.Instance.from_tables({}, {})
    mcnd.write_report(instance, result_of(instance, []), tmp_path / "empty.html")
    assert "This plan costs 0.00" in (tmp_path / "empty.html").read_text("utf-8")


def test_without_coordinates_the_layout_recovers_the_geography():
    instance = mcnd.generate(1, seed=1)
    tables = instance.to_tables()
    del tables["nodes"]
    true, on_map = node_positions(instance)
    guessed, also_on_map = node_positions(mcnd.Instance.from_tables(**tables))
    spans = [np.linalg.norm(p[:, None] - p, axis=2).ravel() for p in (true, guessed)]
    assert (bool(on_map), bool(also_on_map)) == (True, False)
    assert np.corrcoef(*spans)[0, 1] > 0.8


def test_a_node_is_sized_by_the_volume_that_it_transfers():
    tables = line(demands=[3, 5], names=list("ABCD"))
    tables["commodities"]["origin"][1] = "B"
    instance = mcnd.Instance.from_tables(**tables)
    hubs = mcnd.plot_network(instance, result_of(instance, [[0, 1, 2], [1, 2]])).axes[0]
    plain, (large, small) = hubs.collections[1].get_sizes()[0], hubs.collections[-1].get_sizes()
    assert (small - plain) / (large - plain) == pytest.approx(3 / 8)


def test_an_optimal_result_says_so():
    instance = mcnd.Instance.from_tables(**line(fixed_cost=[5000, 5000]))
    result = result_of(instance, [[0, 1]], {"mip": 10000 - 0.008374})
    assert "It is optimal" in plain_words(replace(result, status="optimal"))
    wide = replace(result, status="optimal", lower_bound=9900, gap=0.01)
    assert "could save at most 100.00" in plain_words(wide)

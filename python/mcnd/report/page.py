"""The pages of a result and of a comparison: each one HTML file that needs no network."""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING, Any

from mcnd import _core
from mcnd.data.comparison import Comparison
from mcnd.data.instance import Instance
from mcnd.data.result import Result
from mcnd.data.wording import counted, money, percent
from mcnd.io import atomic, inputs
from mcnd.io.suffixes import mismatch
from mcnd.report import changes, land, maps, page_tables, plots, summary
from mcnd.report.saving import shipping_direct

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def write_report(instance: Instance, result: Result, path: atomic.PathLike) -> None:
    """Write a self-contained page: the figures in words, a map, plots and searchable tables."""
    instance, plan = plots.require_same_instance(instance, result), result.plan
    inputs.spare(instance._inputs + result._inputs, path)
    figures = {"network": maps.plot_network(instance, result)}
    if result.history:
        figures["progress"] = plots.plot_progress(result)
    if plan and plan.costs:
        figures["costs"] = plots.plot_costs(instance, result)
    drawn, empties = maps.drawn_lanes(plan), maps.drawn_empties(plan)
    places = page_tables.Places(drawn, empties)
    tips = [page_tables.lane_tip(lane, plan) for lane in drawn] if plan else []
    _write(
        path,
        "report.html",
        figures,
        page_tables.of_result(result, places),
        [*tips, *map(page_tables.empty_tip, empties)],
        page_tables.trees(plan, places) if plan else [],
        instance=instance,
        result=result,
        words=summary.plain_words(result),
        details=dict(summary.instance_rows(instance) + summary.result_rows(result)).items(),
        baseline=plan and result.feasible and shipping_direct(instance, plan),
        lacks_land=bool(result.places) and not land.is_available(),
        saving=summary.saving(result),
        undrawn=len(drawn) == maps.MAX_DRAWN_LANES,
    )


def write_comparison(comparison: Comparison, path: atomic.PathLike) -> None:
    inputs.spare(comparison.a._inputs + comparison.b._inputs, path)
    drawn = maps.drawn_changes(comparison)
    _write(
        path,
        "comparison.html",
        {"network": maps.plot_changes(comparison)},
        page_tables.of_comparison(comparison, drawn)
        if comparison.a.plan and comparison.b.plan
        else {},
        [*map(page_tables.change_tip, drawn)],
        [],
        comparison=comparison,
        words=changes.plain_words(comparison),
        details=changes.rows(comparison),
        labels=summary.COST_LABELS,
        undrawn=len(comparison.lanes) > len(drawn),
    )


def _write(
    path: atomic.PathLike,
    template: str,
    figures: dict[str, Figure],
    tables: dict[str, page_tables.Table],
    tips: list[str],
    trees: list[tuple[str, str, list[int]]],
    **values: Any,
) -> None:
    import jinja2

    from mcnd.report.figure import as_svg

    if problem := mismatch(path, ".html"):
        warnings.warn(problem, stacklevel=3)
    loader = jinja2.PackageLoader("mcnd.report", "templates")
    pages = jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined)
    pages.filters.update(money=money, percent=percent, counted=counted, signed=changes.signed)
    pages.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    page = pages.get_template(template).render(
        figures={name: as_svg(figure) for name, figure in figures.items()},
        tables=tables,
        data={
            "tables": {name: table.rows for name, table in tables.items()},
            "tips": tips,
            "trees": trees,
        },
        has_trees=bool(trees),
        max_drawn=maps.MAX_DRAWN_LANES,
        version=_core.__version__,
        **values,
    )
    atomic.write_text(path, page)

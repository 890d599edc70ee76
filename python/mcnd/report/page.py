"""The report: one HTML file that needs no network."""

from __future__ import annotations

from typing import Any

from mcnd import _core
from mcnd.data.instance import Instance
from mcnd.data.plan import Plan
from mcnd.data.result import Result
from mcnd.io import atomic
from mcnd.networks.routing import limited_as
from mcnd.report import plots, summary
from mcnd.report.saving import shipping_direct


def write_report(instance: Instance, result: Result, path: atomic.PathLike) -> None:
    """Write a self-contained page: the figures in words, a map, plots and searchable tables."""
    import jinja2

    from mcnd.report.figure import as_svg

    instance, plan = limited_as(instance, result.route_set), result.plan
    figures = {"network": plots.plot_network(instance, result)}
    if result.history:
        figures["progress"] = plots.plot_progress(result)
    if plan and plan.costs:
        figures["costs"] = plots.plot_costs(instance, result)
    loader = jinja2.PackageLoader("mcnd.report", "templates")
    pages = jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined)
    pages.filters.update(money=summary.money, percent=summary.percent, counted=summary.counted)
    pages.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    page = pages.get_template("report.html").render(
        instance=instance,
        result=result,
        words=summary.plain_words(result),
        details=summary.instance_rows(instance) + summary.result_rows(result),
        baseline=plan and shipping_direct(instance, plan),
        figures={name: as_svg(figure) for name, figure in figures.items()},
        tables=plan and _tables(plan),
        max_drawn=plots.MAX_DRAWN_LANES,
        version=_core.__version__,
    )
    atomic.write_text(path, page)


def _tables(plan: Plan) -> dict[str, Any]:
    """Rows for the page's script. The last cell lists the row's lanes by their place on the map."""
    drawn = {lane.id: place for place, lane in enumerate(plots.drawn_lanes(plan))}

    def places(*arc_ids: str) -> list[int]:
        return [drawn[arc] for arc in arc_ids if arc in drawn]

    lanes = sorted(plan.lanes, key=lambda lane: -(lane.cost or 0))
    return {
        "lanes": [
            [x.origin, x.destination, x.id, x.units, x.load, x.fill, x.cost, places(x.id)]
            for x in lanes
        ],
        "routes": [
            [
                route.commodity,
                " → ".join(route.nodes),
                "direct" if route.direct else summary.counted(len(route.arc_ids), "leg"),
                route.demand,
                places(*route.arc_ids),
            ]
            for route in plan.routes
        ],
    }

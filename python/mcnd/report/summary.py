"""Instances and results in words, for the terminal, notebooks and the page alike."""

from __future__ import annotations

import html
import math
from collections.abc import Sequence

import numpy as np

from mcnd.data.instance import Instance
from mcnd.data.result import Result

Rows = list[tuple[str, str]]

_STATUS = {
    "optimal": "the requested gap is met",
    "converged": "the bound can gain no more",
    "time_limit": "stopped at the time limit",
    "interrupted": "stopped on request",
    "infeasible": "proved to have no plan",
}
_SOURCE = {
    "lagrangian": "the Lagrangian decomposition",
    "branching": "branching",
    "lp": "the LP solver",
    "mip": "the MIP solver",
}


def money(value: float | None) -> str:
    if value is None:
        return "-"
    return f"{value:,.2f}" if value == 0 or abs(value) >= 1 else f"{value:.4g}"


def percent(fraction: float | None) -> str:
    if fraction is None:
        return "-"
    return "<0.01%" if 1e-9 < fraction < 1e-4 else f"{abs(fraction):.2%}"


def counted(count: int, singular: str, plural: str | None = None) -> str:
    return f"{count:,} {singular if count == 1 else plural or singular + 's'}"


def one_line(instance: Instance) -> str:
    parts = [
        counted(len(instance.node_ids), "node"),
        counted(len(instance.arc_ids), "arc"),
        counted(len(instance.commodity_ids), "commodity", "commodities"),
        "any route" if instance.path_count is None else counted(instance.path_count, "path"),
    ]
    return f"{instance.name}: {', '.join(parts)}"


def instance_rows(instance: Instance) -> Rows:
    data = instance._data
    return [
        ("Instance", one_line(instance)),
        ("Volume", f"{int(data.demand.sum()) / data.volume_scale:,.15g}"),
        ("Transfer nodes", f"{data.transfer.sum():,}"),
        ("Direct options", f"{np.isfinite(data.direct_cost).sum():,}"),
    ]


def result_rows(result: Result) -> Rows:
    rows = [("Status", f"{result.status} ({_STATUS[result.status]})")]
    if result.infeasibility:
        rows.append(("Reason", result.infeasibility))
    if result.cost is not None:
        rows.append(("Cost", money(result.cost)))
    if result.lower_bound is not None:
        rows.append(("Lower bound", money(result.lower_bound) + _bound_origin(result)))
    if result.gap is not None:
        rows.append(("Gap", percent(result.gap)))
    if result.route_set is not None:
        rows.append(("Covers", str(result.route_set)))
    if plan := result.plan:
        units = sum(lane.units for lane in plan.lanes)
        direct = sum(route.direct for route in plan.routes)
        text = f"{counted(units, 'truck')} on {counted(len(plan.lanes), 'lane')}"
        if (fill := mean_fill(result)) is not None:
            text += f", {fill:.0%} full"
        rows.append(("Plan", f"{text}; {direct:,} of {len(plan.routes):,} commodities go direct"))
    if result.seconds is not None:
        rows.append(("Time", f"{result.seconds:.1f} s"))
    return rows


def mean_fill(result: Result) -> float | None:
    """The share of all trucks' room that is used."""
    lanes = result.plan.lanes if result.plan else ()
    room = math.fsum(lane.units * (lane.capacity or 0) for lane in lanes)
    return math.fsum(lane.load for lane in lanes) / room if room else None


def _bound_origin(result: Result) -> str:
    if (source := result.bound_source) is None:
        return ""
    certified = result.bounds.get("lagrangian") if result.certificate else None
    if certified is not None and certified == result.lower_bound:
        return " (with a certificate)"
    rest = "" if certified is None else f"; {money(certified)} has a certificate"
    return f" (from {_SOURCE.get(source, source)}{rest})"


def plain_words(result: Result) -> str:
    cost, bound, routes = result.cost, result.lower_bound, result.route_set or "the allowed routes"
    if result.status == "infeasible":
        return f"No plan using {routes} can carry every shipment."
    found = "This run has no plan." if cost is None else f"This plan costs {money(cost)}."
    if bound is None:
        return f"{found} No lower bound was proved."
    if cost is not None and money(cost) == money(bound):
        return f"{found} It is optimal: no plan using {routes} costs less."
    proved = f"{found} No plan using {routes} can cost less than {money(bound)}"
    if cost is None:
        return f"{proved}."
    saving = f"{money(cost - bound)} ({percent(result.gap)})"
    return f"{proved}, so a better one could save at most {saving}."


def as_text(rows: Rows) -> str:
    width = max(len(label) for label, _ in rows)
    return "\n".join(f"{label:<{width}}  {value}" for label, value in rows)


def as_html(rows: Rows, warnings: Sequence[str] = ()) -> str:
    left = 'style="text-align:left"'
    lines = [
        f"<tr><th {left}>{html.escape(label)}</th><td {left}>{html.escape(value)}</td></tr>"
        for label, value in [*rows, *(("Warning", warning) for warning in warnings)]
    ]
    # These classes keep a notebook from reading dollar signs as mathematics.
    return f'<table class="tex2jax_ignore mathjax_ignore">{"".join(lines)}</table>'

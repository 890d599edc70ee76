"""Instances and results in words, for the terminal, notebooks and the page alike."""

from __future__ import annotations

import html
import math
from collections import Counter
from collections.abc import Sequence
from itertools import zip_longest

import numpy as np

from mcnd.data.choices import DEFAULT_GAP
from mcnd.data.instance import Instance
from mcnd.data.plan import Plan
from mcnd.data.result import Result
from mcnd.data.wording import NAMES_SHOWN, amounts, counted, duration, listed, money, percent
from mcnd.report import loads

Rows = list[tuple[str, str]]

_STATUS = {
    "optimal": "the requested gap is met",
    "converged": "the method stopped gaining",
    "time_limit": "stopped at the time limit",
    "interrupted": "stopped on request",
    "infeasible": "proved to have no plan",
    "evaluated": "priced as given",
}
COST_LABELS = {
    "trucks": "Trucks",
    "volume": "Volume charges",
    "paths": "Route charges",
    "direct": "Direct shipments",
    "handling": "Handling",
    "opening": "Opening hubs",
    "extras": "Extra trucks",
    "empties": "Empty runs",
}
_RULES = {
    "transit_time": "transit times",
    "wait_time": "waits for departures",
    "min_units": "contracted units",
    "handling_cost": "handling costs",
    "handling_time": "handling times",
    "max_throughput": "throughput limits",
    "opening_cost": "opening costs",
    "lead_time": "lead times",
    "fixed_route": "fixed routes",
    **dict.fromkeys(("demand_2", "capacity_2", "demand_3", "capacity_3"), "several measures"),
    **dict.fromkeys(("demand_sd", "extra_cost"), "varying volumes"),
    "one_next_stop": "one next stop",
    **dict.fromkeys(("fleet", "empty_cost"), "fleets that return"),
}
_SOURCE = {
    "lagrangian": "the Lagrangian decomposition",
    "branching": "branching",
    "lp": "the LP solver",
    "mip": "the MIP solver",
}


def one_line(instance: Instance) -> str:
    paths = instance._data.paths
    parts = [
        counted(len(instance.node_ids), "node"),
        counted(len(instance.arc_ids), "arc"),
        counted(len(instance.commodity_ids), "commodity", "commodities"),
        str(instance.route_set) if paths is None else counted(len(paths.cost), "path"),
    ]
    return f"{instance.name}: {', '.join(parts)}"


def instance_rows(instance: Instance) -> Rows:
    data = instance._data
    return [
        ("Instance", one_line(instance)),
        ("Volume", f"{int(data.demand.sum()) / data.volume_scale:,.15g}"),
        ("Transfer nodes", f"{data.transfer.sum():,}"),
        ("Direct options", f"{np.isfinite(data.direct_cost).sum():,}"),
        *_rule_rows(data.rules.in_force()),
    ]


def _rule_rows(columns: Sequence[str] | None) -> Rows:
    names = dict.fromkeys(_RULES.get(name, name) for name in columns or ())
    return [("Rules", ", ".join(names))] if names else []


def result_rows(result: Result) -> Rows:
    meaning = _STATUS[result.status]
    if result.status == "time_limit" and "iterations" in result.settings:
        meaning = "stopped at the limit on iterations or time"
    rows = [("Status", f"{result.status} ({meaning})")]
    if result.status == "evaluated":
        kinds = Counter(violation.partition(":")[0] for violation in result.violations)
        counts = ", ".join(f"{kind} {count:,}" for kind, count in kinds.items())
        rows.append(("Feasible", f"no ({counts})" if kinds else "yes"))
    if result.infeasibility:
        rows.append(("Reason", result.infeasibility))
    if (model := result.model) and not model.objective_is_cost:
        rows.append(
            ("Objective", f"{money(model.objective)} (at least {money(model.objective_bound)})")
        )
    if result.cost is not None:
        rows.append(("Cost", money(result.cost)))
    if result.plan and (by_kind := _by_kind(result.plan)):
        rows.append(("By kind", by_kind))
    if result.lower_bound is not None:
        rows.append(("Lower bound", money(result.lower_bound) + _bound_origin(result)))
    if result.gap is not None:
        rows.append(("Gap", percent(result.gap)))
    rows += _start_rows(result)
    if result.route_set is not None:
        rows.append(("Covers", _covered(result)))
    rows += _rule_rows(result.rules)
    if plan := result.plan:
        direct = sum(route.direct for route in plan.routes)
        text = loads.trucks(plan)
        rows.append(("Plan", f"{text}; {direct:,} of {len(plan.routes):,} commodities go direct"))
        rows += loads.rows(result) + _service_rows(plan) + _hub_rows(plan)
    if result.seconds is not None:
        rows.append(("Time", f"{result.seconds:.1f} s"))
    return rows


def _by_kind(plan: Plan) -> str:
    kinds = (plan.cost_by_kind or {}).items()
    return ", ".join(f"{COST_LABELS[kind].lower()} {money(cost)}" for kind, cost in kinds if cost)


def saving(result: Result) -> float | None:
    """Against the start."""
    if result.start is None or result.start.cost is None or result.cost is None:
        return None
    same = math.isclose(result.start.cost, result.cost, rel_tol=1e-13)
    return 0.0 if same else result.start.cost - result.cost


def _start_rows(result: Result) -> Rows:
    if (start := result.start) is None:
        return []
    state = "incomplete" if start.cost is None else f"cost {money(start.cost)}"
    if start.cost is not None and not start.feasible:
        state += ", not feasible"
    text = f"{state}; {start.kept:,} of its {counted(start.routes, 'route')} kept"
    if start.usable < start.routes:
        text += f", {start.routes - start.usable:,} not usable"
    rows = [("Start", text)]
    if (saved := saving(result)) is not None:
        share = f" ({percent(saved / start.cost)})" if start.cost else ""
        label = "Saving" if saved >= 0 else "Extra cost"
        rows.append((label, f"{money(abs(saved))}{share} against the start"))
    return rows


def _service_rows(plan: Plan) -> Rows:
    if not plan._timed:
        return []
    slowest = max((route.time or 0.0 for route in plan.routes), default=0.0)
    parts = [f"the slowest route takes {duration(slowest)}"]
    if slacks := [slack for route in plan.routes if (slack := route.slack) is not None]:
        parts.append(f"the least slack is {duration(min(slacks))}")
    if extra := sum(lane.frequency_units for lane in plan.lanes):
        parts.append(f"{counted(extra, 'truck')} for frequency alone")
    return [("Service", "; ".join(parts))]


def _hub_rows(plan: Plan) -> Rows:
    if not plan.hubs:
        return []
    hubs = sorted(plan.hubs, key=lambda hub: -hub.volume)
    shown = amounts([hub.volume for hub in hubs[:NAMES_SHOWN]])
    names = [f"{hub.id} ({volume})" for hub, volume in zip_longest(hubs, shown)]
    volumes = listed(names)
    cost = math.fsum(hub.cost for hub in hubs)
    return [("Hubs", volumes + f"; they cost {money(cost)}" * bool(cost))]


def _bound_origin(result: Result) -> str:
    if (source := result.bound_source) is None:
        return ""
    certified = result.bounds.get("lagrangian") if result.certificate else None
    if certified is not None and certified == result.lower_bound:
        return " (with a certificate)"
    rest = "" if certified is None else f"; {money(certified)} has a certificate"
    return f" (from {_SOURCE.get(source, source)}{rest})"


def _covered(result: Result) -> str:
    """The plans of which the bound, or the claim that there is none, speaks."""
    routes = str(result.route_set or "the allowed routes")
    if (model := result.model) and (result.bound_source == "mip" or result.status == "infeasible"):
        return routes + f" under {counted(model.added_rows, 'added row')}" * bool(model.added_rows)
    return routes


def plain_words(result: Result) -> str:
    cost, bound, routes = result.cost, result.lower_bound, _covered(result)
    if result.status == "infeasible":
        return f"No plan using {routes} can carry every shipment."
    found = "This run has no plan." if cost is None else f"This plan costs {money(cost)}."
    if result.status == "evaluated":
        violations = counted(len(result.violations), "violation")
        state = "feasible" if result.feasible else f"not feasible: it has {violations}"
        return f"{found} It is {state}."
    if saved := saving(result):
        found += f" That is {money(abs(saved))} {'less' if saved > 0 else 'more'} than the start."
    if (model := result.model) and not model.objective_is_cost and cost is not None:
        found += f" It was chosen for another objective, of {money(model.objective)}."
    if bound is None:
        return f"{found} No lower bound was proved."
    if cost is not None and money(cost) == money(bound) and (result.gap or 0) <= DEFAULT_GAP:
        return f"{found} It is optimal: no plan using {routes} costs less."
    if result.status == "optimal" and result.gap is not None and result.gap <= DEFAULT_GAP:
        return f"{found} It is optimal among plans using {routes}, to within one part in a million."
    proved = f"{found} No plan using {routes} can cost less than {money(bound)}"
    if cost is None:
        return f"{proved}."
    most = f"{money(cost - bound)} ({percent(result.gap)})"
    return f"{proved}, so a better one could save at most {most}."


def as_text(rows: Rows) -> str:
    width = max(len(label) for label, _ in rows)
    indent = "\n" + " " * (width + 2)
    return "\n".join(f"{label:<{width}}  " + value.replace("\n", indent) for label, value in rows)


def as_html(rows: Rows, warnings: Sequence[str] = ()) -> str:
    left = 'style="text-align:left; white-space:pre-line"'
    lines = [
        f"<tr><th {left}>{html.escape(label)}</th><td {left}>{html.escape(value)}</td></tr>"
        for label, value in [*rows, *(("Warning", warning) for warning in warnings)]
    ]
    # These classes keep a notebook from reading dollar signs as mathematics.
    return f'<table class="tex2jax_ignore mathjax_ignore">{"".join(lines)}</table>'

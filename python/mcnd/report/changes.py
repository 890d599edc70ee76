"""A comparison in words, for the terminal, notebooks and the page alike."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence

from mcnd.data.comparison import Comparison
from mcnd.data.result import Result
from mcnd.data.wording import amounts, counted, money, percent
from mcnd.report import loads, summary

ROWS_SHOWN = 15
"""Of each list of changes, in text."""


def signed(value: float | None) -> str:
    return money(value) if not value else f"{'+' if value > 0 else '-'}{money(abs(value))}"


def tally(changes: Iterable[str]) -> str:
    counts = sorted(Counter(changes).items())
    return ", ".join(f"{count:,} {change}" for change, count in counts) or "no change"


def side(result: Result) -> str:
    name = result.instance_name or "unnamed"
    if result.status == "infeasible":
        return f"{name}: infeasible"
    parts = ["no plan" if result.cost is None else f"cost {money(result.cost)}"]
    if result.lower_bound is not None:
        parts.append(f"lower bound {money(result.lower_bound)}")
    if result.status == "evaluated":
        parts.append("as evaluated")
    if result.violations:
        parts.append(f"with {counted(len(result.violations), 'violation')}")
    if result.route_set and result.route_set.limited:
        parts.append(str(result.route_set))
    return f"{name}: {', '.join(parts)}"


def plain_words(comparison: Comparison) -> str:
    a, b, difference = comparison.a, comparison.b, comparison.difference
    words = []
    if difference is not None:
        share = f" ({percent(difference / a.cost)})" if a.cost and difference else ""
        words.append(
            f"Plan B costs {_more(difference)}{share} {'than' if difference else 'as'} plan A."
        )
    for name, result in (("A", a), ("B", b)):
        if result.status == "infeasible":
            cause = (result.infeasibility or "no plan exists").splitlines()[0]
            words.append(f"{name} is infeasible: {cause}.")
        elif result.plan is None:
            words.append(f"{name} has no plan.")
        elif result.violations:
            words.append(f"Plan {name} is not feasible, so the two are not alike.")
    return " ".join([*words, *filter(None, [_proved(comparison)])])


def _more(difference: float) -> str:
    if difference == 0:
        return "the same"
    return f"{money(abs(difference))} {'more' if difference > 0 else 'less'}"


def _proved(comparison: Comparison) -> str | None:
    a, b, least, most = comparison.a, comparison.b, comparison.least, comparison.most
    given = [result.status == "evaluated" for result in (a, b)]
    if all(given) or (least is None and most is None):
        return None
    same = a.instance_fingerprint and a.instance_fingerprint == b.instance_fingerprint
    if same and a.route_set == b.route_set and not any(given):
        bound = max((r.bounds.get("lagrangian") if r.model else r.lower_bound) or 0 for r in (a, b))
        return f"Both are for the same instance, where no plan costs less than {money(bound)}."
    first, second = (
        f"plan {name}" if is_given else f"the best possible plan for {name}"
        for name, is_given in zip("AB", given, strict=True)
    )
    if least is None or most is None:
        span = f"at least {signed(least)}" if most is None else f"at most {signed(most)}"
        return f"The bound proves that from {first} to {second}, the cost changes by {span}."
    if money(least) == money(most):
        span = _more(most)
    else:
        low, high = sorted((least, most), key=abs) if least * most > 0 else (least, most)
        span = f"between {_more(low)} and {_more(high)}"
    open_sign = " They do not settle which is cheaper." * (least < 0 < most and span[0] == "b")
    return f"The bounds prove that, against {first}, {second} costs {span}.{open_sign}"


def rows(comparison: Comparison) -> summary.Rows:
    a, b = comparison.a, comparison.b
    found = [("A", side(a)), ("B", side(b))]
    if comparison.difference is not None:
        found.append(("Difference", signed(comparison.difference)))
    if comparison.least is not None and comparison.most is not None:
        found.append(("Proved range", f"{signed(comparison.least)} to {signed(comparison.most)}"))
    if moved := [cost for cost in comparison.costs if cost.difference]:
        kinds = [f"{summary.COST_LABELS[c.kind].lower()} {signed(c.difference)}" for c in moved]
        found.append(("By kind", ", ".join(kinds)))
    for name, result in (("A", a), ("B", b)):
        found += [(f"{label} in {name}", text) for label, text in loads.rows(result)]
    if a.plan and b.plan:
        found += [
            ("Lanes", tally(lane.change for lane in comparison.lanes)),
            ("Hubs", tally(hub.change for hub in comparison.hubs)),
            ("Shipments", tally(route.change for route in comparison.routes)),
        ]
    return found


def as_text(comparison: Comparison) -> str:
    volumes = _from_to([(lane.load_a, lane.load_b) for lane in comparison.lanes])
    lanes = [
        (lane.id, lane.change, f"{lane.units_a:,} -> {lane.units_b:,}", load)
        for lane, load in zip(comparison.lanes, volumes, strict=True)
    ]
    volumes = _from_to([(hub.volume_a, hub.volume_b) for hub in comparison.hubs])
    hubs = [(hub.id, hub.change, own) for hub, own in zip(comparison.hubs, volumes, strict=True)]
    routes = [(r.commodity, r.route_a or "-", r.route_b or "-") for r in comparison.routes]
    parts = [
        summary.as_text(rows(comparison)),
        plain_words(comparison),
        _table(("Lane", "Change", "Trucks", "Load"), lanes),
        _table(("Hub", "Change", "Volume"), hubs),
        _table(("Shipment", "Route in A", "Route in B"), routes),
    ]
    return "\n\n".join(filter(None, parts))


def _from_to(pairs: Sequence[tuple[float, float]]) -> list[str]:
    texts = amounts([volume for pair in pairs for volume in pair])
    return [f"{a} -> {b}" for a, b in zip(texts[::2], texts[1::2], strict=True)]


def _table(headings: tuple[str, ...], body: Sequence[tuple[str, ...]]) -> str:
    shown = [headings, *body[:ROWS_SHOWN]]
    widths = [max(map(len, column)) for column in zip(*shown, strict=True)]
    lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in shown]
    if len(body) > ROWS_SHOWN:
        lines.append(f"... and {len(body) - ROWS_SHOWN:,} more, which --csv and --report list")
    return "\n".join(lines) if body else ""

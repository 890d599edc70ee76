"""What fills a plan's trucks, what variation adds to them, and how many run empty."""

from __future__ import annotations

import math
from collections import Counter

from mcnd.data.plan import Lane, Plan
from mcnd.data.result import Result
from mcnd.data.wording import counted, money, percent

Rows = list[tuple[str, str]]


def fullest(lane: Lane) -> float | None:
    """The fill in the measure that fills the lane."""
    return max((fill for fill in lane.fills if fill is not None), default=None)


def mean_fill(plan: Plan, measure: int = 0) -> float | None:
    """The share of the trucks' room that is used, on the lanes that limit this measure."""
    sized = [(lane, size) for lane in plan.lanes if (size := lane.capacities[measure])]
    room = math.fsum((lane.units + lane.extra_units) * size for lane, size in sized)
    return math.fsum(lane.loads[measure] for lane, _ in sized) / room if room else None


def trucks(plan: Plan) -> str:
    units = sum(lane.units for lane in plan.lanes)
    lanes = sum(bool(lane.units or lane.load) for lane in plan.lanes)
    kind = "planned truck" if plan._varies else "truck"
    text = f"{counted(units, kind)} on {counted(lanes, 'lane')}"
    if not plan.measures and (fill := mean_fill(plan)) is not None:
        text += f", {fill:.0%} full" + " with the extras" * plan._varies
    return text


def rows(result: Result) -> Rows:
    if (plan := result.plan) is None:
        return []
    found = {
        "Measures": plan.measures and _measures(plan),
        "Extras": plan._varies and _extras(plan),
        "Variation": variation(result),
        "Empty runs": plan._has_fleets and _empty_runs(result, plan),
    }
    return [(label, text) for label, text in found.items() if text]


def _measures(plan: Plan) -> str:
    counts = Counter(lane.filled_by for lane in plan.lanes)
    return "\n".join(
        f"{name} fills {counted(counts[number], 'lane')}; by it, trucks are {fill:.0%} full"
        for number, name in enumerate(plan.measures, 1)
        if (fill := mean_fill(plan, number - 1)) is not None
    )


def _extras(plan: Plan) -> str:
    if not (used := [lane for lane in plan.lanes if lane.units]):
        return ""
    extras = math.fsum(lane.extra_units for lane in used)
    worst = max(used, key=lambda lane: lane.overflow_chance)
    return (
        f"{extras:,.2f} hired trucks expected a period; "
        f"the highest chance of overflow is {worst.overflow_chance:.0%}, on {worst.id}"
    )


def variation(result: Result) -> str:
    if (added := result.statistics.get("variation_cost")) is None or not result.cost:
        return ""
    return (
        f"{'costs' if added >= 0 else 'saves'} {money(abs(added))} ({percent(added / result.cost)})"
        f"; the same routes would cost {money(result.cost - added)} if every period were the mean"
    )


def _empty_runs(result: Result, plan: Plan) -> str:
    runs = [lane.empty_units for lane in plan.lanes if lane.empty_units]
    text = f"{counted(sum(runs), 'truck')} on {counted(len(runs), 'lane')}"
    if (share := result.statistics.get("empty_share")) is not None:
        text += f"; {share:.1%} of the fleets' distance is run empty"
    return text

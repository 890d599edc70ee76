"""Explains an infeasible instance by a plan that carries as much as it can."""

from __future__ import annotations

import contextlib
import dataclasses
import operator
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from mcnd.checking.allowed import is_late
from mcnd.checking.flows import Flows
from mcnd.checking.infeasibility import evident_infeasibility, in_words
from mcnd.checking.matching import match
from mcnd.checking.passages import Passages, named
from mcnd.data.arrays import Flags, Floats, PathData
from mcnd.data.instance import Instance
from mcnd.data.proposal import Proposal
from mcnd.data.result import Result, Shortage
from mcnd.data.run_state import Run
from mcnd.data.wording import NAMES_SHOWN, amount, in_measure, listed
from mcnd.io.problems import quoted

MAX_PLACED = 200
"""The most shipments for which room is sought."""

MAX_TRIED = 6
"""The most suspects of each kind that are tested for a shortage."""

DETOUR_COST = 1e-3
"""What a leg costs in the partial plan, where leaving the shipment behind costs 1."""

SECONDS = (0.3, 10.0)
"""The least and the most time for the partial plan."""

SECONDS_PER_ROW = 0.002
"""Between them, the time follows the number of arcs and commodities."""

GAP = 0.01

UNSPLIT = "no choice of unsplit routes carries all shipments{on_time} within the {limits}{carrier}"


def explained(instance: Instance, result: Result, run: Run, solve: Callable[..., Result]) -> Result:
    """The infeasible result, with its shortages and what a partial plan leaves behind."""
    wanted = SECONDS_PER_ROW * (len(instance.arc_ids) + len(instance.commodity_ids))
    seconds = max(min(wanted, run.remaining() / 2, SECONDS[1]), SECONDS[0])
    settings = {"time_limit": seconds, "gap": GAP, "threads": run.threads}
    evident = evident_infeasibility(instance, run.threads)
    found = _Explanation()
    with contextlib.suppress(KeyboardInterrupt):
        found = _explain(instance, lambda copy: solve(copy, **settings), run.threads)
    causes = [evident] if evident else []
    causes += [
        in_words(s)
        for s in found.shortages
        if f"but {named(s.lanes, s.hubs)} can" not in (evident or "")
    ]
    rules = instance._data.rules.in_force()
    general = UNSPLIT.format(
        on_time=" on time" * ("lead_time" in rules),
        limits="lanes' unit limits" + " and the hubs' throughput" * ("max_throughput" in rules),
        carrier=", with one next stop" * ("one_next_stop" in rules)
        + ", and brings the fleets back" * ("fleet" in rules),
    )
    return dataclasses.replace(
        result,
        infeasibility="\n".join([*(causes or [general]), *found.lines]),
        shortages=found.shortages,
        left_behind=found.left_behind,
        seconds=run.elapsed(),
    )


@dataclass(frozen=True)
class _Explanation:
    lines: tuple[str, ...] = ()
    shortages: tuple[Shortage, ...] = ()
    left_behind: tuple[str, ...] = ()


def _explain(instance: Instance, solve: Callable[[Instance], Result], threads: int) -> _Explanation:
    measured, data = Passages.in_each_measure(instance), instance._data
    stuck = np.zeros(len(data.demand), np.bool_)
    stuck[instance._network.unroutable(threads)] = True
    plan = solve(_with_way_out(measured, stuck)).plan
    if plan is None:
        return _Explanation()
    ways = match(instance, Proposal.of(plan)).ways
    left = [k for k, way in ways.items() if way is None and measured[0].captive[k]]
    if not left:
        return _Explanation()
    left.sort(key=lambda k: -data.demand[k])
    flows, crowded_out = Flows(instance, ways), [k for k in left if not stuck[k]]
    shortages, needs = [], []
    for passages, loads in zip(measured, flows.measured, strict=True):
        free, scale = passages.room - np.concatenate([loads, flows.handled]), passages.measure.scale
        excess = _excess(passages, free, crowded_out[:MAX_PLACED])
        shortages += _shortages(passages, free, crowded_out, excess)
        needs += [
            f"{amount(more / scale)} more{in_measure(passages.label)} on "
            f"{named(*passages.names([p]))} (it holds {amount(passages.room[p] / scale)})"
            for p, more in excess.items()
        ]
    names = tuple(instance.commodity_ids[k] for k in left)
    volume, total = (int(d.sum()) / data.volume_scale for d in (data.demand[left], data.demand))
    lines = [
        f"the best partial plan found leaves behind {len(left):,} of {len(ways):,} shipments, "
        f"with a volume of {amount(volume)} of {amount(total)}: {listed([*map(quoted, names)])}"
    ]
    if needs and len(crowded_out) <= MAX_PLACED:
        whom = "those that found no room" if stuck.any() else "them"
        unheeded = {
            "lead times": np.isfinite(data.rules.lead_time[crowded_out]).any(),
            "next stops": data.rules.one_next_stop.any(),
            "fleets": data.rules.has_fleets,
            "the other measures": len(measured) > 1,
        }
        aside = listed([rule for rule, holds in unheeded.items() if holds])
        lines.append(
            f"that plan could carry {whom} with room for {listed(needs)}"
            + (f", {aside} aside" if aside else "")
        )
    return _Explanation(tuple(lines), tuple(shortages[:NAMES_SHOWN]), names)


def _with_way_out(measured: list[Passages], stuck: Flags) -> Instance:
    """A copy in which a shipment may stay behind, and in which little else costs anything."""
    passages = measured[0]
    data, rules = passages.instance._data, passages.instance._data.rules
    scale, typical = data.volume_scale, max(1.0, float(data.demand.mean()))
    penalty = (data.demand + 0.1 * typical) / scale
    nothing = np.zeros(len(data.transfer))
    copy = dataclasses.replace(
        data,
        fixed_cost=np.zeros(len(data.tail)),
        unit_cost=np.full(len(data.tail), DETOUR_COST),
        direct_cost=np.where(passages.captive, penalty, 0.0),
        paths=data.paths and dataclasses.replace(data.paths, cost=np.zeros(len(data.paths.cost))),
        rules=dataclasses.replace(
            rules,
            handling_cost=nothing,
            opening_cost=nothing,
            extra_cost=None,
            empty_cost=None,
            fixed_paths=_fixed_that_fit(measured, stuck),
        ),
    )
    return dataclasses.replace(passages.instance, _data=copy)


def _fixed_that_fit(measured: list[Passages], stuck: Flags) -> PathData:
    """A fixed route has no way out but to lose its paths, which makes it a direct shipment."""
    passages = measured[0]
    data, paths = passages.instance._data, passages.instance._data.rules.fixed_paths
    free, fits, most = np.array([own.room for own in measured]).T, ~stuck, data.max_units.tolist()
    for k in sorted(
        np.flatnonzero(fits & data.rules.is_fixed).tolist(), key=lambda k: -data.demand[k]
    ):
        routes = passages.allowed.paths(k) or ()
        options = [passages.on(arcs) for arcs in routes if not is_late(data, k, arcs, most)]
        demand = [own.measure.demand[k] for own in measured]
        used = next((own for own in options if (free[own] >= demand).all()), None)
        fits[k] = used is not None
        free[used or []] -= demand
    kept, legs = np.repeat(fits, np.diff(paths.first)), np.diff(paths.start)
    return PathData(
        first=np.cumsum([0, *(fits * np.diff(paths.first))], dtype=np.int64),
        start=np.cumsum([0, *legs[kept]], dtype=np.int64),
        arcs=paths.arcs[np.repeat(kept, legs)],
        cost=np.zeros(kept.sum()),
    )


def _excess(passages: Passages, free: Floats, commodities: list[int]) -> dict[int, float]:
    """What the passages lack if each commodity goes where it overloads least; the most first."""
    free = free.copy()
    for k in commodities:
        demand = float(passages.measure.demand[k])
        toll = np.clip(demand - free, 0, demand) + 1e-6 * (demand or 1)
        free[passages.on(passages.best_route(k, toll, operator.add) or ())] -= demand
    return {int(p): float(-free[p]) for p in sorted(np.flatnonzero(free < 0), key=free.__getitem__)}


def _shortages(
    passages: Passages, free: Floats, commodities: list[int], excess: dict[int, float]
) -> list[Shortage]:
    """The suspects are each overloaded passage, and what hems in a shipment that is left behind."""
    demand, first = passages.measure.demand, commodities[:MAX_TRIED]
    suspects: list[tuple[int, ...]] = [(p,) for p in list(excess)[:MAX_TRIED]]
    suspects += [passages.barrier(k, free < demand[k]) for k in first]
    suspects += map(passages.tight_cut, first)
    shortages, blamed = [], set[int]()
    for suspect in dict.fromkeys(suspects):
        if suspect and blamed.isdisjoint(suspect) and (shortage := passages.shortage(suspect)):
            shortages.append(shortage)
            blamed.update(suspect)
    return shortages

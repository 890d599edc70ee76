"""`evaluate`: what a given plan costs on an instance, and every rule that it breaks."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from mcnd import _core
from mcnd.checking.figures import plan_figures
from mcnd.checking.flows import Flows, Ways, as_arrays
from mcnd.checking.matching import Matched, match
from mcnd.checking.pricing import Priced, price
from mcnd.data.arrays import NO_FLEET, Ints
from mcnd.data.instance import Instance
from mcnd.data.proposal import Proposal
from mcnd.data.result import Result, about
from mcnd.data.wording import counted, listed, money
from mcnd.errors import InputError
from mcnd.io import account, inputs
from mcnd.io.plans.reading import read_plan
from mcnd.io.problems import quoted


def evaluate(
    instance: Instance,
    plan: Any,
    *,
    encoding: str | None = None,
    tables: Mapping[str, str] | None = None,
    columns: Mapping[str, str] | None = None,
    ignore: Iterable[str] | None = None,
    where: Mapping[str, Any] | None = None,
) -> Result:
    """Price a plan, feasible or not. The result has its `cost`, `plan` and `violations`.

    `plan` is a `Result` or `Plan`; a dict of columns or a data frame with `commodity` and `route`;
    or the path of such a table, a result file, or what `write_csv` or `write_workbook` wrote.
    Where it gives no units, the cheapest are bought for the loads and, if possible, the lead times.
    Where it gives no empty runs, the cheapest are added.
    The options are `read`'s, for the tables `routes` and `loads`.
    """
    if not isinstance(instance, Instance):
        raise InputError("the instance must be an mcnd.Instance; read files with mcnd.read")
    proposal = read_plan(
        plan, instance, encoding, tables=tables, columns=columns, ignore=ignore, where=where
    )
    matched = match(instance, proposal)
    units = units_of(instance, proposal, matched)
    priced = price_matched(instance, matched, units)
    warnings = [*account.without_plan(instance.warnings, instance, proposal)]
    warnings += [*proposal.warnings, *matched.warnings]
    if unpriced := len(instance.commodity_ids) - len(matched.ways):
        warnings.append(
            f"the cost leaves out {counted(unpriced, 'shipment')} without a known route"
        )
    routes = as_arrays(matched.ways, len(instance.commodity_ids), units)
    result = Result(
        status="evaluated",
        cost=priced.cost,
        lower_bound=None,
        gap=None,
        seconds=None,
        plan=priced.plan,
        violations=priced.violations,
        statistics=plan_figures(instance, routes, priced.plan),
        warnings=(*warnings, *_idle_units(instance, matched.ways, units)),
        **about(instance),
    )
    return inputs.recorded(result, instance._inputs + inputs.for_keeping(proposal.inputs))


def price_matched(instance: Instance, matched: Matched, units: Ints) -> Priced:
    """With the stated empty runs, or else the cheapest."""
    if not any(matched.empties.values()) and instance._data.rules.has_fleets:
        cheapest = dict(enumerate(instance._network.empty_units(units).tolist()))
        matched = dataclasses.replace(matched, empties=cheapest)
    return price_as_stated(instance, matched, units)


def price_as_stated(instance: Instance, matched: Matched, units: Ints) -> Priced:
    priced = price(instance, matched.ways, units, stated_only(instance, matched.empties))
    return dataclasses.replace(priced, violations=(*matched.violations, *priced.violations))


def units_of(instance: Instance, proposal: Proposal, matched: Matched) -> Ints:
    """A result that lists no arc at all states no units."""
    if proposal.exact and proposal.units:
        return stated_only(instance, matched.units)
    return equip(instance, matched.ways, matched.units)


def stated_only(instance: Instance, stated: Mapping[int, int]) -> Ints:
    units = np.zeros(len(instance.arc_ids), np.int64)
    units[list(stated)] = list(stated.values())
    return units


def equip(instance: Instance, ways: Ways, stated: Mapping[int, int]) -> Ints:
    """The stated units, and on the other arcs the cheapest for loads, contracts and lead times."""
    data, rules = instance._data, instance._data.rules
    given, is_given = stated_only(instance, stated), np.zeros(len(data.tail), np.bool_)
    is_given[list(stated)] = True
    units = np.maximum(Flows(instance, ways).least_units, rules.min_units)
    has_waits = rules.wait_time.any() and np.isfinite(rules.lead_time).any()
    if has_waits or rules.varies or rules.has_fleets:
        # Stated units are pinned, so that the lead times are met on the other arcs. That leaves
        # no room for empty runs, which come afterwards.
        pinned = dataclasses.replace(
            data,
            max_units=np.where(is_given, given, data.max_units),
            rules=dataclasses.replace(
                rules,
                min_units=np.where(is_given, given, rules.min_units),
                fleet=np.full_like(rules.fleet, NO_FLEET),
            ),
        )
        network = _core.Network(pinned) if stated else instance._network
        units = np.maximum(units, network.equip(as_arrays(ways, len(data.demand))))
    return np.where(is_given, given, units)


def _idle_units(instance: Instance, ways: Ways, units: Ints) -> list[str]:
    """Whoever moves a shipment in a written plan easily forgets the truck that it leaves."""
    data, rules, flows = instance._data, instance._data.rules, Flows(instance, ways)
    promised = np.zeros(len(units), np.bool_)
    promised[flows.arc[np.isfinite(rules.lead_time[flows.commodity])]] = True
    idle = np.maximum(units - np.maximum(flows.filled_units, rules.min_units), 0)
    idle[promised & (rules.wait_time > 0)] = 0
    idle[(flows.is_used & rules.varies) | (rules.fleet != NO_FLEET)] = 0
    if not (cost := float(idle @ data.fixed_cost)):
        return []
    lanes = listed([quoted(instance.arc_ids[a]) for a in np.flatnonzero(idle)])
    return [
        f"the plan pays {money(cost)} for {counted(sum(idle.tolist()), 'unit')} that nothing "
        f"needs, on {lanes}; where units are left empty, just enough are bought"
    ]

"""A second opinion on a result: its plan priced afresh, and its bound proved again."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import astuple, dataclass, replace

from mcnd.checking.evaluation import price_matched, stated_only
from mcnd.checking.infeasibility import confirmed_infeasibility, in_words
from mcnd.checking.matching import match
from mcnd.checking.passages import Passages
from mcnd.data.choices import DEFAULT_GAP
from mcnd.data.instance import Instance
from mcnd.data.labels import arc_label
from mcnd.data.plan import Hub, Plan
from mcnd.data.proposal import Proposal
from mcnd.data.result import Result
from mcnd.data.run_state import SUM_TOLERANCE, relative_gap
from mcnd.data.wording import amount, money, percent
from mcnd.errors import InputError
from mcnd.io.certificate import prove
from mcnd.io.problems import MAX_ERRORS, quoted
from mcnd.networks.routing import limited_as

TOLERANCE = 1e-9
"""By this fraction two sums of the same terms may differ."""

FORMAT_1_SLACK = 2e-7
"""By this much an optimal result of format 1 may pass its requested gap."""

_TRUSTED = {
    "branching": "mcnd's branching search",
    "lp": "an LP solver",
    "mip": "a MIP solver",
}


@dataclass(frozen=True)
class Verdict:
    """What `check` found. It is true when nothing is wrong.

    `cost` is recomputed from the routes, and `certified_bound` is proved from the instance alone.
    `notes` says what was confirmed and what has to be taken on trust; `trusted` has the latter.
    """

    failures: tuple[str, ...]
    notes: tuple[str, ...]
    cost: float | None
    certified_bound: float | None
    trusted: tuple[str, ...] = ()

    @property
    def ok(self) -> bool:
        return not self.failures

    @property
    def proved(self) -> bool:
        """Nothing is wrong and nothing is taken on trust: a strict check passes."""
        return self.ok and not self.trusted

    def __bool__(self) -> bool:
        return self.ok

    def __str__(self) -> str:
        lines = [f"wrong: {failure}" for failure in self.failures[:MAX_ERRORS]]
        if len(self.failures) > MAX_ERRORS:
            lines.append(f"... and {len(self.failures) - MAX_ERRORS:,} more")
        return "\n".join([*self.notes, *lines, "Check passed." if self.ok else "Check failed."])


def check(instance: Instance, result: Result, *, strict: bool = False) -> Verdict:
    """Test a result's claims against the instance, with no solver.

    Limits on legs and detour that the result names are applied to the instance first. With
    `strict`, a claim that has to be taken on trust is a failure.
    """
    if not isinstance(instance, Instance) or not isinstance(result, Result):
        raise InputError("check takes an Instance and a Result; see mcnd.read and Result.load")
    try:
        audit = _Audit(as_solved(instance, result), result)
    except InputError as error:
        return Verdict((f"the result's route limits do not apply: {error}",), (), None, None)
    if result.rules is None and (columns := instance._data.rules.in_force()):
        audit.trust(
            f"The result has format 1, so it is checked without {', '.join(columns)}. With "
            "them, its plan may be infeasible or cost more; mcnd evaluate tells."
        )
    if result.instance_fingerprint not in (None, audit.instance.fingerprint):
        audit.fail("the result is for another instance: the values or the order of rows differ")
    cost = audit.plan(result.plan) if result.plan else None
    certified = audit.certificate()
    audit.summary_figures()
    audit.shortages()
    if not audit.failures:
        audit.describe_bound(certified)
        if strict and audit.trusted:
            audit.fail("a strict check takes nothing on trust, and not every claim is proved")
    return Verdict(tuple(audit.failures), tuple(audit.notes), cost, certified, tuple(audit.trusted))


def as_solved(instance: Instance, result: Result) -> Instance:
    """The instance under the result's route limits, and with no rules if it has format 1."""
    known = instance._without_rules() if result.rules is None else instance
    limited = limited_as(known, result.route_set)
    if result.rules is None and result.instance_fingerprint not in (None, limited.fingerprint):
        # Format 1 names routes within limits by their list, however long that is.
        listed = limited._listing or limited
        if (
            stored := instance._labels.stored
        ) and listed.fingerprint != result.instance_fingerprint:
            return as_solved(replace(instance, _labels=stored), result)
        return listed
    return limited


def _exceeds(value: float, limit: float) -> bool:
    return not value <= limit + TOLERANCE * abs(limit)


def _differ(stated: float | None, true: float | None, floor: float = 0.0) -> bool:
    if stated is None or true is None:
        return stated is not true
    return not math.isclose(stated, true, rel_tol=TOLERANCE, abs_tol=floor)


def _any_wrong(stated: Iterable[float | None], true: Iterable[float | None]) -> bool:
    """What is not stated is not wrong."""
    return any(s is not None and _differ(s, t) for s, t in zip(stated, true, strict=True))


class _Audit:
    def __init__(self, instance: Instance, result: Result) -> None:
        self.instance, self.result = instance, result
        self.failures: list[str] = []
        self.notes: list[str] = []
        self.trusted: list[str] = []
        self.fail = self.failures.append

    def trust(self, note: str) -> None:
        self.notes.append(note)
        self.trusted.append(note)

    def plan(self, plan: Plan) -> float | None:
        """The plan's true cost, if it is feasible."""
        matched = match(self.instance, Proposal.of(plan))
        true = price_matched(self.instance, matched, stated_only(self.instance, matched.units))
        self.failures += true.violations
        if true.violations:
            return None
        if _differ(self.result.cost, true.cost):
            self.fail(f"the stated cost is {self.result.cost}, but the routes cost {true.cost}")
        kinds = plan.cost_by_kind or {}
        if (plan.costs and _any_wrong(plan.costs, true.plan.costs or ())) or _any_wrong(
            kinds.values(), map((true.plan.cost_by_kind or {}).get, kinds)
        ):
            self.fail("the stated breakdown of the cost is not that of the routes")
        self._routes(plan, true.plan)
        self._lanes(plan, true.plan)
        if self.result.rules is not None:
            self._hubs(plan, true.plan)
        on_time = ", on time" if "lead_time" in self.instance._data.rules.in_force() else ""
        self.notes.append(f"The routes are feasible{on_time} and cost {money(true.cost)}.")
        return true.cost

    def _routes(self, stated: Plan, true: Plan) -> None:
        routes = {route.commodity: route for route in true.routes}
        for route in stated.routes:
            own = routes[route.commodity]
            for figure in ("demand", "time", "lead_time", "cost"):
                given, value = getattr(route, figure), getattr(own, figure)
                if given is not None and given != value and _differ(given, value):
                    name = quoted(route.commodity)
                    self.fail(f"commodity {name} has a {figure} of {value}, not {given}")

    def _lanes(self, stated: Plan, true: Plan) -> None:
        # The stated lanes are known to exist, and one without its own id has no parallel.
        lanes = {(arc_label(*lane[1:3]), *lane[1:3]): lane for lane in true.lanes}
        lanes |= {lane[:3]: lane for lane in true.lanes}
        for lane in stated.lanes:
            own = lanes.get(lane[:3]) if lane.units else None
            name, load = quoted(lane.id), own.load if own else 0.0
            if _differ(lane.load, load):
                self.fail(
                    f"arc {name} is stated with a load of {lane.load:.15g}, but the routes "
                    f"give {load:.15g}"
                )
            elif own and _any_wrong(
                (lane.cost, lane.capacity, lane.frequency_units or None),
                (own.cost, own.capacity, own.frequency_units),
            ):
                self.fail(f"arc {name} is stated with a wrong cost, capacity or frequency_units")

    def _hubs(self, stated: Plan, true: Plan) -> None:
        given, hubs = ({hub.id: hub for hub in plan.hubs} for plan in (stated, true))
        if len(given) < len(stated.hubs):
            self.fail("a hub is stated twice")
        for name in given | hubs:
            claim, own = (side.get(name, Hub(name, 0.0)) for side in (given, hubs))
            if _any_wrong(astuple(claim)[1:], astuple(own)[1:]):
                self.fail(
                    f"hub {quoted(name)} is stated wrongly: it transfers {amount(own.volume)} for "
                    f"{money(own.handling_cost)} and opens for {money(own.opening_cost)}"
                )

    def certificate(self) -> float | None:
        """The bound that the certificate proves."""
        result = self.result
        if result.certificate is None:
            if result.bounds.get("lagrangian", 0) > 0:
                self.fail("the Lagrangian bound has no certificate")
            return None
        try:
            # No cost is negative, so 0 needs no proof.
            proved = max(prove(self.instance, result.certificate), 0.0)
        except ValueError as cause:
            self.fail(f"the certificate is rejected: {cause}")
            return None
        own = result.bounds.get("lagrangian") if result.bounds else result.lower_bound
        for claim in (own, result.certificate.get("bound")):
            if isinstance(claim, int | float) and _exceeds(claim, proved):
                self.fail(f"the certificate proves a bound of {proved}, not {claim}")
                break
        return proved

    def summary_figures(self) -> None:
        result, cost, bound = self.result, self.result.cost, self.result.lower_bound
        gap = relative_gap(cost, bound)
        if result.plan is None and cost is not None:
            self.fail("a cost is stated without routes")
        if result.plan is not None and result.status == "infeasible":
            self.fail("the status is infeasible, yet there is a plan")
        if bound is not None and cost is not None and _exceeds(bound, cost):
            self.fail(f"the lower bound {bound} exceeds the cost {cost}")
        if bound is not None and result.bounds and _exceeds(bound, max(result.bounds.values())):
            self.fail(f"the lower bound {bound} is above that of every source, {result.bounds}")
        if _differ(result.gap, gap, floor=1e-12):
            self.fail(f"the stated gap is {result.gap}, but the cost and bound give {gap}")
        if result.status == "optimal":
            self._optimality(gap)
        if result.route_set not in (None, self.instance.route_set):
            self.fail(f"the result covers {result.route_set}, not {self.instance.route_set}")
        if result.rules and set(result.rules) != set(self.instance._data.rules.in_force()):
            self.fail(f"the result's rules, {', '.join(result.rules)}, are not the instance's")

    def _optimality(self, gap: float | None) -> None:
        """A result that names no usable gap of its own is held to the default."""
        target = self.result.settings.get("gap")
        if isinstance(target, bool) or not isinstance(target, int | float) or not 0 <= target < 1:
            target = DEFAULT_GAP
        slack = FORMAT_1_SLACK if self.result.rules is None else 2 * SUM_TOLERANCE
        if gap is None or gap > target + slack:
            self.fail(f"the status is optimal, but the requested gap is not met: {gap} > {target}")
        elif gap > DEFAULT_GAP + slack:
            self.notes.append(
                f"The status optimal means only that the gap of {percent(gap)} is within the "
                f"{percent(target)} that was requested."
            )

    def shortages(self) -> None:
        for claim in self.result.shortages:
            if not Passages(self.instance).confirms(claim):
                self.fail(f"it is not true that {in_words(claim)}")

    def describe_bound(self, certified: float | None) -> None:
        result, bound, routes = self.result, self.result.lower_bound, self.instance.route_set
        source = _TRUSTED.get(result.bound_source or "", "the program that wrote the result")
        if result.status == "infeasible":
            self._infeasibility()
        elif bound is None:
            self.notes.append("The result states no lower bound.")
        elif not _exceeds(bound, certified or 0.0):
            self.notes.append(f"The lower bound {money(bound)} is certified for {routes}.")
        elif certified is None:
            self.trust(
                f"The lower bound {money(bound)} is not certified: the result has no certificate, "
                f"so it rests on {source}."
            )
        else:
            self.trust(
                f"A lower bound of {money(certified)} is certified for {routes}. The rest, up to "
                f"the stated {money(bound)}, rests on {source} and is not checked."
            )

    def _infeasibility(self) -> None:
        shortages = map(in_words, self.result.shortages)
        if cause := next(shortages, None) or confirmed_infeasibility(self.instance):
            self.notes.append(f"Infeasibility is confirmed: {cause.splitlines()[0]}.")
        else:
            self.trust(
                "The claim of infeasibility rests on the run that made it and is not checked."
            )

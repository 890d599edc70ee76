"""A second opinion on a result: its plan priced afresh, and its bound proved again."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import astuple, dataclass

from mcnd.checking.as_solved import as_solved, unknown_columns
from mcnd.checking.evaluation import price_as_stated, stated_only
from mcnd.checking.infeasibility import confirmed_infeasibility, in_words
from mcnd.checking.matching import match
from mcnd.checking.passages import Passages
from mcnd.data.choices import DEFAULT_GAP
from mcnd.data.instance import Instance
from mcnd.data.labels import arc_label
from mcnd.data.plan import Hub, Plan
from mcnd.data.proposal import Proposal
from mcnd.data.result import ModelFigures, Result
from mcnd.data.run_state import SUM_TOLERANCE, relative_gap
from mcnd.data.wording import amount, counted, money, percent
from mcnd.errors import InputError
from mcnd.io.certificate import prove
from mcnd.io.problems import MAX_ERRORS, quoted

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
    if columns := unknown_columns(instance, result):
        audit.trust(
            f"The result has format {result._format}, so it is checked without "
            f"{', '.join(columns)}. With them, its plan may be infeasible or cost more; "
            "mcnd evaluate tells."
        )
    if result.instance_fingerprint not in (None, audit.instance.fingerprint):
        audit.fail("the result is for another instance: the values or the order of rows differ")
    cost = audit.plan(result.plan) if result.plan else None
    certified = audit.certificate()
    audit.summary_figures()
    audit.shortages()
    audit.model()
    if not audit.failures:
        audit.describe_bound(certified)
        if strict and audit.trusted:
            audit.fail("a strict check takes nothing on trust, and not every claim is proved")
    return Verdict(tuple(audit.failures), tuple(audit.notes), cost, certified, tuple(audit.trusted))


def _exceeds(value: float, limit: float) -> bool:
    return not value <= limit + TOLERANCE * abs(limit)


def _differ(stated: float | None, true: float | None, floor: float = 0.0) -> bool:
    if stated is None or true is None:
        return stated is not true
    return not math.isclose(stated, true, rel_tol=TOLERANCE, abs_tol=floor)


def _any_wrong(
    stated: Iterable[float | None], true: Iterable[float | None], floor: float = 0.0
) -> bool:
    """What is not stated is not wrong."""
    return any(s is not None and _differ(s, t, floor) for s, t in zip(stated, true, strict=True))


def _objective_gap(model: ModelFigures) -> float | None:
    if model.objective is None or model.objective_bound is None:
        return None
    if (distance := model.objective - model.objective_bound) <= TOLERANCE:
        return 0.0
    return distance / abs(model.objective) if model.objective else math.inf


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
        true = price_as_stated(self.instance, matched, stated_only(self.instance, matched.units))
        self.failures += true.violations
        if true.violations:
            return None
        if _differ(self.result.cost, true.cost):
            self.fail(f"the stated cost is {self.result.cost}, but the routes cost {true.cost}")
        kinds = plan.cost_by_kind or {}
        if (plan.costs and _any_wrong(plan.costs, true.plan.costs or ())) or _any_wrong(
            kinds.values(),
            map((true.plan.cost_by_kind or {}).get, kinds),
            SUM_TOLERANCE * true.cost,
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
            own = lanes.get(lane[:3]) if lane.units or lane.empty_units else None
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
            elif own and _any_wrong(
                (lane.extra_units, lane.overflow_chance),
                (own.extra_units, own.overflow_chance),
                floor=TOLERANCE,
            ):
                self.fail(
                    f"arc {name} has {own.extra_units:.9g} extra_units and an overflow_chance of "
                    f"{own.overflow_chance:.9g}, not {lane.extra_units} and {lane.overflow_chance}"
                )
            elif own and lane._further and lane._further != own._further:
                self.fail(
                    f"arc {name} is stated with a wrong load or capacity in a further measure"
                )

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
            model = result.model
            self._optimality(
                _objective_gap(model) if model and not model.objective_is_cost else gap
            )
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
            if not any(own.confirms(claim) for own in Passages.in_each_measure(self.instance)):
                self.fail(f"it is not true that {in_words(claim)}")

    def model(self) -> None:
        if (model := self.result.model) is None:
            return
        objective, bound = model.objective, model.objective_bound
        if objective is not None and bound is not None and _exceeds(bound, objective):
            self.fail(f"the objective's bound {bound} exceeds the objective {objective}")
        if model.objective_is_cost and _differ(objective, self.result.cost):
            self.fail(f"the objective is {objective}, but the cost is {self.result.cost}")
        if model.added_rows or model.added_variables or not model.objective_is_cost:
            self.trust(
                f"The result comes from a model with {counted(model.added_rows, 'added row')}, "
                "which it does not hold. That the plan meets them, and its objective, rest on the "
                "solver. A bound or infeasibility from the solver covers only plans that meet them."
            )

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

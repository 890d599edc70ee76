"""A plan that the user brings, as the start of a run and as the yardstick for its result."""

from __future__ import annotations

import contextlib
import dataclasses
from typing import Any

from mcnd import _core
from mcnd.checking.allowed import Allowed
from mcnd.checking.evaluation import price_matched, units_of
from mcnd.checking.flows import as_arrays, as_ways
from mcnd.checking.matching import match
from mcnd.data.arrays import Routes
from mcnd.data.instance import Instance
from mcnd.data.result import StartFigures
from mcnd.data.run_state import Run
from mcnd.data.wording import counted
from mcnd.errors import InputError
from mcnd.io.plans.reading import read_plan

SAME_COST = 1e-14
"""By this fraction a sum may be off through rounding."""

RESTORING_GRACE = 0.5
"""Seconds past the time limit, or past Ctrl-C, that may go into putting routes back."""


class Start:
    """The instance may have changed since the plan was made."""

    def __init__(self, instance: Instance, plan: Any) -> None:
        self._instance, self._count = instance, len(instance.commodity_ids)
        try:
            proposal = read_plan(plan, instance)
        except InputError as error:
            raise InputError(
                "\n".join(f"start: {line}" for line in str(error).splitlines())
            ) from None
        # Where a lane is gone, a parallel one may take its routes.
        matched = match(instance, dataclasses.replace(proposal, exact=False))
        self._units = units_of(instance, proposal, matched)
        priced = price_matched(instance, matched, self._units)
        allowed = Allowed(instance)
        self._ways = {k: way for k, way in matched.ways.items() if not allowed.judge(k, way)[1]}
        self.proposal = proposal
        self._stated = len(proposal.routes)
        self._cost = priced.cost if len(matched.ways) == self._count else None
        self._violations = priced.violations
        self._warnings = [*proposal.warnings, *matched.warnings]
        self._feasible: Routes | None = None

    def begin(self, run: Run) -> Routes:
        """Offer the run the plan if it is feasible, and give the routes from which to construct.

        A commodity that is new, or whose route is no longer allowed, has no arcs there.
        """
        for warning in self._warnings:
            run.warn(warning)
        if self._violations:
            more = len(self._violations) - 1
            rest = f" (and {more:,} more, which mcnd evaluate lists)" if more else ""
            run.warn(f"the start is not feasible as it stands: {self._violations[0]}{rest}")
        if len(self._ways) == self._count:
            if not self._violations:
                run.offer_routes(as_arrays(self._ways, self._count, self._units))
            with contextlib.suppress(ValueError):  # Other units may mend it, or cost less.
                run.offer_routes(as_arrays(self._ways, self._count))
        self._feasible = run.routes
        return run.routes or as_arrays(self._ways, self._count)

    def finish(self, run: Run, *, interrupted: bool) -> StartFigures:
        """Undo the changes that gain nothing, and say what became of the start."""
        kept = 0
        if run.routes is not None and run.cost is not None:
            seconds = RESTORING_GRACE + (0 if interrupted else run.remaining())
            with contextlib.suppress(KeyboardInterrupt):
                self._restore(run, run.routes, run.cost, seconds)
            final = as_ways(run.routes)
            kept = sum(final[k] == way for k, way in self._ways.items())
        if self._count and not kept and (run.routes is not None or not self._ways):
            cause = "" if self._ways else ": none fits this instance"
            run.warn(f"the plan keeps none of the start's {counted(self._stated, 'route')}{cause}")
        return StartFigures(self._cost, not self._violations, self._stated, len(self._ways), kept)

    def _restore(self, run: Run, best: Routes, cost: float, seconds: float) -> None:
        routes = self._feasible
        if routes is None or sum(run.network.evaluate(routes)[2]) > cost * (1 + SAME_COST):
            start = as_arrays(self._ways, self._count)
            arrays, complete = _core.engine.put_back(run.network, best, start, seconds)
            routes = Routes(*arrays)
            if not complete:
                run.warn("time ran out before every route of the start was tried for putting back")
        run.offer_routes(routes)
        run.routes = routes  # At worst it costs the same, and a run keeps only what is cheaper.

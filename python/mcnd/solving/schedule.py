"""The default method of `solve`: shares the time between bound and plan by what each still gains.

Time is spent in rounds of doubling length. In each, the ascent, the search and the branching get
a share that follows how fast each closed the gap in the round before. On a network too large for
a tree, long turns beat any series of short ones, so the rounds end early and each side gets one.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

from mcnd.data import listing
from mcnd.data.run_state import SOLVER_TOLERANCE
from mcnd.errors import SolverError
from mcnd.solving.native import Engine

OPENING_SHARE = 0.15
"""The most of the time limit that the ascent gets before the search has had a turn."""

FIRST_ROUND_SECONDS = 0.05

ROUNDS_SHARE = 0.06
TREE_SHARE = 0.25
"""The long turns begin after this share of the limit, if a tree needs rounds longer than that
share. A large network has them at once."""

ASCENT_SHARES = {"listed": 0.22, "free": 0.4, "large": 0.55}
LONG_TURN = 1_800.0
"""The share of the limit at which the ascent's long turn ends, and the most seconds of a turn."""

LEAST_SHARE = 0.05
SEARCH_SHARE = 0.35
"""The least shares of a round: any stage's, and the search's."""

NARROW_GAP = 0.008
IDLE_SEARCH_SHARE = 0.12
"""Below this gap a proof is in reach, so a search that last found nothing gets only this share."""

TINY_MODEL = 600
TINY_TREE_SHARE = 0.65
"""Up to this many route variables, branching starts at once and gets at least this share."""

TINY_EPOCHS = 4
TINY_SECONDS = 0.06
"""The ascent's first turn at such a model."""

SETTLED = 0.05
"""Branching starts once a turn of the ascent closes less than this share of the gap."""

YOUNG_ITERATIONS = 400
"""Where any route is allowed, the ascent gets the search's least share for this many iterations."""

TREE_ITERATIONS = 1_500
TREE_COMMODITIES = 500
"""Branching needs a round with time for this many iterations to gain anything. With more
commodities than this, each split settles less, and it needs more in proportion."""

SMALL_MODEL = 20_000
"""A MIP solver is asked to finish the proof when at most this many route variables remain."""

REDUCIBLE_MODEL = 2_000_000
"""A model with more route variables than this is not even reduced."""

STALLED = 0.6
PATIENCE_SECONDS = 0.6
TRIAL_COMMODITIES = 40
TRIAL_SECONDS = 3.0
"""A solver also gets a trial at a tiny model of few commodities, once a round leaves this share
of the gap."""

ITERATIONS_PER_RUN = 500
"""Under an iteration limit, the search makes one annealing run for this many iterations."""


@dataclass
class _Stage:
    work: Callable[[float], bool]
    """Runs for some seconds, and says whether the stage has anything left to give."""
    least_share: float
    level: Callable[[], float | None]
    """The figure that the stage moves."""
    gain: float = math.inf
    rate: float = 0.0
    alive: bool = True

    def run(self, seconds: float, clock: Callable[[], float]) -> None:
        started, before = clock(), self.level()
        self.alive = self.work(seconds)
        after = self.level()
        self.gain = 0.0 if before is None or after is None else abs(after - before)
        self.rate = self.gain / max(clock() - started, 1e-6)


def close_gap(engine: Engine, solver: str) -> None:
    from mcnd import mip

    run = engine.run
    if run.iterations is not None:
        engine.ascend(run.remaining(), run.iterations)
        engine.search(run.remaining(), math.ceil(run.iterations / ITERATIONS_PER_RUN))
        return
    is_tiny = mip.model_size(run.data) <= TINY_MODEL
    if is_tiny:
        engine.ascend(min(OPENING_SHARE * run.remaining(), TINY_SECONDS), None, TINY_EPOCHS)
    else:
        engine.ascend(OPENING_SHARE * run.remaining(), None, epochs=1)
    if run.network.is_large() and run.cost is not None and not run.finished:
        _take_long_turns(engine, ASCENT_SHARES["large"])
    if not run.finished:
        _take_turns(engine, solver, is_tiny)


def _take_long_turns(engine: Engine, ascent_share: float) -> None:
    run = engine.run
    end = min(ascent_share * run.time_limit, run.elapsed() + LONG_TURN)
    # Where there are hubs, each epoch ends with an offer of its routes as a plan.
    while end - run.elapsed() > 5 * engine.seconds_per_iteration and not run.finished:
        if engine.ascend(end - run.elapsed(), None, epochs=1):
            break
    if not run.finished:
        engine.search(min(run.remaining(), LONG_TURN))


def _tree_seconds(engine: Engine) -> float:
    """The length of a round in which branching gains anything."""
    size = max(1.0, len(engine.run.data.demand) / TREE_COMMODITIES)
    return size * TREE_ITERATIONS * engine.seconds_per_iteration


def _take_turns(engine: Engine, solver: str, is_tiny: bool) -> None:
    run = engine.run

    def search_for(seconds: float) -> bool:
        engine.search(seconds)
        return True

    def ascend_for(seconds: float) -> bool:
        return not engine.ascend(seconds, None, epochs=1)

    ascent = _Stage(ascend_for, LEAST_SHARE, lambda: run.bounds.get("lagrangian"))
    search = _Stage(search_for, SEARCH_SHARE, lambda: run.cost)
    branching = _Stage(
        engine.branch, TINY_TREE_SHARE if is_tiny else LEAST_SHARE, lambda: run.lower_bound
    )

    seconds = max(FIRST_ROUND_SECONDS, run.elapsed())
    search.run(min(seconds / 2, 0.1 * run.remaining()), run.elapsed)
    search.rate = 0.0
    solver_tried = False
    while not run.finished:
        is_heavy = engine.nodes == 0 and _tree_seconds(engine) > TREE_SHARE * run.time_limit
        is_late = run.elapsed() > ROUNDS_SHARE * run.time_limit
        if is_heavy and is_late and not is_tiny and run.cost is not None:
            _take_long_turns(engine, ASCENT_SHARES["free" if run.data.paths is None else "listed"])
            continue
        seconds *= 2
        if run.remaining() < 2 * seconds:
            seconds = run.remaining()
        gap = _absolute_gap(engine)
        # Where routes are free the ascent gains in leaps, so its last turn says little of its next.
        is_young = run.data.paths is None and engine.iterations < YOUNG_ITERATIONS
        is_rising = (engine.is_opening or is_young) and not is_tiny
        ascent.least_share = SEARCH_SHARE if is_rising else LEAST_SHARE
        is_idle = engine.nodes > 0 and not search.gain and gap < NARROW_GAP * (run.cost or 0.0)
        search.least_share = IDLE_SEARCH_SHARE if is_tiny or is_idle else SEARCH_SHARE
        stages = [ascent, search] if ascent.alive else [search]
        # Until then, a tree would only repeat at every node what the ascent has yet to do once.
        root_is_settled = not ascent.alive or (ascent.gain < SETTLED * gap and not is_rising)
        has_time = seconds > _tree_seconds(engine)
        if branching.alive and (is_tiny or (root_is_settled and has_time)):
            stages.insert(-1, branching)
            if engine.nodes == 0:
                branching.rate = max(stage.rate for stage in stages) or 1.0
        _share(stages, seconds, engine)
        is_stuck = not branching.alive or (run.cost is None and root_is_settled)
        has_stalled = run.elapsed() > PATIENCE_SECONDS and not _absolute_gap(engine) < STALLED * gap
        has_stalled &= is_tiny and len(run.data.demand) <= TRIAL_COMMODITIES
        if (is_stuck or has_stalled) and not solver_tried and not run.finished:
            solver_tried = _hand_to_solver(engine, solver, is_stuck)


def _absolute_gap(engine: Engine) -> float:
    run = engine.run
    return math.inf if run.cost is None else run.cost - (run.lower_bound or 0.0)


def _share(stages: list[_Stage], seconds: float, engine: Engine) -> None:
    run = engine.run
    total = sum(stage.rate for stage in stages)
    spare = 1 - sum(stage.least_share for stage in stages)
    shares = [
        stage.least_share + spare * (stage.rate / total if total else 1 / len(stages))
        for stage in stages
    ]
    end = run.elapsed() + seconds
    for at, stage in enumerate(stages):
        if not run.finished:
            left = min(end - run.elapsed(), run.remaining())
            stage.run(left * shares[at] / sum(shares[at:]), run.elapsed)


def _hand_to_solver(engine: Engine, solver: str, is_stuck: bool) -> bool:
    """Give a MIP solver the reduced model if that is small enough, and say whether it was."""
    from mcnd import mip

    run = engine.run
    if run.cost is not None and run.target_gap < SOLVER_TOLERANCE:
        return True  # A solver cannot tell plans apart that are so close.
    if mip.model_size(run.data) > REDUCIBLE_MODEL:
        return True
    if listing.listed(run.data, listing.QUICK_PATHS, run.threads) is None:
        return True  # A MIP needs the routes within limits listed, and they will not get fewer.
    strengthening, variables = engine.strengthening()
    if variables > SMALL_MODEL and run.cost is not None:
        return False
    try:
        mip.solve_mip(
            run,
            method="icg",
            solver=mip.require_solver(solver),
            strengthening=strengthening,
            time_limit=0.6 * run.remaining() if is_stuck else TRIAL_SECONDS,
        )
    except SolverError as error:
        if is_stuck:
            run.warn(f"the run went on without a MIP solver: {error}")
    return True

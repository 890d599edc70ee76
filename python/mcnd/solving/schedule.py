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
from mcnd.data.run_state import SOLVER_TOLERANCE, Run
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

LEVEL = 0.01
USUAL_GAP = 0.05
"""That turn also ends after an epoch that closes less than this share of the gap. The search has
yet to have its turn, so the gap counts as no more than the usual one."""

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

HUB_ITERATIONS = 150
"""The same where the tree begins by choosing hubs, each of which settles much."""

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
        _Rounds(engine, solver, is_tiny).play()


def _take_long_turns(engine: Engine, ascent_share: float) -> None:
    run = engine.run
    end = min(ascent_share * run.time_limit, run.elapsed() + LONG_TURN)
    # Where there are hubs, each epoch ends with an offer of its routes as a plan.
    while end - run.elapsed() > 5 * engine.seconds_per_iteration and not run.finished:
        before = run.lower_bound or 0.0
        if engine.ascend(end - run.elapsed(), None, epochs=1) or _has_levelled_off(run, before):
            break
    if not run.finished:
        engine.search(min(run.remaining(), LONG_TURN))


def _has_levelled_off(run: Run, earlier_bound: float) -> bool:
    if "waits" in run.network.features():
        return False  # Arc sets come late there, and raise a bound that had seemed level.
    bound = run.lower_bound or 0.0
    gap = min((run.cost or math.inf) - bound, USUAL_GAP * bound)
    is_late = run.elapsed() > OPENING_SHARE * run.time_limit
    return is_late and 0 < bound - earlier_bound < LEVEL * gap


class _Rounds:
    def __init__(self, engine: Engine, solver: str, is_tiny: bool) -> None:
        self.engine, self.run, self.solver, self.is_tiny = engine, engine.run, solver, is_tiny
        self.ascent = _Stage(self._ascend, lambda: self.run.bounds.get("lagrangian"))
        self.search = _Stage(self._search, lambda: self.run.cost)
        self.branching = _Stage(engine.branch, lambda: self.run.lower_bound)
        self.solver_tried = False

    def play(self) -> None:
        run = self.run
        seconds = max(FIRST_ROUND_SECONDS, run.elapsed())
        self.search.run(min(seconds / 2, 0.1 * run.remaining()), run.elapsed)
        self.search.rate = 0.0  # Any search gains much on a first plan.
        while not run.finished:
            if self._is_too_heavy_for_rounds():
                kind = "free" if run.data.paths is None else "listed"
                _take_long_turns(self.engine, ASCENT_SHARES[kind])
            else:
                seconds = run.remaining() if run.remaining() < 4 * seconds else 2 * seconds
                self._play_round(seconds)

    def _play_round(self, seconds: float) -> None:
        gap, is_rising = self._gap(), self._is_bound_rising()
        # Until then, a tree would only repeat at every node what the ascent has yet to do once.
        is_settled = not self.ascent.alive or (self.ascent.gain < SETTLED * gap and not is_rising)
        stages = [(self.ascent, SEARCH_SHARE if is_rising else LEAST_SHARE)] * self.ascent.alive
        if self.branching.alive and (
            self.is_tiny or (is_settled and seconds > self._tree_seconds())
        ):
            if self.engine.nodes == 0:
                self.branching.rate = (
                    max(self.ascent.rate * self.ascent.alive, self.search.rate) or 1.0
                )
            stages.append((self.branching, TINY_TREE_SHARE if self.is_tiny else LEAST_SHARE))
        stages.append((self.search, IDLE_SEARCH_SHARE if self._is_search_idle() else SEARCH_SHARE))
        _share(stages, seconds, self.run)
        is_stuck = not self.branching.alive or (self.run.cost is None and is_settled)
        if (is_stuck or self._has_stalled(gap)) and not (self.solver_tried or self.run.finished):
            self.solver_tried = _hand_to_solver(self.engine, self.solver, is_stuck)

    def _ascend(self, seconds: float) -> bool:
        return not self.engine.ascend(seconds, None, epochs=1)

    def _search(self, seconds: float) -> bool:
        self.engine.search(seconds)
        return True

    def _gap(self) -> float:
        return math.inf if self.run.cost is None else self.run.cost - (self.run.lower_bound or 0.0)

    def _tree_seconds(self) -> float:
        """The length of a round in which branching gains anything."""
        if self.engine.chooses_hubs():
            return HUB_ITERATIONS * self.engine.seconds_per_iteration
        size = max(1.0, len(self.run.data.demand) / TREE_COMMODITIES)
        return size * TREE_ITERATIONS * self.engine.seconds_per_iteration

    def _is_too_heavy_for_rounds(self) -> bool:
        run = self.run
        if self.is_tiny or self.engine.nodes or run.cost is None:
            return False
        is_late = run.elapsed() > ROUNDS_SHARE * run.time_limit
        return is_late and self._tree_seconds() > TREE_SHARE * run.time_limit

    def _is_bound_rising(self) -> bool:
        """Where routes are free the ascent gains in leaps, so its last turn says little."""
        is_young = self.run.data.paths is None and self.engine.iterations < YOUNG_ITERATIONS
        return (self.engine.is_opening or is_young) and not self.is_tiny

    def _is_search_idle(self) -> bool:
        is_narrow = self._gap() < NARROW_GAP * (self.run.cost or 0.0)
        return self.is_tiny or (self.engine.nodes > 0 and not self.search.gain and is_narrow)

    def _has_stalled(self, earlier_gap: float) -> bool:
        is_small = self.is_tiny and len(self.run.data.demand) <= TRIAL_COMMODITIES
        is_late = self.run.elapsed() > PATIENCE_SECONDS
        return is_small and is_late and not self._gap() < STALLED * earlier_gap


def _share(stages: list[tuple[_Stage, float]], seconds: float, run: Run) -> None:
    """Each stage comes with its least share. The rest goes by their last rates of gain."""
    total = sum(stage.rate for stage, _ in stages)
    spare = 1 - sum(least for _, least in stages)
    shares = [
        least + spare * (stage.rate / total if total else 1 / len(stages))
        for stage, least in stages
    ]
    end = run.elapsed() + seconds
    for at, (stage, _) in enumerate(stages):
        if not run.finished:
            left = min(end - run.elapsed(), run.remaining())
            stage.run(left * shares[at] / sum(shares[at:]), run.elapsed)


def _hand_to_solver(engine: Engine, solver: str, is_stuck: bool) -> bool:
    """Give a MIP solver the reduced model if that is small enough, and say whether it was."""
    from mcnd import mip

    run = engine.run
    if run.cost is not None and run.target_gap < SOLVER_TOLERANCE:
        return True  # A solver cannot tell plans apart that are so close.
    if mip.unsupported(run.network) or mip.model_size(run.data) > REDUCIBLE_MODEL:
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

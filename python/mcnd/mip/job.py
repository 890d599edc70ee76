"""What a solver process is asked to do, and how it answers."""

from __future__ import annotations

import math
import time
from dataclasses import dataclass
from typing import Any, Protocol

from mcnd.data.arrays import NetworkData, Routes, Strengthening


@dataclass(frozen=True)
class Job:
    data: NetworkData
    solver: str
    formulation: str = "bin"
    cuts: tuple[str, ...] = ()
    strengthening: Strengthening | None = None
    start: Routes | None = None
    gap: float = 0.0
    known_bound: float = 0.0
    threads: int = 1
    seed: int = 0
    deadline: float = math.inf
    """On the clock of `time.monotonic`, which all processes of a machine share."""

    def share(self, fraction: float) -> float:
        """The moment when `fraction` of the remaining time will have passed."""
        now = time.monotonic()
        return now + fraction * (self.deadline - now)


class Listener(Protocol):
    """Hears of everything as soon as it is found, since the process may be killed at any time."""

    def phase(self, name: str) -> None: ...

    def bound(self, value: float, source: str) -> None: ...

    def plan(self, routes: Routes) -> None: ...

    def infeasible(self, reason: str) -> None: ...

    def warn(self, message: str) -> None: ...

    def statistics(self, values: dict[str, Any]) -> None: ...

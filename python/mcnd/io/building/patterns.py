"""What a history shows, and a model of steady, independent, normal demands will not see.

Each pattern must be both large enough to matter and beyond chance.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from mcnd.data.arrays import Floats

LEAST_PERIODS = 5
BEYOND_CHANCE = 3.5
"""Standard errors."""
LEAST_TREND = 0.15
"""The change from the first period to the last, as a share of the mean."""
LEAST_PEAK = 1.25
"""The busiest period over the usual one."""
LEAST_TOGETHER = 1.3
"""The deviation of the total, over what it would be if demands were independent."""

_MAD_TO_SD = 1.4826


def unmodelled(
    totals: Floats, deviations: Floats, names: Sequence[str], period: str
) -> Iterator[str]:
    """`totals` has the volume of each period, and `deviations` that of each commodity."""
    if (count := len(totals)) < LEAST_PERIODS or not totals.any():
        return
    times = np.arange(count) - (count - 1) / 2
    slope = float(times @ totals / (times @ times))
    rest = totals - totals.mean() - slope * times
    error = math.sqrt(rest @ rest / (count - 2) / (times @ times))
    change = slope * (count - 1) / totals.mean()
    has_trend = abs(change) > LEAST_TREND and abs(slope) > BEYOND_CHANCE * error
    if has_trend:
        yield (
            f"there is a trend: the volume {'grows' if change > 0 else 'falls'} by "
            f"{abs(change):.0%} of its mean from the first {period} to the last, and the plan is "
            "for the mean; to plan for recent dates, choose them with --where"
        )
    level = totals - slope * times * has_trend
    usual, top = float(np.median(level)), int(level.argmax())
    spread = _MAD_TO_SD * float(np.median(np.abs(level - usual)))
    # The largest of many periods is further out by chance alone.
    chance = (BEYOND_CHANCE + math.log10(count)) * spread
    if usual > 0 and level[top] > max(LEAST_PEAK * usual, usual + chance):
        yield (
            f"there is a peak: {names[top]} has {level[top] / usual:.1f} times the usual volume, "
            "more than normal variation allows for; it may need a plan of its own"
        )
    if independent := float(deviations @ deviations):
        ratio = float(level.var(ddof=1)) / independent
        # The cube root of a variance ratio is close to normal (Wilson and Hilferty).
        chance = (1 + BEYOND_CHANCE * math.sqrt(2 / (9 * (count - 1)))) ** 3
        if ratio > max(LEAST_TOGETHER**2, chance):
            yield (
                f"volumes move together: their total varies {math.sqrt(ratio):.1f} times as much "
                "as if they were independent, so lanes will need more extra trucks than the plan "
                "expects"
            )

"""From a dated history to one period's demand: means, and deviations."""

from __future__ import annotations

import math
from collections import Counter

import numpy as np

from mcnd.data.arrays import Floats, Ints
from mcnd.data.labels import arc_label
from mcnd.data.wording import counted
from mcnd.io import progress
from mcnd.io.building.patterns import unmodelled
from mcnd.io.building.periods import calendar
from mcnd.io.tables import numerals
from mcnd.io.tables.cells import Computed, cells_of
from mcnd.io.tables.dates import Period
from mcnd.io.tables.table import Table

PLACES = 6
"""Decimal places of a mean. It is rounded down, so that three thirds still fill one truck."""


def summarise(history: Table, period: Period, order: str | None, *, varies: bool) -> None:
    """The rows that share their ends, promise and fixed route become one.

    Units are converted by now. Unless it `varies`, the demand is the mean alone.
    """
    progress.report("adding up periods", 0)
    if not len(history) or (found := calendar(history, period, order)) is None:
        return
    count, counts = len(found.names), found.positions >= 0
    rows, positions = np.flatnonzero(counts), found.positions[counts]
    if not len(rows):
        history.problems.error(history.source, None, f"nothing ships in any whole {period}")
        return
    groups, firsts = _groups(history, rows)
    progress.report("adding up periods", 0.5)

    def means(column: str, default: float | None) -> Floats:
        return np.bincount(groups, numerals.amounts(history, column, default)[rows]) / count

    demand = np.nan_to_num(numerals.amounts(history, "demand")[rows])
    mean = np.bincount(groups, demand) / count
    deviation = _deviations(groups, positions, demand, mean, count)
    made = {"demand": _rounded_down(mean)}
    made |= {
        c: _rounded_down(means(c, 0.0)) for c in history.columns.keys() & {"demand_2", "demand_3"}
    }
    if "direct_cost" in history.columns:
        made["direct_cost"] = cells_of(means("direct_cost", math.inf))
    if varies:
        made["demand_sd"] = cells_of(np.where(mean < 10.0**-PLACES, 0, deviation.round(PLACES)))
    _explain(history, period, found.names, len(rows), len(mean))
    totals = np.bincount(positions, demand, count).astype(np.float64)
    for cause in unmodelled(totals, deviation, found.names, period):
        history.note("patterns in the history", cause)
    history.keep(firsts.tolist())
    history.columns |= made
    history.columns["id"] = _ids(history)


def _groups(history: Table, rows: Ints) -> tuple[Ints, Ints]:
    """Per row its commodity, numbered as they are met, and the first row of each."""
    columns: list[list[str] | list[float]] = [history.cells("origin"), history.cells("destination")]
    if "lead_time" in history.columns:
        columns.append(numerals.amounts(history, "lead_time", math.inf).round(9).tolist())
    if "fixed_route" in history.columns:
        columns.append(history.columns["fixed_route"])
    numbers: dict[tuple[object, ...], int] = {}
    keys = (numbers.setdefault(key, len(numbers)) for key in zip(*columns, strict=True))
    every = np.fromiter(keys, np.int64, len(history))
    _, firsts, groups = np.unique(every[rows], return_index=True, return_inverse=True)
    return groups, rows[firsts]


def _deviations(groups: Ints, positions: Ints, demand: Floats, mean: Floats, count: int) -> Floats:
    """Sample standard deviations, with idle periods as 0."""
    if count < 2:
        return np.zeros(len(mean))
    cells, cell_of = np.unique(groups * count + positions, return_inverse=True)
    owners, totals = cells // count, np.bincount(cell_of, demand)
    idle = count - np.bincount(owners)
    squares = np.bincount(owners, (totals - mean[owners]) ** 2) + idle * mean**2
    deviations: Floats = np.sqrt(squares / (count - 1))
    return deviations


def _rounded_down(values: Floats) -> list[str]:
    """What floating point has taken from an exact mean is given back first."""
    floored = np.floor(values * 10**PLACES * (1 + 1e-13)) / 10**PLACES
    return [Computed(f"{value:.{PLACES}f}") for value in floored.tolist()]


def _ids(commodities: Table) -> list[str]:
    legs = [*map(arc_label, commodities.cells("origin"), commodities.cells("destination"))]
    sharing, seen, ids = Counter(legs), Counter[str](), []
    for leg, promise in zip(
        legs, numerals.amounts(commodities, "lead_time", math.inf), strict=True
    ):
        name = leg if sharing[leg] == 1 or math.isinf(promise) else f"{leg}:{promise:g}"
        seen[name] += 1
        ids.append(name if seen[name] == 1 else f"{name} {seen[name]}")
    return ids


def _explain(history: Table, period: Period, names: list[str], rows: int, commodities: int) -> None:
    cause = (
        f"{counted(rows, 'row')} in {counted(len(names), period)}, from {names[0]} to {names[-1]}, "
        f"become {counted(commodities, 'commodity', 'commodities')} with their mean demand"
    )
    cause += f" per {period}" if len(names) > 1 else ", which cannot vary"
    if left_out := len(history) - rows:
        cause += f"; {counted(left_out, 'row is', 'rows are')} left out"
    if (own := history.headings.get("demand_sd")) and own.position >= 0:
        cause += "; the deviations come from the history, and not from demand_sd"
    history.note("histories", cause)

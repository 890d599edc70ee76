"""The single-arc cuts for any model with rows `Σ demand * x ≤ capacity * units` over binary `x`."""

from __future__ import annotations

import math
import numbers
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from mcnd import _core
from mcnd.arguments import whole_number
from mcnd.data.arrays import MAX_VOLUME, Floats
from mcnd.errors import InputError
from mcnd.mip.families import GENERAL, parse_cuts
from mcnd.mip.matrix import Rows, products, sparse, vectors

SINGLE_ARC_FAMILIES = ("linking", "sac-pack", "lifted", GENERAL, "c-strong")

STEPS = 10**9
"""Volumes that are not short decimals are rounded, outwards, to this fraction of the capacity."""

MAX_UNITS = 10**6
"""The most units that one item may fill."""

TOLERANCE = 1e-4
"""How far a solver's value may lie outside its bounds."""


@dataclass(frozen=True)
class Cut:
    """`Σ coefficients * x ≤ per_unit * units + constant`, which the point passes by `violation`.

    Where the units are 0/1 levels, `per_unit` has an entry for each level.
    """

    coefficients: tuple[float, ...]
    per_unit: Any
    constant: float
    family: str
    violation: float


def separate(
    demands: Iterable[float],
    capacity: float,
    x_values: Iterable[float],
    units_value: float | Iterable[float],
    cuts: str | Iterable[str] = "sac-pack",
) -> list[Cut]:
    """The rows of the families in `cuts` that a fractional point violates, the worst first.

    `units_value` is the value of an integer variable, or else the values of 0/1 variables for
    exactly 1, 2, ... units, of which at most one is 1.
    """
    flows, has_levels = _numbers("x_values", x_values, 1.0), _is_list(units_value)
    if has_levels:
        units = _numbers("units_value", units_value, 1.0)
    else:
        units = _numbers("units_value", [units_value], MAX_VOLUME)
    knapsack = _knapsack(demands, capacity, len(flows), len(units) if has_levels else None)
    values = np.array([*units, *flows], np.float64)
    arrays, labels = _core.cuts.Knapsacks([knapsack], _families(cuts)).separate(values, every=True)
    rows, found = Rows(*arrays), []
    for (index, value), limit, (family, _) in zip(
        vectors(rows.entries), rows.upper.tolist(), labels, strict=True
    ):
        dense = np.zeros(len(values))
        dense[index] = value
        per_unit = tuple((0.0 - dense[: len(units)]).tolist())
        coefficients, violation = tuple(dense[len(units) :].tolist()), float(dense @ values) - limit
        per = per_unit if has_levels else per_unit[0]
        found.append(Cut(coefficients, per, limit, family, violation))
    return sorted(found, key=lambda cut: -cut.violation)


class CutGenerator:
    """A `cuts_generator` for a python-mip model, from its `(demands, capacity, x, units)` rows.

    Each `x` is a 0/1 variable or expression. `units` is an integer one, or the 0/1 levels for
    exactly 1, 2, ... units. Cuts are added at the nodes down to `max_depth`, and counted in
    `rows`. On CBC, this turns the model's preprocessing off.
    """

    def __init__(
        self,
        knapsacks: Iterable[tuple[Iterable[float], float, Iterable[Any], Any]],
        cuts: str | Iterable[str] = "sac-pack",
        *,
        max_depth: int = 0,
    ) -> None:
        families, depth = _families(cuts), whole_number("max_depth", max_depth, 0, 10**9)
        rows, terms = [], []
        for number, knapsack in enumerate(knapsacks, 1):
            try:
                row, own = _read_knapsack(knapsack)
            except InputError as error:
                raise InputError(f"knapsack {number}: {error}") from None
            rows.append(row)
            terms += own
        self.rows = 0
        self._core = _core.cuts.Knapsacks(rows, families)
        self._constants = np.array([term.const for term in terms], np.float64)
        self._variables = list({id(v): v for term in terms for v in term.expr}.values())
        places = {id(variable): place for place, variable in enumerate(self._variables)}
        self._terms = [([places[id(v)] for v in t.expr], list(t.expr.values())) for t in terms]
        self._matrix = sparse(self._terms)
        owners = {id(variable.model): variable.model for variable in self._variables}
        if len(owners) > 1:
            raise InputError("the knapsacks' variables must all belong to one model")
        self._generator = None
        for owner in owners.values():
            from mcnd.mip.solvers.generator import Generator

            self._generator = Generator(owner, self._separate, depth)

    def generate_constrs(self, model: Any, depth: int = 0, npass: int = 0) -> None:
        """The solver calls this."""
        if self._generator is not None:
            self._generator.generate_constrs(model, depth, npass)

    def _separate(self, solution: Floats) -> Rows:
        # Positions change when the user removes a variable.
        columns = [variable.idx for variable in self._variables]
        if min(columns) < 0:
            raise InputError("a knapsack's variable was removed from the model")
        values = products(self._matrix, solution[columns]) + self._constants
        rows = Rows(*self._core.separate(np.maximum(values, 0.0), every=False)[0])
        self.rows += len(rows.upper)

        def in_columns(index: list[int], weights: list[float]) -> tuple[list[int], list[float]]:
            entries: defaultdict[int, float] = defaultdict(float)
            for term, weight in zip(index, weights, strict=True):
                for place, value in zip(*self._terms[term], strict=True):
                    entries[columns[place]] += weight * value
            return list(entries), list(entries.values())

        limits = rows.upper - products(rows.entries, self._constants)
        return Rows(rows.lower, limits, sparse(in_columns(*v) for v in vectors(rows.entries)))


def _read_knapsack(knapsack: Any) -> tuple[tuple[list[int], int, int | None], list[Any]]:
    """The core's form of a user's knapsack, and its terms as linear expressions."""
    if not isinstance(knapsack, Sequence) or len(knapsack) != 4 or not _is_list(knapsack[2]):
        raise InputError("it must be (demands, capacity, x_vars, units_var)")
    demands, capacity, flows, units = knapsack
    flows, has_levels = [_expression(x, "each x", binary=True) for x in flows], _is_list(units)
    if has_levels:
        units = [_expression(level, "each level", binary=True) for level in units]
    else:
        units = [_expression(units, "units", binary=False)]
    levels = len(units) if has_levels else None
    return _knapsack(demands, capacity, len(flows), levels), units + flows


def _expression(term: Any, name: str, *, binary: bool) -> Any:
    """The cuts would be false for a variable that is not whole. An expression is trusted."""
    import mip

    if isinstance(term, mip.LinExpr) and not term.sense:
        return term.copy()
    if not isinstance(term, mip.Var):
        raise InputError(f"{name} must be a variable or expression of python-mip, not {term!r}")
    if term.var_type == mip.CONTINUOUS or term.lb < 0 or (binary and term.ub > 1):
        kind = "a 0/1 variable" if binary else "an integer variable from 0 up"
        raise InputError(f"{name} must be {kind}, and {term.name or 'one'} is not")
    return mip.LinExpr([term], [1.0])


def _knapsack(
    demands: Any, capacity: Any, items: int, levels: int | None
) -> tuple[list[int], int, int | None]:
    """In whole volumes. Whatever fits still does, also where only decimals fit: 0.1 + 0.2 ≤ 0.3."""
    if not _is_real(capacity) or not 0 < capacity < math.inf:
        raise InputError(f"capacity must be a positive number, not {capacity!r}")
    volumes = _numbers("demands", demands, MAX_UNITS * float(capacity), tolerance=0.0)
    if len(volumes) != items:
        raise InputError(f"there are {len(volumes):,} demands and {items:,} x")
    if levels == 0:
        raise InputError("the units need at least one level")
    exact = [Fraction(repr(volume)) for volume in (float(capacity), *volumes)]
    scale = math.lcm(*(volume.denominator for volume in exact))
    room, *sizes = (int(volume * scale) for volume in exact)
    if max(room, sum(sizes)) > MAX_VOLUME or (scale > 1 and room > STEPS):
        steps = min(STEPS, MAX_VOLUME // (2 + sum(sizes) // room))
        room, sizes = steps + 1, [size * steps // room for size in sizes]
    return sizes, room, levels


def _families(cuts: str | Iterable[str]) -> list[str]:
    families = list(parse_cuts(cuts))
    if others := [name for name in families if name.partition(":")[0] not in SINGLE_ARC_FAMILIES]:
        raise InputError(
            f"cuts: {others[0]!r} needs a network; choose from {', '.join(SINGLE_ARC_FAMILIES)}"
        )
    return families


def _numbers(name: str, values: Any, most: float, tolerance: float = TOLERANCE) -> list[float]:
    if not _is_list(values):
        raise InputError(f"{name} must be a list of numbers, not {values!r}")
    values = list(values)
    for value in values:
        if not _is_real(value) or not -tolerance <= float(value) <= most + tolerance:
            raise InputError(f"{name}: {value!r} is not a number from 0 to {most:,.15g}")
    return [min(max(float(value), 0.0), most) for value in values]


def _is_real(value: Any) -> bool:
    """`Decimal` is a number, but not a `Real`."""
    return isinstance(value, numbers.Real) or (
        isinstance(value, numbers.Number) and not isinstance(value, numbers.Complex)
    )


def _is_list(value: Any) -> bool:
    """The keys of a dict would be taken for its values."""
    if isinstance(value, np.ndarray):
        return value.ndim == 1
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | dict | set)

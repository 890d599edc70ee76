"""An instance as the program that wrote a result would have read it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from mcnd.data.arrays import UNLIMITED
from mcnd.data.instance import Instance
from mcnd.data.result import Result
from mcnd.networks.routing import limited_as


def as_solved(instance: Instance, result: Result) -> Instance:
    """Under the result's route limits, and without the columns that its format did not know."""
    readings = _readings(instance, result)
    first = next(readings)
    if result.instance_fingerprint in (None, first.fingerprint):
        return first
    return next((own for own in readings if own.fingerprint == result.instance_fingerprint), first)


def unknown_columns(instance: Instance, result: Result) -> tuple[str, ...]:
    """Those in force that the result's format did not know."""
    rules = instance._data.rules
    known = {1: (), 2: rules.service_columns()}.get(result._format, rules.in_force())
    return tuple(column for column in rules.in_force() if column not in known)


def _readings(instance: Instance, result: Result) -> Iterator[Instance]:
    """The likeliest first. Of several measures, the releases read one, and not always the first."""
    if result._format >= 3:
        yield limited_as(instance, result.route_set)
        return
    for number, measure in enumerate(instance._data.all_measures):
        if (measure.capacity == UNLIMITED).any():
            continue
        known = instance._without_loads(number)
        if result._format == 2:
            yield limited_as(known, result.route_set)
            continue
        yield (limited := limited_as(known._without_rules(), result.route_set))
        # Format 1 names routes within limits by their list, however long that is.
        yield limited._listing or limited
    if result._format == 1 and (stored := instance._labels.stored):
        yield from _readings(replace(instance, _labels=stored), result)

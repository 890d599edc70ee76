"""Checks on the numbers that users pass to the public functions."""

from __future__ import annotations

import numbers

from mcnd.errors import InputError

MAX_THREADS = 1_024


def whole_number(name: str, value: object, least: int, most: int) -> int:
    is_whole = isinstance(value, numbers.Integral) and not isinstance(value, bool)
    if is_whole and least <= (number := int(str(value))) <= most:
        return number
    raise InputError(f"{name} must be a whole number from {least} to {most:,}, not {value!r}")


def fraction(name: str, value: object) -> float:
    if isinstance(value, numbers.Real) and not isinstance(value, bool) and 0 <= float(value) < 1:
        return float(value)
    raise InputError(f"{name} must be a fraction from 0 to below 1, such as 0.01, not {value!r}")


def seconds_from_zero(name: str, value: object) -> float:
    if isinstance(value, numbers.Real) and not isinstance(value, bool) and float(value) >= 0:
        return float(value)
    raise InputError(f"{name} must be a number of seconds from 0 up, not {value!r}")


def native_threads(threads: object) -> int:
    """The native core reads 0 as one thread per core."""
    return 0 if threads is None else whole_number("threads", threads, 1, MAX_THREADS)

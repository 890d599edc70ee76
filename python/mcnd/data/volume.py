"""The type in which `to_tables` gives volumes that have decimal places."""

from __future__ import annotations

from collections.abc import Callable
from decimal import Context, Decimal
from typing import Any

_EXACT = Context(prec=28)


def _with_floats(operation: Callable[[Decimal, Any], Any]) -> Callable[[Decimal, Any], Any]:
    def apply(self: Decimal, other: Any) -> Any:
        value = operation(self, Decimal(str(other)) if isinstance(other, float) else other)
        return value if value is NotImplemented else Volume(value)

    return apply


class Volume(Decimal):
    """A `Decimal` that takes a float as it is written, so that 1.5 times 1.1 is exactly 1.65."""

    __slots__ = ()

    @classmethod
    def scaled(cls, value: int, scale: int) -> Volume:
        return cls(_EXACT.divide(value, scale))

    __add__ = _with_floats(Decimal.__add__)
    __radd__ = _with_floats(Decimal.__radd__)
    __sub__ = _with_floats(Decimal.__sub__)
    __rsub__ = _with_floats(Decimal.__rsub__)
    __mul__ = _with_floats(Decimal.__mul__)
    __rmul__ = _with_floats(Decimal.__rmul__)
    __truediv__ = _with_floats(Decimal.__truediv__)
    __rtruediv__ = _with_floats(Decimal.__rtruediv__)

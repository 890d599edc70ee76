"""The certificate of a decomposition bound, between its JSON form and the native checker.

`docs/decomposition.md` describes the JSON form.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import chain, pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from mcnd import _core
from mcnd.data.arrays import Floats, Ints

if TYPE_CHECKING:
    from mcnd.data.instance import Instance

FORMAT = 1

Singles = NDArray[np.float32]


@dataclass(frozen=True, eq=False)
class CertificateArrays:
    """The native `Certificate`, with each list of lists as offsets and values."""

    bound: float
    set_start: Ints
    set_arcs: Ints
    set_capacities: Ints
    truck_prices: Singles
    gains: Floats
    price_start: Ints
    price_commodities: Ints
    price_values: Singles
    potential_start: Ints
    potential_commodities: Ints
    potential_values: Singles


def to_json(arrays: CertificateArrays) -> dict[str, Any]:
    def table(start: Ints, commodities: Ints, values: Singles) -> dict[str, Any]:
        return {"commodities": _split(start, commodities), "values": _split(start, _short(values))}

    return {
        "format": FORMAT,
        "bound": arrays.bound,
        "arc_sets": {
            "arcs": _split(arrays.set_start, arrays.set_arcs),
            "capacities": arrays.set_capacities.tolist(),
            "truck_prices": _short(arrays.truck_prices).tolist(),
        },
        "prices": table(arrays.price_start, arrays.price_commodities, arrays.price_values),
        "potentials": table(
            arrays.potential_start, arrays.potential_commodities, arrays.potential_values
        ),
        "gains": arrays.gains.tolist(),
    }


def prove(instance: Instance, certificate: dict[str, Any]) -> float:
    """The bound that the certificate proves on this instance; ValueError if it is malformed."""
    try:
        arrays = _from_json(certificate)
    except KeyError as missing:
        raise ValueError(f"it has no {missing}") from None
    except (TypeError, OverflowError):
        raise ValueError("a part of it has the wrong type") from None
    if certificate["format"] == 1:
        instance = instance._listed("a certificate of format 1")
    return _core.engine.prove(instance._network, arrays)


def _from_json(certificate: dict[str, Any]) -> CertificateArrays:
    if certificate["format"] != FORMAT:
        raise ValueError(f"its format is {certificate['format']!r}; this version reads {FORMAT}")

    def table(rows: dict[str, Any]) -> tuple[Ints, Ints, Singles]:
        start, commodities = _offsets(rows["commodities"]), _joined(rows["commodities"])
        if not np.array_equal(start, _offsets(rows["values"])):
            raise ValueError("its commodities and values differ in number")
        return start, _numbers(commodities, np.int64), _numbers(_joined(rows["values"]), np.float32)

    sets = certificate["arc_sets"]
    return CertificateArrays(
        float(_numbers([certificate["bound"]], np.float64)[0]),
        _offsets(sets["arcs"]),
        _numbers(_joined(sets["arcs"]), np.int64),
        _numbers(sets["capacities"], np.int64),
        _numbers(sets["truck_prices"], np.float32),
        _numbers(certificate["gains"], np.float64),
        *table(certificate["prices"]),
        *table(certificate["potentials"]),
    )


def _short(values: Singles) -> Floats:
    """Doubles of nine digits, which are short to write and still round back to the same singles."""
    exact = values.astype(np.float64)
    digits = 8 - np.floor(np.log10(np.abs(exact), out=np.zeros_like(exact), where=exact != 0))
    short: Floats = np.round(exact * 10.0**digits) / 10.0**digits
    return short


def _split(start: Ints, values: NDArray[Any]) -> list[list[Any]]:
    flat = values.tolist()
    return [flat[i:j] for i, j in pairwise(start.tolist())]


def _offsets(lists: list[list[Any]]) -> Ints:
    return np.cumsum([0, *map(len, lists)], dtype=np.int64)


def _joined(lists: list[list[Any]]) -> list[Any]:
    return list(chain.from_iterable(lists))


def _numbers(values: list[Any], dtype: type[np.number[Any]]) -> NDArray[Any]:
    if not set(map(type, values)) <= ({int} if dtype is np.int64 else {int, float}):
        raise TypeError
    with np.errstate(over="ignore"):
        return np.array(values, dtype).reshape(len(values))

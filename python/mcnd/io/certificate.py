"""The certificate of a decomposition bound, between its JSON form and the native checker.

`docs/certificate.md` describes the JSON form.
"""

from __future__ import annotations

import base64
import zlib
from dataclasses import dataclass, replace
from itertools import chain, pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mcnd import _core
from mcnd.data.arrays import Floats, Ints

if TYPE_CHECKING:
    from mcnd.data.instance import Instance

FORMAT = 3

MOST_LISTED = 200_000
"""More prices than this are packed, which is five times smaller and far quicker to write."""

CUT_KEYS = ("nodes", "measure", "capacity", "price")

Singles = NDArray[np.float32]


class PriceRows(NamedTuple):
    """Row `r` has the entries `start[r]:start[r + 1]`."""

    start: Ints
    commodities: Ints
    values: Singles


Cut = tuple[list[int], int, int, float]
"""The nodes that it leaves, its measure, its capacity and its price."""


@dataclass(frozen=True, eq=False)
class CertificateArrays:
    """The native `Certificate`, with each list of lists as offsets and values."""

    bound: float
    set_start: Ints
    set_arcs: Ints
    set_capacities: Ints
    truck_prices: Singles
    set_measures: NDArray[np.uint8]
    cuts: list[Cut]
    fleet_prices: Floats
    gains: Floats
    capacity_duals: Floats
    level_arcs: Ints
    level_units: Ints
    prices: tuple[Ints, Ints, Singles]
    potentials: PriceRows | None = None


def to_json(arrays: CertificateArrays) -> dict[str, Any]:
    measures = arrays.set_measures.tolist() or [0] * len(arrays.set_capacities)
    return {
        "format": FORMAT,
        "bound": arrays.bound,
        "arc_sets": {
            "arcs": _split(arrays.set_start, arrays.set_arcs),
            "capacities": arrays.set_capacities.tolist(),
            "measures": measures,
            "truck_prices": _short(arrays.truck_prices).tolist(),
        },
        "cuts": [dict(zip(CUT_KEYS, cut, strict=True)) for cut in arrays.cuts],
        "rungs": {"arcs": arrays.level_arcs.tolist(), "units": arrays.level_units.tolist()},
        "room_prices": arrays.capacity_duals.tolist(),
        "fleet_prices": arrays.fleet_prices.tolist(),
        "prices": _table(*arrays.prices),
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
    rules = instance._data.rules
    if certificate["format"] < 3 and (rules.load_columns() or rules.has_fleets):
        columns = ", ".join([*rules.load_columns(), *["fleet"] * rules.has_fleets])
        raise ValueError(f"its format is {certificate['format']}, which does not cover {columns}")
    if certificate["format"] == 1:
        instance = instance._listed("a certificate of format 1")
        if instance._data.paths is not None:
            arrays = replace(arrays, potentials=None)
    return _core.checker.prove(instance._data, arrays)


def _from_json(certificate: dict[str, Any]) -> CertificateArrays:
    if (number := certificate["format"]) not in range(1, FORMAT + 1):
        raise ValueError(f"its format is {number!r}; this version reads 1 to {FORMAT}")
    sets = certificate["arc_sets"]
    levels = {"arcs": [], "units": []} if number == 1 else certificate["rungs"]
    if len(levels["arcs"]) != len(levels["units"]):
        raise ValueError("the arcs and units of its frequency levels differ in number")
    measures = _numbers(sets["measures"] if number >= 3 else [], np.int64)
    if not np.isin(measures, (0, 1, 2)).all():
        raise ValueError("an arc set has an unknown measure")
    return CertificateArrays(
        bound=float(_numbers([certificate["bound"]], np.float64)[0]),
        set_start=_offsets(sets["arcs"]),
        set_arcs=_numbers(_joined(sets["arcs"]), np.int64),
        set_capacities=_numbers(sets["capacities"], np.int64),
        truck_prices=_numbers(sets["truck_prices"], np.float32),
        set_measures=measures.astype(np.uint8),
        cuts=[_cut(entry) for entry in certificate.get("cuts", [])],
        fleet_prices=_numbers(certificate["fleet_prices"] if number >= 3 else [], np.float64),
        gains=_numbers(certificate["gains"], np.float64),
        capacity_duals=_numbers([] if number == 1 else certificate["room_prices"], np.float64),
        level_arcs=_numbers(levels["arcs"], np.int64),
        level_units=_numbers(levels["units"], np.int64),
        prices=_rows(certificate["prices"]),
        potentials=_rows(certificate["potentials"]) if number == 1 else None,
    )


def _cut(entry: dict[str, Any]) -> Cut:
    nodes, measure, capacity, price = (entry[key] for key in CUT_KEYS)
    if not all(0 <= number < 2**32 for number in _numbers([*nodes, measure], np.int64)):
        raise ValueError("a cut has an unknown node or measure")
    return (
        nodes,
        measure,
        _numbers([capacity], np.int64).item(),
        _numbers([price], np.float32).item(),
    )


def _table(start: Ints, commodities: Ints, values: Singles) -> dict[str, Any]:
    if len(values) <= MOST_LISTED:
        return {"commodities": _split(start, commodities), "values": _split(start, _short(values))}
    return {
        "counts": np.diff(start).tolist(),
        "commodity_planes": _planes(np.diff(commodities, prepend=0).astype("<i4")),
        "value_planes": _planes(values.astype("<f4")),
    }


def _planes(numbers: NDArray[Any]) -> list[str]:
    """The first bytes of all the numbers, then their second, and so on, which compress well."""

    def packed(plane: NDArray[np.uint8]) -> str:
        packer = zlib.compressobj(strategy=zlib.Z_RLE)
        return base64.b64encode(packer.compress(plane.tobytes()) + packer.flush()).decode()

    return [packed(plane) for plane in numbers.view(np.uint8).reshape(-1, 4).T]


def _from_planes(texts: list[str], count: int) -> bytes:
    planes = [np.frombuffer(_inflated(text, count), np.uint8) for text in texts]
    return np.stack(planes, axis=1).tobytes()


def _inflated(text: str, size: int) -> bytes:
    """It stops soon after `size` bytes, whatever the text holds."""
    return zlib.decompressobj().decompress(base64.b64decode(text, validate=True), size + 1)


def _rows(table: dict[str, Any]) -> PriceRows:
    if "counts" in table:
        return _unpacked(table)
    start, commodities = _offsets(table["commodities"]), _joined(table["commodities"])
    if not np.array_equal(start, _offsets(table["values"])):
        raise ValueError("its commodities and values differ in number")
    values = _numbers(_joined(table["values"]), np.float32)
    return PriceRows(start, _numbers(commodities, np.int64), values)


def _unpacked(table: dict[str, Any]) -> PriceRows:
    start = np.cumsum(np.insert(_numbers(table["counts"], np.int64), 0, 0))
    try:
        if "packed_values" in table:
            values = base64.b64decode(table["packed_values"], validate=True)
            steps = _inflated(table["packed_commodities"], len(values))
        else:
            values = _from_planes(table["value_planes"], max(0, int(start[-1])))
            steps = _from_planes(table["commodity_planes"], len(values) // 4)
    except (ValueError, zlib.error):
        raise ValueError("its packed prices are damaged") from None
    if not len(steps) == len(values) == 4 * start[-1]:
        raise ValueError("its commodities and values differ in number")
    commodities = np.cumsum(np.frombuffer(steps, "<i4"), dtype=np.int64)
    return PriceRows(start, commodities, np.frombuffer(values, "<f4").astype(np.float32))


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

"""The `.dow` files of the Canad benchmark: a line of counts, the arcs, then the commodities."""

from __future__ import annotations

import re

from mcnd.errors import InputError
from mcnd.io.limits import MAX_ROWS
from mcnd.io.problems import Problems, quoted
from mcnd.io.tables.table import HEADER_SEARCH, Table

_ARC = ("from", "to", "unit_cost", "capacity", "fixed_cost")
_COMMODITY = ("origin", "destination", "demand")
_COUNT = re.compile(r"[0-9]{1,30}")

Line = tuple[int, list[str]]


def parse(text: str, source: str, problems: Problems) -> dict[str, Table]:
    lines, separator = _lines(text, source)
    (header_row, header), body = lines[0], lines[1:]
    counts = dict(zip(("nodes", "arcs", "commodities"), map(int, header), strict=True))
    for name, count in counts.items():
        if count > MAX_ROWS[name]:
            raise InputError(
                f"{source}, row {header_row}: {count:,} {name} is above the limit of "
                f"{MAX_ROWS[name]:,}"
            )
    expected = counts["arcs"] + counts["commodities"]
    if len(body) != expected:
        fault = "the file is truncated" if len(body) < expected else "the file has extra rows"
        raise InputError(
            f"{source}, row {header_row}: {fault}: the header announces {counts['arcs']} arcs and "
            f"{counts['commodities']} commodities, but {len(body)} rows follow"
        )
    if body and text[-1].isdigit():
        _check_last_number(text, source, body[-1][0], problems)

    def table(part: list[Line], columns: tuple[str, ...], widths: tuple[int, ...]) -> Table:
        kept = []
        for row, cells in part:
            if len(cells) in widths:
                ends = [_node(cell, counts["nodes"], source, row, problems) for cell in cells[:2]]
                kept.append((row, ends + cells[2:]))
            else:
                cause = f"expected {widths[-1]} numbers ({', '.join(columns)}), found {len(cells)}"
                problems.error(source, row, cause)
        by_column = {name: [cells[i] for _, cells in kept] for i, name in enumerate(columns)}
        return Table(source, by_column, [row for row, _ in kept], problems, separator)

    arcs = table(body[: counts["arcs"]], _ARC, (5, 6, 7))
    commodities = table(body[counts["arcs"] :], _COMMODITY, (3,))
    arcs.columns["max_units"] = ["1"] * len(arcs)
    arcs.columns["id"] = _parallel_ids(arcs)
    commodities.columns["id"] = [str(k + 1) for k in range(len(commodities))]
    return {"arcs": arcs, "commodities": commodities}


def _lines(text: str, source: str) -> tuple[list[Line], str]:
    """The rows from the line of counts on, and "," unless a semicolon separates them."""
    lines = text.replace('"', "").split("\n")
    for index, line in enumerate(lines[:HEADER_SEARCH]):
        header = re.split(r"[\s,;|]+", line.strip(" \t\xa0,;|"))
        if len(header) == 3 and all(map(_COUNT.fullmatch, header)):
            mark = next((mark for mark in ";|," if mark in line), " ")
            rows = enumerate(lines[index + 1 :], index + 2)
            split = [(row, line.replace(mark, " ").split()) for row, line in rows]
            body = [(row, cells) for row, cells in split if cells and cells[0][0] != "#"]
            return [(index + 1, header), *body], ";" if mark == ";" else ","
    raise InputError(f"{source}: found no line with the numbers of nodes, arcs and commodities")


def _check_last_number(text: str, source: str, row: int, problems: Problems) -> None:
    """With no line end after it, the last demand may have lost digits. Aligned columns show it."""
    lines = [line for line in text[-1000:].split("\n") if line.strip()][-2:]
    before, last = ([cell.end() for cell in re.finditer(r"\S+", lines[i])] for i in (0, -1))
    width = last[0]
    aligned = lines[-1][0] == " " and before[:3] == [width, 2 * width, 3 * width]
    if aligned and last[:2] == before[:2] and last[-1] < 3 * width:
        problems.error(source, row, "the file is truncated in the middle of this row")


def _node(cell: str, count: int, source: str, row: int, problems: Problems) -> str:
    if _COUNT.fullmatch(cell) and 1 <= int(cell) <= count:
        return str(int(cell))
    problems.error(source, row, f"node {quoted(cell)} is not a number from 1 to {count}")
    return cell


def _parallel_ids(arcs: Table) -> list[str]:
    """The format has no arc ids, so parallel arcs take their positions."""
    positions: dict[tuple[str, str], list[int]] = {}
    for index, leg in enumerate(zip(arcs.cells("from"), arcs.cells("to"), strict=True)):
        positions.setdefault(leg, []).append(index)
    parallel = {index for group in positions.values() if len(group) > 1 for index in group}
    return [str(index + 1) if index in parallel else "" for index in range(len(arcs))]

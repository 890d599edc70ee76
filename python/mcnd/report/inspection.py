"""An `Inspection` in words."""

from __future__ import annotations

import math

import numpy as np

from mcnd.data.arrays import UNLIMITED, Floats
from mcnd.data.inspection import Inspection, TableRead
from mcnd.data.instance import Instance
from mcnd.data.wording import counted
from mcnd.io.problems import listed, quoted
from mcnd.report import summary


def as_text(inspection: Inspection) -> str:
    blocks = [_table(name, table) for name, table in inspection.tables.items()]
    if inspection.places:
        matches = [(f"  {quoted(name)}", town) for name, town in inspection.places.items()]
        blocks.append(f"located:\n{summary.as_text(matches)}")
    if inspection.instance is not None:
        blocks.append(summary.as_text(_totals(inspection.instance)))
    remarks = [f"warning: {line}" for line in inspection.warnings]
    remarks += [f"error: {line}" for line in inspection.errors]
    return "\n\n".join(filter(None, [*blocks, "\n".join(remarks)]))


def _table(name: str, table: TableRead) -> str:
    has_header = any(table.columns.values())
    rows = [
        (f"  {column}", "numbered" if heading is None else quoted(heading))
        for column, heading in table.columns.items()
        if has_header
    ] or [("  columns", ", ".join(table.columns))]
    if table.unread:
        rows.append(("  not read", listed(map(quoted, table.unread))))
    return f"{name}: {counted(table.rows, 'row')} of {table.source}\n{summary.as_text(rows)}"


def _totals(instance: Instance) -> summary.Rows:
    """Ranges after any conversion, by which a wrong unit or decimal mark shows."""
    data, rules = instance._data, instance._data.rules
    columns: dict[str, Floats] = {
        "capacity": data.capacity / data.volume_scale,
        "demand": data.demand / data.volume_scale,
        "demand_sd": rules.demand_sd,
        **{
            f"{column}_{number}": np.where(values == UNLIMITED, np.inf, values / own.scale)
            for number, own in enumerate(rules.measures, 2)
            for column, values in (("capacity", own.capacity), ("demand", own.demand))
        },
        "fixed_cost": data.fixed_cost,
        "extra_cost": np.zeros(0) if rules.extra_cost is None else rules.extra_cost,
        "empty_cost": np.zeros(0) if rules.empty_cost is None else rules.empty_cost,
        "unit_cost": data.unit_cost,
        "direct_cost": data.direct_cost,
        "length": instance._labels.length,
        "transit_time": rules.transit_time,
        "wait_time": rules.wait_time,
        "handling_time": rules.handling_time,
        "lead_time": rules.lead_time,
        "handling_cost": rules.handling_cost,
        "opening_cost": rules.opening_cost,
    }
    rows = summary.instance_rows(instance)
    for name, values in columns.items():
        if (given := values[np.isfinite(values)]).any():
            low, high = given.min(), given.max()
            span = f"{low:,.10g}" if low == high else f"{low:,.10g} to {high:,.10g}"
            total = f", {math.fsum(given):,.10g} in all" * (
                name in ("demand", "demand_2", "demand_3", "direct_cost")
            )
            rows.append((name, span + total))
    return rows

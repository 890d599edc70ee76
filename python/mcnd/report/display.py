"""How the values show themselves at a prompt and in a notebook."""

from __future__ import annotations

from mcnd.data.instance import Instance
from mcnd.data.result import Result
from mcnd.report import summary


def as_line(value: Instance | Result) -> str:
    if isinstance(value, Instance):
        return f"<Instance {summary.one_line(value)}>"
    cost, bound = summary.money(value.cost), summary.money(value.lower_bound)
    return f"<Result {value.status}: cost {cost}, bound {bound}, gap {summary.percent(value.gap)}>"


def as_text(value: Instance | Result) -> str:
    return summary.as_text(_rows(value))


def as_html(value: Instance | Result) -> str:
    return summary.as_html(_rows(value), value.warnings)


def _rows(value: Instance | Result) -> summary.Rows:
    if isinstance(value, Instance):
        return summary.instance_rows(value)
    return summary.result_rows(value)

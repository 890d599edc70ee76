"""How the values show themselves at a prompt and in a notebook."""

from __future__ import annotations

from mcnd.data.comparison import Comparison
from mcnd.data.instance import Instance
from mcnd.data.result import Result
from mcnd.data.wording import counted, money, percent
from mcnd.io.problems import MAX_ERRORS
from mcnd.report import changes, summary


def as_line(value: Instance | Result | Comparison) -> str:
    if isinstance(value, Instance):
        return f"<Instance {summary.one_line(value)}>"
    if isinstance(value, Comparison):
        moved = counted(len(value.lanes), "lane"), counted(len(value.routes), "route")
        return (
            f"<Comparison: cost {changes.signed(value.difference)}, {' and '.join(moved)} differ>"
        )
    if value.status == "evaluated":
        violations = counted(len(value.violations), "violation")
        return f"<Result evaluated: cost {money(value.cost)}, {violations}>"
    cost, bound = money(value.cost), money(value.lower_bound)
    return f"<Result {value.status}: cost {cost}, bound {bound}, gap {percent(value.gap)}>"


def as_text(value: Instance | Result | Comparison) -> str:
    if isinstance(value, Comparison):
        return changes.as_text(value)
    return summary.as_text(_rows(value))


def as_html(value: Instance | Result | Comparison) -> str:
    if isinstance(value, Comparison):
        return summary.as_html([*changes.rows(value), ("In short", changes.plain_words(value))])
    return summary.as_html(_rows(value), value.warnings)


def _rows(value: Instance | Result) -> summary.Rows:
    if isinstance(value, Instance):
        return summary.instance_rows(value)
    shown = [("", violation) for violation in value.violations[:MAX_ERRORS]]
    return summary.result_rows(value) + shown + [("", "...")] * (len(value.violations) > len(shown))

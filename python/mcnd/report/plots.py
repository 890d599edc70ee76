"""Matplotlib figures of a result. Matplotlib is imported on first use, and pyplot never."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from mcnd.checking.as_solved import as_solved
from mcnd.data.instance import Instance
from mcnd.data.plan import COST_KINDS
from mcnd.data.result import Result
from mcnd.data.wording import money
from mcnd.errors import InputError
from mcnd.report.saving import shipping_direct
from mcnd.report.summary import COST_LABELS

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

INK, GREY, BLUE, ORANGE = "#1d2733", "#8a94a0", "#1f5fa8", "#d9730d"


def plot_progress(result: Result, ax: Axes | None = None) -> Figure:
    """The best cost and the lower bound over time."""
    figure, ax = canvas(ax, (5.6, 3.4))
    finals = []
    for field, label, colour in (
        ("cost", "Best plan", ORANGE),
        ("lower_bound", "Lower bound", BLUE),
    ):
        steps = [(p.seconds, v) for p in result.history if (v := getattr(p, field)) is not None]
        if steps:
            steps.append((max(result.seconds or 0, steps[-1][0]), steps[-1][1]))
            times, values = zip(*steps, strict=True)
            ax.step(
                times, values, where="post", label=label, color=colour, marker="o", markevery=[-1]
            )
            finals.append(values[-1])
    if finals:
        # The first plans and bounds lie far off, and would flatten all that follows.
        margin = max(2 * np.ptp(finals), 0.03 * max(finals)) or 1.0
        low, high = ax.get_ylim()
        ax.set_ylim(max(low, min(finals) - margin), min(high, max(finals) + margin))
        ax.legend(frameon=False)
    ax.set_xlim(left=0)
    ax.set_xlabel("Seconds")
    ax.yaxis.set_major_formatter("{x:,.10g}")
    ax.grid(axis="y", color="#e4e8ed")
    return figure


def plot_costs(instance: Instance, result: Result, ax: Axes | None = None) -> Figure:
    """The plan's cost by kind, and its total beside that of shipping everything direct."""
    require_same_instance(instance, result)
    if result.plan is None or result.plan.costs is None:
        raise InputError("the result has no plan whose costs could be drawn")
    figure, ax = canvas(ax, (5.6, 3.4))
    plan = result.plan
    kinds = plan.cost_by_kind or dict(zip(COST_KINDS, plan.costs or (), strict=False))
    bars = [(COST_LABELS[kind], cost, "#7fb6c9") for kind, cost in kinds.items() if cost]
    bars.append(("This plan", sum(kinds.values()), BLUE))
    if result.start and result.start.cost is not None:
        bars.append(("The start", result.start.cost, GREY))
    if result.feasible:
        bars.append(("All direct", shipping_direct(instance, plan).cost, GREY))
    # Matplotlib 3.8 would take a tuple of two colours for a colour and its opacity.
    labels, costs, colours = map(list, zip(*bars, strict=True))
    ax.bar_label(ax.barh(labels, costs, color=colours, height=0.6), [*map(money, costs)], padding=4)
    ax.invert_yaxis()
    ax.set_xlim(0, 1.3 * max(costs) or 1)
    ax.set_xticks([])
    ax.spines["bottom"].set_visible(False)
    return figure


def require_same_instance(instance: Instance, result: Result) -> Instance:
    """A result found under route limits also belongs to the instance without them."""
    if (solved := as_solved(instance, result)).fingerprint != result.instance_fingerprint:
        raise InputError(f"the result was not made for the instance {instance.name!r}")
    return solved


def canvas(ax: Axes | None, inches: tuple[float, float]) -> tuple[Figure, Axes]:
    if ax is None:
        from mcnd.report.figure import NotebookFigure

        ax = NotebookFigure(figsize=inches, layout="constrained").add_subplot()
    ax.spines[["top", "right"]].set_visible(False)
    figure: Any = ax.figure
    return figure.figure, ax

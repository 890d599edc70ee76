"""Matplotlib figures of a result. Matplotlib is imported on first use, and pyplot never."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from mcnd.data.arrays import Floats
from mcnd.data.instance import Instance
from mcnd.data.plan import Lane, Plan
from mcnd.data.result import Result
from mcnd.errors import InputError
from mcnd.networks.routing import limited_as
from mcnd.report.layout import node_positions
from mcnd.report.saving import shipping_direct
from mcnd.report.summary import counted, money

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

INK, GREY, BLUE, ORANGE = "#1d2733", "#8a94a0", "#1f5fa8", "#d9730d"

MAX_DRAWN_LANES = 4_000
"""A larger plan is drawn with its busiest lanes only."""

MAX_LABELS = 40
"""Up to this many nodes all get their name; past it, only the busiest hubs do."""

HUB_LABELS = 15

BEND = 0.07
"""How far a lane bows to the right of its direction of travel, as a share of its length."""


def plot_network(instance: Instance, result: Result, ax: Axes | None = None) -> Figure:
    """The nodes, and the lanes in use: wider with more trucks, and coloured by their fill."""
    from matplotlib.collections import LineCollection
    from matplotlib.colors import LinearSegmentedColormap, Normalize
    from matplotlib.lines import Line2D

    require_same_instance(instance, result)
    figure, ax = _canvas(ax, (11, 6.6))
    points, geographic = node_positions(instance)
    index = {name: node for node, name in enumerate(instance.node_ids)}
    lanes = drawn_lanes(result.plan)
    ends = np.array([(index[lane.origin], index[lane.destination]) for lane in lanes], np.int64)
    ends, units = ends.reshape(-1, 2), np.array([lane.units for lane in lanes], float)
    most = int(units.max(initial=1))
    thinnest = float(np.clip(14 / math.sqrt(len(lanes) or 1), 0.3, 1.6))

    def width(trucks: Any) -> Any:
        return thinnest + (trucks - 1) * min(thinnest, 6 / most)

    colours = LinearSegmentedColormap.from_list("fill", ["#c8321e", "#f0a030", "#7fb6c9", BLUE])
    lines = LineCollection(
        list(_curves(points[ends[:, 0]], points[ends[:, 1]], lanes)),
        linewidths=width(units),
        array=[100 * (lane.fill or 0) for lane in lanes],
        cmap=colours,
        norm=Normalize(0, 100),
        alpha=0.8,
        capstyle="round",
        gid="lanes",
    )
    ax.add_collection(lines)
    keys = _draw_nodes(ax, instance, points, ends, units)
    if lanes:
        figure.colorbar(lines, ax=ax, shrink=0.45, pad=0.01, format="%d%%", label="Truck fill")
        keys += [
            Line2D([], [], color=GREY, linewidth=width(n), label=counted(n, "truck"))
            for n in sorted({1, (most + 1) // 2, most})
        ]
    if keys:
        place: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, 0)}
        ax.legend(handles=keys, ncols=len(keys), frameon=False, fontsize=9, **place)
    if not geographic:
        ax.set_title(
            "No coordinates: nodes are placed by the lanes' lengths or costs", size=9, c=GREY
        )
    ax.set_aspect("equal" if geographic else "auto", adjustable="datalim")
    ax.margins(0.05)
    ax.set_axis_off()
    return figure


def plot_progress(result: Result, ax: Axes | None = None) -> Figure:
    """The best cost and the lower bound over time."""
    figure, ax = _canvas(ax, (5.6, 3.4))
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
    figure, ax = _canvas(ax, (5.6, 3.4))
    kinds = ("Trucks", "Volume charges", "Route charges", "Direct shipments")
    bars = [
        (kind, cost, "#7fb6c9") for kind, cost in zip(kinds, result.plan.costs, strict=True) if cost
    ]
    bars.append(("This plan", sum(result.plan.costs), BLUE))
    bars.append(("All direct", shipping_direct(instance, result.plan).cost, GREY))
    labels, costs, colours = zip(*bars, strict=True)
    ax.bar_label(ax.barh(labels, costs, color=colours, height=0.6), [*map(money, costs)], padding=4)
    ax.invert_yaxis()
    ax.set_xlim(0, 1.3 * max(costs) or 1)
    ax.set_xticks([])
    ax.spines["bottom"].set_visible(False)
    return figure


def require_same_instance(instance: Instance, result: Result) -> None:
    """A result found under route limits also belongs to the instance without them."""
    if limited_as(instance, result.route_set).fingerprint != result.instance_fingerprint:
        raise InputError(f"the result was not made for the instance {instance.name!r}")


def drawn_lanes(plan: Plan | None) -> list[Lane]:
    """In the order of drawing: the busiest last, on top."""
    lanes = plan.lanes if plan else ()
    return sorted(lanes, key=lambda lane: (lane.units, lane.load))[-MAX_DRAWN_LANES:]


def _canvas(ax: Axes | None, inches: tuple[float, float]) -> tuple[Figure, Axes]:
    if ax is None:
        from mcnd.report.figure import NotebookFigure

        ax = NotebookFigure(figsize=inches, layout="constrained").add_subplot()
    ax.spines[["top", "right"]].set_visible(False)
    figure: Any = ax.figure
    return figure.figure, ax


def _curves(starts: Floats, ends: Floats, lanes: list[Lane]) -> Floats:
    """Bowing keeps apart the two directions of a lane, and parallel lanes."""
    seen: dict[tuple[str, str], int] = {}
    bends = []
    for lane in lanes:
        leg = (lane.origin, lane.destination)
        seen[leg] = seen.get(leg, 0) + 1
        bends.append(BEND * seen[leg])
    along = np.linspace(0, 1, 13)[None, :, None]
    span = (ends - starts)[:, None, :]
    right = span[:, :, ::-1] * [1, -1] * np.array(bends)[:, None, None]
    return np.asarray(starts[:, None, :] + along * span + 4 * along * (1 - along) * right)


def _draw_nodes(
    ax: Axes, instance: Instance, points: Floats, ends: Any, units: Floats
) -> list[Any]:
    data, nodes = instance._data, np.arange(len(points))
    hub = data.transfer & np.isin(nodes, data.head) & np.isin(nodes, data.tail)
    origin = ~hub & (np.isin(nodes, data.origin) | ~np.isin(nodes, data.head))
    size = float(np.clip(2500 / (len(nodes) or 1), 8, 45))
    kinds = (
        ("Origin", origin, "^", "#4c9a62", size),
        ("Destination", ~hub & ~origin, "o", "white", size),
        ("Hub", hub, "s", INK, 45 if hub.sum() <= MAX_LABELS else size),
    )
    x, y = points.T
    style: dict[str, Any] = {"edgecolors": INK, "linewidths": 0.6, "zorder": 3}
    keys = [
        ax.scatter(x[chosen], y[chosen], s=area, c=colour, marker=marker, label=label, **style)
        for label, chosen, marker, colour, area in kinds
        if chosen.any()
    ]
    traffic = np.bincount(ends.ravel(), np.repeat(units, 2), len(nodes))
    ranked = np.lexsort((-traffic, ~hub))
    for node in ranked if len(nodes) <= MAX_LABELS else ranked[: min(hub.sum(), HUB_LABELS)]:
        name = instance.node_ids[node]
        ax.annotate(
            name if len(name) <= 24 else name[:23] + "…",
            tuple(points[node]),
            xytext=(0, 6),
            textcoords="offset points",
            ha="center",
            size=8,
            weight="bold" if hub[node] else "normal",
            parse_math=False,
            bbox={"boxstyle": "round,pad=0.1", "color": "white", "alpha": 0.75, "linewidth": 0},
            zorder=5 if hub[node] else 4,
        )
    return keys

"""Plans on the map: one plan's lanes and hubs, or the changes between two."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from mcnd.checking.differences import lane_key
from mcnd.data.arrays import Flags, Floats
from mcnd.data.comparison import Comparison, LaneChange
from mcnd.data.instance import Instance
from mcnd.data.plan import Lane, Plan
from mcnd.data.result import Result
from mcnd.data.wording import counted
from mcnd.report.land import draw_land
from mcnd.report.layout import Projection, less_flat_part, node_positions, positions
from mcnd.report.loads import fullest
from mcnd.report.plots import BLUE, GREY, INK, ORANGE, canvas, require_same_instance

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

INCHES = (11, 7.2)
RED, PURPLE, GREEN = "#c8321e", "#8e24aa", "#4c9a62"
BROWN, PALE_ORANGE = "#6d4c2f", "#f7d3a6"

MEASURE_DASHES = ("solid", (0, (4, 2.5)), (0, (6, 2, 0.1, 2)))
EMPTY_DASHES = (0, (0.1, 2))

MAX_DRAWN_LANES = 4_000
"""A larger plan is drawn with its busiest lanes only."""

MAX_LABELS = 40
"""Up to this many nodes all get their name; past it, only the busiest hubs do."""

HUB_LABELS = 20

LEGEND_LETTERS = 135
"""What fits in one row, where a key's line and spacing count as 8."""

LARGEST_HUB = 380
"""The area, in square points, of the node that transfers most."""

BEND = 0.07
"""How far a lane bows to the right of its direction of travel, as a share of its length."""


def plot_network(instance: Instance, result: Result, ax: Axes | None = None) -> Figure:
    """The lanes in use, wider with more trucks and coloured by their fill, and the nodes, each
    sized by the volume that it transfers.

    Dashes tell which measure fills a lane, and empty runs are dotted. Under variation the colour
    is the chance of overflow, and a pale rim is as wide as the expected extras.
    """
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import LinearSegmentedColormap, Normalize

    require_same_instance(instance, result)
    chart = _Map(ax, instance.node_ids, *node_positions(instance))
    plan, lanes = result.plan, drawn_lanes(result.plan)
    varies, measures = bool(plan and plan._varies), plan.measures if plan else ()
    units = np.array([lane.units for lane in lanes], float)
    most, thinnest = int(units.max(initial=1)), _thinnest(len(lanes))

    def width(trucks: Any) -> Any:
        return thinnest + np.maximum(trucks - 1, 0) * min(thinnest, 6 / most)

    worst_first = [RED, "#f0a030", "#7fb6c9", BLUE]
    colours = LinearSegmentedColormap.from_list("fill", worst_first[:: -1 if varies else 1])
    shares = (lane.overflow_chance if varies else fullest(lane) or 0 for lane in lanes)
    fills = [100 * share if lane.units else 200 for lane, share in zip(lanes, shares, strict=True)]
    lines = chart.draw_lanes(
        lanes,
        linewidths=width(units),
        linestyles=[MEASURE_DASHES[(lane.filled_by or 1) - 1] for lane in lanes] or "solid",
        array=fills,
        cmap=colours.with_extremes(over=PURPLE),
        norm=Normalize(0, 100 + 1e-9),
        # Many faint lanes show where they bunch, and leave the trunks visible.
        alpha=np.clip(np.sqrt(120 * units.clip(1) / (len(lanes) or 1)), 0.25, 0.8) if lanes else 1,
    )
    if varies:
        rims = width(units) + 4 * thinnest * np.array([lane.extra_units for lane in lanes]).clip(
            0, 2
        )
        chart.draw_lanes(lanes, "extras", colors=PALE_ORANGE, linewidths=rims, zorder=1, alpha=0.6)
    if empties := drawn_empties(plan):
        widths = 0.6 + width(np.array([lane.empty_units for lane in empties], float))
        style: dict[str, Any] = {
            "colors": BROWN,
            "linestyles": [EMPTY_DASHES],
            "linewidths": widths,
        }
        chart.draw_lanes(empties, "empties", bend=2 * BEND, **style)
    data, nodes = instance._data, np.arange(len(instance.node_ids))
    volume = chart.per_node({hub.id: hub.volume for hub in result.plan.hubs} if result.plan else {})
    hub = data.transfer & np.isin(nodes, data.head) & np.isin(nodes, data.tail) | (volume > 0)
    origin = ~hub & (np.isin(nodes, data.origin) | ~np.isin(nodes, data.head))
    chart.draw_nodes("Origin", origin, "^", GREEN)
    chart.draw_nodes("Destination", ~hub & ~origin, "o", "white")
    chart.draw_nodes("Unused hub" if result.plan else "Hub", hub & (volume == 0), "s", "white")
    chart.draw_nodes("Hub, by volume", volume > 0, "s", INK, volume)
    if lanes:
        bar: dict[str, Any] = {"shrink": 0.45, "pad": 0.01, "format": "%d%%"}
        scale = ScalarMappable(lines.norm, lines.cmap)
        chart.figure.colorbar(
            scale, ax=chart.ax, label="Chance of overflow" if varies else "Truck fill", **bar
        )
        for count in sorted({1, (most + 1) // 2, most}):
            chart.add_key(
                counted(count, "planned truck" if varies else "truck"), GREY, width(count)
            )
        for name, dashes in zip(measures, MEASURE_DASHES, strict=False):
            chart.add_key(f"Filled by {name[:20]}", GREY, 1.5, dashes)
        if varies:
            chart.add_key("Expected extras", PALE_ORANGE, 5)
        if max(fills) > 100 + 1e-9:
            chart.add_key("Overloaded", PURPLE, 2)
    if empties:
        chart.add_key("Empty run", BROWN, 2, EMPTY_DASHES)
    return chart.finish(volume)


def plot_changes(comparison: Comparison) -> Figure:
    """The lanes that change, over those that do not, and the hubs that open or close."""
    plans = [result.plan for result in (comparison.a, comparison.b) if result.plan]
    every = [lane for plan in plans for lane in plan.lanes]
    ends = [node for lane in every for node in (lane.origin, lane.destination)]
    ends += [node for plan in plans for route in plan.routes for node in route.nodes]
    names = list(dict.fromkeys([*ends, *(hub.id for hub in comparison.hubs)]))
    places = {name: place for name, *place in (*comparison.a.places, *comparison.b.places)}
    index = {name: node for node, name in enumerate(names)}
    north, east = np.array([places.get(name, [np.nan] * 2) for name in names]).reshape(-1, 2).T
    legs = [(index[lane.origin], index[lane.destination]) for lane in every]
    tail, head = np.array(legs, np.int64).reshape(-1, 2).T
    price = np.array([(lane.cost or 0) / (lane.units or 1) for lane in every])
    chart = _Map(None, names, *positions(north, east, tail, head, less_flat_part(price)))
    changed = drawn_changes(comparison)
    if len(plans) == 2:
        key = lane_key(*plans)
        different = {key(lane.id, lane.origin, lane.destination) for lane in comparison.lanes}
        same = [lane for lane in drawn_lanes(plans[1]) if key(*lane[:3]) not in different]
        chart.draw_lanes(same, "unchanged", colors="#c5ccd4", linewidths=_thinnest(len(same)) * 0.7)
        chart.add_key("Unchanged", "#c5ccd4", 1)
    styles = {"opened": (BLUE, "solid"), "closed": (RED, "dashed"), "resized": (ORANGE, "solid")}
    styles["empties"] = BROWN, "dotted"
    steps = np.array([abs(lane.units_b - lane.units_a) or 1 for lane in changed], float)
    thinnest = 1.2 * _thinnest(len(changed))
    chart.draw_lanes(
        changed,
        colors=[styles[lane.change][0] for lane in changed],
        linestyles=[styles[lane.change][1] for lane in changed] or "solid",
        linewidths=thinnest + (steps - 1) * min(thinnest, 5 / steps.max(initial=1)),
        alpha=np.clip(np.sqrt(200 * steps / len(changed)), 0.35, 0.85) if changed else 1,
    )
    for change, (colour, dashes) in styles.items():
        if any(lane.change == change for lane in changed):
            chart.add_key(change.capitalize(), colour, 2, dashes)
    volumes = [chart.per_node({hub.id: hub.volume for hub in plan.hubs}) for plan in plans]
    before, after = (volumes[0], volumes[-1]) if plans else (np.zeros(0), np.zeros(0))
    volume = np.maximum(before, after)
    chart.draw_nodes(None, volume == 0, "o", "white")
    chart.draw_nodes("Hub", (before > 0) & (after > 0), "s", INK, volume)
    chart.draw_nodes("Hub opened", (before == 0) & (after > 0), "s", BLUE, volume)
    chart.draw_nodes("Hub closed", (before > 0) & (after == 0), "X", RED, volume)
    return chart.finish(volume)


def drawn_lanes(plan: Plan | None) -> list[Lane]:
    """In the order of drawing: the busiest last, on top."""
    lanes = [lane for lane in plan.lanes if lane.units or any(lane.loads)] if plan else []
    return sorted(lanes, key=lambda lane: (lane.units, lane.load))[-MAX_DRAWN_LANES:]


def drawn_empties(plan: Plan | None) -> list[Lane]:
    lanes = [lane for lane in plan.lanes if lane.empty_units] if plan else []
    return sorted(lanes, key=lambda lane: lane.empty_units)[-MAX_DRAWN_LANES:]


def drawn_changes(comparison: Comparison) -> list[LaneChange]:
    return list(reversed(comparison.lanes[:MAX_DRAWN_LANES]))


def _thinnest(lanes: int) -> float:
    return float(np.clip(14 / math.sqrt(lanes or 1), 0.3, 1.6))


class _Map:
    def __init__(
        self, ax: Axes | None, names: Sequence[str], points: Floats, projection: Projection | None
    ) -> None:
        self.figure, self.ax = canvas(ax, INCHES)
        self._names, self._points, self._geographic = names, points, bool(projection)
        if projection:
            draw_land(self.ax, points, projection)
        self._index = {name: node for node, name in enumerate(names)}
        self._least_area = float(np.clip(1500 / (len(names) or 1), 8, 40))
        self._areas = np.full(len(names), self._least_area)
        self._keys: list[Any] = []

    def per_node(self, values: dict[str, float]) -> Floats:
        return np.array([values.get(name, 0.0) for name in self._names], np.float64)

    def draw_lanes(
        self,
        lanes: Sequence[Lane | LaneChange],
        gid: str = "lanes",
        bend: float = BEND,
        **style: Any,
    ) -> Any:
        """Bowing keeps apart the two directions of a lane, and parallel lanes."""
        from matplotlib.collections import LineCollection

        legs = [(self._index[lane.origin], self._index[lane.destination]) for lane in lanes]
        seen: dict[tuple[int, int], int] = {}
        bends = []
        for leg in legs:
            seen[leg] = seen.get(leg, 0) + 1
            bends.append(bend + BEND * (seen[leg] - 1))
        starts, ends = self._points[np.array(legs, np.int64).reshape(-1, 2).T][:, :, None, :]
        along, span = np.linspace(0, 1, 13)[None, :, None], ends - starts
        right = span[:, :, ::-1] * [1, -1] * np.array(bends)[:, None, None]
        curves = starts + along * span + 4 * along * (1 - along) * right
        lines = LineCollection(list(curves), capstyle="round", gid=gid, **style)
        return self.ax.add_collection(lines)

    def draw_nodes(
        self,
        label: str | None,
        chosen: Flags,
        marker: str,
        colour: str,
        volume: Floats | None = None,
    ) -> None:
        from matplotlib.lines import Line2D

        if not chosen.any():
            return
        if volume is not None:
            self._areas[chosen] += LARGEST_HUB * volume[chosen] / volume.max()
        nodes = sorted(np.flatnonzero(chosen), key=lambda node: -self._areas[node])
        edge = INK if volume is None else "white"
        x, y = self._points[nodes].T
        style: dict[str, Any] = {"marker": marker, "edgecolors": edge, "linewidths": 0.6}
        self.ax.scatter(x, y, s=self._areas[nodes], c=colour, zorder=3, **style)
        if label:
            key = Line2D([], [], ls="", marker=marker, mfc=colour, mec=INK, mew=0.6, label=label)
            self._keys.append(key)

    def add_key(self, label: str, colour: str, width: float, dashes: Any = "solid") -> None:
        from matplotlib.lines import Line2D

        key = Line2D([], [], color=colour, linewidth=width, ls=dashes, label=label)
        key.set_dash_capstyle("round")
        self._keys.append(key)

    def finish(self, volume: Floats) -> Figure:
        ax = self.ax
        if self._keys:
            place: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, 0)}
            # A legend that is wider than the map would squeeze it.
            letters = sum(len(key.get_label()) + 8 for key in self._keys)
            columns = math.ceil(len(self._keys) / math.ceil(letters / LEGEND_LETTERS))
            legend = ax.legend(
                handles=self._keys, ncols=columns, frameon=False, fontsize=9, **place
            )
            for text in legend.get_texts():
                text.set_parse_math(False)
        if not self._geographic:
            title = "No coordinates: nodes are placed by the lanes' lengths or costs"
            ax.set_title(title, size=9, c=GREY)
        ax.set_aspect("equal" if self._geographic else "auto", adjustable="datalim")
        ax.margins(0.05)
        ax.set_axis_off()
        self._name_nodes(volume)
        return self.figure

    def _name_nodes(self, volume: Floats) -> None:
        """On a crowded map, a name that would cover a busier hub's is left out."""
        ranked, crowded = np.argsort(-volume, kind="stable"), len(volume) > MAX_LABELS
        spans = np.ptp(self._points, axis=0) if len(volume) else np.ones(2)
        points_per_unit = 72 * 0.8 * np.array(INCHES) / np.maximum(spans, 1e-12)
        at = self._points * (points_per_unit.min() if self._geographic else points_per_unit)
        taken: list[tuple[float, float, float]] = []
        for node in ranked[: np.count_nonzero(volume)][: 5 * HUB_LABELS] if crowded else ranked:
            name = self._names[node]
            name = name if len(name) <= 24 else name[:23] + "…"
            lift = math.sqrt(self._areas[node]) / 2 + 3
            x, y, half = at[node, 0], at[node, 1] + lift, 3.0 * len(name)
            covers = any(abs(x - u) < half + w and abs(y - v) < 12 for u, v, w in taken)
            if crowded and (covers or len(taken) == HUB_LABELS):
                continue
            taken.append((x, y, half))
            self.ax.annotate(
                name,
                tuple(self._points[node]),
                xytext=(0, lift),
                textcoords="offset points",
                ha="center",
                size=8,
                weight="bold" if volume[node] else "normal",
                parse_math=False,
                bbox={"boxstyle": "round,pad=0.1", "color": "white", "alpha": 0.75, "linewidth": 0},
                zorder=5 if volume[node] else 4,
            )

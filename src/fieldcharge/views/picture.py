"""The map of a plan, as a PNG, SVG or PDF."""

import io
import warnings
from collections.abc import Iterator, Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch, Wedge
from matplotlib.path import Path as Outline
from matplotlib.ticker import PercentFormatter
from shapely.geometry.polygon import orient

from fieldcharge.model.arrays import as_points
from fieldcharge.model.evaluation import evaluate, levels_after
from fieldcharge.model.plan import Plan, Route
from fieldcharge.model.scenario import Scenario
from fieldcharge.model.words import amount, tour_letter
from fieldcharge.views import palette
from fieldcharge.views.crew_marks import add_crew_marks
from fieldcharge.views.phrases import share_of_bound

BELOW: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, 0)}
"""Where legends go."""
_MOST_IN_LEGEND = 10
_DASHES = ("-", (0, (5, 1.5)), (0, (1.5, 1.2)), (0, (6, 1.5, 1.5, 1.5)), (0, (3, 2.5)))
_LEVELS = ScalarMappable(
    Normalize(0, 1), ListedColormap([palette.level_colour(i / 100) for i in range(101)])
)


def picture_of(scenario: Scenario, plan: Plan, suffix: str) -> bytes:
    # Ids are not formulas, whatever dollar signs they hold.
    with mpl.rc_context({"text.parse_math": False}):
        figure = Figure(figsize=(10, 7.5), layout="constrained")
        axes = figure.subplots()
        handles = draw_plan(axes, scenario, plan)
        utility = evaluate(scenario, plan).utility
        title = f"Utility {amount(utility)}"
        if plan.upper_bound:
            title += f", {share_of_bound(utility, plan.upper_bound)}"
        axes.set_title(title, loc="left")
        add_level_bar(figure, [axes])
        legend = axes.legend(
            handles, [""] * len(handles), ncols=4, frameon=False, borderaxespad=4, **BELOW
        )
        # Given as labels, ids that start with an underscore would be left out.
        for text, handle in zip(legend.get_texts(), handles, strict=True):
            text.set_text(handle.get_label())
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")
            add_crew_marks(axes, scenario, plan)
        return image_of(figure, suffix)


def draw_map(axes: Axes, scenario: Scenario, plan: Plan | None = None) -> None:
    """Draw a field, and a plan's routes if one is given. `axes.legend()` then names the routes."""
    draw_plan(axes, scenario, plan or Plan(routes=()))


def image_of(figure: Figure, suffix: str, dpi: int = 130) -> bytes:
    """One figure always gives the same bytes."""
    image = io.BytesIO()
    unstamped = {".svg": {"Date": None}, ".pdf": {"CreationDate": None}}.get(suffix)
    with (
        mpl.rc_context({"svg.fonttype": "none", "svg.hashsalt": "field", "pdf.fonttype": 42}),
        warnings.catch_warnings(),
    ):
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(image, format=suffix[1:], dpi=dpi, bbox_inches="tight", metadata=unstamped)
    return image.getvalue()


def add_level_bar(figure: Figure, axes: Sequence[Axes]) -> None:
    label = "Sensor's charge at the deadline"
    figure.colorbar(_LEVELS, ax=axes, shrink=0.5, label=label, format=PercentFormatter(1))


def draw_plan(axes: Axes, scenario: Scenario, plan: Plan) -> list[Patch | Line2D]:
    """Draw the field and the routes, and return what a legend should list."""
    ground = _draw_ground(axes, scenario)
    size = float(np.clip(4000 / len(scenario.sensors), 4, 42))
    colours = _LEVELS.to_rgba(levels_after(scenario, plan.routes))
    x, y = scenario.sensor_points.T
    axes.scatter(x, y, size, colours, ec=palette.INK, lw=0.5, zorder=4)
    is_required = np.array([sensor.required_fraction > 0 for sensor in scenario.sensors])
    axes.scatter(
        x[is_required], y[is_required], 5 * size, "none", ec=palette.REQUIRED, lw=1.5, zorder=4
    )
    order = {charger.id: z for z, charger in enumerate(scenario.chargers)}
    longest_s = max((stop.dwell_s for route in plan.routes for stop in route.stops), default=0)
    lines = []
    for route in plan.routes:
        z = order.get(route.charger, 0)
        colour, dashes = palette.charger_colour(z), _DASHES[z % len(_DASHES)]
        lines += axes.plot(*as_points(route.path).T, c=colour, ls=dashes, lw=1.5, zorder=3)
        lines[-1].set_label(f"{tour_letter(z)}: {route.charger}")
        x, y = as_points([stop.point for stop in route.stops]).T
        areas = [size * (0.7 + 4 * stop.dwell_s / (longest_s or 1)) for stop in route.stops]
        axes.scatter(x, y, areas, colour, marker="D", alpha=0.75, lw=0, zorder=3)
        for wedge in _beams(scenario, route):
            axes.add_artist(wedge).set(color=colour, alpha=0.15, lw=0, zorder=2.7)
    x, y = as_points([charger.base for charger in scenario.chargers]).T
    axes.scatter(x, y, 2 * size, palette.INK, marker="s", ec="white", zorder=5)
    axes.set(aspect="equal", xlabel="East (m)", ylabel="North (m)")
    _crop_to_open_ground(axes, scenario)
    axes.ticklabel_format(useOffset=False, style="plain")
    axes.spines[["top", "right"]].set_visible(False)
    keys = [
        Line2D([], [], marker=marker, ls="", c=palette.INK, mfc=face, label=label)
        for marker, face, label in (
            ("o", "white", "sensor"),
            ("D", palette.OBSTACLE, "stop, larger if longer"),
            ("s", palette.INK, "base"),
        )
    ]
    keys += [
        Line2D([], [], marker="o", ms=11, ls="", mec=palette.REQUIRED, mfc="none", label="required")
    ] * bool(is_required.any())
    beams = [Patch(fc=palette.INK, alpha=0.15, label="beam")] * bool(scenario.charging.beam_deg)
    return [*(lines if len(lines) <= _MOST_IN_LEGEND else []), *keys, *beams, *ground]


def _beams(scenario: Scenario, route: Route) -> Iterator[Wedge]:
    """Yield, for each stop, the part of its beam that has at least half of the power."""
    if width_deg := scenario.charging.beam_deg:
        for stop in route.stops:
            if stop.heading_deg is not None:
                edges = (stop.heading_deg - width_deg / 2, stop.heading_deg + width_deg / 2)
                yield Wedge(stop.point, scenario.charging.range_m, *edges)


def _draw_ground(axes: Axes, scenario: Scenario) -> list[Patch]:
    zones, patches = {zone.id: zone for zone in scenario.zones}, []
    for name, colour in palette.zone_colours(scenario).items():
        label = f"{name[:24]}: {zones[name].utility_per_m2:g} per m²"
        patch = PathPatch(
            _outline(zones[name].polygon), fc=colour, ec="#c9bf9f", lw=0.6, label=label
        )
        patches.append(axes.add_patch(patch))
    patches = patches if len(patches) <= _MOST_IN_LEGEND else []
    for obstacle in scenario.obstacles:
        # The edge keeps in sight a wall that is thinner than a pixel.
        axes.add_patch(
            PathPatch(_outline(obstacle.polygon), color=palette.OBSTACLE, lw=0.4, zorder=2)
        )
    patches += [Patch(fc=palette.OBSTACLE, label="obstacle")] * bool(scenario.obstacles)
    if scenario.boundary is not None:
        edge = PathPatch(
            _outline(scenario.boundary), fc="none", ec=palette.BOUNDARY, lw=2, label="boundary"
        )
        edge.set_zorder(2.5)
        patches.append(axes.add_patch(edge))
    return patches


def _crop_to_open_ground(axes: Axes, scenario: Scenario) -> None:
    """Leave out the unknown that surrounds a map's rooms, which is often most of the image."""
    if scenario.boundary is None or not scenario.obstacles:
        return
    ground = scenario.boundary.difference(
        shapely.union_all([o.polygon for o in scenario.obstacles])
    )
    if ground.is_empty or ground.bounds == scenario.boundary.bounds:
        return
    shown = [
        ground,
        shapely.multipoints(scenario.sensor_points),
        *(z.polygon for z in scenario.zones),
    ]
    low, high = shapely.total_bounds(shown).reshape(2, 2)
    margin_m = 0.05 * (high - low).max()
    axes.set(
        xlim=(low[0] - margin_m, high[0] + margin_m), ylim=(low[1] - margin_m, high[1] + margin_m)
    )


def _outline(shape: shapely.Geometry) -> Outline:
    rings = shapely.get_rings([orient(part) for part in shapely.get_parts(shape)])
    return Outline.make_compound_path(*(Outline(ring.coords, closed=True) for ring in rings))

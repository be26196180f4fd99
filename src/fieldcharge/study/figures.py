"""A study's figures. Each chart is as wide as a journal's column, and can be read in grey."""

import math
import textwrap
import zlib
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, PercentFormatter

from fieldcharge.model.evaluation import evaluate
from fieldcharge.model.plan import Plan
from fieldcharge.model.scenario import Scenario
from fieldcharge.planning.solve import NAMES
from fieldcharge.study.results import BOUND, Results, interval
from fieldcharge.study.sweeps import Sweep
from fieldcharge.views import palette
from fieldcharge.views.picture import BELOW, add_level_bar, draw_plan, image_of

_MEASURES = {
    "utility": ("utility", "Utility"),
    "coverage": ("coverage", "Coverage"),
    "cpu_s": ("time", "Running time (CPU s)"),
    "flat_share": ("flat", "Time spent flat"),
    "j_per_delivered_j": ("energy", "Joules spent for each delivered"),
}
"""For each, the start of its files' names, and its axis' label."""
_OURS, _THEIRS = "osD^v<>p", "*XPh"
_DASHES = ("-", (0, (5, 1.5)), (0, (6, 1.5, 1, 1.5)), (0, (3, 1)))
_COLUMNS, _PANEL_IN = 3, (3.4, 2.4)
_STYLE: Any = {"text.parse_math": False, "font.size": 8}


def style_of(planner: str) -> dict[str, Any]:
    """Return a planner's colour, marker and dashes. They go by its name alone."""
    if planner in NAMES:
        z = NAMES.index(planner)
        colour, marker, dashes = palette.charger_colour(z), _OURS[z], _DASHES[z % len(_DASHES)]
        return {
            "c": colour,
            "marker": marker,
            "ls": dashes,
            "ms": 4,
            "mfc": "white" if z % 2 else colour,
        }
    z = zlib.crc32(planner.encode())
    colour = palette.charger_colour(len(NAMES) + z % 4)
    face = "white" if z // 64 % 2 else colour
    return {
        "c": colour,
        "marker": _THEIRS[z // 4 % 4],
        "ls": _DASHES[z // 16 % 4],
        "ms": 6,
        "mfc": face,
    }


def charts(results: Results) -> Iterator[tuple[str, bytes]]:
    """Yield each chart, and one that holds them all, as PNG, PDF and SVG."""
    of_rounds = ("flat_share", "j_per_delivered_j") * results.has_rounds
    panels = [(sweep, measure) for sweep in results.sweeps for measure in ("utility", *of_rounds)]
    panels += [
        (s, measure)
        for s in results.sweeps
        if s.key == "sensors"
        for measure in ("coverage", "cpu_s")
    ]
    for sweep, measure in panels:
        yield from _sheet(f"{_MEASURES[measure][0]}_{sweep.name}", results, [(sweep, measure)])
    yield from _sheet("overview", results, panels)


def route_maps(scenario: Scenario, plans: Mapping[str, Plan]) -> Iterator[tuple[str, bytes]]:
    with mpl.rc_context({"text.parse_math": False}):
        figure, grid = _grid(len(plans), (4, 3.9))
        for axes, (name, plan) in zip(grid, plans.items(), strict=True):
            handles = draw_plan(axes, scenario, plan)
            driven_m = sum(route.length_m for route in plan.routes)
            title = f"{name}: {evaluate(scenario, plan).utility:,.0f}, driving {driven_m:,.0f} m"
            axes.set_title(title, loc="left", fontsize=11)
        add_level_bar(figure, grid)
        figure.legend(handles=handles, ncols=5, frameon=False, **BELOW)
        return _images("routes", figure, 130)


def _sheet(
    name: str, results: Results, panels: Sequence[tuple[Sweep, str]]
) -> Iterator[tuple[str, bytes]]:
    with mpl.rc_context(_STYLE):
        figure, grid = _grid(len(panels), _PANEL_IN)
        lines = [_chart(axes, results, *panel) for axes, panel in zip(grid, panels, strict=True)]
        notes = [f"Means of {len(results.seeds)} runs, with 95% intervals."]
        notes += results.caveats(panels[0][0]) if [m for _, m in panels] == ["utility"] else ()
        figure.legend(
            list(lines[0].values()),
            # Matplotlib leaves out a label that starts with an underscore.
            [f"\u200b{label}" if label[0] == "_" else label for label in lines[0]],
            title="\n".join(textwrap.fill(each, 62) for each in notes),
            title_fontsize=7,
            ncols=(3 if max(map(len, lines[0])) < 13 else 2) * min(_COLUMNS, len(panels)),
            columnspacing=1,
            frameon=False,
            **BELOW,
        )
        return _images(name, figure, 260 if len(panels) == 1 else 150)


def _images(name: str, figure: Figure, dpi: int) -> Iterator[tuple[str, bytes]]:
    return iter(
        [(name + suffix, image_of(figure, suffix, dpi)) for suffix in (".png", ".pdf", ".svg")]
    )


def _grid(count: int, size: tuple[float, float]) -> tuple[Figure, list[Axes]]:
    rows, columns = math.ceil(count / _COLUMNS), min(count, _COLUMNS)
    figure = Figure(figsize=(size[0] * columns, size[1] * rows), layout="constrained")
    return figure, [figure.add_subplot(rows, columns, 1 + i) for i in range(count)]


def _chart(axes: Axes, results: Results, sweep: Sweep, measure: str) -> dict[str, Any]:
    """Return what the legend is to show, by name."""
    values, lines = [getattr(point, sweep.key) for point in sweep.points], dict[str, Any]()
    x = np.array([i if isinstance(v, str) else np.mean(v) for i, v in enumerate(values)], float)
    order = np.argsort(x)
    for name in results.planners:
        mean, half = interval(results.samples(sweep, name, measure)[order])
        lines[name] = axes.errorbar(
            x[order], mean, half, lw=1, elinewidth=0.6, capsize=1.5, **style_of(name)
        )[0]
    if measure == "utility":
        mean, _ = interval(results.samples(sweep, BOUND)[order])
        style: dict[str, Any] = {"c": palette.INK, "ls": (0, (1, 1.5)), "marker": "_", "ms": 9}
        (lines[BOUND],) = axes.plot(x[order], mean, lw=1.2, zorder=5, **style)
        axes.yaxis.set_major_formatter(EngFormatter(sep=""))
    elif measure in ("coverage", "flat_share"):
        axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.set_xticks(x, [_tick(value) for value in values], fontsize=7)
    axes.set(xlabel=sweep.label, ylabel=_MEASURES[measure][1], ylim=(0, None))
    axes.grid(axis="y", c="#e3e6ea")
    axes.spines[["top", "right"]].set_visible(False)
    return lines


def _tick(value: float | str | tuple[float, float]) -> str:
    if isinstance(value, tuple):
        return "–\n".join(map(_tick, dict.fromkeys(value)))
    if isinstance(value, bool | str):
        return str(value).lower()
    return f"{value / 1000:g}k" if value >= 1000 else f"{value:g}"

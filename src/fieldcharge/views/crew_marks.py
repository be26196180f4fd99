"""What a crew needs on a printed map: names, numbered stops and the direction of travel."""

from itertools import pairwise

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Annotation

from fieldcharge.model.arrays import Point, as_points, compass, norms
from fieldcharge.model.plan import Plan
from fieldcharge.model.scenario import Scenario
from fieldcharge.model.words import tour_letter
from fieldcharge.views import palette

MOST_LABELS = 400
"""Of sensors and stops together. More can't be read on one page."""
_SHORTEST_ARROWED_PT = 22
_MARK_PT = 4


def add_crew_marks(axes: Axes, scenario: Scenario, plan: Plan) -> None:
    """Call it last, as labels are placed by where everything else has come to lie."""
    figure, order = axes.figure, {charger.id: z for z, charger in enumerate(scenario.chargers)}
    assert isinstance(figure, Figure)
    figure.draw_without_rendering()
    pixels_per_pt, labels = figure.dpi / 72, []
    for route in plan.routes:
        z = order.get(route.charger, 0)
        colour = palette.charger_colour(z)
        for start, end in pairwise(as_points(route.path)):
            if (
                norms(np.diff(axes.transData.transform([start, end]), axis=0))[0]
                > _SHORTEST_ARROWED_PT * pixels_per_pt
            ):
                head = {"arrowstyle": "-|>", "color": colour, "lw": 0, "mutation_scale": 14}
                axes.annotate("", 0.4 * start + 0.6 * end, start, arrowprops=head, zorder=3)
        labels += [(s.point, f"{tour_letter(z)}{n}", colour) for n, s in enumerate(route.stops, 1)]
    labels += [((s.x, s.y), s.id[:24], "") for s in scenario.sensors]
    if len(labels) > MOST_LABELS:
        return
    marks = shapely.points(axes.transData.transform([point for point, _, _ in labels]))
    taken = list(shapely.buffer(marks, _MARK_PT * pixels_per_pt, quad_segs=2))
    for point, text, colour in labels:
        _place(_label(axes, point, text, colour), taken, pixels_per_pt)


def _label(axes: Axes, point: Point, text: str, colour: str) -> Annotation:
    label = axes.annotate(text, point, (0, 0), textcoords="offset points", ha="center", va="center")
    label.set(color=colour or palette.INK, fontsize=8, fontweight="bold" if colour else "normal")
    label.set(zorder=6, in_layout=False, bbox={"fc": "white", "alpha": 0.7, "lw": 0, "pad": 0.3})
    return label


def _place(label: Annotation, taken: list[shapely.Polygon], pixels_per_pt: float) -> None:
    """Move a label to the side of its mark where it covers the least, and take that room."""
    box = label.get_window_extent()
    reach = np.array([box.width, box.height]) / 2 + (_MARK_PT + 1) * pixels_per_pt
    sides = compass(12) / np.abs(compass(12)).max(axis=1, keepdims=True) ** 0.7
    shifts = np.concatenate([sides * reach, sides * (reach + 6 * pixels_per_pt)])
    options = shapely.box(*(np.tile(shifts, 2) + box.extents).T)
    option, other = shapely.STRtree(taken).query(options)
    overlaps = shapely.area(shapely.intersection(options[option], np.array(taken)[other]))
    best = int(np.argmin(np.bincount(option, overlaps, len(options))))
    label.set_position(tuple(shifts[best] / pixels_per_pt))
    taken.append(options[best])

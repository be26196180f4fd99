"""A charging law beside the readings that it was fitted to, as a PNG or SVG."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FormatStrFormatter, PercentFormatter

from fieldcharge.model.calibration import Fit
from fieldcharge.views import palette
from fieldcharge.views.picture import image_of

_DOTS: dict[str, Any] = {"c": palette.INK, "ms": 4, "alpha": 0.6}
_LINE = palette.charger_colour(0)


def fit_picture(fit: Fit, power_w: float, suffix: str) -> bytes:
    panels = 2 if fit.law.beam_deg else 1
    figure = Figure(figsize=(1 + 5 * panels, 4.4), layout="constrained")
    axes = figure.subplots(1, panels, squeeze=False)[0]
    _by_distance(axes[0], fit, 1000 * power_w)
    if fit.law.beam_deg:
        _by_angle(axes[1], fit)
    for each in axes:
        each.spines[["top", "right"]].set_visible(False)
        each.legend(frameon=False, loc="upper right")
    return image_of(figure, suffix)


def _by_distance(axes: Axes, fit: Fit, power_mw: float) -> None:
    law, lobes = fit.law, fit.law.lobe(np.radians(fit.readings.angle_deg))
    ahead = fit.readings.only(lobes > 0.9) if (lobes > 0.9).any() else fit.readings
    arrived = ahead.share > 0
    received_mw = power_mw * ahead.share / law.lobe(np.radians(ahead.angle_deg))
    distances_m = np.linspace(ahead.distance_m.min(), law.range_m, 400)
    axes.plot(ahead.distance_m[arrived], received_mw[arrived], "o", **_DOTS, label="reading")
    name = "curve" if law.curve else "formula"
    axes.plot(distances_m, power_mw * law.share(distances_m), c=_LINE, label=name)
    floor_mw = received_mw[arrived].min() / 3
    if not arrived.all():
        nothing_m = ahead.distance_m[~arrived]
        axes.plot(nothing_m, 0 * nothing_m + floor_mw, "x", c=palette.INK, label="nothing arrived")
    axes.axvline(law.range_m, ymax=0.55, c=palette.OBSTACLE, ls=":", label="range")
    axes.set(xlabel="Distance (m)", ylabel="Received straight ahead (mW)", yscale="log")
    axes.set_ylim(bottom=floor_mw / 1.5)
    axes.yaxis.set_major_formatter(FormatStrFormatter("%g"))
    axes.set_title(f"Readings are typically {fit.typical_error:.0%} off the {name}", loc="left")


def _by_angle(axes: Axes, fit: Fit) -> None:
    law, readings = fit.law, fit.readings
    swept_m = readings.distance_m[~readings.is_on_axis]
    in_range = (readings.distance_m <= law.range_m) & (law.share(readings.distance_m) > 0)
    swept = readings.only(np.isin(readings.distance_m, swept_m) & in_range)
    angles_deg = np.linspace(-1, 1, 200) * np.abs(readings.angle_deg).max()
    axes.plot(
        swept.angle_deg, swept.share / law.share(swept.distance_m), "o", **_DOTS, label="reading"
    )
    axes.plot(angles_deg, law.lobe(np.radians(angles_deg)), c=_LINE, label="beam")
    axes.set(xlabel="Angle off the axis (degrees)", ylabel="Of the power straight ahead")
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.set_title(f"The beam is {law.beam_deg:.0f}° wide at half power", loc="left")

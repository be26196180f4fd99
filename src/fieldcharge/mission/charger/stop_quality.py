"""How much of a stop's planned charge its sensors get when the robot stands somewhere else."""

import numpy as np

from fieldcharge.model.arrays import Point
from fieldcharge.model.charging import Charging, Source
from fieldcharge.model.scenario import Scenario

WORTH_STAYING = 0.5
"""Below this share of the planned power, the time is better spent at another stop."""
WELL_PARKED = 0.98
"""Above this share, a dwell is not lengthened. Nav2 parks at the rim of its tolerance, where the
share is about 0.9, and a higher figure would follow the noise of a pose."""


class StopQuality:
    def __init__(self, scenario: Scenario) -> None:
        self._charging = Charging(scenario, scenario.charging.range_m)

    def share(self, stop: Source, spot: Source) -> float:
        """Return what a stop's sensors get from another spot or heading, as a share of the plan."""
        (wanted, planned), (near, shares) = map(self._charging.shares, (stop, spot))
        return float(shares[np.isin(near, wanted)].sum() / (planned.sum() or 1))

    def is_worth_staying(self, stop: Source, spot: Point) -> bool:
        return self.share(stop, Source(spot, stop.heading_deg)) > WORTH_STAYING

"""What a robot's dock really gives it, judged by how its battery rises while it stands at home."""

import math
from dataclasses import dataclass, replace

from fieldcharge.mission.messages import NOT_CHARGING, ChargerReport
from fieldcharge.model.energy import docked_gain_w, refill_j
from fieldcharge.model.scenario import Charger

_TAPERS_FROM = 0.9
"""Of the capacity. Above this, a lithium battery takes less than its dock offers."""
_TELLING = 0.15
"""Of the capacity. A gauge with ten bars may be off by less, so the stated power then stands."""


@dataclass(frozen=True)
class DockRecord:
    """Both sums fade, and so cover about the time in which the dock should fill one battery."""

    docked_s: float = 0.0
    gained_j: float = 0.0

    def after(
        self, charger: Charger, last: ChargerReport, report: ChargerReport, seconds: float
    ) -> "DockRecord":
        """Take in the time between two reports. A dock that is known to be dead teaches nothing."""
        brim_j, gain_j = _TAPERS_FROM * charger.capacity_j, report.energy_j - last.energy_j
        stated_w = docked_gain_w(charger)
        if not (stated_w and last.energy_j < brim_j and _is_fed(last) and _is_fed(report)):
            return self
        if report.energy_j >= brim_j:
            # A gauge's last step pays for the time that it stood still before. The battery may
            # have been full for long since, so no more time counts than that gain takes.
            seconds = min(seconds, gain_j / stated_w)
        batteries = stated_w * seconds / charger.capacity_j
        if batteries <= 0:
            return self
        kept = math.exp(-batteries)
        share = (1 - kept) / batteries
        return DockRecord(
            kept * self.docked_s + share * seconds,
            kept * self.gained_j + share * gain_j,
        )

    def applied_to(self, charger: Charger, report: ChargerReport | None) -> Charger:
        """Return the charger with the power that its dock is seen to give."""
        if report and NOT_CHARGING in report.trouble:
            return replace(charger, refill_w=0.0)
        due_j = refill_j(charger, self.docked_s, is_new_round=False)
        if due_j and abs(self.gained_j - due_j) > _TELLING * charger.capacity_j:
            return replace(charger, refill_w=max(0.0, self.gained_j / self.docked_s))
        return charger


def _is_fed(report: ChargerReport) -> bool:
    return report.is_home and NOT_CHARGING not in report.trouble

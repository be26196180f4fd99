"""The belief about the sensors, as a journal holds it."""

import pickle
from dataclasses import dataclass

from fieldcharge.mission.belief.radiation import Transmission
from fieldcharge.mission.belief.sensor import SensorBelief
from fieldcharge.model.scenario import Sensor


@dataclass(frozen=True, kw_only=True)
class SensorMemory:
    newcomers: tuple[Sensor, ...]
    ids: tuple[str, ...]
    energies_j: tuple[float, ...]
    heard: tuple[str, ...]
    failed: tuple[str, ...]
    beliefs: tuple[SensorBelief, ...] = ()
    """By `ids`. A journal of the first release has only the fields above."""
    listened_s: float = 0.0
    elapsed_s: float | None = None
    mute_chargers: tuple[str, ...] = ()
    transmissions: tuple[Transmission, ...] = ()

    def recalled(self, capacities_j: dict[str, float]) -> dict[str, SensorBelief]:
        """Return a belief of its own for each of these sensors that it knows."""
        if self.beliefs:
            known = zip(self.ids, copied(self.beliefs), strict=True)
            return {name: belief for name, belief in known if name in capacities_j}
        beliefs, heard, failed = {}, set(self.heard), set(self.failed)
        for name, energy_j in zip(self.ids, self.energies_j, strict=True):
            if name in capacities_j:
                # That release took flat sensors for failed, so each is worth one visit.
                level = min(1.0, energy_j / capacities_j[name]) * (name not in failed)
                beliefs[name] = belief = SensorBelief.stated(level)
                belief.lapsed = belief.had_charge = belief.failed = name in failed
                if name in heard:
                    belief.heard_at_s, belief.charge.gauge.last = -1e9 * belief.failed, level
        return beliefs


def copied(beliefs: tuple[SensorBelief, ...]) -> tuple[SensorBelief, ...]:
    """As `copy.deepcopy`, in a fraction of its time. Nothing from outside is unpickled."""
    twins: tuple[SensorBelief, ...] = pickle.loads(pickle.dumps(beliefs))
    return twins

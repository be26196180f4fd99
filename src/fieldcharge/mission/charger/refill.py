"""What a charger gains at its base in a series of rounds, as the scenario says."""

from fieldcharge.model.energy import refill_j
from fieldcharge.model.scenario import Charger


class Refill:
    """Only a robot without a battery gauge goes by this."""

    def __init__(self, charger: Charger, mission_id: str) -> None:
        self._charger, self._mission_id = charger, mission_id
        self._parked_s: float | None = None
        self._is_new_round = False

    def on_round(self, mission_id: str) -> None:
        self._is_new_round |= bool(self._mission_id) and mission_id > self._mission_id
        self._mission_id = max(self._mission_id, mission_id)

    def take_j(self, now_s: float, *, is_parked: bool) -> float:
        """Return what has been gained since the last call."""
        since_s, self._parked_s = self._parked_s, now_s if is_parked else None
        if not is_parked:
            return 0.0
        is_new_round, self._is_new_round = self._is_new_round, False
        parked_s = 0.0 if since_s is None else now_s - since_s
        return refill_j(self._charger, parked_s, is_new_round=is_new_round)

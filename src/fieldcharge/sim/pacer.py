"""How fast simulated time may run, so that no node is left behind by it."""

from fieldcharge.sim.simulator import LONGEST_TICK_S

_LAG_S = 12.0
_GIVEN_UP_WALL_S = 8.0


class Pacer:
    """Time runs at `speed`, but no faster than real time while a node lags or a plan is made."""

    def __init__(self, speed: float) -> None:
        self.planning = False
        self._speed = speed
        self._heard: dict[str, tuple[float, float]] = {}

    def hear(self, node: str, stamp_s: float, wall_s: float) -> None:
        self._heard[node] = (stamp_s, wall_s)

    def excuse(self, node: str) -> None:
        """Do not wait for a node that is meant to be down."""
        self._heard.pop(node, None)

    def has_heard(self, node: str) -> bool:
        return node in self._heard

    def step_s(self, now_s: float, wall_s: float, wall_step_s: float) -> float:
        lagging = any(
            now_s - stamp_s > _LAG_S and wall_s - heard_s < _GIVEN_UP_WALL_S
            for stamp_s, heard_s in self._heard.values()
        )
        speed = min(1.0, self._speed) if lagging or self.planning else self._speed
        return min(speed * wall_step_s, LONGEST_TICK_S)

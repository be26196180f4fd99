"""The monitor's view of a series: which round is on, and the series' own clock."""

from dataclasses import replace

from fieldcharge.mission.identity import series_of
from fieldcharge.mission.messages import SeriesStatus


class SeriesClock:
    def __init__(self, status: SeriesStatus | None, heard_s: float) -> None:
        self.heard, self.heard_s = status, heard_s
        self._before: SeriesStatus | None = None

    def hear(self, now_s: float, status: SeriesStatus) -> None:
        if self.heard and self.heard.mission_id != status.mission_id:
            self._before = self.heard
        self.heard, self.heard_s = status, now_s

    def of_round(self, mission_id: str) -> SeriesStatus | None:
        """Word of the next round may overtake the end of this one."""
        return next(
            (s for s in (self.heard, self._before) if s and s.mission_id == mission_id), None
        )

    def now(self, now_s: float, mission_id: str, *, is_over: bool) -> SeriesStatus | None:
        """Time runs on while the planner can't be heard."""
        heard = self.heard
        if heard is None or series_of(heard.mission_id) != series_of(mission_id):
            return None
        since_s = (now_s - self.heard_s) * (heard.elapsed_s > 0 and not is_over)
        return replace(
            heard,
            elapsed_s=heard.elapsed_s + since_s,
            next_in_s=max(0.0, heard.next_in_s - since_s),
        )

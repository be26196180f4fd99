"""`tracks.csv`: where Gazebo said that each robot was, in the field's frame."""

import csv
from pathlib import Path

import numpy as np

from fieldcharge.mission.charger.driving.pose import Pose
from fieldcharge.model.arrays import Floats
from fieldcharge.model.errors import InputError
from fieldcharge.model.scenario import Scenario

NAME = "tracks.csv"


class TrackWriter:
    def __init__(self, path: Path) -> None:
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            self._file = path.open("w", encoding="utf-8")
        except OSError as error:
            raise InputError(f"{path}: can't be written ({error.strerror})") from None
        self._file.write("time_s,charger,x,y,heading_rad,transmitting\n")
        self._last: dict[str, str] = {}

    def add(self, now_s: float, charger: str, pose: Pose, *, transmitting: bool) -> None:
        """A robot that stands unchanged gets no further rows."""
        row = f"{charger},{pose.x:.3f},{pose.y:.3f},{pose.heading_rad:.3f},{transmitting:d}\n"
        if row != self._last.get(charger):
            self._last[charger] = row
            self._file.write(f"{now_s:.3f},{row}")

    def close(self) -> None:
        self._file.close()


def load_places(path: Path, scenario: Scenario) -> Floats:
    """Return each charger's (x, y), at the start and at each moment in the file."""
    places = {charger.id: charger.start for charger in scenario.chargers}
    moments = {"": list(places.values())}
    with path.open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            places[row["charger"]] = (float(row["x"]), float(row["y"]))
            moments[row["time_s"]] = list(places.values())
    return np.array(list(moments.values()), dtype=float)

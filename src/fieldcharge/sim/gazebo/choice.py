"""Which Gazebo a rehearsal uses."""

import os
import sys
from collections.abc import Mapping

from fieldcharge.model.errors import Failure
from fieldcharge.sim.gazebo import classic
from fieldcharge.sim.gazebo.harmonic import has_harmonic
from fieldcharge.sim.gazebo.layout import CLASSIC, HARMONIC


def find_gazebo(environment: Mapping[str, str]) -> str:
    """Return `HARMONIC` where it and ros_gz are, else `CLASSIC`, or raise a `Failure`."""
    if _prefers_harmonic(environment):
        return HARMONIC
    if trouble := classic.missing():
        raise Failure(
            "no Gazebo was found. With ROS 2 Jazzy, `sudo apt install ros-jazzy-ros-gz` and "
            f"source ROS again. Otherwise: {trouble}"
        )
    return CLASSIC


def _prefers_harmonic(environment: Mapping[str, str]) -> bool:
    return not environment.get(classic.ROOT_VARIABLE) and has_harmonic(environment)


if __name__ == "__main__":
    # For `make gazebo`, which installs Classic only where Harmonic is absent.
    sys.exit(not _prefers_harmonic(os.environ))

"""Which Gazebo a rehearsal uses."""

from collections.abc import Iterator, Mapping

from fieldcharge.model.errors import Failure
from fieldcharge.sim.gazebo import classic, harmonic
from fieldcharge.sim.gazebo.installation import FOLDER_VARIABLE, Installation, chosen_folder


def installations(environment: Mapping[str, str]) -> Iterator[Installation]:
    """Yield the Gazebos that can be used, the best first."""
    finders = [harmonic.own_harmonic, harmonic.systems_harmonic]
    finders += [classic.own_classic, classic.systems_classic]
    if chosen_folder(environment):
        finders = [harmonic.own_harmonic, classic.own_classic]
    return filter(None, (find(environment) for find in finders))


def find_gazebo(environment: Mapping[str, str], kind: str = "") -> Installation:
    """Return the best Gazebo, of this kind if one is given, or raise a `Failure`."""
    for gazebo in installations(environment):
        if kind in ("", gazebo.kind):
            return gazebo
    name = f"Gazebo {kind.capitalize()}".strip()
    folder = chosen_folder(environment)
    where = f" in {folder}, which {FOLDER_VARIABLE} names" if folder else ""
    raise Failure(
        f"no {name} was found{where}. To install Harmonic, run `make gazebo` in a clone, or "
        "`python -m fieldcharge.sim.gazebo.install`. With ROS 2 Jazzy, you can instead "
        "`sudo apt install ros-jazzy-ros-gz` and source ROS again"
    )

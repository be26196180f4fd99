"""Run a rehearsal as ROS nodes, with ideal robots or those of Gazebo. It imports without ROS."""

import os
import signal
import tempfile
from bisect import bisect_right
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Protocol

from fieldcharge.mission.planner.settings import PlannerSettings
from fieldcharge.model.errors import Failure
from fieldcharge.model.plan import Plan
from fieldcharge.model.scenario import Scenario
from fieldcharge.model.timetable import Timetable
from fieldcharge.model.words import amount
from fieldcharge.ros import lineup
from fieldcharge.ros.bootstrap.environment import ros_environment
from fieldcharge.ros.launching.launcher import ending_signals
from fieldcharge.ros.rehearsal.isolation import isolated
from fieldcharge.ros.rehearsal.supervisor import Supervisor, command_of, commands_of
from fieldcharge.sim.faults import Faults
from fieldcharge.sim.gazebo import bridge, harmonic, tracks
from fieldcharge.sim.gazebo.choice import find_gazebo
from fieldcharge.sim.gazebo.installation import Installation
from fieldcharge.sim.gazebo.layout import HARMONIC, layout_of, narrowest_gap
from fieldcharge.sim.start import start_of


class Terminal(Protocol):
    def show(self, share: float, text: str) -> None: ...

    def say(self, text: str) -> None: ...

    def warn(self, text: str) -> None: ...


@dataclass(frozen=True, kw_only=True)
class Request:
    scenario: Scenario
    scenario_path: Path
    faults: Faults
    faults_path: Path | None
    settings: PlannerSettings
    speed: float | None
    out: Path
    progress: Terminal
    start: str | None = None
    """The local time at which it begins."""
    approved: Plan | None = None
    """The plan in the file that `settings` names."""

    @cached_property
    def start_s(self) -> float:
        return start_of(self.scenario, self.start)

    @cached_property
    def _rounds_s(self) -> list[float]:
        """Each round's start, and then the last one's end, counted from the first round's start."""
        timetable = Timetable.of(self.scenario)
        starts_s = list(timetable.starts_s(self.start_s))
        return [at_s - starts_s[0] for at_s in (*starts_s, timetable.end_s(starts_s[-1]))]

    def show(self, elapsed_s: float, achieved: float, planned: float) -> None:
        """`elapsed_s` counts from the start of the mission, or of a series' first round."""
        if not planned:
            return
        end_s = self._rounds_s[-1]
        clock = f"{min(elapsed_s, end_s):,.0f} of {end_s:,.0f} s"
        if rounds := self.scenario.rounds:
            number = bisect_right(self._rounds_s, elapsed_s, hi=rounds.count or 0)
            clock = f"round {number} of {rounds.count}"
        utility = f"utility {amount(achieved)} of {amount(planned)}"
        self.progress.show(elapsed_s / end_s, f"{clock}, {utility}")


def in_gazebo(request: Request) -> None:
    scenario, say = request.scenario, request.progress.say
    layout, gazebo = layout_of(scenario), find_gazebo(os.environ)
    environment = ros_environment(say) | harmonic.loopback_only()
    lockstep = _can_be_stepped(gazebo, request.progress)
    environment[lineup.LOCKSTEP_VARIABLE] = "1" if lockstep else ""
    pace = "in lockstep" if lockstep else "through ros_gz"
    used = gazebo if lockstep else harmonic.systems_harmonic(os.environ)
    say(f"The robots move in {used}, {pace} and without a window.")
    if layout.intangible:
        say("note: as clearance_m is 0, they pass through each other, sensors and obstacles")
    over_ros(request, environment, gazebo.kind)
    if layout.intangible:
        return
    places = tracks.load_places(request.out / tracks.NAME, scenario)
    gap_m, charger, thing = narrowest_gap(scenario, layout, places)
    if gap_m > 0:
        say(f"Nothing collided. The narrowest gap was {gap_m:.2f} m, from {charger} to {thing}.")
    else:
        request.progress.warn(f"{charger} touched {thing}, or all but; see {tracks.NAME}")


def _can_be_stepped(gazebo: Installation, progress: Terminal) -> bool:
    """ROS's Harmonic can do without our plugin, and so without a compiler."""
    try:
        gazebo.plugin(progress.say)
    except Failure as error:
        if gazebo.kind != HARMONIC or not bridge.has_bridged_harmonic(os.environ):
            raise
        progress.warn(f"Gazebo will keep its own pace, and needs a quiet computer, as {error}")
        return False
    return True


def over_ros(request: Request, environment: dict[str, str], gazebo: str = "") -> None:
    for number in ending_signals():
        signal.signal(number, signal.default_int_handler)
    settings = request.settings
    with isolated(environment) as isolation, tempfile.TemporaryDirectory() as scratch:
        specs = lineup.rehearsal(
            request.scenario,
            shared={"scenario": str(request.scenario_path.resolve()), "journals": scratch},
            planner={
                "planner": settings.planner,
                "seed": settings.seed,
                "replan": settings.replan,
                "from_plan": settings.from_plan,
            },
            monitor={"out": str(request.out.resolve())},
            field={
                "speed": request.speed or 0.0,
                "faults": str(request.faults_path or ""),
                "start": request.start or "",
                "seed": settings.seed,
                "supervised": True,
                "gazebo": gazebo,
                "tracks": str((request.out / tracks.NAME).resolve()),
            },
        )
        domain = isolation.environment["ROS_DOMAIN_ID"]
        unsecured = "ROS_SECURITY_ENABLE=false " if "ROS_SECURITY_ENABLE" in environment else ""
        request.progress.say(
            f"Starting {len(specs)} ROS nodes on localhost. For status, pause, resume, recall or "
            f"replan, in another terminal:\n  ROS_DOMAIN_ID={domain} "
            f"ROS_AUTOMATIC_DISCOVERY_RANGE=LOCALHOST {unsecured}"
            f"fieldcharge status --namespace {isolation.namespace}"
        )
        commands = commands_of(specs, isolation.namespace)
        if gazebo == HARMONIC and not environment.get(lineup.LOCKSTEP_VARIABLE):
            files = bridge.write_harmonic_files(request.scenario, request.speed or 0, Path(scratch))
            private = lineup.gazebo_actuators(request.scenario)
            commands = files.commands(environment, isolation.namespace, private) | commands
        # What a node that is killed outright leaves behind is then removed with the rest.
        isolation.environment["TMPDIR"] = scratch
        progress = request.progress
        Supervisor(
            commands,
            isolation,
            progress.say,
            progress.warn,
            request.show,
            lambda name: command_of(replace(specs[-1], namespace=name), isolation.namespace),
        ).run()

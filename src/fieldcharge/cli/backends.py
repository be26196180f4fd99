"""The ways to run a rehearsal. Each leaves its results in the output folder."""

import time

from fieldcharge.files.summary import add_round, add_truth, amend_round, set_rounds_aside
from fieldcharge.mission.parking import blockages
from fieldcharge.ros.bootstrap.environment import RosUnavailable, ros_environment
from fieldcharge.ros.rehearsal.run import Request, in_gazebo, over_ros
from fieldcharge.sim.rehearsal import Rehearsal
from fieldcharge.views.phrases import round_line
from fieldcharge.views.report import write_up

_SHOW_WALL_S = 0.25


def rehearse(backend: str | None, request: Request) -> None:
    scenario = request.scenario
    for text in blockages(scenario):
        request.progress.warn(text)
    if backend != "gazebo" and len(scenario.chargers) > 1 and scenario.spacing_m:
        request.progress.say(
            "note: these robots pass through each other; --backend gazebo shows them giving way"
        )
    if backend == "in-process":
        _in_process(request)
        return
    if backend == "gazebo":
        in_gazebo(request)
        return
    try:
        environment = ros_environment(request.progress.say)
    except RosUnavailable as error:
        if backend:
            raise
        request.progress.say(f"note: rehearsing in-process, without ROS, because {error}")
        _in_process(request)
    else:
        over_ros(request, environment)


def _in_process(request: Request) -> None:
    rehearsal = Rehearsal(
        request.scenario,
        request.settings,
        request.faults,
        request.progress.warn,
        request.start_s,
        request.approved,
    )
    if request.scenario.rounds:
        # One seed gives one mission id, so an earlier rehearsal's rounds would pass for these.
        set_rounds_aside(request.out)
    simulator, before_s, shown_wall_s = rehearsal.simulator, rehearsal.now_s, 0.0
    for now_s in rehearsal.ticks():
        monitor = rehearsal.monitor
        if rehearsal.planner and not request.scenario.rounds:
            for text in rehearsal.planner.notices.take_news():
                request.progress.say(text)
        for ended in monitor.take_ended_rounds() if monitor else ():
            add_round(ended, request.out, simulator.truths.pop(ended.mission_id, None))
            request.progress.say(round_line(ended))
        if monitor and (late := monitor.take_late_alerts()) and late[1]:
            amend_round(request.out, *late)
        if request.speed:
            time.sleep((now_s - before_s) / request.speed)
        before_s = now_s
        if monitor and simulator.start_s and time.monotonic() > shown_wall_s + _SHOW_WALL_S:
            shown_wall_s, tally = time.monotonic(), monitor.tally()
            request.show(now_s - simulator.start_s, tally.achieved, tally.planned)
    account = rehearsal.final_monitor().account(rehearsal.now_s)
    write_up(account, request.out)
    add_truth(request.out, account.summary.mission_id, simulator.truth(), simulator.truths)

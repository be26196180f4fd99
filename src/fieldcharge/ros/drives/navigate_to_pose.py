"""The client's side of Nav2's NavigateToPose action, which never waits for an answer.

It uses the action's own services and topics. rclpy's ActionClient hears only of goals that it has
seen accepted, and so could not cancel one that a killed node left behind.
"""

import posixpath
from collections.abc import Callable
from typing import Any

from action_msgs.msg import GoalStatus, GoalStatusArray
from action_msgs.srv import CancelGoal
from geometry_msgs.msg import PoseStamped

from fieldcharge.mission.charger.driving.navigation_server import Outcome
from fieldcharge.mission.charger.driving.navigator import Navigator
from fieldcharge.model.errors import InputError
from fieldcharge.ros import topics
from fieldcharge.ros.nodes.base import MissionNode

try:
    from nav2_msgs.action import NavigateToPose
except ImportError as error:
    raise InputError(
        f"drive is 'nav2', but nav2_msgs can't be imported ({error}); install it with "
        "`sudo apt install ros-jazzy-nav2-msgs` and source ROS again, or use drive:=cmd_vel"
    ) from error

_ACTIVE = (GoalStatus.STATUS_ACCEPTED, GoalStatus.STATUS_EXECUTING, GoalStatus.STATUS_CANCELING)
# Nav2 passes on the error codes of its FollowPath (1xx) and ComputePathToPose (2xx) actions.
# Those of its own navigator are 900x from Kilted on, and also 1 and 2 from Lyrical on.
_ERRORS = {
    0: (Outcome.INTERRUPTED, "see its log; on a busy computer, raise its default_server_timeout"),
    1: (Outcome.INTERRUPTED, "one of its own servers rejected a goal"),
    2: (Outcome.INTERRUPTED, "it can't reach one of its own servers"),
    100: (Outcome.INTERRUPTED, "its controller failed; see its log"),
    101: (Outcome.INTERRUPTED, "its controller plugin is unknown"),
    102: (Outcome.INTERRUPTED, "a transform is missing"),
    103: (Outcome.OBSTRUCTED, "its controller has no path to follow"),
    104: (Outcome.OBSTRUCTED, "its controller ran out of patience"),
    105: (Outcome.OBSTRUCTED, "the robot makes no progress"),
    106: (Outcome.OBSTRUCTED, "its controller finds no safe move"),
    107: (Outcome.INTERRUPTED, "its controller timed out"),
    200: (Outcome.INTERRUPTED, "its planner failed; see its log"),
    201: (Outcome.INTERRUPTED, "its planner plugin is unknown"),
    202: (Outcome.INTERRUPTED, "a transform is missing"),
    203: (Outcome.INTERRUPTED, "the robot is outside the map"),
    204: (Outcome.TOO_FAR, "the goal is outside the map"),
    205: (Outcome.INTERRUPTED, "the robot stands in an obstacle"),
    206: (Outcome.NO_WAY, "the goal is occupied"),
    207: (Outcome.OBSTRUCTED, "its planner timed out"),
    208: (Outcome.NO_WAY, "there is no path"),
    9000: (Outcome.INTERRUPTED, "its navigator failed; see its log"),
    9001: (Outcome.INTERRUPTED, "it can't load its behaviour tree"),
    9002: (Outcome.INTERRUPTED, "a transform is missing"),
    9003: (Outcome.INTERRUPTED, "its navigator timed out"),
}


class NavigateToPoseClient:
    """Sends a navigator's orders to Nav2, and tells the navigator all that the server says."""

    def __init__(
        self,
        node: MissionNode,
        name: str,
        navigator: Navigator,
        on_pose: Callable[[PoseStamped], None],
    ) -> None:
        self._node, self._navigator, self._on_pose = node, navigator, on_pose
        parts, prefix = NavigateToPose.Impl, f"{name}/_action"
        self._goals = node.create_client(parts.SendGoalService, f"{prefix}/send_goal")
        self._results = node.create_client(parts.GetResultService, f"{prefix}/get_result")
        self._cancels = node.create_client(CancelGoal, f"{prefix}/cancel_goal")
        controller = posixpath.join(posixpath.dirname(name), "follow_path")
        self._controller = node.create_client(CancelGoal, f"{controller}/_action/cancel_goal")
        self._controller_call: Any = None
        self._calls: dict[Any, dict[bytes, Any]] = {
            client: {} for client in (self._goals, self._results, self._cancels)
        }
        node.listen(GoalStatusArray, f"{prefix}/status", self._on_status, topics.LATEST)
        feedback = topics.best_effort(1)
        node.listen(parts.FeedbackMessage, f"{prefix}/feedback", self._on_feedback, feedback)

    def is_served(self) -> bool:
        """Whether the server is in the ROS graph, where a killed one stays for about 20 s."""
        return all(client.service_is_ready() for client in self._calls)

    def send(self, goal_id: bytes, pose: PoseStamped) -> None:
        # Whatever is still unanswered was about an earlier goal.
        for client, calls in self._calls.items():
            while calls:
                client.remove_pending_request(calls.popitem()[1])
        request = self._goals.srv_type.Request(goal=NavigateToPose.Goal(pose=pose))
        self._call(self._goals, goal_id, request, request.goal_id)

    def cancel(self, goal_id: bytes) -> None:
        request = CancelGoal.Request()
        self._call(self._cancels, goal_id, request, request.goal_info.goal_id)

    def cancel_controller(self) -> None:
        """Cancel every FollowPath goal of Nav2's controller server, whoever sent it."""
        if self._controller_call:
            self._controller.remove_pending_request(self._controller_call)
        if self._controller.service_is_ready():
            # A request with no goal id and no stamp applies to every goal.
            self._controller_call = self._controller.call_async(CancelGoal.Request())

    def poll(self, now_s: float) -> None:
        """Pass on the answers that have arrived since the last call."""
        navigator = self._navigator
        # Cancels come first: "unknown goal" means nothing if it was asked before the acceptance.
        for goal_id, answer in self._answers(self._cancels):
            if answer.return_code in (answer.ERROR_UNKNOWN_GOAL_ID, answer.ERROR_GOAL_TERMINATED):
                known = answer.return_code == answer.ERROR_GOAL_TERMINATED
                navigator.on_nothing_to_cancel(goal_id, known=known)
        for goal_id, answer in self._answers(self._goals):
            navigator.on_answer(now_s, goal_id, accepted=answer.accepted)
            if answer.accepted:
                request = self._results.srv_type.Request()
                self._call(self._results, goal_id, request, request.goal_id)
        for goal_id, answer in self._answers(self._results):
            navigator.on_end(now_s, goal_id, *_outcome_of(answer.status, answer.result))

    def _call(self, client: Any, goal_id: bytes, request: Any, id_field: Any) -> None:
        id_field.uuid = list(goal_id)
        if earlier := self._calls[client].get(goal_id):
            client.remove_pending_request(earlier)
        self._calls[client][goal_id] = client.call_async(request)

    def _answers(self, client: Any) -> list[tuple[bytes, Any]]:
        calls = self._calls[client]
        done = [goal_id for goal_id, future in calls.items() if future.done()]
        return [(goal_id, calls.pop(goal_id).result()) for goal_id in done]

    def _on_status(self, message: GoalStatusArray) -> None:
        active = [goal.goal_info.goal_id for goal in message.status_list if goal.status in _ACTIVE]
        self._navigator.active.on_status(self._node.now_s(), [bytes(one.uuid) for one in active])

    def _on_feedback(self, message: Any) -> None:
        self._navigator.on_feedback(self._node.now_s(), bytes(message.goal_id.uuid))
        self._on_pose(message.feedback.current_pose)


def _outcome_of(status: int, result: Any) -> tuple[Outcome, str]:
    if status == GoalStatus.STATUS_SUCCEEDED:
        return Outcome.SUCCEEDED, ""
    if status == GoalStatus.STATUS_CANCELED:
        return Outcome.CANCELLED, "someone else cancelled Nav2's goal"
    outcome, why = _ERRORS.get(result.error_code, (Outcome.OBSTRUCTED, "see its log"))
    return outcome, f"Nav2 aborted with error {result.error_code}: {result.error_msg[:100] or why}"

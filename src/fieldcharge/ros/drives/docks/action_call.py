"""One goal at a time of a ROS action, through the action's own services, without waiting."""

import secrets
from typing import Any, NamedTuple

from action_msgs.msg import GoalStatus
from action_msgs.srv import CancelGoal

from fieldcharge.ros.nodes.base import MissionNode


class Answer(NamedTuple):
    status: int
    """A status of `GoalStatus`. It is unknown for a goal that was rejected."""
    result: Any = None
    """None for a goal that was rejected."""


class ActionCall:
    def __init__(self, node: MissionNode, kind: Any, name: str) -> None:
        self.name = name
        self._goals = node.create_client(kind.Impl.SendGoalService, f"{name}/_action/send_goal")
        self._results = node.create_client(kind.Impl.GetResultService, f"{name}/_action/get_result")
        self._cancels = node.create_client(CancelGoal, f"{name}/_action/cancel_goal")
        self._calls: dict[Any, Any] = {}
        """The future of each client that has been called about this goal."""
        self._goal_id: list[int] = []
        self._is_wanted = True

    def missing(self) -> list[str]:
        clients = (self._goals, self._results, self._cancels)
        is_served = all(client.service_is_ready() for client in clients)
        return [] if is_served else [f"the dock's action server {self.name} is absent"]

    def send(self, goal: Any) -> None:
        while self._calls:
            client, call = self._calls.popitem()
            client.remove_pending_request(call)
        self._goal_id, self._is_wanted = list(secrets.token_bytes(16)), True
        request = self._goals.srv_type.Request(goal=goal)
        self._call_once(self._goals, request, request.goal_id)

    def cancel(self) -> None:
        """Cancel the goal as soon as it is accepted. A cancel that overtook it would be lost."""
        self._is_wanted = False
        if self._results in self._calls:
            request = CancelGoal.Request()
            self._call_once(self._cancels, request, request.goal_info.goal_id)

    def poll(self) -> Answer | None:
        """Return how the goal has ended, or None if it has not."""
        if not (acceptance := self._calls[self._goals]).done():
            return None
        if not acceptance.result().accepted:
            return Answer(GoalStatus.STATUS_UNKNOWN)
        request = self._results.srv_type.Request()
        self._call_once(self._results, request, request.goal_id)
        if (ending := self._calls[self._results]).done():
            return Answer(ending.result().status, ending.result().result)
        if not self._is_wanted:
            self.cancel()
        return None

    def _call_once(self, client: Any, request: Any, id_field: Any) -> None:
        if client not in self._calls:
            id_field.uuid = self._goal_id
            self._calls[client] = client.call_async(request)

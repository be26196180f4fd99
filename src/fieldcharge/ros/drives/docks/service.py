"""A dock behind a `std_srvs/SetBool` service that the user writes."""

from typing import Any

from std_srvs.srv import SetBool

from fieldcharge.ros.drives.docks.server import Ending
from fieldcharge.ros.nodes.base import MissionNode


class ServiceDock:
    """True docks and false undocks. The answer comes when the move is over."""

    is_docked: bool | None = None

    def __init__(self, node: MissionNode, service: str) -> None:
        self._client = node.create_client(SetBool, service)
        self._call: Any = None

    def missing(self) -> list[str]:
        ready = self._client.service_is_ready()
        return [] if ready else [f"the dock's service {self._client.service_name} is absent"]

    def start(self, *, docks: bool) -> None:
        if self._call:
            self._client.remove_pending_request(self._call)
        self._call = self._client.call_async(SetBool.Request(data=docks))

    def cancel(self) -> None:
        """A service call can't be cancelled, so the move goes on until it is answered."""

    def poll(self) -> Ending | None:
        if not self._call.done():
            return None
        answer = self._call.result()
        return Ending("" if answer.success else answer.message[:200] or "its service refused")

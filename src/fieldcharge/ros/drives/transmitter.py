"""The robot's transmitter, switched through its service without ever waiting for an answer."""

import math
from typing import Any

from std_srvs.srv import SetBool

from fieldcharge.ros.nodes.base import MissionNode

_ANSWER_S = 5.0
_RETRY_S = 1.0


class Transmitter:
    """Nothing is assumed at the start: a node that was killed may have left it on."""

    def __init__(self, node: MissionNode, service: str) -> None:
        self.is_on: bool | None = None
        self.trouble = ""
        self._client = node.create_client(SetBool, service)
        self._asked: tuple[Any, bool, bool | None] | None = None
        """The future of the call under way, what it asks for, and the state before it."""
        self._asked_s = self._retry_s = -math.inf

    def missing(self) -> list[str]:
        ready = self._client.service_is_ready()
        return [] if ready else [f"the transmitter's service {self._client.service_name} is absent"]

    def poll(self, now_s: float) -> None:
        if self._asked is None:
            return
        future, on, before = self._asked
        if not future.done():
            if now_s > self._asked_s + _ANSWER_S:
                self._client.remove_pending_request(future)
                self._fail(now_s, on, "it does not answer")
        elif future.result().success:
            self._asked, self.is_on, self.trouble = None, on, ""
        else:
            self.is_on = before
            self._fail(now_s, on, future.result().message or "it refused")

    def switch(self, now_s: float, *, on: bool) -> None:
        if self._asked or self.is_on is on or now_s < self._retry_s:
            return
        if self._client.service_is_ready():
            self._ask(now_s, on)
        elif self._asked_s > -math.inf:
            # Until it has first been discovered, `missing` says so, and nothing has failed.
            self._fail(now_s, on, "its service is absent")

    def shut_off(self, now_s: float) -> None:
        """Ask for off now, whatever else is under way."""
        self._ask(now_s, False)

    def _ask(self, now_s: float, on: bool) -> None:
        self._asked = (self._client.call_async(SetBool.Request(data=on)), on, self.is_on)
        self.is_on, self._asked_s = None, now_s

    def _fail(self, now_s: float, on: bool, why: str) -> None:
        self.trouble = f"can't switch the transmitter {'on' if on else 'off'}: {why}"
        self._asked, self._retry_s = None, now_s + _RETRY_S

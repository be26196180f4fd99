"""A node's incoming messages, which it reads all together, and before it acts on the time."""

from collections.abc import Callable
from typing import Any

from rclpy.node import Node
from rclpy.qos import QoSProfile

_MOST_IN_A_SWEEP = 80
"""From one topic. Far more would let a flood on it put off the node's own work."""
_MOST_SWEEPS = 3
"""Only a sweep that finds nothing shows that no topic was left behind; a flood never allows one."""


class Inbox:
    """The executor hands over one message at a time, and rebuilds its wait set for each.

    That costs far more than the message does. And a node that was held up would see that time has
    passed before it saw what came meanwhile, and take those who sent it for silent.
    """

    def __init__(self, node: Node) -> None:
        self._node = node
        self._handlers: list[tuple[list[Any], Callable[[Any], None]]] = []

    def subscribe(
        self,
        kind: Any,
        topic: str,
        handle: Callable[[Any], None],
        qos: QoSProfile,
        events: Any = None,
        *,
        raw: bool = False,
    ) -> Any:
        """With `raw`, the handler gets each message as bytes, and need not pay to decode it."""
        waiting: list[Any] = []
        self._handlers.append((waiting, handle))
        return self._node.create_subscription(
            kind, topic, waiting.append, qos, event_callbacks=events, raw=raw
        )

    def read(self) -> None:
        """Handle all that has come, topic by topic in the order of subscribing, then requests."""
        # rclpy's own subscription to /clock is among them.
        for _ in range(_MOST_SWEEPS):
            if not sum(map(_take_queued, self._node.subscriptions)):
                break
        # A handler may subscribe to more topics, or offer more services.
        for waiting, handle in list(self._handlers):
            while waiting:
                handle(waiting.pop(0))
        # The executor serves topics first, so under a flood it may never come to an order.
        for service in list(self._node.services):
            if service in self._node.services:
                _answer_queued(service)


def _take_queued(subscription: Any) -> int:
    """Pass what is queued to the subscription's callback, and return how much that was."""
    for taken in range(_MOST_IN_A_SWEEP):
        with subscription.handle:
            queued = subscription.handle.take_message(subscription.msg_type, subscription.raw)
        if queued is None:
            return taken
        subscription.callback(queued[0])
    return _MOST_IN_A_SWEEP


def _answer_queued(service: Any) -> None:
    with service.handle:
        request, header = service.handle.service_take_request(service.srv_type.Request)
    if header is not None:
        service.send_response(service.callback(request, service.srv_type.Response()), header)

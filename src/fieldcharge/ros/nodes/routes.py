"""Listening to one charger's routes, together with their headings where there is a beam."""

from collections.abc import Callable

from fieldcharge_ros import msg
from rclpy.qos import QoSProfile

from fieldcharge.mission.headings import HeadingJoiner
from fieldcharge.mission.messages import RouteMessage
from fieldcharge.ros import conversion, topics
from fieldcharge.ros.nodes.base import MissionNode


def listen_to_routes(
    node: MissionNode, prefix: str, take: Callable[[RouteMessage], None], qos: QoSProfile
) -> None:
    """`prefix` leads from the node's namespace to the charger's."""
    joiner = HeadingJoiner(has_beam=False)

    def on_route(message: msg.Route) -> None:
        # An edit of the site may give it a beam, or take that away.
        joiner.has_beam = node.scenario.charging.beam_deg is not None
        if route := joiner.on_route(node.now_s(), conversion.from_route(message)):
            take(route)

    def on_headings(message: msg.Headings) -> None:
        if route := joiner.on_headings(node.now_s(), conversion.from_headings(message)):
            take(route)

    node.listen(msg.Headings, prefix + topics.HEADINGS, on_headings, qos)
    node.listen(msg.Route, prefix + topics.ROUTE, on_route, qos)

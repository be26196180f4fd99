"""The planner's topics and services for each charger, which come and go with the fleet."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from fieldcharge_ros import msg
from std_srvs.srv import Trigger

from fieldcharge.mission.messages import VERBS_FOR_ONE, Mission, RouteMessage
from fieldcharge.ros import conversion, topics
from fieldcharge.ros.nodes.base import MissionNode

_KINDS = {
    topics.SITE: msg.Site,
    topics.MISSION: msg.Mission,
    topics.HEADINGS: msg.Headings,
    topics.ROUTE: msg.Route,
}


class ChargerOutlets:
    def __init__(self, node: MissionNode, serve: Callable[..., Any]) -> None:
        """`serve` takes a verb and a charger's id, and then a Trigger's request and response."""
        self._node, self._serve = node, serve
        self._publishers: dict[str, dict[str, Any]] = {}
        self._services: dict[str, list[Any]] = {}
        self._whole_site = node.offer(msg.Site, topics.SITE, topics.LATEST)
        self._site: msg.Site | None = None

    def hand_on(self, site: msg.Site) -> None:
        self._site = site
        for outlet in (self._whole_site, *(own[topics.SITE] for own in self._publishers.values())):
            outlet.publish(site)

    def send(self, stamp_s: float, mission: Mission, routes: Mapping[str, RouteMessage]) -> None:
        """A charger that has left the scenario gets orders for as long as it has a route."""
        self._keep_to([*(charger.id for charger in self._node.scenario.chargers), *routes])
        for name, own in self._publishers.items():
            own[topics.MISSION].publish(conversion.to_mission(stamp_s, mission))
            if route := routes.get(name):
                stamped = replace(route, stamp_s=stamp_s)
                if self._node.scenario.charging.beam_deg:
                    own[topics.HEADINGS].publish(conversion.to_headings(stamped))
                own[topics.ROUTE].publish(conversion.to_route(stamped))

    def _keep_to(self, names: Iterable[str]) -> None:
        node, wanted = self._node, dict.fromkeys(names)
        for name in self._publishers.keys() - wanted.keys():
            for publisher in self._publishers.pop(name).values():
                node.destroy_publisher(publisher)
            for service in self._services.pop(name):
                node.destroy_service(service)
        for name in [name for name in wanted if name not in self._publishers]:
            self._publishers[name] = {
                topic: node.offer(kind, f"{name}/{topic}", topics.LATEST)
                for topic, kind in _KINDS.items()
            }
            self._services[name] = [
                node.create_service(Trigger, f"{verb}/{name}", partial(self._serve, verb, name))
                for verb in VERBS_FOR_ONE
            ]
            if self._site:
                self._publishers[name][topics.SITE].publish(self._site)

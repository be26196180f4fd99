"""The operator's side of a running mission: look at it, and give it orders."""

import os
import re
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from typing import Any

import rclpy
from fieldcharge_ros import msg, srv
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.qos import QoSProfile
from rclpy.signals import SignalHandlerOptions
from std_srvs.srv import Trigger

from fieldcharge.files.reading.document import suggestion
from fieldcharge.mission.confirmation import doubt_about
from fieldcharge.mission.identity import Fingerprint, difference, series_of
from fieldcharge.mission.messages import (
    Alert,
    ChargerReport,
    Order,
    SensorTally,
    SeriesStatus,
    SiteMessage,
    Status,
)
from fieldcharge.model.errors import Failure, InputError
from fieldcharge.ros import conversion, security, topics

_REPEAT_S = 2.0
_FRESH_S = 2.0
"""A planner that runs sends its status several times in this."""
_STALLED_S = 60.0
"""A monitor that runs sends its alerts every second, but may spend a while on a write-up."""
_DISCOVERY_S = 4.0
"""For a monitor that is found later than the planner. Fast DDS announces a node every 3 s."""
_UNHEARD = "was not heard, so it keeps to its old map until it is back in reach"
_BEHIND = (
    "has not taken this revision, and gets no work until it has; if it is of an earlier release, "
    "upgrade it, or give it the edited scenario"
)


@dataclass(frozen=True, kw_only=True)
class Snapshot:
    status: Status
    age_s: float
    """How long ago the planner sent its status."""
    achieved_utility: float | None
    """None if no monitor was heard."""
    sensors: SensorTally | None
    """None also for a monitor of the first release."""
    series: SeriesStatus | None
    chargers: dict[str, ChargerReport | None]
    """None for a charger that was not heard."""
    recalled: tuple[str, ...] = ()
    """The chargers whose routes recall them."""
    revision: int = 0
    timezone: str = ""
    """Of the site. A planner of an earlier release tells neither."""


class Operator:
    """All its waits share one timeout."""

    def __init__(self, node: Node, timeout_s: float) -> None:
        self._node, self._timeout_s = node, timeout_s
        self._end_s = time.monotonic() + timeout_s
        self._executor = SingleThreadedExecutor()
        self._executor.add_node(node)
        self._latest: dict[str, Any] = {}
        self._sent_s: dict[str, float] = {}
        """By topic: when its latest message was sent, by this computer's wall clock."""

    def close(self) -> None:
        """Left to the garbage collector, the executor may outlive its handles, and say so."""
        self._executor.shutdown()

    def order(self, verb: str, charger: str = "") -> str:
        """Return the planner's answer. Raises `Failure` if it refuses, or gives none."""
        client = self._node.create_client(Trigger, verb)
        if not self._wait(client.service_is_ready):
            raise self._no_planner()
        if charger:
            self._wait(lambda: charger in self._routed_chargers(), _DISCOVERY_S)
            if charger not in (names := sorted(self._routed_chargers())):
                raise InputError(f"there is no charger {charger!r}; {suggestion(charger, names)}")
            client = self._node.create_client(Trigger, f"{verb}/{charger}")
            if not self._wait(client.service_is_ready):
                raise Failure(f"the planner can't {verb} a single charger; upgrade it")
        return self._answer_to(verb, client, Trigger.Request())

    def site(self) -> SiteMessage:
        """Return the revision that the planner holds. The timeout starts afresh."""
        self._end_s = time.monotonic() + self._timeout_s
        self._follow(msg.Site, topics.SITE, topics.LATEST, conversion.from_site)
        if self._wait(lambda: topics.SITE in self._latest):
            site: SiteMessage = self._latest[topics.SITE]
            return site
        if self._node.count_publishers(topics.STATUS) and not self._node.count_publishers(
            topics.SITE
        ):
            raise Failure("the planner is of an earlier release, which can't apply; upgrade it")
        raise self._no_planner()

    def apply(self, scenario_json: str, based_on: int) -> str:
        """Return the planner's answer. The timeout starts afresh, as reading a site takes time."""
        self._end_s = time.monotonic() + self._timeout_s
        client = self._node.create_client(srv.Apply, topics.APPLY)
        if not self._wait(client.service_is_ready):
            raise self._no_planner()
        request = srv.Apply.Request(scenario=scenario_json, based_on=based_on)
        return self._answer_to("apply", client, request)

    def not_holding(self, field: Fingerprint, names: list[str]) -> dict[str, str]:
        """Wait until each of these chargers has this layout. Return why any has not."""
        for name in names:
            topic = f"{name}/{topics.READINESS}"
            self._follow(msg.Readiness, topic, topics.LATEST, conversion.from_readiness)

        def laggards() -> dict[str, str]:
            told = {name: self._latest.get(f"{name}/{topics.READINESS}") for name in names}
            return {
                name: _BEHIND if each else _UNHEARD
                for name, each in told.items()
                if not each or difference(field, each.field)
            }

        self._wait(lambda: not laggards(), _DISCOVERY_S)
        self._wait(lambda: _BEHIND not in laggards().values())
        return laggards()

    def confirm_pose(self, charger: str) -> str:
        """Return where the charger believes it is. Raises `Failure` if that still can't be."""
        client = self._node.create_client(Trigger, f"{charger}/{topics.CONFIRM_POSE}")
        if not (
            answer := self._wait(client.service_is_ready) and self._call(client, Trigger.Request())
        ):
            raise Failure(
                f"{client.service_name} did not answer within {self._timeout_s:g} s; check the "
                "charger's id, ROS_DOMAIN_ID, --namespace and the network"
            )
        if not answer.success:
            raise Failure(f"{charger} stays where it is: {answer.message}")
        return f"{charger}: {answer.message}"

    def unconfirmed(self, order: Order, only: str = "") -> dict[str, str]:
        """Wait until each charger's own report shows the order. Return why any does not.

        With `only`, that charger must obey whatever the planner has made of the order.
        """
        self._follow(msg.MissionStatus, topics.STATUS, topics.LATEST, conversion.from_status)
        names: set[str] = set()
        doubts: dict[str, str] = {}

        def all_confirm() -> bool:
            for name in ({only} if only else self._routed_chargers()) - names:
                names.add(name)
                self._follow_report(name)
                self._follow(
                    msg.Route, f"{name}/{topics.ROUTE}", topics.LATEST, conversion.from_route
                )
            doubts.clear()
            for name in sorted(names):
                route, report = (
                    self._latest.get(f"{name}/{t}") for t in (topics.ROUTE, topics.REPORT)
                )
                # A charger that is out of service stays so when the fleet resumes.
                is_own = route and (only or (order, route.order) == (Order.RUN, Order.RECALL))
                if doubt := doubt_about(route.order if route and is_own else order, route, report):
                    doubts[name] = doubt
            status = self._latest.get(topics.STATUS)
            # A charger that misses a resume only stands still, so a silent one is not waited for.
            excused = status.silent_chargers if status and order is Order.RUN else ()
            return bool(names) and doubts.keys() <= set(excused)

        self._wait(all_confirm)
        return doubts if names else {"the chargers": "none has been discovered"}

    def troubles(self) -> dict[str, str]:
        """Return what is wrong with each charger that has been heard, in its own words."""
        reports = (each for each in self._latest.values() if isinstance(each, ChargerReport))
        return {report.charger: report.trouble for report in reports if report.trouble}

    def alerts(self) -> tuple[Alert, ...] | None:
        """Return those that `look` has heard stand, or None if no monitor is at work."""
        if topics.ALERTS not in self._latest:
            return None
        self._wait(lambda: self._age_s(topics.ALERTS) < _STALLED_S, _FRESH_S)
        alerts: tuple[Alert, ...] = self._latest[topics.ALERTS]
        return alerts if self._age_s(topics.ALERTS) < _STALLED_S else None

    def look(self) -> Snapshot:
        """Return what planner, monitor and chargers say now. Only the planner must be heard."""
        latest = self._latest
        self._follow(msg.MissionStatus, topics.STATUS, topics.LATEST, conversion.from_status)
        self._follow(msg.Utility, topics.UTILITY, topics.LATEST, lambda tally: tally.achieved)
        self._follow(
            msg.SensorTally, topics.SENSOR_TALLY, topics.LATEST, conversion.from_sensor_tally
        )
        self._follow(msg.Alerts, topics.ALERTS, topics.LATEST, conversion.from_alerts)
        self._follow(msg.SeriesStatus, topics.SERIES, topics.LATEST, conversion.from_series)
        self._follow(msg.Site, topics.SITE, topics.LATEST, lambda s: (s.revision, s.timezone))
        if not self._wait(lambda: topics.STATUS in latest):
            raise self._no_planner()
        reports: dict[str, str] = {}

        def all_heard() -> bool:
            silent = latest[topics.STATUS].silent_chargers
            for name in self._routed_chargers() - reports.keys():
                reports[name] = self._follow_report(name)
                self._follow(msg.Route, f"{name}/{topics.ROUTE}", topics.LATEST, lambda r: r.order)
            awaited = [topic for name, topic in reports.items() if name not in silent]
            awaited += filter(
                self._node.count_publishers,
                (topics.UTILITY, topics.SENSOR_TALLY, topics.SITE, topics.ALERTS),
            )
            mission_id = latest[topics.STATUS].mission_id
            awaited += [topics.SERIES] * (series_of(mission_id) != mission_id)
            return bool(reports) and all(topic in latest for topic in awaited)

        self._wait(lambda: bool(self._node.count_publishers(topics.UTILITY)), _DISCOVERY_S)
        self._wait(all_heard)
        self._wait(lambda: self._age_s(topics.STATUS) < _FRESH_S, _FRESH_S)
        revision, timezone = latest.get(topics.SITE, (0, ""))
        return Snapshot(
            revision=revision,
            timezone=timezone,
            recalled=tuple(n for n in reports if latest.get(f"{n}/{topics.ROUTE}") == Order.RECALL),
            status=latest[topics.STATUS],
            age_s=self._age_s(topics.STATUS),
            achieved_utility=latest.get(topics.UTILITY),
            sensors=latest.get(topics.SENSOR_TALLY),
            series=latest.get(topics.SERIES),
            chargers={name: latest.get(topic) for name, topic in sorted(reports.items())},
        )

    def _answer_to(self, verb: str, client: Any, request: Any) -> str:
        if (answer := self._call(client, request)) is None:
            raise Failure(
                f"the planner did not answer within {self._timeout_s:g} s, so it may or may not "
                f"have taken the order to {verb}; check with `fieldcharge status`"
            )
        if not answer.success:
            raise Failure(f"the planner refused to {verb}: {answer.message}")
        return str(answer.message)

    def _call(self, client: Any, request: Any) -> Any:
        calls: list[Any] = []
        # An answer is lost if it is sent before the server has discovered this client, and
        # every order is safe to repeat.
        while time.monotonic() < self._end_s:
            calls.append(client.call_async(request))
            if self._wait(lambda: any(call.done() for call in calls), _REPEAT_S):
                return next(call.result() for call in calls if call.done())
        return None

    def _follow_report(self, name: str) -> str:
        topic = f"{name}/{topics.REPORT}"
        self._follow(msg.ChargerReport, topic, topics.best_effort(), conversion.from_charger_report)
        return topic

    def _follow(
        self, kind: Any, topic: str, qos: QoSProfile, convert: Callable[[Any], object]
    ) -> None:
        def keep(message: Any, details: dict[str, Any]) -> None:
            with suppress(ValueError):
                # Only a first message can be one that was kept from long ago. Any other is fresh,
                # however the two computers' clocks differ.
                is_first = topic not in self._latest
                self._latest[topic] = convert(message)
                self._sent_s[topic] = details["source_timestamp"] / 1e9 if is_first else time.time()

        self._node.create_subscription(kind, topic, keep, qos)

    def _age_s(self, topic: str) -> float:
        return max(0.0, time.time() - self._sent_s[topic])

    def _routed_chargers(self) -> set[str]:
        """The operator has no scenario, but the planner offers a route to each charger in it."""
        inside = re.escape(self._node.get_namespace().rstrip("/"))
        return {
            match[1]
            for topic, kinds in self._node.get_topic_names_and_types()
            if "fieldcharge_ros/msg/Route" in kinds
            and (match := re.fullmatch(rf"{inside}/(\w+)/{topics.ROUTE}", topic))
            and self._node.count_publishers(topic)
        }

    def _wait(self, condition: Callable[[], bool], at_most_s: float = float("inf")) -> bool:
        end_s = min(self._end_s, time.monotonic() + at_most_s)
        while not condition():
            if time.monotonic() >= end_s:
                return False
            self._executor.spin_once(timeout_sec=0.05)
        return True

    def _no_planner(self) -> Failure:
        """Name any other planner, but never turn to it: it may command other robots."""
        here = self._node.get_namespace()
        nodes = self._node.get_node_names_and_namespaces()
        spaces = {space for name, space in nodes if name == "planner"}
        if here in spaces:
            remedy = "its node is there but silent; is it waiting for /clock?"
        elif spaces:
            remedy = f"to reach another, give --namespace {' or '.join(sorted(spaces))}"
        else:
            remedy = "check that it runs, and check ROS_DOMAIN_ID, --namespace and the network"
        return Failure(
            f"no planner answered within {self._timeout_s:g} s in namespace {here} of domain "
            f"{os.environ.get('ROS_DOMAIN_ID') or 0}; {remedy}"
        )


@contextmanager
def connected(namespace: str, timeout_s: float) -> Iterator[Operator]:
    security.require_keys()
    # Without rclpy's handler, Ctrl-C is an ordinary KeyboardInterrupt.
    quiet = ["--ros-args", "--disable-external-lib-logs"]
    rclpy.init(args=quiet, signal_handler_options=SignalHandlerOptions.NO)
    try:
        with security.refusals_explained():
            node = Node(
                f"operator_{os.getpid()}",
                namespace=namespace,
                enable_rosout=False,
                start_parameter_services=False,
            )
            with closing(Operator(node, timeout_s)) as operator:
                yield operator
    finally:
        rclpy.try_shutdown()

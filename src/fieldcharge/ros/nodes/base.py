"""What all our nodes share: a scenario, a journal, a clock, and their topics."""

import time
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.event_handler import PublisherEventCallbacks, SubscriptionEventCallbacks
from rclpy.node import Node
from rclpy.qos import QoSProfile

from fieldcharge.files.journal.file import Journal
from fieldcharge.files.scenario import find_scenario, read_scenario_file
from fieldcharge.files.site import SiteStore
from fieldcharge.files.uptime import uptime_s
from fieldcharge.mission.notices import Notices
from fieldcharge.mission.parking import with_parking
from fieldcharge.mission.site import Site
from fieldcharge.planning.ground import Ground
from fieldcharge.ros import topics
from fieldcharge.ros.nodes.diagnostics import Diagnosis, Diagnostics
from fieldcharge.ros.nodes.inbox import Inbox
from fieldcharge.ros.nodes.parameters import declared
from fieldcharge.ros.settings import NodeSettings, default_folder

State = TypeVar("State")
_CLOCKS_APART_S = 120.0
_STEP_S = 0.02
"""Less between the two clocks is the time that it takes to read them, not a step."""


class MissionNode(Node):
    """A subclass declares its parameters when made, and comes to life in `start`."""

    period_s = 0.5
    """Between two calls of `tick`, on the node's clock."""
    owns_clock = False
    may_start = True
    """If not, it only makes its `check`."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.notices, self.inbox = Notices(), Inbox(self)
        self.done = False
        self._troubles: list[Callable[[], str]] = []
        settings = declared(self, NodeSettings)
        self._source = read_scenario_file(find_scenario(settings.scenario))
        self.scenario, self.own_scenario = (
            with_parking(self._source.scenario),
            self._source.scenario,
        )
        """The revision of the site that it holds, and what its own file says."""
        self.journals = (
            Path(settings.journals).expanduser() if settings.journals else default_folder()
        )
        self.is_rehearsal = settings.rehearsal
        self.on_sim_time = bool(self.get_parameter("use_sim_time").value)
        self._latest_s = self._shift_s = 0.0
        self._booted_s = time.time() - uptime_s()
        line = self.offer(DiagnosticArray, topics.DIAGNOSTICS, topics.RECENT)
        self.diagnostics = Diagnostics(line, self.get_fully_qualified_name(), self.stamp_s)

    @property
    def awaits_real_time(self) -> bool:
        """Whether `tick` has work to do even while a simulated clock stands still."""
        return False

    @cached_property
    def ground(self) -> Ground:
        return Ground(self.scenario)

    def start(self, now_s: float) -> None:
        """Begin work. The clock is running by now."""
        raise NotImplementedError

    def tick(self, now_s: float) -> None:
        raise NotImplementedError

    def close(self, now_s: float, spin: Callable[[], None]) -> None:
        """Leave things safe. `spin` lets answers and acknowledgements arrive for a moment."""

    def on_deafness(self, now_s: float, seconds: float) -> None:
        """The node has been held up, and may have missed the messages of the last `seconds`."""

    def diagnose(self) -> Diagnosis:
        """Say how the node is, once it has started."""
        return Diagnosis("running")

    def diagnose_start(self) -> Diagnosis:
        """Say why it has not started."""
        return Diagnosis("", "waiting for /clock")

    def now_s(self) -> float:
        """Return the node's own time, which never steps. Simulated time may leap, but not back."""
        ros_s = float(self.get_clock().now().nanoseconds * 1e-9)
        if self.on_sim_time:
            if ros_s + self._shift_s < self._latest_s - 1e-3:
                self._shift_s = self._latest_s - ros_s
            self._latest_s = max(ros_s + self._shift_s, self._latest_s)
        else:
            self._latest_s = uptime_s() + self._booted_s
            if abs(self._latest_s - ros_s - self._shift_s) > _STEP_S:
                self._shift_s = self._latest_s - ros_s
        return self._latest_s

    def stamp_s(self, own_s: float) -> float:
        """Return a moment of the node's own time as the ROS clock now has it, for a stamp."""
        return max(0.0, own_s - self._shift_s)

    def own_s(self, stamp_s: float) -> float:
        """The reverse. A stamp of zero means unknown, and stays so."""
        return stamp_s and stamp_s + self._shift_s

    def open_site(self, name: str) -> None:
        """Go by the stored revision of the site, unless the node's own file has been edited."""
        path, warn = self.journals / f"{name}.site.yaml", self.notices.warn
        self.sites = SiteStore(path, self._source, warn, durable=not self.on_sim_time)
        self.go_by(self.sites.site)
        self._troubles.append(lambda: self.sites.trouble)

    def go_by(self, site: Site) -> None:
        self.scenario = with_parking(site.scenario)
        self.__dict__.pop("ground", None)

    def open_journal(self, name: str, kind: type[State]) -> tuple[Journal[State], State | None]:
        """Return the node's journal, and the state that it holds."""
        path = self.journals / f"{name}.journal"
        journal = Journal(
            path, kind, self.scenario, self.notices.warn, durable=not self.on_sim_time
        )
        self._troubles.insert(0, lambda: journal.trouble)
        if state := journal.recover():
            self.get_logger().info(f"carrying on from {path}")
            if not self.on_sim_time:
                self._booted_s = journal.saved_s + journal.age_s - uptime_s()
        return journal, state

    def offer(self, kind: Any, topic: str, qos: QoSProfile) -> Any:
        # No event handlers: each would be one more thing for the executor to wait on.
        events = PublisherEventCallbacks(use_default_callbacks=False)
        return self.create_publisher(kind, topic, qos, event_callbacks=events)

    def listen(
        self,
        kind: Any,
        topic: str,
        handle: Callable[[Any], None],
        qos: QoSProfile,
        *,
        raw: bool = False,
    ) -> None:
        """Subscribe, and hear best-effort publishers too. A malformed message is dropped."""

        def take(message: Any) -> None:
            try:
                handle(message)
            except ValueError as error:
                self.notices.warn_once("malformed", topic, f"dropped a message on {topic}: {error}")

        def also_best_effort(_: object) -> None:
            if not fallback:
                lenient = topics.best_effort(qos.depth)
                fallback.append(self.inbox.subscribe(kind, topic, take, lenient, raw=raw))

        fallback: list[object] = []
        events = SubscriptionEventCallbacks(
            incompatible_qos=also_best_effort, use_default_callbacks=False
        )
        self.inbox.subscribe(kind, topic, take, qos, events, raw=raw)

    def compare_clock(self, sender: str, stamp_s: float) -> None:
        if abs(apart_s := stamp_s - self.stamp_s(self._latest_s)) > _CLOCKS_APART_S:
            text = (
                f"a message from {sender} is stamped {apart_s:+,.0f} s from this node's clock; "
                "unless it was just held up, give all nodes the same use_sim_time and time"
            )
            self.notices.warn_once("clock", sender, text)

    def check(self) -> None:
        """Look round, every few seconds of real time, whether or not the clock runs."""
        if text := self.clock_trouble():
            self.notices.warn_once("clock", text, text)

    def clock_trouble(self) -> str | None:
        if self.on_sim_time and not self.get_clock().now().nanoseconds:
            return "use_sim_time is true, but nothing is heard on /clock; waiting for it"
        if self.count_publishers("/clock") and not (self.on_sim_time or self.owns_clock):
            return "/clock is published, but this node's use_sim_time is false"
        return None

    @property
    def disk_trouble(self) -> str:
        return next(filter(None, (trouble() for trouble in self._troubles)), "")

    def watch_disk(self) -> None:
        """Keep a warning standing for as long as the journal can't be written."""
        trouble, diagnostics = self.disk_trouble, self.diagnostics
        if trouble and not diagnostics.standing:
            self.notices.warn(trouble)
        elif diagnostics.standing and not trouble:
            self.get_logger().info("its journal is being written again")
        diagnostics.standing = trouble

    def log(self, notices: Notices) -> None:
        for text in notices.take_news():
            self.get_logger().info(text)
        for text in notices.take():
            self.get_logger().warning(text)
            self.diagnostics.warned(text)

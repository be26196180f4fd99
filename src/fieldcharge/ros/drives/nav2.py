"""The drive for a robot that runs Nav2, which finds its own way to each stop."""

import dataclasses

from geometry_msgs.msg import PoseStamped
from std_msgs.msg import Header

from fieldcharge.mission.charger.driving.navigation_server import Send
from fieldcharge.mission.charger.driving.navigator import Navigator, NavigatorSettings
from fieldcharge.mission.charger.driving.pose import Pose
from fieldcharge.mission.charger.memory import ChargerMemory
from fieldcharge.mission.charger.robot import Dock, Goal
from fieldcharge.model.scenario import Charger
from fieldcharge.ros import conversion
from fieldcharge.ros.drives.navigate_to_pose import NavigateToPoseClient
from fieldcharge.ros.drives.robot import RobotDrive
from fieldcharge.ros.nodes.base import MissionNode
from fieldcharge.ros.nodes.parameters import declared


class Nav2Drive(RobotDrive):
    # The time that each corner and stop is assumed to cost, until the robot's own pace has been
    # measured. With Nav2's default parameters it is 1 to 4 s.
    halt_s = 3.0
    under_nav2 = True

    def __init__(self, node: MissionNode, charger: Charger, memory: ChargerMemory | None) -> None:
        super().__init__(node, charger, memory)
        self._navigator = Navigator(
            self._timed,
            node.ground,
            self.geofence.leaves,
            declared(node, NavigatorSettings),
            self.tolerance_m,
        )
        self._action = self.robots_name(self.settings.nav2_action)
        self._client = NavigateToPoseClient(node, self._action, self._navigator, self._on_fix)

    @property
    def _timed(self) -> Charger:
        return dataclasses.replace(self.charger, halt_s=max(self.charger.halt_s, self.halt_s))

    def revise(self, charger: Charger) -> None:
        super().revise(charger)
        ground, leaves = self.node.ground, self.geofence.leaves
        self._navigator.revise(self._timed, ground, leaves, self.tolerance_m)

    def missing(self, now_s: float) -> list[str]:
        missing = super().missing(now_s)
        if not self._client.is_served():
            missing.append(f"Nav2's action server {self._action} is absent")
        return missing

    def steer(self, now_s: float, goal: Goal | None, pose: Pose | None) -> None:
        client, navigator = self._client, self._navigator
        client.poll(now_s)
        if self.dock.state is Dock.MOVING:
            navigator.on_docking()
        served = client.is_served()
        for order in navigator.step(now_s, goal, pose, rolling=self.poses.rolling, served=served):
            if isinstance(order, Send):
                client.send(order.goal_id, self._in_map(order.target))
            else:
                client.cancel(order.goal_id)
        status = navigator.status
        if status.cancels_controller:
            client.cancel_controller()
        self.motion, self.trouble = status.motion, status.trouble
        self.unable, self.hindered = status.unable, status.is_hindered

    def stop(self, now_s: float) -> bool:
        # Every call during a shutdown is given the same time, but the navigator's waits must pass.
        self.steer(max(now_s, self.node.now_s()), None, None)
        status = self._navigator.status
        return not (status.has_goal_out or status.cancels_controller)

    def _in_map(self, target: Pose) -> PoseStamped:
        """Express a goal in Nav2's map frame. A zero stamp tells tf to use the latest transform."""
        pose = self.locator.frame.inverse().of(target)
        return PoseStamped(
            header=Header(frame_id=self.settings.map_frame),
            pose=conversion.to_pose(pose.point, pose.heading_rad),
        )

    def _on_fix(self, fix: PoseStamped) -> None:
        self.poses.on_fix(fix.header, fix.pose)

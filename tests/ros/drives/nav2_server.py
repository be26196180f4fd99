"""A stand-in for Nav2's NavigateToPose server. It needs `twins.provide` first.

What it shares with bt_navigator in Nav2 1.3 (Jazzy):

- It rejects goals while inactive, and deactivating aborts the goal in hand with no error code.
- A new goal preempts the one in hand, which is aborted with no error code.
- It accepts every cancel, and ends the goal a little later.
- Feedback gives the pose in the global frame, at every turn of its loop.
- It succeeds as soon as the robot is within 0.25 m, and aborts with the planner's error code.
- It turns towards the goal's heading only until it is within 0.25 rad of it.
- Its localiser's pose is latched.
- A goal beyond its rolling costmap is aborted with 204, and a robot that is boxed in gets 208.
- It ends with success short of something small on the goal.
- When its navigator aborts for want of an answer, its controller drives on until it is cancelled.
- The controller is a node of its own, and also drives on when the navigator is killed. A killed
  navigator stays in the DDS graph for a while, and answers nothing.
- During a NavigateThroughPoses, it accepts a goal and aborts it at once, with no feedback.
"""

import math

import rclpy
from action_msgs.srv import CancelGoal
from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped
from nav2_msgs.action import NavigateToPose
from rclpy.action import ActionServer, CancelResponse, GoalResponse
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.task import Future

from fieldcharge.mission.charger.driving.pose import Pose, bearing_rad, wrapped
from fieldcharge.ros import conversion, topics
from ros.drives.robots import Robot

GOAL_OUTSIDE_MAP, NO_VALID_PATH = 204, 208


class Nav2Robot(Robot):
    """Drives straight at 1 m/s. `map_frame` is where its map lies in the field."""

    def __init__(self, stack, name="c1", at=(0, 0, 0), map_frame=(0, 0, 0), frame_id="map"):
        super().__init__(stack, name, at, twist=None)
        self.map_frame, self.frame_id = Pose(*map_frame), frame_id
        self.active, self.stalled, self.slow_to_cancel = True, False, False
        self.tolerance_m, self.slip = 0.25, 0.0
        self.is_blocked = lambda point: False
        self.costmap_m, self.error_code, self.runs_away = math.inf, None, False
        self.requests, self.endings, self.preemptions = [], [], 0
        self.answer = None
        """While this future is pending, goals go unanswered."""
        self.goal, self._results, self._now_s = None, {}, 0.0
        self.follows_poses = False
        """Whether someone else's NavigateThroughPoses is under way."""
        self.controller_cancels = 0
        cancel = f"{name}/follow_path/_action/cancel_goal"
        stack.node.create_service(CancelGoal, cancel, self._halt)
        self.serve()

    def serve(self):
        stack = self.stack
        self._node = rclpy.create_node("bt_navigator", namespace=self.name, context=stack.context)
        self._server = ActionServer(
            self._node,
            NavigateToPose,
            "navigate_to_pose",
            self._execute,
            callback_group=ReentrantCallbackGroup(),
            goal_callback=self._on_request,
            handle_accepted_callback=self._on_accepted,
            cancel_callback=lambda _: CancelResponse.ACCEPT,
        )
        stack.executor.add_node(self._node)

    def time_out(self):
        self._end("abort")
        self.runs_away = True

    def _halt(self, _, response):
        self.runs_away = self.follows_poses = False
        self.controller_cancels += 1
        return response

    def kill_navigator(self):
        self.goal, self.runs_away = None, True
        self.stack.executor.remove_node(self._node)

    def vanish(self):
        self.goal, self.velocity = None, (0.0, 0.0)
        self.stack.executor.remove_node(self._node)
        self._server.destroy()
        self._node.destroy_node()

    def add_localiser(self):
        """Return a function that publishes the pose, as AMCL does once it has an initial one."""
        topic, kind = f"{self.name}/amcl_pose", PoseWithCovarianceStamped
        publisher = self.stack.node.create_publisher(kind, topic, topics.LATEST)

        def localise():
            fix = kind(header=self._fix().header)
            fix.pose.pose = self._fix().pose
            publisher.publish(fix)

        return localise

    def move(self, seconds):
        self.velocity = (1.0 * (self.runs_away or self.follows_poses), 0.0)
        if self.goal:
            self._pursue(seconds)
        before = self.pose
        super().move(seconds)
        # Slipping wheels make the odometry count more than was driven.
        x, y, heading_rad = self.odom_frame
        dx, dy = self.pose.x - before.x, self.pose.y - before.y
        self.odom_frame = Pose(x - self.slip * dx, y - self.slip * dy, heading_rad)

    def publish(self, now_s):
        self._now_s = now_s
        super().publish(now_s)
        if self.goal:
            self.goal.publish_feedback(NavigateToPose.Feedback(current_pose=self._fix()))

    def target_of(self, request):
        return self.map_frame.of(conversion.from_pose(request.pose.pose)).point

    def _pursue(self, seconds):
        target = self.target_of(self.goal.request)
        left_m = math.dist(self.pose.point, target)
        if self.goal.is_cancel_requested and not self.slow_to_cancel:
            self._end("canceled")
        elif not self.active or self.goal.request.pose.header.frame_id != self.frame_id:
            self._end("abort")
        elif self.error_code is not None:
            self._end("abort", self.error_code)
        elif left_m > self.costmap_m / 2:
            self._end("abort", GOAL_OUTSIDE_MAP)
        elif self.is_blocked(target):
            self._end("abort", NO_VALID_PATH)
        elif left_m <= self.tolerance_m:
            wanted = self.map_frame.of(conversion.from_pose(self.goal.request.pose.pose))
            off_rad = wrapped(self.pose.heading_rad - wanted.heading_rad)
            self.pose = Pose(*self.pose.point, wanted.heading_rad + max(-0.25, min(0.25, off_rad)))
            self._end("succeed")
        elif not self.stalled:
            self.pose = Pose(*self.pose.point, bearing_rad(self.pose.point, target))
            self.velocity = (min(1.0, (left_m - self.tolerance_m + 0.02) / seconds), 0.0)

    def _fix(self):
        pose = self.map_frame.inverse().of(self.pose)
        return PoseStamped(
            header=conversion.to_header(self._now_s, self.frame_id),
            pose=conversion.to_pose(pose.point, pose.heading_rad),
        )

    def _end(self, how, error_code=0):
        goal, self.goal = self.goal, None
        getattr(goal, how)()
        self.endings.append(how)
        result = NavigateToPose.Result(error_code=error_code)
        self._results[bytes(goal.goal_id.uuid)].set_result(result)

    async def _on_request(self, request):
        self.requests.append(request)
        if self.answer is not None:
            await self.answer
        return GoalResponse.ACCEPT if self.active else GoalResponse.REJECT

    def hold_answers(self):
        self.answer = Future(executor=self.stack.executor)

    def _on_accepted(self, goal):
        if self.goal:
            self.preemptions += 1
            self._end("abort")
        self.goal = goal
        self._results[bytes(goal.goal_id.uuid)] = Future(executor=self.stack.executor)
        goal.execute()
        if self.follows_poses:
            self._end("abort")

    async def _execute(self, goal):
        return await self._results[bytes(goal.goal_id.uuid)]

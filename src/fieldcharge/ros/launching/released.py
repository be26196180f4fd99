"""The first release's interface, for users' copies of its launch files. It does not respawn."""

from collections.abc import Callable, Sequence
from typing import Any

from launch import LaunchContext, LaunchDescription
from launch.actions import OpaqueFunction, Shutdown
from launch_ros.actions import Node

from fieldcharge.ros.launching import arguments
from fieldcharge.ros.launching.actions import declarations, node_of, rehearsal_setting
from fieldcharge.ros.lineup import NodeSpec, Parameters

__all__ = ["Arguments", "description", "rehearsal_setting"]


class Arguments(arguments.Arguments):
    def __init__(self, context: LaunchContext) -> None:
        known = context.launch_configurations
        self._node = "charger" if known.get("charger") else "planner"
        pushed, inherited = known.get("ros_namespace") or "", known.get("global_params", ())
        super().__init__(known, [self._node], pushed, inherited)
        self.shared = {**self.shared, **self.given("use_sim_time", "journals")}

    def flag(self, name: str, *, default: bool = False) -> bool:
        filed = self.given(name).get(name, default or name == "gui")
        return super().flag(name, default=bool(filed))

    def given(self, *names: str) -> Parameters:
        return self.chosen(self._node, *names)

    def nodes(self, specs: Sequence[NodeSpec], *, together: bool = False) -> list[Node]:
        return [
            node_of(
                self,
                spec,
                remappings=list(spec.remappings.items()),
                on_exit=Shutdown(reason=f"{spec.executable} ended") if together else None,
            )
            for spec in specs
        ]


def description(
    names: Sequence[str], actions: Callable[[Arguments], list[Any]]
) -> LaunchDescription:
    start = OpaqueFunction(function=lambda context: actions(Arguments(context)))
    return LaunchDescription([*declarations([*arguments.COMMON, *names]), start])

"""The lineup as `ros2 launch` actions."""

import atexit
import os
import shutil
import tempfile
import time
from collections.abc import Callable, Sequence
from typing import Any

from launch import LaunchContext, LaunchDescription
from launch.actions import (
    DeclareLaunchArgument,
    ExecuteProcess,
    GroupAction,
    OpaqueFunction,
    RegisterEventHandler,
    SetEnvironmentVariable,
    Shutdown,
    TimerAction,
    UnsetEnvironmentVariable,
)
from launch.event_handlers import OnProcessExit, OnProcessIO, OnProcessStart
from launch.logging import get_logger
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from fieldcharge.model.errors import Failure
from fieldcharge.ros.launching import launcher
from fieldcharge.ros.launching.arguments import (
    COMMON,
    DESCRIPTIONS,
    Arguments,
    LeftOver,
    refuse_near_misses,
)
from fieldcharge.ros.launching.respawn import REFUSED, Respawn, is_failure
from fieldcharge.ros.lineup import NodeSpec, Parameters
from fieldcharge.ros.rehearsal.isolation import is_way_out

_REHEARSAL_RESPAWNS = 3
"""Enough to try a restart by hand. With no limit, a rehearsal might never end by itself."""
_ENVIRONMENT = launcher.new_launch()
"""Made on import, so that launch files which one launch includes share it."""
_started: list[str] = []
# On SIGTERM, launch exits without a word to its processes.
atexit.register(launcher.end_nodes, _started)


def description(
    nodes: Sequence[str], names: Sequence[str], actions: Callable[[Arguments], list[Any]]
) -> LaunchDescription:
    """Declare the common arguments and `names`, and launch what `actions` makes of them.

    `nodes` are those whose parameters may name the scenario. The group keeps our defaults and
    environment from a parent launch file.
    """
    names = (*COMMON, *names)

    def start(context: LaunchContext) -> list[Any]:
        known = context.launch_configurations
        # The event that is being handled holds the whole tree of launch files, with any parent.
        if tree := getattr(context.locals.event, "launch_description", None):
            declared = [argument.name for argument in tree.get_launch_arguments()]
            refuse_near_misses(context.argv, names, declared)
        values = {name: known[name] for name in names}
        inherited = known.pop("global_params", ())
        return actions(Arguments(values, nodes, known.get("ros_namespace") or "", inherited))

    def mark_left_overs(context: LaunchContext) -> None:
        known = context.launch_configurations
        for name in set(names) & set(known):
            # What was typed on the command line is meant for every file.
            if f"{name}:={known[name]}" not in context.argv:
                known[name] = LeftOver(known[name])

    group = GroupAction([*declarations(names), OpaqueFunction(function=start)])
    return LaunchDescription([group, OpaqueFunction(function=mark_left_overs)])


def declarations(names: Sequence[str]) -> list[DeclareLaunchArgument]:
    return [DeclareLaunchArgument(n, default_value="", description=DESCRIPTIONS[n]) for n in names]


def supervised(arguments: Arguments, specs: Sequence[NodeSpec]) -> list[Any]:
    """Return actions for nodes that each come back after a crash. A refusal fails the launch."""
    return _nodes(arguments, specs, lambda _: Respawn(), lambda *_: [])


def once(arguments: Arguments, spec: NodeSpec, ended: Callable[[str, int], list[Any]]) -> list[Any]:
    return _nodes(arguments, [spec], lambda _: Respawn(most=0), ended)


def together(arguments: Arguments, specs: Sequence[NodeSpec]) -> list[Any]:
    """Return actions for a rehearsal's nodes: when one has ended for good, all do."""
    return _nodes(
        arguments,
        specs,
        # The field has no journal to carry on from.
        lambda spec: Respawn(most=0 if spec.executable == "field" else _REHEARSAL_RESPAWNS),
        _end_all,
    )


def _end_all(name: str, exit_code: int) -> list[Any]:
    if is_failure(exit_code):
        raise Failure(f"{name} ended with code {exit_code}")
    return [Shutdown(reason=f"{name} ended")]


def rehearsal_setting(arguments: Arguments) -> tuple[Parameters, list[Any]]:
    """Return a rehearsal's shared parameters, and actions that keep it from any real robot.

    It stays in the user's domain, where their tools can see it, but on this computer.
    """
    journals = tempfile.mkdtemp(prefix="fieldcharge-")
    atexit.register(shutil.rmtree, journals, ignore_errors=True)
    # The last to be registered runs first, and the nodes need their journals until they end.
    atexit.register(launcher.end_nodes, _started)
    local = SetEnvironmentVariable("ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST")
    closed = [UnsetEnvironmentVariable(name) for name in os.environ if is_way_out(name)]
    return {**arguments.shared, "journals": journals}, [local, *closed]


def remapped(node: Node, remappings: dict[str, str]) -> GroupAction:
    """The first rule that fits a name wins, so ours must come before a parent's `SetRemap`."""

    def put_first(context: LaunchContext) -> None:
        known = context.launch_configurations
        known["ros_remaps"] = [*remappings.items(), *known.get("ros_remaps", ())]

    return GroupAction([OpaqueFunction(function=put_first), node])


def node_of(arguments: Arguments, spec: NodeSpec, **options: Any) -> Node:
    return Node(
        package="fieldcharge_ros",
        executable=spec.executable,
        name=spec.executable,
        namespace=arguments.namespace_of(spec),
        parameters=[{k: _exactly(v) for k, v in arguments.parameters_of(spec).items()}],
        additional_env=_ENVIRONMENT,
        output="screen",
        **options,
    )


def _nodes(
    arguments: Arguments,
    specs: Sequence[NodeSpec],
    respawn: Callable[[NodeSpec], Respawn],
    ended: Callable[[str, int], list[Any]],
) -> list[Any]:
    for text in arguments.warnings(specs):
        get_logger("fieldcharge").warning(text)
    actions = []
    for spec in specs:
        node = node_of(arguments, spec)
        actions += _watch(node, spec.executable, respawn(spec), ended)
        actions.append(remapped(node, dict(spec.remappings)))
    return actions


def _watch(
    process: ExecuteProcess, name: str, respawn: Respawn, ended: Callable[[str, int], list[Any]]
) -> list[Any]:
    """Launch's own `respawn` ignores the exit code, and has no back-off."""
    since_s, last_words = time.monotonic(), b""

    def on_stderr(output: Any) -> None:
        nonlocal last_words
        last_words = (last_words + output.text)[-4000:]

    def on_start(started: Any, _: LaunchContext) -> None:
        nonlocal since_s
        since_s = time.monotonic()
        _started.append(launcher.identity(started.pid))

    def on_exit(exited: Any, context: LaunchContext) -> list[Any]:
        delay_s = respawn.delay_s(exited.returncode, time.monotonic() - since_s)
        if context.is_shutdown:
            return []
        if exited.returncode == REFUSED:
            # `ros2 launch` exits 0 whatever its nodes do, unless an action raises.
            line = last_words.decode(errors="replace").rpartition("fieldcharge: ")[2]
            raise Failure(f"{name} refuses to run: {' '.join(line.split())}")
        if delay_s is None:
            return ended(name, exited.returncode)
        get_logger("fieldcharge").warning(f"{name} crashed; starting it again in {delay_s:g} s")
        # The scope that it was started in has gone, so repeat the very command.
        again = ExecuteProcess(
            cmd=exited.cmd, cwd=exited.cwd, env=exited.env, name=name, prefix="", output="screen"
        )
        return [*_watch(again, name, respawn, ended), TimerAction(period=delay_s, actions=[again])]

    return [
        RegisterEventHandler(OnProcessStart(target_action=process, on_start=on_start)),
        RegisterEventHandler(OnProcessIO(target_action=process, on_stderr=on_stderr)),
        RegisterEventHandler(OnProcessExit(target_action=process, on_exit=on_exit)),
    ]


def _exactly(value: object) -> object:
    """Launch would otherwise read text such as '001' or 'no' as YAML."""
    return ParameterValue(value, value_type=str) if isinstance(value, str) else value

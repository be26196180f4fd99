#!/usr/bin/env bash
# Build with colcon in a throwaway workspace, and try what it installs.
# Usage: scripts/check_colcon_build.sh VENV [COLCON BUILD OPTION]...
set -eo pipefail
repository=$(cd "$(dirname "$0")/.." && pwd)
bin=$(cd "$1/bin" && pwd)
shift
workspace=$(mktemp -d)
trap 'rm -rf "$workspace"' EXIT
mkdir "$workspace/src"
ln -s "$repository" "$workspace/src/fieldcharge"
cd "$workspace"

if [ -z "$ROS_DISTRO" ]; then
  "$bin/python" -m pip install --quiet --disable-pip-version-check colcon-ros colcon-recursive-crawl
  prefix=$(dirname "$bin")
  export PATH="$bin:$PATH" AMENT_PREFIX_PATH="$prefix" CMAKE_PREFIX_PATH="$prefix"
  on_wheels=(--cmake-args -Wno-dev "-DPython3_EXECUTABLE=$bin/python"
    "-DCMAKE_PROJECT_INCLUDE=$repository/src/fieldcharge/ros/bootstrap/wheels.cmake")
fi
if ! colcon build "$@" "${on_wheels[@]}" >build.log 2>&1; then
  cat build.log
  exit 1
fi

installed=$workspace/install/fieldcharge_ros
COLCON_CURRENT_PREFIX=$workspace/install source install/setup.sh
test "$(command -v fieldcharge)" = "$installed/bin/fieldcharge"
fieldcharge check "$installed/share/fieldcharge_ros/config/example.yaml"
diff -r -x __pycache__ "$repository/launch" "$installed/share/fieldcharge_ros/launch"

"$bin/python" - "$installed" "$repository" <<'PYTHON'
import os
import subprocess
import sys
from pathlib import Path

import fieldcharge
from fieldcharge.files.shipped import shipped
from fieldcharge.ros.bootstrap.environment import ros_environment
from fieldcharge_ros.msg import Route
from rclpy.serialization import deserialize_message, serialize_message

installed, repository = map(Path, sys.argv[1:])
package = Path(fieldcharge.__file__).parent
assert package.is_relative_to(installed), package
source = repository / "src/fieldcharge"
for path in source.rglob("*"):
    assert "__pycache__" in path.parts or (package / path.relative_to(source)).exists(), path
assert shipped("config/example.yaml").is_file() and shipped("msg/Route.msg").is_file()
assert deserialize_message(serialize_message(Route(revision=7)), Route).revision == 7
assert ros_environment(sys.exit)["PYTHONPATH"] == os.environ["PYTHONPATH"]
for node in ("planner", "charger", "monitor", "gateway", "field"):
    script = installed / "lib/fieldcharge_ros" / node
    local = os.environ | {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST"}
    ended = subprocess.run([script], env=local, capture_output=True, text=True)
    assert (ended.returncode, "scenario is not set" in ended.stderr) == (2, True), ended
PYTHON
echo "colcon build${*:+ $*}: the installed package works"

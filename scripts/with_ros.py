"""Run a command where rclpy and our messages import: python scripts/with_ros.py COMMAND...

Where ROS can't be had, the command runs all the same after a notice, except under CI=true.
"""

import os
import sys

from fieldcharge.ros.bootstrap.environment import RosUnavailable, ros_environment


def notify(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def main(command: list[str]) -> None:
    if not command:
        sys.exit(__doc__)
    try:
        environment = ros_environment(notify)
    except RosUnavailable as error:
        if os.environ.get("CI") == "true":
            sys.exit(f"CI needs ROS, but {error}")
        notify(f"Going on without ROS: {error}")
        environment = dict(os.environ)
    os.execvpe(command[0], command, environment)


if __name__ == "__main__":
    main(sys.argv[1:])

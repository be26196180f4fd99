import subprocess
import sys

import pytest

from fieldcharge.cli.main import main
from fieldcharge.ros.nodes import EXECUTABLES


@pytest.mark.parametrize("words", [["--help"], ["planner", "--help"]])
def test_its_help_names_every_node_and_needs_no_ros(words):
    script = (
        "import sys; sys.modules['rclpy'] = None; from fieldcharge.cli.main import main; "
        f"sys.exit(main(['node', *{words}]))"
    )
    shown = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert all(name in shown for name in EXECUTABLES)


def test_an_unknown_node_is_refused_with_the_choices(capsys):
    assert main(["node", "plannr"]) == 2
    assert "planner" in capsys.readouterr().err

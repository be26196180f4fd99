import pytest

from fieldcharge.cli.main import main
from fieldcharge.cli.orders import ORDERS
from fieldcharge.mission.messages import VERBS


def test_each_of_the_planners_services_has_a_command():
    assert tuple(order.name for order in ORDERS) == VERBS


def test_the_help_says_that_pause_is_no_safety_stop(capsys):
    assert main(["pause", "--help"]) == 0
    assert "not a safety-rated stop" in " ".join(capsys.readouterr().out.split()).replace("- ", "-")


@pytest.mark.parametrize(
    "flag", ["--timeout=0", "--timeout=nan", "--namespace=north-field", "--namespace=/a//b"]
)
def test_a_bad_flag_exits_2_with_its_name(capsys, flag):
    assert main(["status", flag]) == 2
    assert flag.partition("=")[0] in capsys.readouterr().err


def test_a_bad_domain_exits_2(capsys, monkeypatch):
    monkeypatch.setenv("ROS_DOMAIN_ID", "north")
    assert main(["status"]) == 2
    assert "ROS_DOMAIN_ID is 'north'" in capsys.readouterr().err

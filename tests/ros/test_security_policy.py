"""config/sros2_policy.xml against what the real nodes use. The DDS here enforces none of it."""

import posixpath
import socket
from collections import defaultdict
from dataclasses import replace
from fnmatch import fnmatchcase
from pathlib import Path
from xml.etree import ElementTree as ET

import pytest

rclpy = pytest.importorskip("rclpy")
pytest.importorskip("fieldcharge_ros.msg")
from geometry_msgs.msg import PoseWithCovarianceStamped

from fieldcharge.cli.main import main
from fieldcharge.mission.messages import VERBS
from fieldcharge.ros import operator
from ros.drives import twins
from ros.drives.robots import Robot
from small_fields import charger, field

pytestmark = pytest.mark.slow

POLICY = (Path(__file__).parents[2] / "config" / "sros2_policy.xml").read_text()
CALLING_AN_ACTION = {
    "request": ("send_goal", "get_result", "cancel_goal"),
    "subscribe": ("feedback", "status"),
}


def enclaves(namespace):
    text = POLICY.replace('<!ENTITY namespace "">', f'<!ENTITY namespace "{namespace}">')
    parser = ET.XMLParser(target=ET.TreeBuilder(insert_comments=True))
    found = ET.fromstring(text, parser).find("enclaves")
    assert {each.tag for each in found} == {"enclave"}, "sros2 fails on a comment here"
    return {each.get("path").removeprefix("/fieldcharge/"): each for each in found}


def rules(enclave, verdict):
    """Yield each (verb, pattern of full names), as sros2 reads them."""
    for profile in enclave.iter("profile"):
        for group in profile:
            for verb in [verb for verb, value in group.items() if value == verdict]:
                for entry in group:
                    name = entry.text.replace("~", profile.get("node"))
                    name = posixpath.join(profile.get("ns"), name)
                    if verb == "call":
                        for use, parts in CALLING_AN_ACTION.items():
                            yield from ((use, f"{name}/_action/{part}") for part in parts)
                    else:
                        yield verb, name


def covers(rule, use):
    return rule[0] == use[0] and fnmatchcase(use[1], rule[1])


def allowed(enclave, uses):
    allowing, denying = list(rules(enclave, "ALLOW")), list(rules(enclave, "DENY"))
    return {
        use
        for use in uses
        if any(covers(rule, use) for rule in allowing)
        and not any(covers(rule, use) for rule in denying)
    }


def uses_of(viewer, name, namespace):
    """Return each (verb, full name) that the ROS graph shows of a node."""
    queries = {
        "publish": viewer.get_publisher_names_and_types_by_node,
        "subscribe": viewer.get_subscriber_names_and_types_by_node,
        "reply": viewer.get_service_names_and_types_by_node,
        "request": viewer.get_client_names_and_types_by_node,
    }
    if (name, namespace) not in viewer.get_node_names_and_namespaces():
        return set()
    return {(verb, used) for verb, query in queries.items() for used, _ in query(name, namespace)}


def uses_of_command(monkeypatch, *words):
    """Run one of the operator's commands, and look at its node just before that goes."""
    nodes, uses, shut_down = [], set(), rclpy.try_shutdown

    class Watched(rclpy.node.Node):
        def __init__(self, *args, **kwargs):
            super().__init__(*args, **kwargs)
            nodes.append(self)

    def look_and_shut_down():
        for node in nodes:
            uses.update(uses_of(node, node.get_name(), node.get_namespace()))
            node.destroy_node()
        shut_down()

    with monkeypatch.context() as patch:
        patch.setattr(operator, "Node", Watched)
        patch.setattr(rclpy, "try_shutdown", look_and_shut_down)
        main(list(words))
    assert uses
    return uses


@pytest.fixture
def dead_broker():
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield f"mqtt://127.0.0.1:{held.getsockname()[1]}"


def test_each_role_may_do_what_its_nodes_do_and_no_more(stack, monkeypatch, dead_broker):
    twins.provide(stack.environment, twins.PACKAGES)
    site = field(chargers=[charger(name) for name in ("c1", "c2", "c3", "c4")])
    stack.use(replace(site, charging=replace(site.charging, beam_deg=60)))
    policy = enclaves("/north")
    # c3 and c4 take the place of a user's further chargers, so that every drive and dock runs.
    second = ET.tostring(policy["c2"], encoding="unicode")
    policy |= {name: ET.fromstring(second.replace("c2", name)) for name in ("c3", "c4")}
    Robot(stack, "north/c2")
    from tf2_msgs.msg import TFMessage

    stack.node.create_publisher(PoseWithCovarianceStamped, "north/c3/amcl_pose", 1)
    stack.start("planner", "north", gather_s=0)
    stack.start("monitor", "north")
    stack.start("gateway", "north", broker=dead_broker, format="json")
    stack.start("charger", "north/c1", drive="simulated")
    stack.start("charger", "north/c2", drive="cmd_vel", dock="create3")
    stack.start("charger", "north/c3", drive="nav2", dock="nav2", dock_id="shed")
    stack.start("charger", "north/c4", drive="cmd_vel", dock="service")

    # A node's role, name and namespace, and what it makes last.
    nodes = [
        ("base", "planner", "/north", {("reply", f"/north/{verb}") for verb in VERBS}),
        ("base", "monitor", "/north", {("subscribe", "/north/c3/route")}),
        ("base", "gateway", "/north", {("publish", "/north/sensor_reports")}),
        ("gateway", "gateway", "/north", set()),
        ("c1", "charger", "/north/c1", {("subscribe", "/north/c1/route")}),
        ("c2", "charger", "/north/c2", {("publish", "/north/c2/cmd_vel")}),
        ("c3", "charger", "/north/c3", {("subscribe", "/north/c3/tf_static")}),
        ("c4", "charger", "/north/c4", {("request", "/north/c4/dock")}),
    ]
    stack.until(lambda: ("subscribe", "/tf") in uses_of(stack.node, "charger", "/north/c3"))
    stack.node.create_publisher(TFMessage, "north/c3/tf", 1)
    stack.until(lambda: all(last <= uses_of(stack.node, *node) for _, *node, last in nodes))
    used = defaultdict(set)
    monkeypatch.setenv("ROS_DOMAIN_ID", stack.environment["ROS_DOMAIN_ID"])
    monkeypatch.setenv("ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST")
    for verb in ("status", *VERBS):
        words = (verb, "--namespace", "/north", "--timeout", "30" if verb == "status" else "2")
        used["operator"] |= uses_of_command(monkeypatch, *words)
    edited = stack.folder / "edited.yaml"
    edited.write_text((stack.folder / "field.yaml").read_text().replace("600", "700"))
    for words in (("recall", "c1"), ("resume", "c1"), ("apply", str(edited))):
        options = ("--namespace", "/north", "--timeout", "5")
        used["operator"] |= uses_of_command(monkeypatch, *words, *options)
    words = ("confirm", "c2", "--namespace", "/north", "--timeout", "2")
    used["operator"] |= uses_of_command(monkeypatch, *words)
    for role, name, namespace, _ in nodes:
        used[role] |= uses_of(stack.node, name, namespace)

    for role, uses in used.items():
        assert uses - allowed(policy[role], uses) == set(), f"{role} is denied these"

    # One profile serves every drive and dock.
    for name in ("c2", "c3", "c4"):
        used["c1"] |= {(verb, each.replace(f"/{name}/", "/c1/")) for verb, each in used[name]}
    for role in ("base", "gateway", "operator", "c1"):
        spare = {
            rule
            for rule in rules(policy[role], "ALLOW")
            if not any(covers(rule, use) for use in used[role])
        }
        # A simulated drive without a beam uses `emission` in place of `aimed_emission`.
        assert spare <= {("subscribe", "/clock"), ("publish", "/north/c1/emission")}, (
            f"{role} does not need these"
        )

    says = {use for use in used["base"] if use[0] in ("publish", "reply") and "/north/" in use[1]}
    assert allowed(policy["c1/drivers"], says) == set()


@pytest.mark.parametrize("namespace", ["", "/north"])
@pytest.mark.parametrize("role", ["c1", "c1/drivers", "gateway"])
def test_a_key_in_the_field_gives_no_orders_and_speaks_for_no_other_robot(role, namespace):
    theirs = ("route", "mission", "report", "readiness", "traffic", "cmd_vel", "odom", "site")
    orders = (*VERBS, "apply", "recall/c1", "resume/c1", "resume/c2")
    uses = [
        *((use, verb) for use in ("request", "reply") for verb in orders),
        *(("publish", f"c2/{topic}") for topic in theirs),
        *(("publish", topic) for topic in ("c1/route", "c1/mission", "c1/site", "site", "status")),
        ("request", "c2/transmitter"),
        ("request", "c2/navigate_to_pose/_action/send_goal"),
        ("request", "planner/set_parameters"),
    ]
    uses = [("publish", "/clock"), *((verb, f"{namespace}/{name}") for verb, name in uses)]
    assert allowed(enclaves(namespace)[role], uses) == set()


def test_the_two_chargers_differ_only_in_their_ids():
    texts = {role: ET.tostring(each).strip() for role, each in enclaves("").items()}
    for part in ("", "/drivers"):
        assert texts[f"c1{part}"].replace(b"c1", b"c2") == texts[f"c2{part}"]

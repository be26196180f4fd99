"""Keys that can't work end a process with one line. None of this needs a DDS with security."""

import shutil

import pytest

from fieldcharge.model.errors import InputError
from fieldcharge.ros.nodes import EXECUTABLES
from fieldcharge.ros.security import refusals_explained, require_keys
from small_fields import field

COMMANDS = [("status",), ("pause",), *(("node", name) for name in EXECUTABLES)]
GRANT = """<validity>
  <not_before>{}T12:00:00</not_before><not_after>{}T12:00:00</not_after>
</validity><domains>{}</domains>"""


def make_keys(keystore, domain=42, days=("2020-01-01", "2999-01-01")):
    """Return the variables for an enclave that has all its files, though no DDS would take them."""
    folder = keystore / "enclaves" / "fieldcharge" / "c1"
    folder.mkdir(parents=True, exist_ok=True)
    for name in ("key", "cert", "identity_ca.cert", "permissions_ca.cert"):
        (folder / f"{name}.pem").touch()
    (folder / "governance.p7s").touch()
    (folder / "permissions.p7s").write_text(GRANT.format(*days, f"<id>{domain}</id>"))
    return {
        "ROS_DOMAIN_ID": str(domain),
        "ROS_SECURITY_ENABLE": "true",
        "ROS_SECURITY_STRATEGY": "Enforce",
        "ROS_SECURITY_KEYSTORE": str(keystore),
        "ROS_SECURITY_ENCLAVE_OVERRIDE": "/fieldcharge/c1",
    }


@pytest.fixture
def enclave(tmp_path, monkeypatch):
    for name, value in make_keys(tmp_path).items():
        monkeypatch.setenv(name, value)
    return tmp_path / "enclaves" / "fieldcharge" / "c1"


@pytest.mark.parametrize(
    ("name", "value", "told"),
    [
        ("ROS_SECURITY_ENABLE", "True", "reads as false; give true or false"),
        ("ROS_SECURITY_ENABLE", "1", "reads as false"),
        ("ROS_SECURITY_STRATEGY", "enforce", "reads as Permissive"),
        ("ROS_SECURITY_KEYSTORE", "", "ROS_SECURITY_KEYSTORE is not set"),
        ("ROS_SECURITY_KEYSTORE", "absent", "absent has no keys .* check ROS_SECURITY_KEYSTORE"),
        ("ROS_SECURITY_ENCLAVE_OVERRIDE", "", "enclave / .*_OVERRIDE to /fieldcharge/c1$"),
        ("ROS_SECURITY_ENCLAVE_OVERRIDE", "/c2", "enclave /c2 .*_OVERRIDE to /fieldcharge/c1$"),
        ("ROS_DOMAIN_ID", "7", "are for domain 42, not 7"),
        ("ROS_DOMAIN_ID", "", "are for domain 42, not 0"),
    ],
)
def test_a_wrong_variable_is_named(enclave, monkeypatch, name, value, told):
    require_keys()
    monkeypatch.setenv(name, value)
    with pytest.raises(InputError, match=told):
        require_keys()


def test_a_link_that_was_copied_without_its_file_is_named(enclave):
    (enclave / "governance.p7s").unlink()
    (enclave / "governance.p7s").symlink_to("../../governance.p7s")
    with pytest.raises(InputError, match=r"has no governance\.p7s .* cp -rL"):
        require_keys()


@pytest.mark.parametrize("days", [("2001-01-01", "2011-01-01"), ("2990-01-01", "2999-01-01")])
def test_keys_out_of_date_point_to_the_clock(enclave, tmp_path, days):
    make_keys(tmp_path, days=days)
    with pytest.raises(InputError, match=f"hold from {days[0]} to {days[1]}.* set its clock"):
        require_keys()


def test_other_ways_to_give_keys_pass(enclave, monkeypatch):
    (enclave / "key.pem").rename(enclave / "key.p11")
    ranged = "<id>1</id><id_range><min>40</min></id_range>"
    (enclave / "permissions.p7s").write_text(GRANT.format("2020-01-01", "2999-01-01", ranged))
    monkeypatch.delenv("ROS_SECURITY_ENCLAVE_OVERRIDE")
    require_keys(["charger", "--ros-args", "--enclave", "/fieldcharge/c1"])


@pytest.mark.parametrize(("name", "value"), [("ENABLE", "false"), ("STRATEGY", "Permissive")])
def test_no_keys_are_needed_unless_security_is_enforced(enclave, monkeypatch, name, value):
    shutil.rmtree(enclave)
    monkeypatch.setenv(f"ROS_SECURITY_{name}", value)
    require_keys()


def test_a_refused_subscription_is_explained_only_under_security(enclave, monkeypatch):
    error = RuntimeError("Failed to create subscription: invalid allocator, at subscription.c:261")
    with pytest.raises(InputError, match="/fieldcharge/c1 may not use"), refusals_explained():
        raise error
    monkeypatch.delenv("ROS_SECURITY_ENABLE")
    with pytest.raises(RuntimeError), refusals_explained():
        raise error


def test_other_errors_are_not_blamed_on_the_keys(enclave):
    with pytest.raises(RuntimeError, match="a bug"), refusals_explained():
        raise RuntimeError("a bug")


@pytest.mark.parametrize("words", COMMANDS, ids=" ".join)
def test_a_process_whose_keys_fail_says_why_and_exits_2(stack, tmp_path, words):
    stack.use(field())
    if words[0] == "node":
        words = (*words, "--ros-args", "-p", f"scenario:={tmp_path / 'field.yaml'}")
    stack.environment |= make_keys(tmp_path, stack.environment["ROS_DOMAIN_ID"])
    code, said = stack.command(*words)
    assert code == 2, said
    assert "Traceback" not in said
    assert "Warning" not in said
    assert "built without security" in said or "DDS refused the keys" in said

    (tmp_path / "enclaves" / "fieldcharge" / "c1" / "cert.pem").unlink()
    code, said = stack.command(*words)
    assert (code, said.count("\n")) == (2, 1), said
    assert "has no cert.pem" in said

"""The shipped units. No test machine runs systemd itself, so they are checked, and not started."""

import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
FOLDER = ROOT / "config" / "systemd"
each_unit = pytest.mark.parametrize("unit", sorted(FOLDER.glob("*.service")), ids=lambda p: p.stem)


@each_unit
def test_systemd_finds_no_fault(unit):
    if not shutil.which("systemd-analyze"):
        pytest.skip("there is no systemd-analyze")
    done = subprocess.run(
        ["systemd-analyze", "verify", unit], capture_output=True, text=True, check=False
    )
    assert (done.returncode, unit.name in done.stderr) == (0, False), done.stderr


@each_unit
def test_it_launches_a_file_that_knows_its_arguments_even_with_a_space_in_a_path(unit, tmp_path):
    settings = dict(re.findall(r"^(\w+)=(.*)", (FOLDER / "environment").read_text(), re.MULTILINE))
    (tmp_path / "ros2").write_text('#!/bin/sh\nprintf "%s\\n" "$@"\n')
    (tmp_path / "ros2").chmod(0o755)
    (setup := tmp_path / "set up.bash").write_text(f"PATH={tmp_path}")
    settings |= {"SETUP": str(setup), "SCENARIO": "/north field.yaml"}
    *command, last = shlex.split(re.search(r"^ExecStart=(.*)", unit.read_text(), re.MULTILINE)[1])
    command = [word.replace("$$", "$") for word in command] + settings[last[1:]].split()
    said = subprocess.run(command, env=settings, capture_output=True, text=True, check=True).stdout
    _, package, name, *arguments = said.splitlines()
    assert (package, arguments[0]) == ("fieldcharge_ros", "scenario:=/north field.yaml")
    known = (ROOT / "launch" / name).read_text() + '"scenario" "params_file"'
    assert all(f'"{argument.partition(":=")[0]}"' in known for argument in arguments)

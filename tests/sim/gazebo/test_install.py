"""Installing and choosing a Gazebo, with scripts in place of conda and `gz`."""

import shutil
import subprocess
import sys
from dataclasses import replace

import pytest

from fieldcharge.model.errors import Failure
from fieldcharge.sim.gazebo import classic
from fieldcharge.sim.gazebo.choice import find_gazebo, installations
from fieldcharge.sim.gazebo.install import install_harmonic

CONDA = """PATH=/usr/bin:/bin
echo "$@"; mkdir -p "$4/bin"; cd "$4/bin"; printf '#!/bin/sh\\necho 8.10.0' >gz; chmod +x gz"""


@pytest.fixture
def environment(tmp_path, monkeypatch):
    monkeypatch.setattr(classic, "_USUAL_FOLDER", tmp_path / "classic")
    return {"PATH": str(tmp_path / "bin"), "XDG_CACHE_HOME": str(tmp_path / "a cache")}


@pytest.fixture
def program(tmp_path):
    def write(name, text, folder="bin"):
        (tmp_path / folder).mkdir(parents=True, exist_ok=True)
        (path := tmp_path / folder / name).write_text(f"#!/bin/sh\n{text}\n")
        path.chmod(0o755)

    return write


def released_classic(folder):
    for name in ("fieldcharge/lockstep.cc", "lib/x86_64-linux-gnu/ld-2.31.so"):
        (folder / name).parent.mkdir(parents=True)
        (folder / name).touch()


@pytest.mark.parametrize("conda", ["micromamba", "mamba", "conda"])
def test_any_conda_installs_once_into_the_cache_from_conda_forge_alone(
    environment, program, tmp_path, conda
):
    program(conda, CONDA)
    folder = install_harmonic(environment, print).place
    assert folder == tmp_path / "a cache/fieldcharge/gazebo-harmonic"
    assert "--override-channels --channel conda-forge gz-" in (folder / "install.log").read_text()
    program(conda, "exit 1")
    assert install_harmonic(environment, print).place == find_gazebo(environment).place == folder


def test_without_a_conda_the_installer_says_where_to_get_one(environment):
    with pytest.raises(Failure, match=r"micromamba, mamba or conda.*https://"):
        install_harmonic(environment, print)


def test_a_failed_installation_is_reported_never_used_and_made_again(environment, program):
    program("conda", f"{CONDA}; echo disk full; exit 1")
    with pytest.raises(Failure, match="disk full"):
        install_harmonic(environment, print)
    assert not any(installations(environment))
    program("conda", CONDA)
    assert install_harmonic(environment, print).version == "8.10.0"


def test_a_folder_with_other_files_is_left_alone(environment, program, tmp_path):
    program("conda", CONDA)
    with pytest.raises(Failure, match="holds other files"):
        install_harmonic(environment | {"FIELDCHARGE_GAZEBO": str(tmp_path)}, print)


def test_harmonic_is_preferred_unless_classics_folder_is_named(environment, program, tmp_path):
    released_classic(folder := tmp_path / "classic")
    program("gz", "echo 9.1.0")
    assert find_gazebo(environment).plugin() == folder / "fieldcharge/lockstep.so"
    program("gz", "echo 9.1.0; echo 8.14.0")
    assert find_gazebo(environment).version == "8.14.0"
    assert find_gazebo(environment | {"FIELDCHARGE_GAZEBO": str(folder)}).kind == "classic"


def test_make_gazebo_installs_nothing_beside_a_classic(environment, tmp_path):
    released_classic(tmp_path / "old")
    command = [sys.executable, "-m", "fieldcharge.sim.gazebo.install", "--if-none"]
    chosen = environment | {"FIELDCHARGE_GAZEBO": str(tmp_path / "old")}
    subprocess.run(command, env=chosen, check=True)


def test_the_headers_of_ross_harmonic_are_found_in_their_prefixes(environment, program, tmp_path):
    program("gz", "echo 8.9.0", "opt/gz_tools_vendor/bin")
    (headers := tmp_path / "opt/gz_sim_vendor/include/gz/sim8").mkdir(parents=True)
    gazebo = find_gazebo(environment | {"PATH": str(tmp_path / "opt/gz_tools_vendor/bin")})
    assert f"-I{headers}" in gazebo.compiler_flags


def test_a_plugin_that_does_not_compile_says_why(environment, program, tmp_path, monkeypatch):
    program("gz", "echo 8.9.0")
    gazebo = replace(find_gazebo(environment), compiler_flags=("-nostdinc",))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    if shutil.which("c++"):
        with pytest.raises(Failure, match=r"does not compile\n.*error"):
            gazebo.plugin()
    monkeypatch.setenv("CXX", "absent-compiler")
    with pytest.raises(Failure, match="build-essential"):
        gazebo.plugin()

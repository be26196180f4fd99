# make run           rehearse the example mission; ARGS go to `fieldcharge rehearse`
# make gazebo        the same with robots in Gazebo, which is installed if there is none
# make install-harmonic  install Gazebo Harmonic even where there is another Gazebo
# make test          run all but the slow tests, or whichever ARGS, given to pytest, choose
# make test-slow     run the slow ones: nodes and drives over DDS, Gazebo, bad networks, and the like
# make test-oldest   run the tests that need no ROS on Ubuntu 24.04's libraries; Python 3.10 to 3.12
# make test-kilted   rehearse one mission over DDS on ROS 2 Kilted
# make lint          check style, types and the import rules; needs Python 3.11
# make colcon-check  build with colcon, outside the tree, and try what it installs

ifdef ROS_DISTRO
# A sourced ROS brings rclpy and needs the system's Python packages. It gets an environment of
# its own, since the ROS wheels must never be installed beside it.
PYTHON ?= /usr/bin/python3
VENV ?= .venv-$(ROS_DISTRO)
VENV_FLAGS := --system-site-packages
RUN_TARGET := .
DEV_TARGET := .[dev]
else
PYTHON ?= python3
VENV ?= .venv
RUN_TARGET := .[ros]
DEV_TARGET := .[ros,dev]
endif

BIN := $(VENV)/bin
OLDEST := .venv-oldest
KILTED := .venv-kilted
SPREAD := --numprocesses=logical --maxprocesses=4 --dist=worksteal
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --editable

.PHONY: run gazebo install-gazebo install-harmonic test test-slow test-oldest test-kilted lint install colcon-check

run: $(VENV)/installed-run
	$(BIN)/fieldcharge rehearse config/example.yaml --out out/example $(ARGS)

gazebo: install-gazebo
	$(BIN)/fieldcharge rehearse config/example.yaml --backend gazebo --out out/gazebo $(ARGS)

install-gazebo: $(VENV)/installed-run
	@$(BIN)/python -m fieldcharge.sim.gazebo.install --if-none

install-harmonic: $(VENV)/installed-run
	@$(BIN)/python -m fieldcharge.sim.gazebo.install

test: install
	$(BIN)/python scripts/with_ros.py $(BIN)/python -m pytest $(SPREAD) $(or $(ARGS),-m 'not slow')

test-slow:
	$(MAKE) test ARGS='-m slow'

test-oldest: $(OLDEST)/installed
	$(OLDEST)/bin/python -m pytest $(SPREAD) --ignore=tests/ros $(or $(ARGS),-m 'not slow')

test-kilted: $(KILTED)/installed
	$(KILTED)/bin/fieldcharge rehearse powercast --backend ros --out out/kilted
	$(KILTED)/bin/python -c "import json; s = json.load(open('out/kilted/summary.json')); \
		assert s['complete'] and s['true_utility'] > 0.9 * s['planned_utility'] > 0"

lint: install
	$(BIN)/python -m ruff check .
	$(BIN)/python -m ruff format --check .
	$(BIN)/python -m mypy
	$(BIN)/lint-imports

install: $(VENV)/installed-dev

# pip comes last, so its absence also shows an environment that was left half made.
$(BIN)/pip:
	$(PYTHON) -m venv $(VENV_FLAGS) $(VENV)

$(VENV)/installed-run: pyproject.toml setup.py | $(BIN)/pip
	@echo "Installing fieldcharge into $(VENV). The first time takes a few minutes."
	$(INSTALL) '$(RUN_TARGET)'
	@touch $@

$(VENV)/installed-dev: pyproject.toml setup.py | $(BIN)/pip
	@echo "Installing fieldcharge and its development tools into $(VENV)."
	$(INSTALL) '$(DEV_TARGET)'
	@touch $@ $(VENV)/installed-run

$(OLDEST)/installed: pyproject.toml setup.py .ci/ubuntu-24.04.txt
	$(PYTHON) -m venv $(OLDEST)
	$(OLDEST)/bin/python -m pip install --quiet --disable-pip-version-check \
		--constraint .ci/ubuntu-24.04.txt --editable '.[dev]'
	@touch $@

$(KILTED)/installed: pyproject.toml setup.py .ci/kilted.txt
	$(PYTHON) -m venv $(KILTED)
	$(KILTED)/bin/python -m pip install --quiet --disable-pip-version-check \
		--requirement .ci/kilted.txt --editable .
	@touch $@

colcon-check: install
	scripts/check_colcon_build.sh $(VENV)
	scripts/check_colcon_build.sh $(VENV) --symlink-install

name: CI
on: [push, pull_request]
permissions:
  contents: read

jobs:
  all:
    runs-on: ubuntu-24.04
    timeout-minutes: 120
    # Debian, since Ubuntu's Chromium is a snap. Some tests make network namespaces.
    container:
      image: python:3.11-bookworm
      options: --privileged --shm-size=2g
    steps:
      - uses: actions/checkout@v4
        with:
          # Tests run the nodes of the earlier releases.
          fetch-depth: 0
      - run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - uses: mamba-org/setup-micromamba@v2
        with:
          micromamba-binary-path: /usr/local/bin/micromamba
          init-shell: none
      - run: .ci/run

  launch-files:
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    container: ros:jazzy
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
        with:
          path: src/fieldcharge
      - run: |
          apt-get update
          apt-get install --yes python3-pytest python3-hypothesis
          rosdep update
          rosdep install --from-paths src --ignore-src --yes
      - run: |
          source /opt/ros/jazzy/setup.bash
          colcon build
          source install/setup.bash
          python3 -c "import launch_ros"
          cd src/fieldcharge
          python3 -m pytest tests/ros/test_launch_files.py

"""Outside programs that tests need."""

import os
import shutil

import pytest


def program(name):
    """Return its path. Without it, the test is skipped, or in CI fails."""
    if not (path := shutil.which(name)):
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"{name} is not installed")
    return path

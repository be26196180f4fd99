"""What the launch files share. Only `actions` and `released` need ROS."""

from importlib import import_module


def __getattr__(name: str) -> object:
    """Copies of the first release's launch files import these from here."""
    if name in ("Arguments", "description", "rehearsal_setting"):
        return getattr(import_module(f"{__name__}.released"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

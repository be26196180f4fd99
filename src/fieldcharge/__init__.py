"""Plan and run missions for fleets of mobile wireless chargers.

What this module exports is the whole public Python API. Submodules may change in any release.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from fieldcharge.model.version import VERSION

if TYPE_CHECKING:
    from fieldcharge.files.plan import load_plan, save_plan
    from fieldcharge.files.scenario import load_scenario, save_scenario
    from fieldcharge.model.errors import InputError
    from fieldcharge.model.evaluation import Evaluation, evaluate
    from fieldcharge.model.law import ChargingLaw, Curve
    from fieldcharge.model.plan import Plan, Route, Stop
    from fieldcharge.model.scenario import Charger, Obstacle, Rounds, Scenario, Sensor, Zone
    from fieldcharge.planning.by_hand import lawful_route
    from fieldcharge.planning.solve import plan
    from fieldcharge.study.fields import draw_field
    from fieldcharge.study.run import run_study
    from fieldcharge.views.picture import draw_map

__version__ = VERSION

__all__ = [
    "Charger",
    "ChargingLaw",
    "Curve",
    "Evaluation",
    "InputError",
    "Obstacle",
    "Plan",
    "Rounds",
    "Route",
    "Scenario",
    "Sensor",
    "Stop",
    "Zone",
    "draw_field",
    "draw_map",
    "evaluate",
    "lawful_route",
    "load_plan",
    "load_scenario",
    "plan",
    "run_study",
    "save_plan",
    "save_scenario",
]
_HOMES = (
    "model.errors",
    "model.law",
    "model.scenario",
    "model.plan",
    "model.evaluation",
    "files.scenario",
    "files.plan",
    "planning.solve",
    "planning.by_hand",
    "views.picture",
    "study.fields",
    "study.run",
)


def __getattr__(name: str) -> Any:
    """Import on first use, so that `fieldcharge --help` and `pause` need not wait for scipy."""
    if name in __all__:
        for home in _HOMES:
            if found := getattr(import_module(f"fieldcharge.{home}"), name, None):
                return found
    raise AttributeError(f"module 'fieldcharge' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__

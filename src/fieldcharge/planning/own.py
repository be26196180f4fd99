"""Planners of the user's own: functions from a `Scenario` to a `Plan`.

A data file never names code to run, and a node's parameters come from files. So a name such as
`module:function` counts only if a command line has put it in the environment, which nodes inherit.
"""

import os
import sys
import traceback
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from importlib import import_module
from pathlib import Path

from fieldcharge.model.errors import InputError
from fieldcharge.model.itinerary import exact_path
from fieldcharge.model.limits import broken_limits
from fieldcharge.model.plan import Plan, Route
from fieldcharge.model.scenario import Scenario

OwnPlanner = Callable[[Scenario], Plan]
VARIABLE = "FIELDCHARGE_OWN_PLANNER"
REGISTERED: dict[str, OwnPlanner] = {}
"""By name: the functions that a study has handed to this process."""


@dataclass(frozen=True)
class Imported:
    """A function that is named as `module:function`, and is imported by whoever calls it."""

    name: str
    folder: str = field(default_factory=os.getcwd)
    """Where the module is looked for, after the installed packages."""

    def function(self) -> OwnPlanner:
        module, _, attribute = self.name.partition(":")
        module = module.removesuffix(".py")
        if not all(part.isidentifier() for part in (*module.split("."), attribute)):
            raise InputError(f"planner is {self.name!r}; give module:function, as in mine:plan")
        if self.folder not in sys.path:
            sys.path.append(self.folder)
        try:
            found = getattr(import_module(module), attribute, None)
        except Exception as error:  # noqa: BLE001 - the user's module may raise anything.
            raise InputError(f"planner {self.name!r} can't be imported: {_told(error)}") from None
        if not callable(found):
            raise InputError(f"planner is {self.name!r}, but {module} has no such function")
        return found  # type: ignore[no-any-return]

    def __call__(self, scenario: Scenario) -> Plan:
        function = self.function()
        try:
            return function(scenario)
        except Exception as error:  # noqa: BLE001 - and so may the user's function.
            raise InputError(f"planner {self.name!r} raised {_told(error)}") from None


def allow(name: str | None) -> None:
    """Let this process, and those that it starts, use the planner that a command line names."""
    if name and ":" in name:
        Imported(name).function()
        os.environ[VARIABLE] = name


def own_planner(name: str) -> OwnPlanner | None:
    is_allowed = ":" in name and name == os.environ.get(VARIABLE)
    return REGISTERED.get(name) or (Imported(name) if is_allowed else None)


def routes_by(name: str, planner: OwnPlanner, scenario: Scenario) -> tuple[Route, ...]:
    """Return a route for each charger, and refuse a plan that breaks a limit."""
    made: object = planner(scenario)
    if not isinstance(made, Plan):
        raise InputError(f"planner {name!r} returned a {type(made).__name__}; return a Plan")
    if broken := next(broken_limits(scenario, made.routes), None):
        raise InputError(f"planner {name!r} breaks a limit: {broken}")
    given = {r.charger: replace(r, stops=tuple(r.stops), path=exact_path(r)) for r in made.routes}
    return tuple(given.get(each.id, Route(each.id, (), ())) for each in scenario.chargers)


def _told(error: Exception) -> str:
    """Say what was raised, and where in the user's code."""
    ours = str(Path(__file__).parents[1])
    frames = traceback.extract_tb(error.__traceback__)
    theirs = [
        f
        for f in frames
        if not f.filename.startswith((ours, "<")) and "importlib" not in f.filename
    ]
    where = f" (line {theirs[0].lineno} of {theirs[0].filename})" if theirs else ""
    return f"{type(error).__name__}: {error}{where}"

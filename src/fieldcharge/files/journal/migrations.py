"""Bringing the state in an older journal up to the present format.

These functions work on JSON values and spell out every name and number, so that they go on
reading the old files however the classes change.
"""

from typing import Any

from fieldcharge.files.journal.released_sensors import of_first_release, of_second_release
from fieldcharge.model.scenario import Scenario

Record = dict[str, Any]

_NAMES_OF_NUMBERS = {
    "order": ("run", "pause", "recall"),
    "state": ("waiting", "driving", "dwelling", "returning", "home", "paused"),
    "phase": ("gathering", "running", "paused", "recalled", "finished"),
}


def migrated(state: Record, stored_format: int, scenario: Scenario) -> Record:
    return _from_format_1(state, scenario) if stored_format == 1 else state


def _from_format_1(state: Record, scenario: Scenario) -> Record:
    """Format 1 listed sensors and chargers by position, and stored states as numbers and flags."""
    if "logbook" in state:
        state["progress"] = progress = state.pop("logbook")
        announced, finished = progress.pop("announced", False), progress.pop("finished", False)
        progress["stage"] = "finished" if finished else "open" if announced else "unannounced"
        progress["hold"] = "until_own_pause" if progress.pop("still_paused", False) else "none"
        _name("order", progress["route"])
        return state
    ledger = state.pop("ledger")
    state["field"] = _field(ledger, scenario)
    state["chargers"] = {each["charger"]: _name("state", each) for each in state.pop("reports")}
    if "dispatcher" in state:
        state["routes"] = routes = _name("order", state.pop("dispatcher"))
        for route in (*routes["sent"].values(), *routes.get("held", {}).values()):
            _name("order", route)
    else:
        state["replay"] = replay = state.pop("history") | {"sensor_ids": ledger["ids"]}
        state["history"] = state.pop("rounds", None)
        _name("phase", state["status"])
        for _, route in (pair for pairs in replay["routes"].values() for pair in pairs):
            _name("order", route)
    return state


def _name(key: str, record: Any) -> Any:
    """Replace the number of a state by its name, in a record that may be null."""
    if record is not None:
        record[key] = _NAMES_OF_NUMBERS[key][record[key]]
    return record


def _field(ledger: Record, scenario: Scenario) -> Record:
    kept = {key: ledger[key] for key in ledger.keys() & {"listened_s", "elapsed_s"}}
    if ledger.get("beliefs"):
        kept |= of_second_release(ledger)
    else:
        kept |= of_first_release(ledger, scenario)
    return kept | {
        "newcomers": {sensor["id"]: sensor for sensor in ledger["newcomers"]},
        "transmissions": {
            _name("state", each["report"])["charger"]: each
            for each in ledger.get("transmissions", ())
        },
    }

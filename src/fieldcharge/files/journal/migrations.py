"""Bringing the state in an older journal up to the present format.

These functions work on JSON values and spell out every name and number, so that they go on
reading the old files however the classes change.
"""

from typing import Any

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
    kept = {
        key: ledger[key] for key in ledger.keys() & {"listened_s", "elapsed_s", "mute_chargers"}
    }
    if beliefs := ledger.get("beliefs"):
        for belief in beliefs:
            belief["answer_due"] = belief.pop("owed")
            belief["answer_due_at_s"] = belief.pop("owed_at_s")
        sensors = dict(zip(ledger["ids"], beliefs, strict=True))
    else:
        sensors = _first_releases_sensors(ledger, scenario)
    return kept | {
        "sensors": sensors,
        "newcomers": {sensor["id"]: sensor for sensor in ledger["newcomers"]},
        "transmissions": {
            _name("state", each["report"])["charger"]: each
            for each in ledger.get("transmissions", ())
        },
    }


def _first_releases_sensors(ledger: Record, scenario: Scenario) -> Record:
    """That release stored only each sensor's energy, and whether it was heard or had failed."""
    capacities_j = {sensor["id"]: sensor["capacity_j"] for sensor in ledger["newcomers"]}
    capacities_j |= {sensor.id: sensor.capacity_j for sensor in scenario.sensors}
    sensors, heard, failed = {}, set(ledger["heard"]), set(ledger["failed"])
    for name, energy_j in zip(ledger["ids"], ledger["energies_j"], strict=True):
        # It took flat sensors for failed, so such a one is marked as lapsed, and gets one visit.
        has_failed = name in failed
        level = 0.0 if has_failed else min(1.0, energy_j / capacities_j[name])
        sensors[name] = {
            "charge": {
                "level": level,
                "gauge": {"last": level if name in heard else None},
                "reception": {"start": level, "start_variance": 0.01},
            },
            "heard_at_s": -1e9 * has_failed if name in heard else None,
            **dict.fromkeys(("lapsed", "had_charge", "failed"), has_failed),
        }
    return sensors

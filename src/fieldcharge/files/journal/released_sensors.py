"""What each release had learnt of its sensors, as a journal of the present format holds it.

Like the other migrations, these work on JSON values, and spell out every name and number.
"""

import math
from typing import Any

from fieldcharge.model.scenario import Scenario

Record = dict[str, Any]


def of_first_release(ledger: Record, scenario: Scenario) -> Record:
    """That release stored only each sensor's energy, and whether it was heard or had failed."""
    capacities_j = {sensor["id"]: sensor["capacity_j"] for sensor in ledger["newcomers"]}
    capacities_j |= {sensor.id: sensor.capacity_j for sensor in scenario.sensors}
    sensors, heard, failed = {}, set(ledger["heard"]), set(ledger["failed"])
    for name, energy_j in zip(ledger["ids"], ledger["energies_j"], strict=True):
        if name not in capacities_j:
            continue
        level = 0.0 if name in failed else min(1.0, energy_j / capacities_j[name])
        figures = dict.fromkeys(("level", "fallback", "held", "read_level"), level)
        if name in heard:
            figures |= {"shown": level, "heard_s": -1e9 * (name in failed)}
        # It took flat sensors for failed, so such a one is marked as missing, and gets one visit.
        sensors[name] = {"figures": figures, "life": "missing" if name in failed else "awake"}
    return {"sensors": sensors}


def of_second_release(ledger: Record) -> Record:
    beliefs = dict(zip(ledger["ids"], ledger["beliefs"], strict=True))
    transmitters: Record = {}
    for name, belief in beliefs.items():
        if charger := belief["charge"]["reception"]["charger"]:
            own = transmitters.setdefault(charger, {"answered_s": -1e18, "silent": []})
            own["answered_s"] = max(own["answered_s"], belief["rose_s"])
            own["silent"] += [name] * (charger in ledger["mute_chargers"] and belief["rose_s"] < 0)
    sensors = {
        name: {
            "figures": {key: value for key, value in _figures(each).items() if value is not None},
            "learnt": _learnt(each),
            "life": _life(each),
            "charger": each["charge"]["reception"]["charger"],
            "readings": each["readings"],
            "signs": each["signs"],
        }
        for name, each in beliefs.items()
    }
    return {"sensors": sensors, "transmitters": transmitters}


def _figures(belief: Record) -> Record:
    charge, habits, gauge = belief["charge"], belief["habits"], belief["charge"]["gauge"]
    is_usual = gauge["divisions"] and 600 % gauge["divisions"] == 0
    return {
        **dict.fromkeys(("level", "fallback", "read_level"), charge["level"]),
        **{key: charge[key] for key in ("read_s", "dosed_s", "rate", "assumed_s")},
        "held": max(0.0, charge["level"] - belief["unanswered"]),
        "round_dose": belief["dose"],
        "shown": gauge["last"],
        "divisions": gauge["divisions"] if is_usual else 0,
        "least_move": gauge["least_move"],
        "has_moved": float(gauge["least_move"] is not None),
        "has_stepped": float(gauge["standstills"] > 1),
        "noise": math.sqrt(max(0.0, gauge["covariance"])),
        "moves": min(10, gauge["moves"]),
        "spoke_s": habits["spoke_s"],
        "heard_s": belief["heard_at_s"],
        "gap_s": habits["gaps"]["mean_s"],
        "gaps": habits["gaps"]["count"],
        "period_s": habits["resting"]["mean_s"],
        "periods": habits["resting"]["count"],
        "woke_at": belief["lowest"],
        "has_woken": float(belief["has_woken"]),
        "unanswered": belief["owed"],
        "due_s": belief["owed_at_s"],
        "strikes": float(belief["given_up"]),
    }


def _life(belief: Record) -> str:
    if belief["broken"]:
        return "broken"
    if belief["given_up"]:
        return "dead" if belief["failed"] else "given_up"
    return ("awake", "asleep", "missing")[belief["lapsed"] + belief["had_charge"]]


def _learnt(belief: Record) -> Record:
    learnt = {}
    drain, reception = belief["drain"], belief["charge"]["reception"]
    if weight := drain["weight"] + drain["past_weight"]:
        total = drain["rate"] * drain["weight"] + drain["past_rate"] * drain["past_weight"]
        # That release took the day's heat for drain, so its figure must be easy to correct.
        error = max(weight**-0.5, min(abs(total / weight) / 5, 0.05 / 86_400))
        learnt["drain"] = [total / weight, error]
    if weight := reception["weight"] + reception["past_weight"]:
        total = sum(reception[f"{age}ratio"] * reception[f"{age}weight"] for age in ("", "past_"))
        # The stored figure includes a prior of 1, with a weight of 2.
        learnt["efficiency"] = [(total + 2) / (weight + 2), (weight + 2) ** -0.5]
    return learnt

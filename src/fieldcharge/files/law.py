"""The `charging` block of a scenario, and of the truth in a file of faults."""

from dataclasses import asdict
from typing import Any

from fieldcharge.files.reading.document import Record, Value
from fieldcharge.model.law import ChargingLaw, Curve

KEYS = ("alpha", "beta", "range_m", "curve", "beam_deg")


def read_law(value: Value) -> ChargingLaw:
    formula = () if "curve" in value.record((), KEYS) else ("alpha", "beta")
    record = value.record((*formula, "range_m"), KEYS)
    with record.checking():
        return ChargingLaw(**law_figures(record))


def law_figures(record: Record) -> dict[str, Any]:
    return {
        key: _curve(value) if key == "curve" else value.number()
        for key, value in record.values.items()
    }


def law_entries(law: ChargingLaw) -> dict[str, Any]:
    """Return the block as plain values. Earlier releases can read it if it needs no new key."""
    return {key: value for key, value in asdict(law).items() if value is not None}


def _curve(value: Value) -> Curve:
    record = value.record(("distance_m", "share"))
    distances_m, shares = (record.items(key) for key in ("distance_m", "share"))
    for share in shares:
        if share.number() > 1:
            raise share.refuse("give a share of the radiated power, such as 0.039 for 3.9%")
    with record.checking():
        return Curve(*(tuple(item.number() for item in items) for items in (distances_m, shares)))

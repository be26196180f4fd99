"""What a page shows of a series of rounds: the verdict in words, the history, and who waits."""

from typing import Any

from fieldcharge.mission.messages import Order
from fieldcharge.mission.monitor.history import SensorRecord
from fieldcharge.mission.monitor.summary import Account, SeriesAccount
from fieldcharge.mission.notices import listed
from fieldcharge.model.local_time import in_words, local_time
from fieldcharge.model.words import counted
from fieldcharge.views.phrases import is_dated


def series_data(account: Account, series: SeriesAccount) -> dict[str, Any]:
    status, history = series.status, series.history
    failed = set(account.summary.failed_sensors)
    records = [history.sensors.get(s.id, SensorRecord()) for s in account.scenario.sensors]
    rows = [
        (index, round(r.flat_s), r.longest_neglect, r.neglected_for, sensor.id in failed)
        for index, (sensor, r) in enumerate(zip(account.scenario.sensors, records, strict=True))
    ]
    tone, headline, detail = verdict_words(account, series)
    zone, next_at = account.scenario.timezone, ""
    if series.next_unix_s and status.next_in_s and (zone or is_dated(account.summary)):
        next_at = in_words(local_time(series.next_unix_s, zone))
    return {
        "round": status.round,
        # Word of the next round may come before its map.
        "shown": account.summary.round or status.round,
        "count": status.count,
        "elapsed": status.elapsed_s,
        "nextIn": None if status.is_last else status.next_in_s,
        "nextAt": next_at,
        "skipped": status.skipped,
        "ended": history.closed_id == status.mission_id,
        "held": account.order is not Order.RUN,
        "verdict": {"tone": tone, "headline": headline, "detail": detail},
        "points": [
            {
                "number": point.number,
                "at_s": round(point.at_s),
                "utility": point.utility,
                "coverage": point.coverage,
                "neglected": point.neglected,
                "skipped": point.skipped,
            }
            for point in history.points
        ],
        "sensors": sorted(rows, key=lambda row: (-row[2], -row[1])),
    }


def verdict_words(account: Account, series: SeriesAccount) -> tuple[str, str, str]:
    """Return a tone, a sentence on whether the fleet sustains the field, and the grounds."""
    verdict, failed = series.history.verdict, set(account.summary.failed_sensors)
    neglected = sum(
        record.neglected_for > 0 and name not in failed
        for name, record in series.history.sensors.items()
    )
    unreachable = set(series.history.unreachable) - failed
    distrusted = account.summary.distrusted_gauges
    names = f" ({listed(distrusted)})"
    troubles = [
        f"{counted(count, 'sensor')} {singular if count == 1 else plural}"
        for count, singular, plural in (
            (neglected, "is still neglected", "are still neglected"),
            (len(failed), "has failed", "have failed"),
            (len(distrusted), f"has a false gauge{names}", f"have false gauges{names}"),
            (len(unreachable), "is out of the chargers' reach", "are out of the chargers' reach"),
        )
        if count
    ]
    trouble = " and ".join(filter(None, [", ".join(troubles[:-1]), *troubles[-1:]]))
    headline, _, grounds = verdict.text.partition(". ")
    tone = {True: "mixed" if trouble else "good", False: "bad", None: "unknown"}[verdict.sustains]
    return tone, f"{headline}.", grounds + f" {trouble}." * bool(trouble)

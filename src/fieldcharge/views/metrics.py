"""A site's figures in Prometheus' text format."""

from collections.abc import Iterator, Mapping

from prometheus_client import CollectorRegistry, generate_latest
from prometheus_client.core import GaugeMetricFamily, Metric

from fieldcharge.mission.monitor.summary import Account


class _Figures:
    def __init__(self, account: Account | None, shown_unix_s: float) -> None:
        self._account, self._shown_unix_s = account, shown_unix_s

    def collect(self) -> Iterator[Metric]:
        if (account := self._account) is None:
            return
        summary, series, standing = account.summary, account.series, account.alerts.standing
        yield _gauge("updated_timestamp_seconds", "When these were made.", self._shown_unix_s)
        yield _gauge("alerts_standing", "How many alerts stand.", len(standing))
        yield _gauge(
            "alerts_unsent", "What the webhook has yet to take.", len(account.alerts.unsent)
        )
        alerts = GaugeMetricFamily(
            "fieldcharge_alert", "A standing alert.", labels=("kind", "subject")
        )
        for alert in standing:
            alerts.add_metric((alert.kind, alert.subject), 1)
        yield alerts
        yield _gauge("utility", "The utility that the field has now.", summary.achieved_utility)
        energies_j = {name: each.energy_j for name, each in summary.chargers.items()}
        yield _by("charger", "energy_joules", "As last reported.", energies_j)
        levels = {
            s.id: summary.sensor_energy_j[s.id] / s.capacity_j for s in account.scenario.sensors
        }
        yield _by("sensor", "charge_ratio", "As estimated, from 0 to 1.", levels)
        if series:
            yield _gauge("round", "The number of the latest round.", series.status.round)
        if summary.verdict and summary.verdict.sustains is not None:
            yield _gauge(
                "sustains", "Whether the fleet sustains the field.", summary.verdict.sustains
            )
            yield _gauge("missing_watts", "As sensors would receive it.", summary.verdict.missing_w)


def metrics_text(account: Account | None, shown_unix_s: float) -> bytes:
    registry = CollectorRegistry()
    registry.register(_Figures(account, shown_unix_s))
    return generate_latest(registry)


def _gauge(name: str, meaning: str, value: float) -> Metric:
    return GaugeMetricFamily(f"fieldcharge_{name}", meaning, value)


def _by(label: str, name: str, meaning: str, values: Mapping[str, float]) -> Metric:
    family = GaugeMetricFamily(f"fieldcharge_{label}_{name}", meaning, labels=(label,))
    for subject, value in values.items():
        family.add_metric((subject,), value)
    return family

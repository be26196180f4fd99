import subprocess

import pytest
import yaml

from fieldcharge.files.shipped import shipped
from programs import program

UP, FRESH = 'up{job="fieldcharge"}', 'fieldcharge_updated_timestamp_seconds{job="fieldcharge"}'


@pytest.mark.parametrize(
    ("series", "firing"),
    [
        ({UP: "1x30", FRESH: "0+60x30"}, None),
        ({UP: "1x10 0x20", FRESH: "0+60x10"}, "FieldchargeMonitorSilent"),
        ({UP: "1x30", FRESH: "0+60x10 600x20"}, "FieldchargeMonitorSilent"),
        ({"other": "1x30"}, "FieldchargeMonitorSilent"),
        (
            {UP: "1x30", FRESH: "0+60x30", "fieldcharge_alert": "1x30"},
            "FieldchargeSiteNeedsAPerson",
        ),
    ],
)
def test_promtool_finds_that_the_shipped_rules_fire_as_they_should(series, firing, tmp_path):
    check = {
        "expr": 'count by (alertname) (ALERTS{alertstate="firing"})',
        "eval_time": "25m",
        "exp_samples": [{"labels": f'{{alertname="{firing}"}}', "value": 1}] if firing else [],
    }
    inputs = [{"series": name, "values": values} for name, values in series.items()]
    test = {"interval": "1m", "input_series": inputs, "promql_expr_test": [check]}
    rules = str(shipped("config") / "prometheus_rules.yaml")
    (tmp_path / "test.yaml").write_text(yaml.dump({"rule_files": [rules], "tests": [test]}))
    for words in (["check", "rules", rules], ["test", "rules", str(tmp_path / "test.yaml")]):
        subprocess.run([program("promtool"), *words], check=True)

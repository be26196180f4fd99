import pytest

from fieldcharge import InputError
from fieldcharge.files.faults import load_faults
from fieldcharge.sim.faults import Fault, Faults
from fieldcharge.sim.reporting import Reporting
from small_fields import field


def load(tmp_path, text):
    (tmp_path / "faults.yaml").write_text(text)
    return load_faults(tmp_path / "faults.yaml", field())


def test_it_reads_events_in_the_order_of_their_times(tmp_path):
    text = """
format: 1
truth: {alpha: 60}
report_loss: 0.2
events:
  - {at_s: 1500, fault: sensors_drained, sensors: [s1, s2]}
  - {at_s: 1.2e3, fault: link_down, charger: c1, for_s: 600}
"""
    assert load(tmp_path, text) == Faults(
        charging={"alpha": 60},
        report_loss=0.2,
        events=(
            Fault(at_s=1200, kind="link_down", charger="c1", for_s=600),
            Fault(at_s=1500, kind="sensors_drained", sensors=("s1", "s2")),
        ),
    )


def test_it_reads_habits_and_efficiencies(tmp_path):
    text = """
truth: {efficiency: {s1: 0.3, s2: 0}}
sensor_reports: {period_s: 1800, on_change: 0.01, step: 0.2, full_while_charging: yes}
"""
    habits = Reporting(period_s=1800, on_change=0.01, step=0.2, full_while_charging=True)
    assert load(tmp_path, text) == Faults(efficiency={"s1": 0.3, "s2": 0}, reporting=habits)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("report_loss: 20", "report_loss.*20"),
        ("report_los: 0.2", "report_loss"),
        ("format: 2", "format"),
        ("truth: {efficiency: {s11: 1}}", "did you mean 's1'"),
        ("truth: {efficiency: {s1: -1}}", "s1.*-1"),
        ("sensor_reports: {step: 20}", "step.*20"),
        ("sensor_reports: {period: 20}", "period_s"),
        ("truth: {alpha: -1}", "alpha.*-1"),
        ("events: [{at_s: 1, fault: charger_die, charger: c1}]", "charger_dies"),
        ("events: [{at_s: 1, fault: charger_dies}]", "charger"),
        ("events: [{at_s: 1, fault: charger_dies, charger: c9}]", "c9"),
        ("events: [{at_s: -1, fault: pause}]", "at_s.*-1"),
        ("events: [{at_s: 1, fault: sensors_fail, sensors: [s7]}]", "s7"),
    ],
)
def test_a_bad_file_is_refused_with_its_place(tmp_path, text, words):
    with pytest.raises(InputError, match=f"faults.yaml.*{words}"):
        load(tmp_path, text)


@pytest.mark.parametrize(
    ("truth", "words"),
    [
        ("{chargers: {c9: {speed_mps: 1}}}", "there is no charger 'c9'"),
        ("{chargers: {c1: {speed_mps: 0}}}", "speed_mps is 0"),
        ("{chargers: {c1: {sped_mps: 1}}}", "speed_mps"),
        ("{charging: {beta: -1}}", "beta is -1"),
        ("{alpha: 5, charging: {alpha: 6}}", "keep one of the two"),
    ],
)
def test_a_truth_that_no_scenario_could_state_is_refused(truth, words, tmp_path):
    (path := tmp_path / "faults.yaml").write_text(f"truth: {truth}")
    with pytest.raises(InputError, match=words):
        load_faults(path, field())

"""What the sensor estimator owes, by the world's truth and the faults that were drawn."""

import numpy as np

ESTIMATOR = "estimator: "
"""Each broken rule of this file says so, as the seeds that break one are kept apart."""


def tally_errors(belief, truth, faults):
    """Each sensor that can speak, by the clock, is tallied as well as its true gauge allows."""
    habits = faults.reporting
    is_rare = habits.period_s > 10
    # A rare report may be lost twice running, and is then not waited for.
    if habits.on_change or (is_rare and faults.report_loss + faults.report_noise):
        return
    # Nobody says which way a gauge rounds. The manual promises 2% where reports are rare.
    allowed = 2 * habits.step + 5 * habits.error + (0.02 if is_rare else 1e-3)
    for sensor, level in zip(belief.scenario.sensors, belief.levels(), strict=True):
        true_level = truth.energies_j[sensor.id] / sensor.capacity_j
        if true_level > max(0, habits.silent_below) and abs(level - true_level) > allowed:
            yield f"{ESTIMATOR}{sensor.id} holds {true_level:.3f}, not {level:.3f}"


def wronged_sensors(belief, faults):
    """No sensor is called failed unless a fault has struck it, or it hardly receives."""
    struck = {name for event in faults.events for name in event.sensors}
    for index in np.flatnonzero(belief.failed()):
        name = belief.scenario.sensors[index].id
        if name not in struck and faults.efficiency.get(name, 1) > 0.25:
            yield f"{ESTIMATOR}{name} is healthy, but failed"

# A year in greenhouse.yaml. The robot is hungrier than stated, its battery smaller and its beam
# weaker. Gauges are coarse, reports get lost, things break, and the site is edited twice.
#
#   fieldcharge rehearse greenhouse --faults config/greenhouse_year.yaml --start 2027-01-04T12:00 \
#       --backend in-process
truth:
  charging: {alpha: 0.0018, beta: 0.06, range_m: 1.2, beam_deg: 55}
  chargers: {tb4: {idle_w: 14, capacity_j: 92000}}
  efficiency: {b1_3: 0.4, b4_8: 0.5}
  drain_w: {b2_2: 1.2e-4}
charger_reports: {step: 0.01, sag: 0.08}
sensor_reports: {period_s: 1200, step: 0.01, top: 0.95, daily_swing: 0.03}
report_loss: 0.15
events:
  - {at_s: 2653200, fault: dock_fails, charger: tb4, for_s: 5000}
  - {at_s: 5200000, fault: sensors_fail, sensors: [b3_5]}
  - {at_s: 7800000, fault: gauge_sticks, sensors: [b0_7], reads: 1.0}
  - {at_s: 10400000, fault: planner_restarts, for_s: 100000}
  - {at_s: 12961000, fault: link_down, charger: tb4, for_s: 40000}
  - {at_s: 15553500, fault: emergency_stop, charger: tb4, for_s: 300}
  - {at_s: 13900000, fault: apply, scenario: greenhouse_edits/summer.yaml}
  - {at_s: 21000000, fault: apply, scenario: greenhouse_edits/autumn.yaml}

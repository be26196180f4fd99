format: 1
truth: {alpha: 80, efficiency: {deaf: 0}, drain_w: {s2: 0.12}}
sensor_reports: {period_s: 20}
events:
  - {at_s: 100, fault: sensor_joins, sensor: {id: late, x: 0, y: 25, capacity_j: 300, energy_j: 60, sensing_radius_m: 2, drain_w: 0.05}}

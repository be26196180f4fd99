# The greenhouse from June: staff stay later, and a trolley stands at the end of one aisle.
deadline_s: 39600
rounds: {hours: "21:00-06:00", timezone: Europe/Zurich, count: 365}
base: [1, 1]
stop_tolerance_m: 0.15
clearance_m: 0.3
reserve_fraction: 0.1
charging: {alpha: 0.00244, beta: 0.05, range_m: 1.5, beam_deg: 60}
boundary: [[0, 0], [40, 0], [40, 21], [0, 21]]
obstacles:
  - {id: bench0, polygon: [[3, 2.0], [38, 2.0], [38, 3.6], [3, 3.6]]}
  - {id: bench1, polygon: [[3, 5.2], [38, 5.2], [38, 6.8], [3, 6.8]]}
  - {id: bench2, polygon: [[3, 8.4], [38, 8.4], [38, 10.0], [3, 10.0]]}
  - {id: bench3, polygon: [[3, 11.6], [38, 11.6], [38, 13.2], [3, 13.2]]}
  - {id: bench4, polygon: [[3, 14.8], [38, 14.8], [38, 16.4], [3, 16.4]]}
  - {id: bench5, polygon: [[3, 18.0], [38, 18.0], [38, 19.6], [3, 19.6]]}
  - {id: trolley, polygon: [[36.5, 6.8], [38, 6.8], [38, 8.4], [36.5, 8.4]]}
sensors:
  file: ../greenhouse.csv
  defaults: {capacity_j: 32, energy_j: 24, drain_w: 5.0e-5, sensing_radius_m: 2.5}
chargers:
  - {id: tb4, capacity_j: 106000, travel_j_per_m: 30, speed_mps: 0.3, halt_s: 3,
     power_w: 3, transmitter_w: 5, idle_w: 12, refill_w: 14, antenna_deg: 90}

format: 1
deadline_s: 400
base: [0, 0]
charging: {alpha: 90, beta: 10, range_m: 5}
rounds: {every_s: 900, count: 4}
sensors:
  - {id: "001", x: 20, y: 0, capacity_j: 600, energy_j: 100, sensing_radius_m: 2, drain_w: 0.15}
  - {id: s2, x: 20, y: 30, capacity_j: 600, sensing_radius_m: 2, quality: 0.8, drain_w: 0.1}
  - {id: süd, x: -20, y: 10, capacity_j: 600, energy_j: 300, sensing_radius_m: 3, drain_w: 0.2}
  - {id: deaf, x: -20, y: -20, capacity_j: 600, energy_j: 30, sensing_radius_m: 1, drain_w: 0.1}
chargers:
  - {id: c1, capacity_j: 9000, travel_j_per_m: 10, power_w: 10, speed_mps: 1, halt_s: 2}
  - {id: c2, capacity_j: 9000, travel_j_per_m: 10, power_w: 10, speed_mps: 1, refill_w: 5}

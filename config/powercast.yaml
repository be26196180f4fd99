# A greenhouse bay of 8 x 5 m, at the scale of a real transmitter: milliwatts, joules and a range
# of a metre or two. The sensors run on supercapacitors. The layout is invented.
format: 1
deadline_s: 3600
base: [0.4, 2.5]

# Small indoor robots park precisely, and can pass close by.
stop_tolerance_m: 0.05
clearance_m: 0.2

# A Powercast TX91501 radiates 3 W, of which a receiver at d metres gets 7.32 / (d + 0.05)² mW.
# alpha is for each radiated watt: 0.00732 / 3.
# That is straight ahead: its beam is 60 degrees wide, so each stop has a heading.
charging: {alpha: 0.00244, beta: 0.05, range_m: 1.5, beam_deg: 60}

zones:
  - {id: seedlings, utility_per_m2: 10, polygon: [[0, 0], [4, 0], [4, 5], [0, 5]]}
  - {id: crop, utility_per_m2: 4, polygon: [[4, 0], [8, 0], [8, 5], [4, 5]]}

obstacles:
  - {id: water_tank, polygon: [[3.6, 2.1], [4.4, 2.1], [4.4, 2.9], [3.6, 2.9]]}

# `&probe` names a sensor's values, and `<<: *probe` copies those that a later sensor does not give.
sensors:
  - &probe {id: soil_1, x: 1.2, y: 0.8, capacity_j: 50, sensing_radius_m: 1.2, quality: 0.9}
  - {<<: *probe, id: soil_2, x: 2.0, y: 1.1, energy_j: 10}
  - {<<: *probe, id: soil_3, x: 3.1, y: 0.7}
  - {<<: *probe, id: soil_4, x: 1.4, y: 4.1}
  - {<<: *probe, id: soil_5, x: 2.1, y: 3.7}
  - {<<: *probe, id: soil_6, x: 3.2, y: 4.2, energy_j: 25}
  - {<<: *probe, id: soil_7, x: 5.3, y: 1.0}
  - {<<: *probe, id: soil_8, x: 6.9, y: 0.9, energy_j: 5}
  - {<<: *probe, id: soil_9, x: 5.6, y: 4.0}
  - {<<: *probe, id: soil_10, x: 7.0, y: 3.9}
  - &air {id: air_1, x: 2.5, y: 2.4, capacity_j: 100, sensing_radius_m: 2, quality: {seedlings: 0.7, crop: 0.4}}
  - {<<: *air, id: air_2, x: 6.2, y: 2.6, energy_j: 30}

chargers:
  - {id: cart_1, capacity_j: 20000, travel_j_per_m: 12, power_w: 3, speed_mps: 0.25}
  - {id: cart_2, capacity_j: 9000, travel_j_per_m: 8, power_w: 3, speed_mps: 0.2}

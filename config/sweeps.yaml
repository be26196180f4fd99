# The paper's experiments. Copy this file, change it, and run: fieldcharge study my_sweeps.yaml
format: 1
runs: 100 # fields at each point; every planner gets the same ones
# Also known: ugreedy-reordered, njnp-thrifty and edf-thrifty, described in docs/paper.md.
planners: [refined, hmtsa, ugreedy, njnp, edf]

# How fields are drawn: the paper's Table 2. [lowest, highest] is drawn uniformly for each zone,
# sensor or charger. A key that is left out has the value shown here.
setting:
  sensors: 100
  chargers: 5
  side_m: 100
  deadline_s: 5500
  utility_per_m2: [5, 20]
  sensor_capacity_j: [10000, 15000]
  charger_capacity_j: [100000, 150000]
  travel_j_per_m: [30, 70]
  power_w: [12, 17]
  speed_mps: 5
  alpha: 90
  beta: 10
  # The paper leaves these open. The values are ours.
  range_m: 10
  sensing_radius_m: 10
  epsilon: 0.2
  slots: 5
  spread_bases: false # true gives each charger a random base, instead of one at the centre

# Each sweep varies one key of the setting. The paper's text gives the ends of the two capacities
# and of the power; the other values are ours. A sweep of sensors also charts coverage and time.
sweeps:
  chargers:
    label: Number of chargers
    vary: chargers
    values: [1, 3, 5, 7, 9]
  charger_capacity:
    label: Charger capacity (J)
    vary: charger_capacity_j
    values: [[50e3, 75e3], [75e3, 100e3], [100e3, 125e3], [125e3, 150e3], [150e3, 175e3], [175e3, 200e3]]
  charger_power:
    label: Charger power (W)
    vary: power_w
    values: [[1, 5], [6, 10], [11, 15], [16, 20], [21, 25], [26, 30]]
  sensors:
    label: Number of sensors
    vary: sensors
    values: [50, 75, 100, 125, 150]
  sensor_capacity:
    label: Sensor capacity (J)
    vary: sensor_capacity_j
    values: [[1e3, 5e3], [6e3, 10e3], [11e3, 15e3], [16e3, 20e3], [21e3, 25e3], [26e3, 30e3]]
  sensing_radius:
    label: Sensing radius (m)
    vary: sensing_radius_m
    values: [6, 8, 10, 12, 14]
  deadline:
    label: Deadline (s)
    vary: deadline_s
    values: [2500, 4000, 5500, 7000, 8500]

# An embankment in a flood, 80 x 50 m. Twelve sensors sample fast, and a full one lasts 14 hours.
# One robot sets out every two hours for a day, and refills from a battery at its hut in between.
# The field is invented. Try refill_w: 3 to see a fleet that can't sustain it.
#
# Positions are in metres, x east and y north. Every key is described in docs/scenario.md.
format: 1
deadline_s: 1800 # of each round
rounds:
  every_s: 7200 # from one round's start to the next
  count: 12 # without it, a real series runs until the operator ends it
  ageing: 1 # how fast a neglected sensor gains weight; 0 is off
base: [40, 2]

stop_tolerance_m: 0.25
clearance_m: 0.5
reserve_fraction: 0.05

# A sensor receives 24% of the radiated power at 0.5 m, and 4% at 6 m.
charging: {alpha: 3, beta: 3, range_m: 6}

# Without ageing, a robot that is short of energy leaves the meadow's sensors flat.
zones:
  - id: meadow
    utility_per_m2: 2
    polygon: [[0, 0], [80, 0], [80, 50], [0, 50]]
  - id: embankment
    utility_per_m2: 12
    polygon: [[0, 32], [80, 32], [80, 48], [0, 48]]
  - id: sluice
    utility_per_m2: 20
    polygon: [[44, 20], [66, 20], [66, 48], [44, 48]]

obstacles:
  - id: pond
    polygon: [[24, 14], [34, 12], [38, 20], [32, 26], [23, 22]]

sensors:
  - &gauge
    {id: crest_1, x: 8, y: 40, capacity_j: 3000, energy_j: 300, drain_w: 0.06, sensing_radius_m: 9}
  - {<<: *gauge, id: crest_2, x: 21, y: 41}
  - {<<: *gauge, id: crest_3, x: 34, y: 39}
  - {<<: *gauge, id: crest_4, x: 73, y: 40}
  - {<<: *gauge, id: sluice_1, x: 49, y: 41}
  - {<<: *gauge, id: sluice_2, x: 60, y: 40}
  - {<<: *gauge, id: sluice_3, x: 51, y: 27}
  - {<<: *gauge, id: sluice_4, x: 60, y: 27}
  - {<<: *gauge, id: seep_1, x: 8, y: 9}
  - {<<: *gauge, id: seep_2, x: 12, y: 23}
  - {<<: *gauge, id: seep_3, x: 55, y: 10}
  - {<<: *gauge, id: seep_4, x: 72, y: 11}

chargers:
  - {id: rover, capacity_j: 90000, travel_j_per_m: 55, power_w: 40, speed_mps: 1.0, refill_w: 12}

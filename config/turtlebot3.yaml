# Parameters for the charger node of a TurtleBot3 Waffle that runs Nav2; give it as params_file.
# It follows the maker's specifications and firmware, and has not run on a real one.
#
# In the scenario, such a robot is
#   reserve_fraction: 0.6
#   chargers:
#     - {id: c1, capacity_j: 71900, idle_w: 10, travel_j_per_m: 10, power_w: 3, speed_mps: 0.22}
# Its battery holds 19.98 Wh and lasts about 2 h, which makes 10 W. The maker gives no figure for
# driving, so travel_j_per_m is a guess, which the robot corrects from its gauge. Its top speed is
# 0.26 m/s. power_w is what your transmitter radiates; give what it draws as transmitter_w. The
# default clearance_m suits its size.
#
# The firmware cuts the motors at 11.0 V, which the gauge calls 28%. A robot whose figures are wrong
# may use up to half of its reserve to get home, so the reserve must be over twice that.

/**/charger:
  ros__parameters:
    drive: nav2

    # One robot, brought up without a namespace. For a fleet, bring each up in the namespace of its
    # id, and delete this line.
    robot_namespace: "/"

    # The scenario's x and y are those of Nav2's map.
    frame_from: field
    frame_x_m: 0.0
    frame_y_m: 0.0
    frame_heading_deg: 0.0
    map_frame: map
    pose_topic: amcl_pose

    # The firmware maps 10.5-12.3 V to 0-100. A fresh battery reads about 106, which counts as full.
    percentage_scale: 100.0

    # For drive:=cmd_vel, with frame_from: base. On Jazzy its base reads TwistStamped.
    cmd_vel_type: auto
    turn_rate_radps: 1.0

# Parameters for the charger node of a TurtleBot 4 that runs Nav2; give it as params_file.
# It has not run on a real one. The figures are from Clearpath's TurtleBot 4 User Manual, and the
# names and Nav2's limits from the humble branch of github.com/turtlebot/turtlebot4.
#
# In the scenario, such a robot is
#   reserve_fraction: 0.25
#   chargers:
#     - {id: c1, capacity_j: 93600, idle_w: 10.4, refill_w: 10.4, travel_j_per_m: 10, power_w: 3,
#        speed_mps: 0.22}
# Its base is the free spot in front of its dock. The default clearance_m suits its 0.34 m.
#
# capacity_j        The battery holds 26 Wh.
# idle_w            That lasts from 2.5 to 4 h, and the shorter time makes 10.4 W. The manual's power
#                   budget, which counts the camera, is higher: 15 W, or 10.6 W for the Lite.
# refill_w          The dock fills the battery in 2.5 h.
# travel_j_per_m    A guess, as the maker gives no figure. The robot corrects it from its gauge.
# power_w           What your transmitter radiates. Give what it draws as transmitter_w.
# speed_mps         A little under the 0.26 m/s to which its Nav2 is set. The base can do 0.31 m/s.
# reserve_fraction  The maker advises staying above 20%, and the robot switches itself off at 12%.
#                   A robot whose figures are wrong may use up to half of its reserve to get home.

/**/charger:
  ros__parameters:
    drive: nav2

    # The Create 3 base has the actions dock and undock, and the topic dock_status.
    dock: create3

    # One robot, brought up without a namespace. For a fleet, bring each up in the namespace of its
    # id, and delete this line.
    robot_namespace: "/"
    odom_topic: odom
    battery_topic: battery_state
    percentage_scale: 1.0

    # The scenario's x and y are those of Nav2's map.
    frame_from: field
    frame_x_m: 0.0
    frame_y_m: 0.0
    frame_heading_deg: 0.0
    map_frame: map
    pose_topic: amcl_pose

    # For drive:=cmd_vel, with frame_from: base. On Jazzy its base reads TwistStamped.
    cmd_vel_type: auto
    turn_rate_radps: 1.0

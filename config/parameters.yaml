# Every parameter of every node, at its default. To change some, copy those lines to a file of your
# own and give it to a launch file as params_file. Parameters are read once, when a node starts.

/**/planner:
  ros__parameters:
    # The scenario file, or the name of an example. Required.
    scenario: ""
    # The folder for journals. Empty: fieldcharge in ROS_HOME.
    journals: ""
    # It is part of a rehearsal. Never set this for a real robot.
    rehearsal: false
    # No sensor is called failed after less silence than this, however often it spoke.
    sensor_silence_s: 300.0
    # What BatteryState.percentage reads when full: 1, or 100 for some drivers.
    percentage_scale: 1.0
    # The name of the planner.
    planner: "refined"
    # A plan file to start on, in place of planning. Empty: none.
    from_plan: ""
    # Seeds the planner's random choices.
    seed: 0
    # The longest that one plan may take.
    time_limit_s: 10.0
    # The longest wait for first reports, once a charger is heard.
    gather_s: 30.0
    # Take the chargers over from another planner's mission.
    takeover: false
    # Replan when the field departs from the forecast.
    replan: true
    # How long reasons to replan are gathered before planning.
    settle_s: 15.0
    # The least time between two plans.
    replan_interval_s: 60.0
    # The share of utility that new routes must add.
    replan_gain: 0.005
    # A charger unheard for this long is not counted on.
    charger_silence_s: 60.0

/**/monitor:
  ros__parameters:
    # The scenario file, or the name of an example. Required.
    scenario: ""
    # The folder for journals. Empty: fieldcharge in ROS_HOME.
    journals: ""
    # It is part of a rehearsal. Never set this for a real robot.
    rehearsal: false
    # No sensor is called failed after less silence than this, however often it spoke.
    sensor_silence_s: 300.0
    # What BatteryState.percentage reads when full: 1, or 100 for some drivers.
    percentage_scale: 1.0
    # After a mission, the longest wait for sensor reports that are due.
    report_wait_s: 7200.0
    # The folder for the summary and report. Empty: the mission's id, among the journals.
    out: ""
    # Serve the live page.
    live: true
    # Where it listens. 0.0.0.0 shows it to the network.
    live_address: "127.0.0.1"
    # Its port. If that is taken, or 0, a free one is chosen.
    live_port: 8370
    # Where to POST alerts. Empty: the variable FIELDCHARGE_ALERT_URL, which keeps a secret.
    alert_url: ""
    # Exit once the mission is over and written up.
    exit_when_done: false

/**/charger:
  ros__parameters:
    # The scenario file, or the name of an example. Required.
    scenario: ""
    # The folder for journals. Empty: fieldcharge in ROS_HOME.
    journals: ""
    # It is part of a rehearsal. Never set this for a real robot.
    rehearsal: false
    # Its id in the scenario. Empty: the end of the node's namespace.
    charger: ""
    # What moves the robot: simulated, cmd_vel, nav2. Empty: simulated, if no robot is there.
    drive: ""
    # The longest time between two reports.
    report_period_s: 2.0
    # Say whether the robot is ready to set out, and exit.
    check_only: false
    # How long check_only waits for what is missing.
    check_timeout_s: 15.0
    # Where odom, cmd_vel and the robot's other names are, as in /. Empty: the node's own.
    robot_namespace: ""
    # The robot's odometry.
    odom_topic: "odom"
    # Its battery, or none to go by the model.
    battery_topic: "battery_state"
    # What switches its transmitter.
    transmitter_service: "transmitter"
    # cmd_vel: where its base listens.
    cmd_vel_topic: "cmd_vel"
    # nav2: its NavigateToPose action.
    nav2_action: "navigate_to_pose"
    # What docks and undocks it: none, nav2, create3, service.
    dock: "none"
    # dock service: a SetBool. True docks, and false undocks.
    dock_service: "dock"
    # dock nav2: the dock's name in the docking server's database.
    dock_id: ""
    # Bool topics that stop wheels and transmitter while true: a list, or text with commas.
    stop_topics: ""
    # What the frame_ parameters count from: base (its parking place), field or datum.
    frame_from: "base"
    # The datum, in degrees, as navsat_transform has it.
    frame_latitude: 0.0
    # Likewise. From there, x points to true east.
    frame_longitude: 0.0
    # How far east lies the zero of the robot's odom or map frame.
    frame_x_m: 0.0
    # How far north.
    frame_y_m: 0.0
    # Where that frame's x axis points: 0 east, 90 north.
    frame_heading_deg: 0.0
    # Link field to the robot's frame on tf_static, for RViz.
    publish_frame: false
    # The frame of its localiser's poses, and of Nav2's goals.
    map_frame: "map"
    # The localiser to wait for: a topic, tf or none. Empty: under nav2, any that is there.
    pose_topic: ""
    # A pose that jumps, or is unsure, by more is not believed.
    pose_error_m: 2.0
    # The robot stops when odometry is silent for this long.
    odom_timeout_s: 1.0
    # What battery_state's percentage reads when full: 1, or 100 for some drivers.
    percentage_scale: 1.0
    # cmd_vel: Twist, TwistStamped, or auto: as the base reads.
    cmd_vel_type: "auto"
    # cmd_vel: the frame_id of a TwistStamped.
    base_frame: "base_link"
    # cmd_vel: the hardest that it speeds up or brakes.
    acceleration_mps2: 0.5
    # cmd_vel: the fastest that it turns.
    turn_rate_radps: 1.0
    # cmd_vel: the hardest that it begins a turn.
    turn_acceleration_radps2: 2.0
    # cmd_vel: it is stuck when it has not moved for this long.
    stuck_s: 10.0
    # cmd_vel: the longest wait for a charger in its way.
    give_way_s: 90.0
    # nav2: the robot can't work once Nav2 has got nowhere for this long.
    nav2_patience_s: 60.0
    # nav2: how long a drive may take beyond three times the planned time.
    goal_timeout_s: 60.0
    # nav2: the furthest goal. Keep it within the costmap.
    goal_reach_m: 20.0
    # simulated: a file of faults, whose truth.chargers the robot obeys.
    faults: ""

/**/gateway:
  ros__parameters:
    # The scenario file, or the name of an example. Required.
    scenario: ""
    # The folder for journals. Empty: fieldcharge in ROS_HOME.
    journals: ""
    # It is part of a rehearsal. Never set this for a real robot.
    rehearsal: false
    # The MQTT broker: mqtt://HOST:PORT, or mqtts:// for TLS. Required.
    broker: ""
    # Who to log in as, unless the address says: mqtt://USER@HOST.
    username: ""
    # A file with the password, if not in FIELDCHARGE_MQTT_PASSWORD.
    password_file: ""
    # TLS: the authority to trust, in place of the system's.
    ca_file: ""
    # TLS: a client certificate, for a broker that asks for one.
    cert_file: ""
    # TLS: its key, if that is in another file.
    key_file: ""
    # What the broker carries: chirpstack, ttn, zigbee2mqtt, json. Required.
    format: ""
    # The MQTT topics to subscribe to, if not the format's own.
    topic: ""
    # The field that holds the battery's voltage, as in object.battery, for sensors without a battery_field.
    volts: ""
    # The field that holds its charge from 0 to 100, instead.
    percent: ""

/**/field:
  ros__parameters:
    # The scenario file, or the name of an example. Required.
    scenario: ""
    # The folder for journals. Empty: fieldcharge in ROS_HOME.
    journals: ""
    # It is part of a rehearsal. Never set this for a real robot.
    rehearsal: false
    # Simulated seconds per real one. 0: the mission takes about 20 s.
    speed: 0.0
    # A file of faults to rehearse.
    faults: ""
    # The local time to start at, as in 2027-03-26T12:00. Empty: just before the next hours.
    start: ""
    # Seeds the loss and noise of reports.
    seed: 0
    # The Gazebo that moves the robots: classic or harmonic. Empty: none.
    gazebo: ""
    # A CSV file for the poses that Gazebo reports. Empty: none.
    tracks: ""
    # The monitor's folder, whose summary gets the truth. Empty: none.
    out: ""
    # Tell `fieldcharge rehearse` what happens, on standard output.
    supervised: false

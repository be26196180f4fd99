<?xml version="1.0" encoding="UTF-8"?>
<!--
  What each role may do under SROS2; all else is denied. docs/security.md has the recipe.

  In your copy, set the namespace just below, and give each charger two enclaves, as c1 and c2
  have at the end. Put no comment between enclaves: sros2 takes it for one, and fails.
  A name without a leading slash is inside its profile's ns, and * also matches slashes.
-->
<!DOCTYPE policy [
  <!-- The mission's namespace: empty, or as in "/north_field". -->
  <!ENTITY namespace "">

  <!-- A node can't start without its parameter services. -->
  <!ENTITY node '
    <topics publish="ALLOW">
      <topic>/diagnostics</topic>
      <topic>/parameter_events</topic>
      <topic>/rosout</topic>
    </topics>
    <topics subscribe="ALLOW"><topic>/clock</topic></topics>
    <services reply="ALLOW">
      <service>~/describe_parameters</service>
      <service>~/get_parameter_types</service>
      <service>~/get_parameters</service>
      <service>~/get_type_description</service>
      <service>~/list_parameters</service>
      <service>~/set_parameters</service>
      <service>~/set_parameters_atomically</service>
    </services>'>

  <!ENTITY orders '
    <service>apply</service>
    <service>end</service>
    <service>pause</service>
    <service>recall</service>
    <service>recall/*</service>
    <service>replan</service>
    <service>resume</service>
    <service>resume/*</service>'>

  <!ENTITY gateway '
    <profile ns="&namespace;/" node="gateway">
      &node;
      <topics publish="ALLOW"><topic>sensor_reports</topic></topics>
      <topics subscribe="ALLOW"><topic>site</topic></topics>
    </profile>'>

  <!ENTITY charger '
    &node;
    <topics publish="ALLOW">
      <topic>readiness</topic>
      <topic>consumption</topic>
      <topic>report</topic>
      <topic>traffic</topic>
      <topic>emission</topic>
      <topic>aimed_emission</topic>
    </topics>
    <topics subscribe="ALLOW">
      <topic>headings</topic>
      <topic>mission</topic>
      <topic>route</topic>
      <topic>site</topic>
      <topic>&namespace;/*/traffic</topic>
    </topics>
    <services reply="ALLOW"><service>confirm_pose</service></services>
    <!-- These names follow the parameters robot_namespace, pose_topic and dock_service.
         Add each of your stop_topics to those that it may subscribe to. -->
    <topics publish="ALLOW"><topic>cmd_vel</topic></topics>
    <topics subscribe="ALLOW">
      <topic>amcl_pose</topic>
      <topic>battery_state</topic>
      <topic>dock_status</topic>
      <topic>odom</topic>
      <topic>tf</topic>
      <topic>tf_static</topic>
      <topic>/tf</topic>
      <topic>/tf_static</topic>
    </topics>
    <services request="ALLOW">
      <service>transmitter</service>
      <service>dock</service>
      <service>dock/_action/*</service>
      <service>undock/_action/*</service>
      <service>dock_robot/_action/*</service>
      <service>undock_robot/_action/*</service>
      <service>follow_path/_action/cancel_goal</service>
    </services>
    <actions call="ALLOW"><action>navigate_to_pose</action></actions>'>

  <!-- A robot's base, transmitter and Nav2 have its namespace, except what the base station says. -->
  <!ENTITY drivers '
    <topics publish="DENY">
      <topic>headings</topic>
      <topic>mission</topic>
      <topic>path</topic>
      <topic>route</topic>
      <topic>site</topic>
    </topics>
    <services request="DENY"><service>confirm_pose</service></services>
    <topics publish="ALLOW" subscribe="ALLOW">
      <topic>*</topic>
      <topic>/parameter_events</topic>
    </topics>
    <topics publish="ALLOW">
      <topic>/diagnostics</topic>
      <topic>/rosout</topic>
    </topics>
    <topics subscribe="ALLOW"><topic>/clock</topic></topics>
    <services reply="ALLOW" request="ALLOW"><service>*</service></services>'>
]>
<policy version="0.2.0">
  <enclaves>
    <enclave path="/fieldcharge/base">
      <profiles>
        <profile ns="&namespace;/" node="planner">
          &node;
          <topics publish="ALLOW" subscribe="ALLOW">
            <topic>*/mission</topic>
            <topic>series</topic>
            <topic>status</topic>
          </topics>
          <topics publish="ALLOW">
            <topic>*/headings</topic>
            <topic>*/route</topic>
            <topic>*/site</topic>
            <topic>baseline</topic>
            <topic>site</topic>
          </topics>
          <topics subscribe="ALLOW">
            <topic>*/readiness</topic>
            <topic>*/consumption</topic>
            <topic>*/report</topic>
            <topic>sensor_battery</topic>
            <topic>sensor_reports</topic>
          </topics>
          <services reply="ALLOW">&orders;</services>
        </profile>
        <profile ns="&namespace;/" node="monitor">
          &node;
          <topics publish="ALLOW">
            <topic>*/path</topic>
            <topic>alerts</topic>
            <topic>markers</topic>
            <topic>sensor_tally</topic>
            <topic>utility</topic>
          </topics>
          <topics subscribe="ALLOW">
            <topic>*/consumption</topic>
            <topic>*/readiness</topic>
            <topic>*/report</topic>
            <topic>*/headings</topic>
            <topic>*/route</topic>
            <topic>/diagnostics</topic>
            <topic>baseline</topic>
            <topic>sensor_battery</topic>
            <topic>sensor_reports</topic>
            <topic>series</topic>
            <topic>site</topic>
            <topic>status</topic>
          </topics>
        </profile>
        <!-- base_station.launch.py starts its gateway with the same key. -->
        &gateway;
      </profiles>
    </enclave>

    <enclave path="/fieldcharge/gateway">
      <profiles>&gateway;</profiles>
    </enclave>

    <enclave path="/fieldcharge/operator">
      <profiles>
        <profile ns="&namespace;/" node="operator_*">
          <topics publish="ALLOW"><topic>/parameter_events</topic></topics>
          <topics subscribe="ALLOW">
            <topic>*/readiness</topic>
            <topic>*/report</topic>
            <topic>*/route</topic>
            <topic>alerts</topic>
            <topic>sensor_tally</topic>
            <topic>series</topic>
            <topic>site</topic>
            <topic>status</topic>
            <topic>utility</topic>
          </topics>
          <services request="ALLOW">&orders;<service>*/confirm_pose</service></services>
          <services reply="ALLOW"><service>~/get_type_description</service></services>
        </profile>
      </profiles>
    </enclave>

    <enclave path="/fieldcharge/c1">
      <profiles><profile ns="&namespace;/c1" node="charger">&charger;</profile></profiles>
    </enclave>
    <enclave path="/fieldcharge/c1/drivers">
      <profiles><profile ns="&namespace;/c1" node="*">&drivers;</profile></profiles>
    </enclave>

    <enclave path="/fieldcharge/c2">
      <profiles><profile ns="&namespace;/c2" node="charger">&charger;</profile></profiles>
    </enclave>
    <enclave path="/fieldcharge/c2/drivers">
      <profiles><profile ns="&namespace;/c2" node="*">&drivers;</profile></profiles>
    </enclave>
  </enclaves>
</policy>

cmake_minimum_required(VERSION 3.20)
project(fieldcharge_ros)

find_package(ament_cmake REQUIRED)
find_package(ament_cmake_python REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(builtin_interfaces REQUIRED)
find_package(geometry_msgs REQUIRED)
find_package(std_msgs REQUIRED)

file(GLOB messages RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" CONFIGURE_DEPENDS msg/*.msg srv/*.srv)
rosidl_generate_interfaces(${PROJECT_NAME} ${messages}
  DEPENDENCIES builtin_interfaces geometry_msgs std_msgs)

ament_python_install_package(fieldcharge PACKAGE_DIR src/fieldcharge)
install(DIRECTORY config launch DESTINATION share/${PROJECT_NAME} PATTERN "__pycache__" EXCLUDE)

# Scripts name the Python that the messages were compiled for, whichever is first on PATH later.
get_executable_path(python Python3::Interpreter CONFIGURE)
function(install_script name words destination)
  set(script "${CMAKE_CURRENT_BINARY_DIR}/scripts/${name}")
  configure_file(cmake/script.py.in "${script}" @ONLY FILE_PERMISSIONS
    OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
  install(PROGRAMS "${script}" DESTINATION "${destination}")
endfunction()

foreach(node planner charger monitor gateway field)
  install_script(${node} "node ${node}" lib/${PROJECT_NAME})
endforeach()
install_script(fieldcharge "" bin)

ament_export_dependencies(rosidl_default_runtime)
ament_package()

# The CMakeLists.txt of the cached message build. It makes only what rclpy loads, because a
# newcomer is waiting for it, and the C++ type support would more than double the wait.
cmake_minimum_required(VERSION 3.20)
project(fieldcharge_ros C CXX)

# The libraries are moved afterwards, and found through LD_LIBRARY_PATH.
set(CMAKE_SKIP_RPATH ON)
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY "${CMAKE_BINARY_DIR}/lib")
set(BUILD_SHARED_LIBS ON)
set(BUILD_TESTING OFF)

find_package(ament_cmake REQUIRED)
find_package(rosidl_default_generators REQUIRED)
foreach(package IN LISTS MESSAGE_DEPENDENCIES)
  find_package(${package} REQUIRED)
endforeach()

list(FILTER AMENT_EXTENSIONS_rosidl_generate_idl_interfaces
  EXCLUDE REGEX "^rosidl_(generator|typesupport|typesupport_.*)_cpp:")

file(GLOB messages RELATIVE "${CMAKE_SOURCE_DIR}" msg/*.msg srv/*.srv)
rosidl_generate_interfaces(${PROJECT_NAME} ${messages}
  DEPENDENCIES ${MESSAGE_DEPENDENCIES} SKIP_INSTALL)

# Nearly all of the time goes on headers, so read them once for all messages. The files of
# generator_c can't be joined: they reuse names.
foreach(part generator_py typesupport_c typesupport_fastrtps_c typesupport_introspection_c)
  if(TARGET ${PROJECT_NAME}__rosidl_${part})
    set_target_properties(${PROJECT_NAME}__rosidl_${part}
      PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  endif()
endforeach()

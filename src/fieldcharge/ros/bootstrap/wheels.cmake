# Lets a package build against the ROS wheels: pass this file as CMAKE_PROJECT_INCLUDE.
#
# The wheels' imported targets name include folders of the machine that built them, and CMake
# refuses a folder that doesn't exist.
function(fieldcharge_drop_missing_include_folders)
  get_directory_property(targets IMPORTED_TARGETS)
  foreach(target IN LISTS targets)
    get_target_property(folders ${target} INTERFACE_INCLUDE_DIRECTORIES)
    if(folders)
      set(kept "")
      foreach(folder IN LISTS folders)
        if(EXISTS "${folder}" OR NOT IS_ABSOLUTE "${folder}")
          list(APPEND kept "${folder}")
        endif()
      endforeach()
      set_target_properties(${target} PROPERTIES INTERFACE_INCLUDE_DIRECTORIES "${kept}")
    endif()
  endforeach()
endfunction()

# The messages export numpy's include folder, and CMake refuses to export one that lies in the
# source tree, as it does when the virtual environment is in the checkout.
function(fieldcharge_keep_numpy_out_of_exports)
  set(target ${PROJECT_NAME}__rosidl_generator_py)
  if(TARGET ${target})
    get_target_property(folders ${target} INTERFACE_INCLUDE_DIRECTORIES)
    if(folders)
      list(REMOVE_ITEM folders ${Python3_NumPy_INCLUDE_DIRS})
      set_target_properties(${target} PROPERTIES INTERFACE_INCLUDE_DIRECTORIES "${folders}")
    endif()
  endif()
endfunction()

# The targets exist only once the project has found its packages.
cmake_language(DEFER CALL fieldcharge_drop_missing_include_folders)
cmake_language(DEFER CALL fieldcharge_keep_numpy_out_of_exports)

# SPDX-License-Identifier: GPL-3.0-or-later
# Most of a source's compile time goes to the headers of GNU Radio, Eigen and pybind11.
option(ENABLE_UNITY "Compile each folder as one unit: a clean build is faster, an edit slower" ON)

function(compile_by_folder target)
    get_target_property(sources ${target} SOURCES)
    foreach(source IN LISTS sources)
        get_filename_component(folder ${source} DIRECTORY)
        string(MAKE_C_IDENTIFIER "${target}_${folder}" group)
        set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
    endforeach()
    set_target_properties(${target} PROPERTIES UNITY_BUILD ${ENABLE_UNITY} UNITY_BUILD_MODE GROUP)
endfunction()

# SPDX-License-Identifier: GPL-3.0-or-later
set(package_dir ${PROJECT_BINARY_DIR}/python/gnuradio/sise)

# No link-time optimization: it is slow, and the bindings hold no hot loop.
pybind11_add_module(_native NO_EXTRAS OPT_SIZE
    bindings/blocks.cc
    bindings/codes.cc
    bindings/conversions.cc
    bindings/erasure.cc
    bindings/fading.cc
    bindings/hf.cc
    bindings/link.cc
    bindings/log.cc
    bindings/model.cc
    bindings/module.cc
    bindings/pdu.cc
    bindings/python_equalizer.cc
    bindings/receivers.cc
    bindings/study.cc
    bindings/tuning.cc
)
compile_by_folder(_native)
target_include_directories(_native PRIVATE ${PROJECT_SOURCE_DIR}/lib)
target_compile_definitions(_native PRIVATE SISE_VERSION="${PROJECT_VERSION}")
target_link_libraries(_native PRIVATE gnuradio-sise)
# The module finds the library under any prefix, and before ldconfig has run.
file(RELATIVE_PATH to_library ${python_install_dir}/gnuradio/sise ${CMAKE_INSTALL_FULL_LIBDIR})
set_target_properties(_native PROPERTIES
    LIBRARY_OUTPUT_DIRECTORY ${package_dir} INSTALL_RPATH "$ORIGIN/${to_library}")
install(TARGETS _native DESTINATION ${GR_PYTHON_DIR}/gnuradio/sise)

# The build tree links to the sources, so that an edit needs no rebuild.
file(GLOB_RECURSE package_files CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}
    *.py *.pyi *.yml *.typed)
foreach(file IN LISTS package_files)
    get_filename_component(folder ${file} DIRECTORY)
    file(MAKE_DIRECTORY ${package_dir}/${folder})
    file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/${file} ${package_dir}/${file} SYMBOLIC)
    install(FILES ${file} DESTINATION ${GR_PYTHON_DIR}/gnuradio/sise/${folder})
endforeach()

# Where Python may not write its caches, it would compile these anew at each start.
set(compile_python ${PYTHON_EXECUTABLE} -m compileall -q --invalidation-mode checked-hash)
add_custom_target(bytecode ALL COMMAND ${compile_python} ${package_dir})
list(JOIN compile_python " " command)
install(CODE "cmake_path(APPEND CMAKE_INSTALL_PREFIX \"${GR_PYTHON_DIR}\" OUTPUT_VARIABLE modules)
    execute_process(COMMAND ${command} \"\$ENV{DESTDIR}\${modules}/gnuradio/sise\")")

# Other people's receivers, for the benchmark. Each is optional.
function(add_peer name library)
    add_library(${name}_peer MODULE peers/${name}.cc)
    target_link_libraries(${name}_peer PRIVATE ${library})
    set_target_properties(${name}_peer PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${package_dir})
    install(TARGETS ${name}_peer DESTINATION ${GR_PYTHON_DIR}/gnuradio/sise COMPONENT peers)
endfunction()

pkg_check_modules(ITPP IMPORTED_TARGET itpp)
if(ITPP_FOUND)
    add_peer(itpp PkgConfig::ITPP)
endif()
find_library(LIQUID_LIBRARY liquid)
find_file(LIQUID_HEADER liquid/liquid.h)
if(LIQUID_LIBRARY AND LIQUID_HEADER)
    add_peer(liquid ${LIQUID_LIBRARY})
endif()

# SPDX-License-Identifier: GPL-3.0-or-later
cmake_minimum_required(VERSION 3.20)
project(gr-sise VERSION 1.3.0 LANGUAGES CXX C)

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
option(ENABLE_PYTHON "Build the Python module, the GRC blocks and gr_sise" ON)
option(ENABLE_TESTING "Build the tests" ON)

set(SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined or thread")

list(PREPEND CMAKE_MODULE_PATH ${PROJECT_SOURCE_DIR}/cmake)
include(Dependencies)
include(Unity)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
add_compile_options(-Wall -Wextra -fno-math-errno -fcx-limited-range)

if(SANITIZE)
    add_compile_options(-fsanitize=${SANITIZE} -fno-sanitize-recover=all -O1 -g1 -D_GLIBCXX_ASSERTIONS)
    add_link_options(-fsanitize=${SANITIZE})
endif()

add_subdirectory(lib)
install(DIRECTORY include/gnuradio TYPE INCLUDE)

if(ENABLE_PYTHON)
    add_subdirectory(python/sise)
    add_subdirectory(apps)
    install(DIRECTORY grc/ DESTINATION ${CMAKE_INSTALL_DATADIR}/gnuradio/grc/blocks
        FILES_MATCHING PATTERN *.block.yml PATTERN source EXCLUDE)
    install(DIRECTORY examples/ DESTINATION ${CMAKE_INSTALL_DATADIR}/gnuradio/examples/sise
        FILES_MATCHING PATTERN *.grc PATTERN *.yml)
    configure_file(cmake/env.sh.in env.sh @ONLY)
endif()

include(Packaging)

if(ENABLE_TESTING)

    # One after another, the tests take over five minutes.
    cmake_host_system_information(RESULT cores QUERY NUMBER_OF_LOGICAL_CORES)
    # Some of them mostly wait, as for a stand-in device, so one more runs than there are cores.
    math(EXPR jobs "${cores} + 1")
    set(CMAKE_CTEST_ARGUMENTS -j${jobs})
    enable_testing()
    add_subdirectory(tests)
endif()

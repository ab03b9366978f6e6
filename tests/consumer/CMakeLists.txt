# SPDX-License-Identifier: GPL-3.0-or-later
# A project outside the tree that uses the installed library.
cmake_minimum_required(VERSION 3.20)
project(consumer CXX C)
find_package(gnuradio-sise 1 REQUIRED)
add_executable(consumer main.cc)
target_link_libraries(consumer gnuradio::gnuradio-sise)

# SPDX-License-Identifier: GPL-3.0-or-later
find_package(GTest REQUIRED)

add_executable(test_kernels
    main.cc
    reference_filters.cc
    reference_frames.cc
    reference_trellises.cc
    test_coding.cc
    test_equalizers.cc
    test_filters.cc
    test_ldpc.cc
    test_link.cc
    test_map.cc
    test_receivers.cc
    test_tune.cc
)
compile_by_folder(test_kernels)
target_compile_options(test_kernels PRIVATE -O1) # builds in half the time
target_link_libraries(test_kernels PRIVATE sise-simd sise-kernels GTest::gtest)

# The burst receiver's stages, each alone. The kernels under them are tested above.
add_executable(test_stages
    test_acquire.cc
    test_clean.cc
    test_convolution.cc
    test_equalize.cc
    test_frame.cc
    test_serial.cc
    test_survival.cc
    test_track.cc
)
compile_by_folder(test_stages)
target_compile_options(test_stages PRIVATE -O1)
target_link_libraries(test_stages PRIVATE sise-simd sise-kernels GTest::gtest_main)
add_test(NAME stages COMMAND test_stages --gtest_brief=1)
set_tests_properties(stages PROPERTIES LABELS cpp)

find_package(Gnuradio REQUIRED COMPONENTS blocks)
add_executable(test_threads test_threads.cc)
target_link_libraries(test_threads
    PRIVATE gnuradio-sise gnuradio::gnuradio-blocks Eigen3::Eigen GTest::gtest_main)
add_test(NAME threads COMMAND test_threads)
set_tests_properties(threads PROPERTIES LABELS cpp TIMEOUT 300)

# Once for each instruction set; those that this CPU lacks show as skipped.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
    set(vector_targets AVX3 AVX2 SSE4 SCALAR)
else()
    set(vector_targets NEON SCALAR)
endif()
foreach(target IN LISTS vector_targets)
    add_test(NAME kernels_${target} COMMAND test_kernels --gtest_brief=1)
    set_tests_properties(kernels_${target} PROPERTIES
        ENVIRONMENT SISE_SIMD=${target} SKIP_RETURN_CODE 77 LABELS cpp)
endforeach()
set_property(TEST kernels_SCALAR APPEND PROPERTY ENVIRONMENT VOLK_GENERIC=1)

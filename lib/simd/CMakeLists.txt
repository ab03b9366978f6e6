# SPDX-License-Identifier: GPL-3.0-or-later
add_library(sise-simd OBJECT
    bcjr.cc
    carrier_bank.cc
    convolve.cc
    feedback.cc
    filter.cc
    interpolate.cc
    levels.cc
    parity_checks.cc
    peak.cc
    segments.cc
    sequences.cc
    symbols.cc
    targets.cc
    time_varying.cc
    trellis.cc
)
target_include_directories(sise-simd
    PUBLIC ${CMAKE_CURRENT_SOURCE_DIR}/.. ${CMAKE_CURRENT_SOURCE_DIR}/../../include)
# The kernels keep vectors in arrays, which scalable vectors do not allow; those CPUs
# run the NEON or the scalar target. SSSE3 would only add to the build time.
target_compile_definitions(sise-simd
    PUBLIC gnuradio_sise_EXPORTS
    PRIVATE "HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV)")
target_link_libraries(sise-simd PUBLIC hwy::hwy)

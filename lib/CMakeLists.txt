# SPDX-License-Identifier: GPL-3.0-or-later
# A folder is a layer, and includes only the layers before it.
add_subdirectory(simd)

set(kernel_sources
    model/channel.cc
    model/checks.cc
    model/coloured_noise.cc
    model/convolution.cc
    model/correlation.cc
    model/fft.cc
    model/modulation.cc
    model/observation.cc
    model/propagation.cc
    model/spectrum.cc
    model/watterson.cc
    model/whitened.cc
    model/worker_pool.cc
    coding/code.cc
    coding/codec.cc
    coding/convolutional.cc
    coding/crc.cc
    coding/decoder.cc
    coding/encoder.cc
    coding/erasure.cc
    coding/interleaver.cc
    coding/ldpc/codec.cc
    coding/ldpc/decoder.cc
    coding/ldpc/edge_growth.cc
    coding/ldpc/encoder.cc
    coding/ldpc/from_file.cc
    coding/ldpc/nr.cc
    coding/ldpc/nr_base_graphs.cc
    coding/ldpc/parity_matrix.cc
    coding/shift_register.cc
    coding/soft_decoders.cc
    equalizers/arbiter.cc
    equalizers/channel_trellis.cc
    equalizers/decision_feedback.cc
    equalizers/equalizer.cc
    equalizers/filter_length.cc
    equalizers/forward_filter.cc
    equalizers/frequency_domain_ep.cc
    equalizers/gaussian_belief.cc
    equalizers/linear.cc
    equalizers/map.cc
    equalizers/mmse_design.cc
    equalizers/planar_equalizer.cc
    equalizers/shortened_map.cc
    equalizers/spectral_filter.cc
    receivers/band_matrix.cc
    receivers/decorrelator.cc
    receivers/edge_window.cc
    receivers/ladder.cc
    receivers/outside_noise.cc
    receivers/packet_frame.cc
    receivers/receiver.cc
    receivers/schedule.cc
    receivers/stop_rule.cc
    tune/downconverter.cc
    tune/extrapolation.cc
    tune/resampler.cc
    link/acquire/estimate.cc
    link/acquire/preamble_fit.cc
    link/acquire/preamble_search.cc
    link/acquire/preamble_solver.cc
    link/acquire/preamble_verifier.cc
    link/acquire/pilot_search.cc
    link/acquire/predictability.cc
    link/acquire/stretch_scan.cc
    link/acquire/trained_packet.cc
    link/acquire/training_matrix.cc
    link/burst_acquisition.cc
    link/burst_alignment.cc
    link/burst_demodulator.cc
    link/burst_estimator.cc
    link/burst_finder.cc
    link/burst_quality.cc
    link/burst_reader.cc
    link/clean/blind_cleaner.cc
    link/clean/burst_cleaner.cc
    link/clean/excess_covariance.cc
    link/clean/lag_covariance.cc
    link/clean/matrix_filter.cc
    link/clean/noise_model.cc
    link/clean/outliers.cc
    link/equalize/piecewise_frame.cc
    link/equalize/scrambled_symbols.cc
    link/frame/band_plan.cc
    link/frame/bit_mapping.cc
    link/frame/burst_builder.cc
    link/frame/burst_formats.cc
    link/frame/burst_layout.cc
    link/frame/rate_adviser.cc
    link/frame/transfer_curves.cc
    link/signal_model.cc
    link/stream_follower.cc
    link/stream_segment.cc
    link/track/carrier_search.cc
    link/track/doppler_centre.cc
    link/track/fading_fit.cc
    link/track/gain_steps.cc
    link/track/pilot_correlations.cc
    link/track/stretch_search.cc
    link/track/synchronizer.cc
    link/track/tap_spectrum.cc
    link/track/tap_support.cc
    link/track/tap_tracker.cc
    link/track/track_smoother.cc
    link/track/varying_filter.cc
    serial/frame/characters.cc
    serial/frame/ms110a.cc
    serial/frame/sender.cc
    serial/frame/serial_mode.cc
    serial/frame/stanag4285.cc
    serial/frame/stanag4539.cc
    serial/frame/standards.cc
    serial/message_reader.cc
    serial/mode_trial.cc
    serial/reception.cc
    serial/serial_modulator.cc
    serial/serial_receiver.cc
    serial/signal_search.cc
    serial/sliding_decoder.cc
    serial/symbol_mapping.cc
    serial/turbo_window.cc
    study/annealing.cc
    study/benchmark.cc
    study/ensemble.cc
    study/error_rate.cc
    study/exit_chart.cc
    study/information.cc
    study/limiting_snr.cc
    study/trial.cc
)

# The tests link these objects, and so reach what the library does not export.
add_library(sise-kernels OBJECT ${kernel_sources})
target_link_libraries(sise-kernels
    PUBLIC sise-simd gnuradio::gnuradio-fft gnuradio::gnuradio-filter Volk::volk
           PkgConfig::FFTW Eigen3::Eigen ${GF_COMPLETE_LIBRARY})

add_library(gnuradio-sise SHARED
    blocks/burst_aligner_impl.cc
    blocks/burst_decoder_impl.cc
    blocks/burst_detector_impl.cc
    blocks/burst_turbo_decoder_impl.cc
    blocks/channel_base.cc
    blocks/channel_estimator_impl.cc
    blocks/combiner_impl.cc
    blocks/error_counter_impl.cc
    blocks/frame_encoder_impl.cc
    blocks/framer_impl.cc
    blocks/isi_channel_impl.cc
    blocks/packet_base.cc
    blocks/packet_pairing.cc
    blocks/packet_reader.cc
    blocks/packet_source.cc
    blocks/pulse_shaper_impl.cc
    blocks/soft_equalizer_impl.cc
    blocks/stream_converter.cc
    blocks/tag_values.cc
    blocks/tuner_impl.cc
    blocks/turbo_decoder_impl.cc
    blocks/turbo_equalizer_impl.cc
    blocks/upconverter_impl.cc
    blocks/usrp_tags.cc
    blocks/watterson_channel_impl.cc
)
target_link_libraries(gnuradio-sise
    PUBLIC gnuradio::gnuradio-runtime
    PRIVATE $<BUILD_INTERFACE:sise-simd> $<BUILD_INTERFACE:sise-kernels>)
target_include_directories(gnuradio-sise
    PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:include>)
# Source keeps working from release to release, but structs such as link_profile grow.
set_target_properties(gnuradio-sise PROPERTIES
    VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
install(TARGETS gnuradio-sise EXPORT gnuradio-sise)

// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/burst_demodulator.h"

#include "link/burst_quality.h"
#include "link/frame/burst_builder.h"
#include "receivers/code_match.h"
#include "receivers/stop_rule.h"
#include "simd/sequences.h"
#include "simd/targets.h"

namespace gr::sise {
namespace {

//! With no decoder to iterate with, the equalizer's own decisions refine the estimates.
constexpr int uncoded_passes = 4;
//! Iterations between searches of the whole window for taps that have been missed.
constexpr int search_period = 3;
//! In bits. A further attempt is a further chance to fool a shorter one.
constexpr std::size_t least_plain_crc = 16;
//! The plain attempt gets one in so many of the iterations that the code asks for.
constexpr int plain_ratio = 20;
//! With a smaller share of the iterations than this, the plain attempt is the only one.
constexpr double least_iterations = 0.5;

//! A receiver that refuses the whole window, as MAP does, gets a trellis of 4096
//! branches.
std::size_t most_taps(const receiver& core, const burst_layout& layout)
{
    constexpr std::size_t branch_bits = 12;
    const modulation& points = layout.profile.format.modulation;
    waveform taps(layout.window, 1.0F);
    taps[0] = cfloat(0, 1);
    try {
        core.check({ { taps, 1.0 }, points, true });
        return limits::taps;
    } catch (const std::invalid_argument&) {
        return std::max<std::size_t>(2, branch_bits / points.bits_per_symbol());
    }
}

double decibels(double ratio) { return 10 * std::log10(ratio + 1e-10); }

} // namespace

burst_demodulator::burst_demodulator(const burst_layout& layout, const preamble_fit* fit)
    : d_layout(layout),
      d_coded(layout.profile.format.code.kind() != code::family::none),
      d_receiver(layout.profile.receiver, layout.profile.format, layout.profile.options),
      d_most_taps(most_taps(d_receiver, layout)),
      d_mapping(layout),
      d_known(d_mapping.believe(nullptr)),
      d_estimator(layout, layout.profile.format.modulation, layout.is_scrambled(), fit),
      d_frame(layout, layout.profile.format.modulation, layout.data),
      d_patience(layout.profile.options.iterations,
                 static_cast<double>(layout.message_bits) /
                     static_cast<double>(layout.data.size())),
      d_sent(d_mapping.size()),
      d_posterior(d_mapping.size()),
      d_decisions(d_mapping.size())
{
    d_estimator.has_time = [this] { return may_go_on(); };
}

bool burst_demodulator::has_time() const
{
    const receiver_options& options = d_layout.profile.options;
    return !options.early_stop ||
           d_request.share() * options.iterations >= least_iterations;
}

//! With a step that could be left out. If not, the burst counts as hurried.
bool burst_demodulator::may_go_on()
{
    const bool may = !d_coded || has_time();
    d_hurried |= !may;
    return may;
}

void burst_demodulator::equalize(equalizer& with, const float* prior, float* extrinsic)
{
    d_frame.equalize(with,
                     d_mapping.to_sent(prior).data(),
                     d_sent.data(),
                     d_coded ? nullptr : d_decisions.data());
    d_mapping.to_frame(d_sent.data(), extrinsic);
}

void burst_demodulator::decide(equalizer& /*with*/,
                               const float* /*prior*/,
                               const float* /*extrinsic*/,
                               std::uint8_t* bits)
{
    std::vector<std::uint8_t> decoded = d_decisions;
    d_mapping.decode(decoded);
    std::copy(decoded.begin(), decoded.end(), bits);
}

void burst_demodulator::load_frame() { d_frame.load(d_estimator.estimate(), d_taps_now); }

void burst_demodulator::limit_taps(std::size_t taps)
{
    d_taps_now = taps;
    load_frame();
}

bool burst_demodulator::gives_up(int iteration, const iteration_report& report)
{
    if (d_plain) {
        return iteration * plain_ratio >=
               d_layout.profile.format.code.core().iterations();
    }
    if (iteration == 1) {
        d_code_match = code_match(
            report.equalized.data(), report.decoded.data(), report.equalized.size());
        if (d_code_match < d_least_code_match) {
            return true;
        }
    }
    if (report.last || !d_layout.profile.options.early_stop) {
        return false;
    }
    const bool steady = d_estimator.needs_only_plain_model();
    const auto verdict = d_patience.judge(iteration,
                                          report,
                                          steady ? &typical().whitened().model : nullptr,
                                          d_request.share());
    d_hurried |= verdict == burst_patience::verdict::hurried;
    return verdict != burst_patience::verdict::go_on;
}

void burst_demodulator::iterated(const iteration_report& report)
{
    const std::vector<float>& decoded = d_mapping.to_sent(report.decoded.data());
    simd::mix(d_sent.data(),
              1.0F,
              decoded.data(),
              1.0F,
              d_posterior.size(),
              d_posterior.data());
    if (report.last || d_plain) {
        return;
    }
    // The decoder's output alone: the equalizer's would only confirm its own channel.
    d_estimator.improve(d_mapping.believe(decoded.data()),
                        (d_estimator.improvements() + 1) % search_period == 0);
    load_frame();
}

void burst_demodulator::run(const cut_burst& burst,
                            demodulated_burst& result,
                            bool expect_inverted,
                            const burst_request& request)
{
    const simd::flush_denormals flushing;
    d_request = request;
    d_hurried = false;
    const bool inverted = expect_inverted && d_layout.burst_shows_inversion;
    if (attempt_plainly(burst, inverted, result)) {
        return;
    }
    attempt_fully(burst, inverted, result);
    result.hurried = d_hurried && !result.crc_ok.value_or(false);
}

void burst_demodulator::attempt_fully(const cut_burst& burst,
                                      bool inverted,
                                      demodulated_burst& result)
{
    d_least_code_match = -HUGE_VAL;
    attempt(burst, inverted, result);
    // Power alone cannot tell a station that begins from a change in the channel.
    if (burst.sensors > 1 && d_layout.is_scrambled() && !result.crc_ok.value_or(true) &&
        may_go_on()) {
        const double match = d_code_match;
        cut_burst steady = burst;
        steady.late_interference = true;
        demodulated_burst other;
        d_least_code_match = significant_match;
        attempt(steady, result.inverted, other);
        if (other.good) {
            result = std::move(other);
        }
        d_code_match = match;
    }
    if (!d_layout.burst_shows_inversion || result.crc_ok.value_or(!d_coded) ||
        !may_go_on()) {
        return;
    }
    const double first_match = d_code_match;
    // One iteration shows whether the other way up is any good. It need not be better:
    // with some codes, a codeword's inversion is one too.
    d_least_code_match = std::max(first_match / 2, significant_match);
    demodulated_burst other;
    attempt(burst, !inverted, other);
    if (other.crc_ok.value_or(false) ||
        d_code_match > std::max(first_match, 0.0) + significant_match) {
        result = std::move(other);
    }
}

cut_burst burst_demodulator::oriented(cut_burst burst, bool inverted)
{
    if (inverted) {
        d_conjugates.assign(burst.samples,
                            burst.samples + burst.sensors * d_layout.cut_samples());
        conjugate(d_conjugates);
        burst.samples = d_conjugates.data();
        burst.carrier_offset = -burst.carrier_offset;
    }
    return burst;
}

//! \return whether the CRC holds and a richer model would report much the same, or else
//! there is no time for one
bool burst_demodulator::attempt_plainly(const cut_burst& burst,
                                        bool inverted,
                                        demodulated_burst& result)
{
    if (d_layout.preamble == 0 || !d_layout.profile.options.early_stop ||
        d_layout.profile.format.code.crc().bits < least_plain_crc) {
        return false;
    }
    d_plain = true;
    d_mapping.restart();
    d_estimator.acquire_plainly(oriented(burst, inverted), d_known);
    limit_taps(d_most_taps);
    const received_message& message =
        d_receiver.decode(static_cast<front_end&>(*this), d_layout.message_bits);
    const bool no_time = !has_time();

    if (!(message.converged || no_time) ||
        !(d_estimator.confirm_plain(d_mapping.believe(d_posterior.data())) || no_time)) {
        return false;
    }
    describe(message, result);
    result.inverted = inverted;
    result.hurried = no_time && !result.good;
    return result.good || no_time;
}

void burst_demodulator::attempt(const cut_burst& burst,
                                bool inverted,
                                demodulated_burst& result)
{
    d_plain = false;
    d_mapping.restart();
    d_estimator.acquire(oriented(burst, inverted), d_known);
    const received_message* message = nullptr;
    for (int pass = 1;; ++pass) {
        limit_taps(d_most_taps);
        message =
            &d_receiver.decode(static_cast<front_end&>(*this), d_layout.message_bits);
        if (d_coded || pass == uncoded_passes || message->crc_ok.value_or(false)) {
            break;
        }
        d_estimator.improve(d_mapping.believe(d_posterior.data()), false);
    }
    d_estimator.expect(d_mapping.believe(d_posterior.data()));
    describe(*message, result);
    result.inverted = inverted;
}

void burst_demodulator::describe(const received_message& message,
                                 demodulated_burst& result) const
{
    const sensor_tracks& tracks = d_estimator.tracks();
    const std::size_t sensor = best_sensor(tracks);
    const synchronizer& timing = d_estimator.timing();
    auto payload = unpack_payload(d_layout.profile, message.bits);
    // With no preamble and no CRC, only this tells silence from a frame of zeros.
    const bool silent = timing.level(sensor) < 1e-29F;
    result.good = payload && !silent && message.crc_ok.value_or(true) &&
                  (message.converged || !message.crc_ok);
    result.payload = payload.value_or(std::vector<std::uint8_t>());
    result.crc_ok = message.crc_ok ? std::optional(result.good) : std::nullopt;
    result.error_rate =
        expected_error_rate(message, measure_misfit(d_layout, d_estimator));
    result.iterations = message.iterations;
    result.converged = message.converged;
    result.receiver = message.receiver;
    result.snr_db = decibels(measure_snr(d_layout, d_estimator));
    result.sensor_snr_db.clear();
    for (std::size_t p = 0; p < tracks.size() && tracks.size() > 1; ++p) {
        result.sensor_snr_db.push_back(decibels(measure_snr(d_layout, d_estimator, p)));
    }
    result.carrier_offset = timing.carrier_offset();
    result.clock_offset = timing.clock_offset();
    const channel_track& track = tracks[sensor];
    const waveform& taps = track.taps_at(d_layout.symbols);
    result.taps.assign(&taps[track.begin], taps.data() + track.end);
    for (cfloat& tap : result.taps) {
        tap *= timing.level(sensor);
    }
    result.taps_delay =
        static_cast<double>(track.begin) / 2 - static_cast<double>(d_layout.lead);
    if (d_request.unequalized) {
        result.unequalized =
            unequalized_symbols(d_layout, d_estimator, d_layout.data, sensor);
    }
    if (d_request.symbols) {
        result.symbols = equalized_symbols(d_estimator, d_layout.data);
    }
}

} // namespace gr::sise

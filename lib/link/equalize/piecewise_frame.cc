// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/equalize/piecewise_frame.h"

#include "model/convolution.h"
#include "model/statistics.h"

#include <numeric>

namespace gr::sise {
namespace {

//! The channel's change within a piece may add this share to the noise, and be this share
//! of its own energy.
constexpr double tolerated_noise = 0.2;
constexpr double tolerated_change = 0.03;
//! In symbols. Each piece costs its margins, and so is at least this and the channel
//! long.
constexpr std::size_t shortest_piece = 24;
//! In symbols, besides twice the channel's length. The symbols beyond a piece spoil its
//! ends, which are therefore thrown away.
constexpr std::size_t piece_margin = 24;
//! Places at which a piece's taps are sampled.
constexpr std::size_t piece_snapshots = 8;
//! Of the noise, or of the signal if that is weaker. Whitened taps at either end that add
//! up to less are left out.
constexpr double negligible_tail = 0.01;
//! A symbol that has lost this much more of its energy than most is erased. At a half, a
//! wrong prior would outweigh what is left, even without ISI.
constexpr float erasing_share = 0.25F;
//! Samples on each side of an outlier over which an equalizer spreads its harm.
constexpr std::size_t harm_reach = 4;

//! The energy of each symbol's worth of taps, over all sensors.
std::vector<double> symbol_energies(const sensor_streams& taps,
                                    const std::vector<double>& noise_var)
{
    std::vector<double> energies(taps[0].size() / 2);
    for (std::size_t p = 0; p < taps.size(); ++p) {
        for (std::size_t k = 0; k < taps[p].size(); ++k) {
            energies[k / 2] += std::norm(taps[p][k]) / noise_var[p];
        }
    }
    return energies;
}

//! The start and length of the strongest stretch, less ends that hold under `negligible`.
std::pair<std::size_t, std::size_t> strongest_stretch(const std::vector<double>& energies,
                                                      std::size_t most,
                                                      double negligible)
{
    std::size_t begin = 0;
    std::size_t end = energies.size();
    for (double lost = 0; end > begin + 1;) {
        const bool front = energies[begin] < energies[end - 1];
        if ((lost += energies[front ? begin : end - 1]) >= negligible) {
            break;
        }
        front ? ++begin : --end;
    }
    const std::size_t length = std::min(end - begin, most);
    std::size_t best = begin;
    double gained = 0;
    for (std::size_t first = begin + 1; first + length <= end; ++first) {
        gained += energies[first + length - 1] - energies[first - 1];
        if (gained > 0) {
            best = first;
            gained = 0;
        }
    }
    return { best, length };
}

} // namespace

piecewise_frame::piecewise_frame(const burst_geometry& burst,
                                 const modulation& points,
                                 const std::vector<std::uint32_t>& data)
    : d_burst(burst),
      d_points(points),
      d_frame_index(burst.symbols, -1),
      d_unknown(data.size())
{
    for (std::size_t n = 0; n < data.size(); ++n) {
        d_frame_index[data[n]] = static_cast<std::int32_t>(n);
    }
}

std::size_t piecewise_frame::boundary(std::size_t index) const
{
    return d_burst.training() + (d_burst.symbols - d_burst.training()) * index / d_used;
}

//! Taps that move at an even pace for a time T stray from their mean by pace^2 T^2 / 12.
std::size_t piecewise_frame::count_pieces(const estimate& burst, double variance) const
{
    double pace = 0; // squared, over the noise
    double strength = 0;
    for (const channel_track& track : burst.tracks) {
        const auto knots = static_cast<double>(track.taps.size());
        const double noise =
            track.noise_var +
            std::accumulate(track.error_var.begin(), track.error_var.end(), 0.0) / knots;
        strength += track.energy / noise;
        for (std::size_t b = 1; b < track.taps.size(); ++b) {
            waveform change = track.taps[b];
            subtract_from(change, track.taps[b - 1]);
            pace += energy(change.data(), change.size()) / noise / knots /
                    std::pow(static_cast<double>(track.spacing) / 2, 2);
        }
    }
    const auto [begin, end] = tap_span(burst.tracks);
    const double tolerated =
        std::min(tolerated_noise / (variance + 1e-30), tolerated_change * strength);
    const double length =
        std::max(std::sqrt(12 * tolerated / (pace + 1e-300)),
                 static_cast<double>(std::max(shortest_piece, (end - begin) / 2)));
    const double count =
        static_cast<double>(d_burst.symbols - d_burst.training()) / length;
    return count > 1 ? static_cast<std::size_t>(count) : 1;
}

/*
 * The equalizers take all samples for equally good. An outlier's has been replaced by its
 * mean, which adds the symbols' own variance to the noise there, and tells the equalizer
 * only what it was told. So the symbols that it holds count for less.
 */
void piecewise_frame::weigh_symbols(const estimate& burst)
{
    d_outlier_noise = 0;
    d_reliability.clear();
    if (burst.weights.empty()) {
        return;
    }
    const auto [begin, end] = tap_span(burst.tracks);
    // The share lost as the real part, and the noise added as the imaginary one.
    waveform harm(harm_reach + d_burst.model_samples() + harm_reach);
    waveform profile(end - begin + 2 * harm_reach); // last delay first
    float total = 1e-30F;
    for (const channel_track& track : burst.tracks) {
        const auto scale = static_cast<float>(1 / track.noise_var);
        for (std::size_t i = 0; i < burst.weights.size(); ++i) {
            const float lost = 1 - burst.weights[i];
            harm[harm_reach + i] = {
                lost, harm[harm_reach + i].imag() + lost * scale * track.interference[i]
            };
        }
        for (std::size_t k = begin; k < end; ++k) {
            for (std::size_t spread = 0; spread <= 2 * harm_reach; ++spread) {
                const float share =
                    scale * track.power[k] *
                    static_cast<float>(1 + std::min(spread, 2 * harm_reach - spread));
                profile[end - 1 - k + spread] += share;
                total += share;
            }
        }
    }
    waveform felt(2 * d_burst.symbols);
    fast_convolve(&harm[end - 1 + 2 * harm_reach],
                  profile.data(),
                  profile.size(),
                  felt.size(),
                  felt.data());
    const auto usual_of = [&](auto part) {
        return std::max(
            0.0F, sampled_median(2 * d_burst.training(), felt.size(), [&](std::size_t i) {
                return part(felt[i]) / total;
            }));
    };
    const float usual_loss = usual_of([](cfloat both) { return both.real(); });
    const float usual = usual_of([](cfloat both) { return both.imag(); });
    d_outlier_noise = usual / static_cast<double>(burst.tracks.size());
    for (std::size_t n = 0; n < d_burst.symbols; ++n) {
        const cfloat own = felt[2 * n] / total;
        const float kept = 1 - usual_loss - (own.real() - usual_loss) / erasing_share;
        d_reliability.push_back(std::clamp(
            kept * (1 + usual) / (1 + std::max(usual, own.imag())), 0.0F, 1.0F));
    }
}

piecewise_frame::piece_channel
piecewise_frame::average(const estimate& burst, std::size_t begin, std::size_t end) const
{
    const auto [first, last] = tap_span(burst.tracks);
    piece_channel path{ {}, first, {}, {} };
    for (const channel_track& track : burst.tracks) {
        waveform& mean = path.taps.emplace_back(last - first);
        const std::size_t snapshots = track.fading() ? piece_snapshots : 1;
        double power = 0;
        double error = 0;
        for (std::size_t i = 0; i < snapshots; ++i) {
            const std::size_t sample =
                2 * begin + (end - begin) * (2 * i + 1) / snapshots + (first + last) / 2;
            const std::size_t knot =
                std::min(sample / track.spacing, track.taps.size() - 1);
            const waveform& next = track.taps[std::min(knot + 1, track.taps.size() - 1)];
            const float along = static_cast<float>(sample % track.spacing) /
                                static_cast<float>(track.spacing);
            for (std::size_t k = first; k < last; ++k) {
                const cfloat tap =
                    track.taps[knot][k] + along * (next[k] - track.taps[knot][k]);
                mean[k - first] += tap / static_cast<float>(snapshots);
                power += std::norm(tap);
            }
            error += track.error_var[track.nearest_knot(sample)];
        }
        path.noise_var.push_back(track.noise_var * (1 + d_outlier_noise) +
                                 error / static_cast<double>(snapshots));
        path.missed.push_back(track.fading()
                                  ? std::max(0.0,
                                             power / static_cast<double>(snapshots) -
                                                 energy(mean.data(), mean.size()))
                                  : 0);
    }
    return path;
}

//! Errors and change keep their proportions to the noise and to the signal.
void piecewise_frame::whiten(const estimate& burst, piece_channel& path) const
{
    const std::size_t sensors = path.taps.size();
    double inflation = 0;
    double missed = 0;
    double strength = 1e-30;
    for (std::size_t p = 0; p < sensors; ++p) {
        inflation +=
            path.noise_var[p] / burst.tracks[p].noise_var / static_cast<double>(sensors);
        missed += path.missed[p] / path.noise_var[p];
        strength += energy(path.taps[p].data(), path.taps[p].size()) / path.noise_var[p];
    }
    path.taps = burst.whitener->convolve(path.taps);
    for (std::size_t q = 0; q < sensors; ++q) {
        waveform& taps = path.taps[q];
        taps.resize(taps.size() + taps.size() % 2);
        path.noise_var[q] = inflation;
        path.missed[q] = missed / strength * energy(taps.data(), taps.size());
    }
}

void piecewise_frame::load_piece(std::size_t index,
                                 const estimate& burst,
                                 const sensor_streams& residual,
                                 const piece_channel& path)
{
    const std::size_t length = path.taps[0].size();
    const std::size_t margin = piece_margin + length;
    const std::size_t keep_begin = boundary(index);
    const std::size_t keep_end = boundary(index + 1);
    const std::size_t first =
        keep_begin - std::min(margin, keep_begin - d_burst.training());
    const std::size_t count = std::min(d_burst.symbols, keep_end + margin) - first;

    // What was not expected, plus the piece's own symbols through its own taps.
    sensor_streams samples(path.taps.size(), waveform(2 * count + length - 2));
    waveform symbols(length + samples[0].size());
    for (std::size_t n = 0; n < count; ++n) {
        symbols[length + 2 * n] = d_frame_index[first + n] < 0
                                      ? d_points.points()[0]
                                      : burst.symbols.mean[first + n];
    }
    for (std::size_t p = 0; p < samples.size(); ++p) {
        waveform& own = samples[p];
        convolve_symbols(
            &symbols[length], path.taps[p].data(), length, own.size(), own.data());
        volk_32fc_x2_add_32fc(
            own.data(), own.data(), &residual[p][2 * first + path.delay], own.size());
    }
    const channel seen = as_channel(path.taps, path.noise_var);
    if (index == d_pieces.size()) {
        d_pieces.push_back({ { seen, d_points, true }, 0, 0, 0 });
    }
    piece& part = d_pieces[index];
    part.frame.set_channel(seen);
    const waveform turns = as_subchannels(samples, 0, samples[0].size());
    part.frame.load(turns.data(), turns.size());
    part.first = first;
    part.keep_begin = keep_begin;
    part.keep_end = keep_end;
}

void piecewise_frame::load(const estimate& burst, std::size_t most_taps)
{
    const double variance = std::accumulate(burst.symbols.variance.begin(),
                                            burst.symbols.variance.end(),
                                            0.0) /
                            static_cast<double>(d_unknown);
    const sensor_streams whitened = burst.whitener != nullptr
                                        ? burst.whitener->convolve(burst.residual)
                                        : sensor_streams();
    weigh_symbols(burst);
    d_used = count_pieces(burst, variance);
    for (std::size_t i = 0; i < d_used; ++i) {
        piece_channel path = average(burst, boundary(i), boundary(i + 1));
        if (burst.whitener != nullptr) {
            whiten(burst, path);
        }
        const auto energies = symbol_energies(path.taps, path.noise_var);
        const double whole = std::accumulate(energies.begin(), energies.end(), 0.0);
        const auto [skipped, length] = strongest_stretch(
            energies,
            most_taps,
            burst.whitener != nullptr
                ? negligible_tail * std::min(whole, 1 / d_burst.symbol_power)
                : 0);
        path.delay += 2 * skipped;
        for (std::size_t p = 0; p < path.taps.size(); ++p) {
            waveform& taps = path.taps[p];
            const double lost = energy(taps.data(), 2 * skipped) +
                                energy(taps.data() + 2 * (skipped + length),
                                       taps.size() - 2 * (skipped + length));
            taps = waveform(&taps[2 * skipped], taps.data() + 2 * (skipped + length));
            path.noise_var[p] += (path.missed[p] + lost) * variance / 2;
        }
        load_piece(i, burst, burst.whitener != nullptr ? whitened : burst.residual, path);
    }
}

void piecewise_frame::estimate_symbols(scrambled_symbols& prior,
                                       int self_iterations,
                                       symbol_estimates& out) const
{
    thread_local gaussian_belief belief; // which keeps its transforms
    out.value.resize(d_burst.symbols);
    out.variance.resize(d_burst.symbols);
    for (std::size_t i = 0; i < d_used; ++i) {
        const piece& part = d_pieces[i];
        prior.select(part.first, part.frame.symbols());
        belief.infer({ part.frame.whitened(), 0 }, prior, self_iterations);
        belief.weigh_neighbours(true);
        const simd::estimates& found = belief.estimates();
        for (std::size_t n = part.keep_begin; n < part.keep_end; ++n) {
            const std::size_t at = n - part.first;
            out.value[n] = { found.value.re[at], found.value.im[at] };
            out.variance[n] = found.spread[at] /
                              (d_reliability.empty() ? 1.0F : d_reliability[n] + 1e-9F);
        }
    }
}

void piecewise_frame::equalize(equalizer& with,
                               const float* prior,
                               float* extrinsic,
                               std::uint8_t* decisions)
{
    const std::size_t bits = d_points.bits_per_symbol();
    // Calls visit(symbol, place in the piece, place in the frame) for each unknown bit.
    const auto each_bit =
        [&](const piece& part, std::size_t begin, std::size_t end, auto visit) {
            for (std::size_t n = begin; n < end; ++n) {
                for (std::size_t j = 0; j < bits && d_frame_index[n] >= 0; ++j) {
                    visit(n, (n - part.first) * bits + j, d_frame_index[n] * bits + j);
                }
            }
        };
    for (std::size_t i = 0; i < d_used; ++i) {
        const piece& part = d_pieces[i];
        d_prior.assign(part.frame.bits(), -max_llr); // a pilot is point 0 for certain
        each_bit(part,
                 part.first,
                 part.first + part.frame.symbols(),
                 [&](auto, auto at, auto place) {
                     d_prior[at] = prior != nullptr ? prior[place] : 0.0F;
                 });
        d_extrinsic.resize(d_prior.size());
        with.equalize(part.frame, d_prior.data(), d_extrinsic.data());
        each_bit(part, part.keep_begin, part.keep_end, [&](auto n, auto at, auto place) {
            extrinsic[place] =
                d_extrinsic[at] * (d_reliability.empty() ? 1.0F : d_reliability[n]);
        });
        if (decisions != nullptr) {
            d_decisions.resize(d_prior.size());
            with.decide(
                part.frame, d_prior.data(), d_extrinsic.data(), d_decisions.data());
            each_bit(
                part, part.keep_begin, part.keep_end, [&](auto, auto at, auto place) {
                    decisions[place] = d_decisions[at];
                });
        }
    }
}

} // namespace gr::sise

// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/acquire/pilot_search.h"

#include "model/statistics.h"

#include <numeric>

namespace gr::sise {
namespace {

//! In symbols. Over this, a Doppler spread of 0.002 cycles a symbol costs 0.5 dB, and so
//! do half the step between carriers and the most stretch.
constexpr std::size_t coherent_part = 160;
constexpr std::ptrdiff_t carrier_step = 9; // bins
//! In samples at the block's ends, between two time scales that are tried.
constexpr double slip_step = 1.5;
//! Noise passes this once in 10^9 tries, and a block has 10^5 for each pattern.
constexpr double pilot_deviations = 6.4;
//! Samples at each end of the block that the pulse and the stretch reach into.
constexpr std::size_t block_edge = 32;

std::size_t repeats_of(std::size_t period)
{
    return period > 0 ? (pilot_search::block_size - 2 * block_edge) / period - 1 : 1;
}

} // namespace

pilot_search::pilot_search(const burst_geometry& band)
    : d_band(band), d_fft(block_size, false), d_work(block_size)
{
}

std::size_t pilot_search::add(const waveform& known, bool periodic)
{
    pattern& made = d_patterns.emplace_back();
    made.period = periodic ? 2 * known.size() : 0;
    const std::size_t count = (known.size() + coherent_part - 1) / coherent_part;
    for (std::size_t i = 0; i < count; ++i) {
        const std::size_t begin = known.size() * i / count;
        const std::size_t end = known.size() * (i + 1) / count;
        std::fill_n(d_fft.time(), block_size, 0.0F);
        for (std::size_t n = begin; n < end; ++n) {
            for (std::size_t k = 0; k < d_band.pulse.size(); ++k) {
                d_fft.time()[(block_size + 2 * (n - begin) + k - d_band.pulse_peak) %
                             block_size] += known[n] * d_band.pulse[k];
            }
        }
        d_fft.forward();
        waveform spectrum(2 * block_size);
        std::copy_n(d_fft.spectrum(), block_size, spectrum.begin());
        std::copy_n(d_fft.spectrum(), block_size, &spectrum[block_size]);
        made.parts.push_back({ 2 * begin,
                               2 * (end - begin),
                               static_cast<float>(energy(&known[begin], end - begin)),
                               std::move(spectrum) });
    }
    return d_patterns.size() - 1;
}

void pilot_search::load(const sensor_streams& block)
{
    d_sensors.resize(block.size());
    for (std::size_t p = 0; p < block.size(); ++p) {
        sensor& to = d_sensors[p];
        std::copy(block[p].begin(), block[p].end(), d_fft.time());
        d_fft.forward();
        to.spectra[0].assign(d_fft.spectrum(), d_fft.spectrum() + block_size);
        to.spectra[1].resize(block_size);
        to.energy.assign(1, 0.0);
        for (std::size_t i = 0; i < block_size; ++i) {
            to.spectra[1][i] = std::conj(to.spectra[0][(block_size - i) % block_size]);
            to.energy.push_back(to.energy.back() + std::norm(block[p][i]));
        }
    }
}

//! What brings a correlation's energy to 1 in white noise, at each start.
std::vector<float> pilot_search::scales(const part& which, const sensor& from) const
{
    // Of the block's mean power. A quieter stretch holds the transform's rounding.
    constexpr double least_power = 1e-4;
    // The pulses reach beyond the part, perhaps to where the samples are far stronger.
    const auto length = static_cast<double>(which.length + block_edge);
    const double least = least_power * from.energy.back() * length / block_size + 1e-20;
    const double gain =
        d_band.noise_share * length / which.known / block_size / block_size;
    std::vector<float> found(block_size - which.length);
    for (std::size_t i = 0; i < found.size(); ++i) {
        const double heard =
            from.energy[std::min(block_size, i + which.length + block_edge / 2)] -
            from.energy[i - std::min(i, block_edge / 2)];
        found[i] = static_cast<float>(gain / std::max(least, heard));
    }
    return found;
}

//! The mean over the sensors. Coloured noise raises it at all starts, which is undone.
void pilot_search::correlate(const part& which,
                             const std::vector<std::vector<float>>& scaled,
                             std::ptrdiff_t bin,
                             bool inverted,
                             std::vector<float>& scores)
{
    const std::size_t count = block_size - which.length;
    scores.assign(block_size, 0.0F);
    for (std::size_t p = 0; p < d_sensors.size(); ++p) {
        volk_32fc_x2_multiply_conjugate_32fc(
            d_fft.spectrum(),
            d_sensors[p].spectra.at(inverted ? 1 : 0).data(),
            &which.spectrum[(block_size - bin) % block_size],
            block_size);
        d_fft.inverse();
        volk_32fc_magnitude_squared_32f(d_work.data(), d_fft.time(), count);
        float sum = 0;
        volk_32f_x2_dot_prod_32f(&sum, d_work.data(), scaled[p].data(), count);
        const float gain = 1 / std::max(1.0F, sum / static_cast<float>(count)) /
                           static_cast<float>(d_sensors.size());
        for (std::size_t i = 0; i < count; ++i) {
            scores[i] += gain * d_work[i] * scaled[p][i];
        }
    }
}

std::pair<std::size_t, float>
pilot_search::gather(const pattern& which,
                     std::size_t starts,
                     const std::vector<std::vector<float>>& scores)
{
    const std::size_t repeats = repeats_of(which.period);

    const std::size_t first = block_edge;
    const std::size_t middle = repeats / 2 * which.period;
    const auto reach = static_cast<int>(
        std::lround(most_stretch * static_cast<double>(middle) / slip_step));
    std::pair<std::size_t, float> best{ 0, 0.0F };
    for (int scale = -reach; scale <= reach; ++scale) {
        const double stretch = reach > 0 ? most_stretch * scale / reach : 0;
        std::fill_n(d_work.begin(), starts, 0.0F);
        for (std::size_t r = 0; r < repeats; ++r) {
            for (std::size_t i = 0; i < which.parts.size(); ++i) {
                const std::size_t offset = r * which.period + which.parts[i].offset;
                const float* from = &scores[i][first + offset] +
                                    std::lround(stretch * (static_cast<double>(offset) -
                                                           static_cast<double>(middle)));
                const float weight = which.parts[i].known;
                for (std::size_t k = 0; k < starts; ++k) {
                    d_work[k] += weight * from[k];
                }
            }
        }
        std::uint32_t top = 0;
        volk_32f_index_max_32u(&top, d_work.data(), static_cast<unsigned>(starts));
        if (d_work[top] > best.second) {
            best = { first + middle + top, d_work[top] };
        }
    }
    return best;
}

std::optional<pilot_search::sighting> pilot_search::scan(std::size_t number,
                                                         std::size_t starts)
{
    const pattern& which = d_patterns[number];
    const auto repeats = static_cast<double>(repeats_of(which.period));
    double weights = 0;
    double squares = 0;
    std::vector<std::vector<std::vector<float>>> scaled;
    for (const part& each : which.parts) {
        weights += repeats * each.known;
        squares += repeats * each.known * each.known;
        auto& own = scaled.emplace_back();
        for (const sensor& from : d_sensors) {
            own.push_back(scales(each, from));
        }
    }
    // A weighted mean of exponentials is much like a plain one of this many.
    const double terms =
        weights * weights / squares * static_cast<double>(d_sensors.size());
    double bar = weights * gamma_quantile(terms, pilot_deviations) / terms;
    const auto steps = static_cast<std::ptrdiff_t>(d_band.max_carrier_offset / 2 *
                                                   block_size / carrier_step);
    std::optional<sighting> best;
    std::vector<std::vector<float>> scores(which.parts.size());
    for (const bool inverted : { false, true }) {
        for (std::ptrdiff_t step = -steps; step <= steps; ++step) {
            const std::ptrdiff_t bin = step * carrier_step;
            for (std::size_t i = 0; i < scores.size(); ++i) {
                correlate(which.parts[i], scaled[i], bin, inverted, scores[i]);
            }
            if (const auto [offset, score] =
                    gather(which, which.period > 0 ? which.period : starts, scores);
                score > bar) {
                bar = score;
                best = { offset,
                         2 * M_PI * static_cast<double>(bin) / block_size,
                         inverted,
                         (score - weights) / squares };
            }
        }
    }
    return best;
}

} // namespace gr::sise

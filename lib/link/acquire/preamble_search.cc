// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/acquire/preamble_search.h"

#include "link/acquire/predictability.h"
#include "model/convolution.h"
#include "model/statistics.h"


namespace gr::sise {
namespace {

//! Samples on each side of the pulse's peak that hold its energy.
constexpr std::size_t shape_reach = 4;
//! The search's work grows with its length, and so many symbols find a channel of 2048
//! at -8 dB.
constexpr std::size_t most_searched = 2560;
//! The noise's spectrum is estimated from one block.
constexpr std::size_t least_block = 2048;
//! A threshold that noise passes once in 10^5 trials.
constexpr double search_deviations = 4.3;
//! A perfect match scores about 1.7 for each symbol, and at most this much is asked.
constexpr double most_asked = 0.6;
//! With more delays than this, a match would not stand out. Only a preamble's marking
//! stretch can be so short, and it then finds the strongest paths alone.
constexpr std::size_t symbols_a_delay = 4;
//! Taps can fit any onset to such a stretch, so the fit is no check on it. The threshold
//! is raised as far as another signal is denser in its band than noise is.
constexpr double partial_caution = 1.35;
//! Turns over the preamble from one carrier to the next, which cost at most 2 dB. A short
//! preamble cannot spare that, and has few carriers.
constexpr double carrier_turns = 0.75;
constexpr std::size_t short_preamble = 64;
//! Of the strongest path's power. A path this strong counts as the first.
constexpr float strong_path = 0.25F;

//! With a zero at its end, which lets it be made a sample late.
waveform shaped(const burst_geometry& burst, const waveform& symbols)
{
    const std::size_t count = symbols.size();
    waveform shape(2 * count + 2 * shape_reach);
    for (std::size_t n = 0; n < count; ++n) {
        for (std::size_t k = 0; k <= 2 * shape_reach; ++k) {
            shape[2 * n + k] +=
                symbols[n] * burst.pulse.at(burst.pulse_peak - shape_reach + k);
        }
    }
    return shape;
}

std::size_t block_for(std::size_t extent)
{
    std::size_t size = least_block;
    while (size < 3 * extent) {
        size *= 2;
    }
    return size;
}

} // namespace

preamble_search::preamble_search(const burst_geometry& burst,
                                 const waveform& preamble,
                                 bool both_ways)
    : d_skipped(marking_stretch(preamble).first),
      d_symbols(std::min(marking_stretch(preamble).second - d_skipped, most_searched)),
      d_periodic(d_symbols == preamble.size() && is_predictable(preamble)),
      d_plain(shaped(burst, { &preamble[d_skipped], &preamble[d_skipped] + d_symbols })),
      d_shape(
          d_periodic
              ? shaped(burst, spectrally_flattened(preamble, burst.longest_channel + 2))
              : d_plain),
      d_longest(2 * std::min(burst.longest_channel, d_symbols / symbols_a_delay)),
      d_caution(d_symbols < std::min(preamble.size(), most_searched) ? partial_caution
                                                                     : 1),
      d_group(d_longest >= 1024 ? 128
              : d_longest >= 64 ? 16
                                : 2),
      d_window_groups((d_longest + shape_reach) / d_group + 2),
      d_fft(block_for(extent()), false),
      d_groups((d_fft.size() - extent()) / d_group),
      d_noise_score(energy(d_shape.data(), d_shape.size()) *
                    std::pow(static_cast<double>(d_fft.size()), 2) / burst.noise_share),
      d_boxcar(spectrum_of(waveform(d_shape.size(), 1.0F))),
      d_running(2 * d_fft.size() / d_group)
{
    // What lies at half the symbol rate can vanish from every second delay. That is much
    // of 1010..., and a short preamble has nothing to spare.
    const std::size_t phases = d_periodic || d_symbols < short_preamble ? 2 : 1;
    for (std::size_t phase = 0; phase < phases; ++phase) {
        waveform shape = d_shape;
        std::rotate(shape.rbegin(),
                    shape.rbegin() + static_cast<std::ptrdiff_t>(phase),
                    shape.rend());
        add_carriers(burst, shape, false);
        if (both_ways) {
            conjugate(shape);
            add_carriers(burst, shape, true);
        }
    }
}

void preamble_search::add_carriers(const burst_geometry& burst,
                                   const waveform& shape,
                                   bool inverted)
{
    const std::size_t size = d_fft.size();
    const double turns = d_symbols < short_preamble ? carrier_turns / 2 : carrier_turns;
    const auto bins = static_cast<std::size_t>(turns * static_cast<double>(size) /
                                               static_cast<double>(2 * d_symbols));
    const double spacing = 2 * static_cast<double>(bins) / static_cast<double>(size);
    const auto side =
        static_cast<int>(std::ceil(burst.max_carrier_offset / spacing - 0.5));
    waveform means;
    for (int i = -side; i <= side; ++i) {
        const double frequency = M_PI * spacing * i;
        waveform turned(shape.size());
        rotate(shape.data(), 0, frequency, shape.size(), turned.data());
        d_carriers.push_back({ frequency, inverted });
        means.push_back(mean_of(turned.data(), turned.size()));
    }
    // The shape is taken without its mean, so that it is blind to DC.
    d_banks.emplace_back(spectrum_of(shape), bins, means);
}

waveform preamble_search::spectrum_of(const waveform& samples)
{
    std::fill(std::copy(samples.begin(), samples.end(), d_fft.time()),
              d_fft.time() + d_fft.size(),
              0.0F);
    d_fft.forward();
    return { d_fft.spectrum(), d_fft.spectrum() + d_fft.size() };
}

//! \return false for silence
bool preamble_search::load(const waveform& block, sensor& to)
{
    constexpr double rounding = 1e-12; // of the block's power, and no signal
    // Extents begin and end at whole groups, but for the shape's remainder.
    const std::size_t rest = extent() % d_group;
    std::complex<double> sum = 0;
    double squares = 0;
    for (std::size_t first = 0, i = 0; first < block.size(); first += d_group, ++i) {
        const auto add = [&](std::size_t begin, std::size_t end) {
            std::complex<double> own = 0;
            double own_squares = 0;
            for (std::size_t n = first + begin; n < first + end; ++n) {
                const std::complex<double> value = block[n];
                own += value;
                own_squares += value.real() * value.real() + value.imag() * value.imag();
            }
            sum += own;
            squares += own_squares;
        };
        d_running[2 * i] = { sum, squares };
        add(0, rest);
        d_running[2 * i + 1] = { sum, squares };
        add(rest, d_group);
    }
    if (!(squares > 1e-20)) {
        return false;
    }
    const auto length = static_cast<double>(extent());
    to.scales.resize(d_groups);
    for (std::size_t i = 0; i < d_groups; ++i) {
        const auto& begin = d_running[2 * i];
        const auto& end = d_running[2 * (i + extent() / d_group) + 1];
        const double spread =
            end.second - begin.second - std::norm(end.first - begin.first) / length;
        to.scales[i] =
            static_cast<float>(length / (spread + rounding * squares) / d_noise_score);
    }
    to.spectrum = spectrum_of(block);
    const std::size_t half = d_fft.size() / 2;
    to.local_sums.resize(2 * half);
    cfloat* sums = to.local_sums.data();
    volk_32fc_x2_multiply_conjugate_32fc(
        sums, to.spectrum.data(), d_boxcar.data(), 2 * half);
    volk_32fc_x2_add_32fc(sums, sums, sums + half, half);
    return true;
}

const std::vector<preamble_search::candidate>&
preamble_search::scan(const sensor_streams& block)
{
    d_sensors.resize(block.size());
    simd::carrier_job job{ {}, d_group / 2, d_window_groups, d_groups };
    for (std::size_t p = 0; p < block.size(); ++p) {
        if (sensor& own = d_sensors[p]; load(block[p], own)) {
            job.sensors.push_back(
                { own.spectrum.data(), own.local_sums.data(), own.scales.data() });
        }
    }
    d_found.clear();
    if (job.sensors.empty()) {
        return d_found;
    }
    const auto terms = static_cast<double>(job.sensors.size() * delays()) / 2;
    const auto threshold =
        static_cast<float>(std::min(d_caution * gamma_quantile(terms, search_deviations),
                                    terms + most_asked * static_cast<double>(d_symbols)));
    d_best.assign(d_groups, threshold);
    d_best_hypothesis.resize(d_groups);
    for (std::size_t b = 0; b < d_banks.size(); ++b) {
        simd::search_carriers(d_banks[b],
                              job,
                              b * d_banks[b].carriers,
                              d_best.data(),
                              d_best_hypothesis.data(),
                              d_work);
    }
    for (std::size_t i = 0; i < d_groups; ++i) {
        if (d_best[i] > threshold) {
            const carrier& best = d_carriers[d_best_hypothesis[i]];
            d_found.push_back(
                { i * d_group, d_best[i] / threshold, best.frequency, best.inverted });
        }
    }
    return d_found;
}

preamble_search::path preamble_search::first_path(const sensor_streams& samples,
                                                  std::size_t offset,
                                                  bool inverted) const
{
    waveform shape = d_plain;
    if (inverted) {
        conjugate(shape);
    }
    const std::size_t start = offset + skipped() - ambiguity();
    std::vector<float> power(delays() + 2 * ambiguity());
    waveform matched(power.size());
    double gathered = 0;
    for (const waveform& stream : samples) {
        fast_correlate(shape.data(),
                       &stream[start + power.size() - 1],
                       shape.size(),
                       power.size(),
                       matched.data());
        const double own = energy(&stream[start + ambiguity()], extent()) + 1e-30;
        for (std::size_t k = 0; k < power.size(); ++k) {
            const double share = std::norm(matched[power.size() - 1 - k]) / own;
            power[k] += static_cast<float>(share);
            gathered += share;
        }
    }
    // A periodic preamble's sidelobes would all pass for earlier paths.
    const auto strongest = std::max_element(power.begin(), power.end());
    const auto earliest =
        strongest - std::min<std::ptrdiff_t>(
                        d_periodic ? 0 : static_cast<std::ptrdiff_t>(d_longest) - 2,
                        strongest - power.begin());
    const auto first = std::find_if(earliest, strongest, [&](float value) {
        return value > strong_path * *strongest;
    });
    return { offset - ambiguity() + (first - power.begin()) + shape_reach, gathered };
}

} // namespace gr::sise

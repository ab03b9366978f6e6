// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/clean/outliers.h"

#include "model/statistics.h"

#include <array>
#include <numeric>

namespace gr::sise {
namespace {

constexpr std::size_t levels = 4;
using by_level = std::array<float, levels>;

//! Over the usual variance. Any power is within 3 nats of its own best fit by one.
constexpr by_level variances{ 1, 5, 40, 1000 };
//! Chances for each sample: to enter each raised level, to leave them all, and to move to
//! each other one. The weights hardly change when these do by a factor of 3.
constexpr float onset = 1e-3;
constexpr float recovery = 0.1;
constexpr float change = 0.05;

//! Gaussian noise passes these once in 10^7 samples: alone, and as the mean of a cell
//! whose samples go together in fours.
constexpr float lone_excess = 16;
constexpr float cell_excess = 4.2;
constexpr std::size_t outlier_cell = 32;

bool stands_out(const std::vector<float>& excess)
{
    for (std::size_t first = 0; first < excess.size(); first += outlier_cell) {
        float sum = 0;
        float most = 0;
        for (std::size_t i = first; i < std::min(excess.size(), first + outlier_cell);
             ++i) {
            sum += excess[i];
            most = std::max(most, excess[i]);
        }
        if (most > lone_excess || sum > cell_excess * outlier_cell) {
            return true;
        }
    }
    return false;
}

//! Divides by the running median, wherever that is above an exponential's.
void discount_lasting(std::vector<float>& excess)
{
    constexpr std::size_t block = 128;
    constexpr std::size_t reach = 4; // blocks on each side
    std::vector<float> medians;
    for (std::size_t first = 0; first < excess.size(); first += block) {
        medians.push_back(median<float>(
            { &excess[first], excess.data() + std::min(excess.size(), first + block) }));
    }
    for (std::size_t b = 0; b < medians.size(); ++b) {
        const std::size_t end = std::min(medians.size(), std::max(b, reach) + reach + 1);
        const float usual = median<float>({ &medians[end - std::min(end, 2 * reach + 1)],
                                            medians.data() + end }) /
                            static_cast<float>(M_LN2);
        for (std::size_t i = b * block;
             i < std::min(excess.size(), (b + 1) * block) && usual > 1;
             ++i) {
            excess[i] /= usual;
        }
    }
}

by_level likelihoods(float excess)
{
    by_level found{};
    for (std::size_t k = 0; k < levels; ++k) {
        found[k] =
            std::exp(excess / variances.back() - excess / variances[k]) / variances[k];
    }
    return found;
}

//! One step of the chain, or of its transpose, scaled to a sum of 1.
by_level stepped(const by_level& chances, bool forward)
{
    constexpr float stay = 1 - recovery - (levels - 2) * change;
    const float raised = std::accumulate(chances.begin() + 1, chances.end(), 0.0F);
    const float scale = 1 / (chances[0] + raised);
    by_level next{ scale * (chances[0] * (1 - (levels - 1) * onset) +
                            raised * (forward ? recovery : onset)) };
    for (std::size_t k = 1; k < levels; ++k) {
        next[k] = scale * (chances[0] * (forward ? onset : recovery) + chances[k] * stay +
                           (raised - chances[k]) * change);
    }
    return next;
}

by_level product(by_level a, const by_level& b)
{
    std::transform(a.begin(), a.end(), b.begin(), a.begin(), std::multiplies<>());
    return a;
}

//! The least, or the greatest, of each value and those up to `reach` places away.
template <typename Pick>
std::vector<float> sliding(std::vector<float> values, std::size_t reach, Pick pick)
{
    std::vector<float> before;
    for (std::size_t done = 0; done < reach;) {
        const std::size_t step = std::min(reach - done, done + 1);
        before = values;
        for (std::size_t i = 0; i < values.size(); ++i) {
            values[i] = pick(before[i],
                             pick(before[i - std::min(i, step)],
                                  before[std::min(values.size() - 1, i + step)]));
        }
        done += step;
    }
    return values;
}

} // namespace

std::vector<float> outlier_weights(std::vector<float> excess)
{
    constexpr float nearly_whole = 0.9;
    if (!stands_out(excess)) {
        return {};
    }
    discount_lasting(excess);
    if (!stands_out(excess)) {
        return {};
    }
    std::vector<by_level> seen(excess.size());
    std::transform(excess.begin(), excess.end(), seen.begin(), likelihoods);
    std::vector<by_level> forward(excess.size());
    by_level chances{ 1 };
    for (std::size_t i = 0; i < excess.size(); ++i) {
        chances = forward[i] = product(stepped(chances, true), seen[i]);
    }
    std::vector<float> weights(excess.size());
    chances.fill(1);
    for (std::size_t i = excess.size(); i-- > 0;) {
        const by_level posterior = product(forward[i], chances);
        float total = 0;
        float weight = 0;
        for (std::size_t k = 0; k < levels; ++k) {
            total += posterior[k];
            // The highest level has no ceiling.
            weight += posterior[k] /
                      (k + 1 < levels ? variances[k] : std::max(variances[k], excess[i]));
        }
        weights[i] = weight > nearly_whole * total ? 1 : weight / total;
        chances = stepped(product(chances, seen[i]), false);
    }
    return weights;
}

void weigh_dropouts(const sensor_streams& samples,
                    const std::vector<double>& noise_var,
                    const std::vector<double>& signal_power,
                    std::pair<std::size_t, std::size_t> span,
                    std::vector<float>& weights)
{
    // The steps from sample to sample are blind to DC. In noise alone they have twice its
    // variance, and a cell of them is under this share of it once in 10^9.
    constexpr std::size_t cell = 8;
    constexpr double quiet = 0.04;
    // Of the signal's power. Equal symbols are steady too, where there is no noise.
    constexpr double weak = 0.1;
    // The front filter rings this far into a gap, above that level.
    constexpr std::size_t ringing = 12;
    for (std::size_t first = span.first + 1; first + cell <= span.second; first += cell) {
        bool silent = true;
        for (std::size_t p = 0; p < samples.size() && silent; ++p) {
            float sum = 0;
            for (std::size_t i = first; i < first + cell; ++i) {
                sum += std::norm(samples[p][i] - samples[p][i - 1]);
            }
            silent = sum <= quiet * cell * noise_var[p] &&
                     std::norm(samples[p][first]) <= weak * signal_power[p];
        }
        if (silent) {
            weights.resize(samples[0].size(), 1.0F);
            std::fill(&weights[first - std::min(first, ringing)],
                      weights.data() + std::min(weights.size(), first + cell + ringing),
                      0.0F);
        }
    }
}

void limit_outliers(waveform& samples, const burst_geometry& burst)
{
    // In samples: what a click fills after the front filter. A burst must not be one.
    constexpr std::size_t click_length = 64;
    const std::size_t duration =
        std::min(std::max(burst.preamble, click_length), burst.symbols);
    constexpr std::size_t cell = 16;
    // In mean magnitudes, of which the quietest stretch has about 0.7. A Gaussian signal
    // passes this once in 1000 samples.
    constexpr float ceiling = 4.5;
    std::vector<float> sizes(samples.size());
    volk_32fc_magnitude_32f(sizes.data(), samples.data(), samples.size());
    // Each cell's level takes in its neighbours, since a severe channel's signal is
    // narrow.
    std::vector<float> level((samples.size() + cell - 1) / cell);
    for (std::size_t c = 0; c < level.size(); ++c) {
        const float* first = &sizes[(c - std::min<std::size_t>(c, 1)) * cell];
        const float* end = sizes.data() + std::min(sizes.size(), (c + 2) * cell);
        level[c] = std::reduce(first, end) / static_cast<float>(end - first);
    }
    // A morphological opening takes away peaks, and leaves a burst's edges in place.
    const std::size_t reach = duration / cell / 2;
    level =
        sliding(std::move(level), reach, [](float a, float b) { return std::min(a, b); });
    level = sliding(
        std::move(level), reach + 1, [](float a, float b) { return std::max(a, b); });
    for (std::size_t c = 0; c < level.size(); ++c) {
        const float most = ceiling * level[c];
        for (std::size_t i = c * cell; i < std::min(sizes.size(), (c + 1) * cell); ++i) {
            if (sizes[i] > most) {
                samples[i] *= most * most / (sizes[i] * sizes[i]);
            }
        }
    }
}

} // namespace gr::sise

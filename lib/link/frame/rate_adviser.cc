// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/frame/rate_adviser.h"

#include "link/frame/transfer_curves.h"

#include <deque>
#include <mutex>
#include <numeric>

namespace gr::sise {
namespace {

//! For tracking and for the SNR's own error. Each bit of a symbol beyond QPSK's adds the
//! second, by which the chart was too hopeful on dense channels of 40 to 1000 taps.
constexpr double least_margin_db = 1;
constexpr double margin_db_a_bit = 0.25;
//! The equalizer's curve is worked out at these many priors, from none to perfect.
constexpr std::size_t prior_steps = 5;
//! On two points, a trellis does better than any number. On more, further rounds would
//! predict what fd-ep reaches only on endless frames.
constexpr int binary_rounds = 12;
constexpr int other_rounds = 1;
constexpr int loop_rounds = 30;

using equalizer_curve = std::array<double, prior_steps>;

//! The SINR of a linear equalizer that cancels all but this variance of the other
//! symbols.
double linear_sinr(const std::vector<float>& snrs, float variance)
{
    float gain = 0;
    float rest = 0;
    for (const float snr : snrs) {
        const float share = 1 / (1 + variance * snr);
        gain += snr * share;
        rest += share;
    }
    return gain / rest;
}

//! A prior of some information is taken to give that share of the symbols for certain.
equalizer_curve evolve(const channel_quality& channel,
                       const modulation& points,
                       const alphabet_curve& alphabet)
{
    equalizer_curve curve{};
    const double extra_bits =
        std::max(0.0, static_cast<double>(points.bits_per_symbol()) - 2);
    const double snr_margin =
        std::pow(10, (least_margin_db + margin_db_a_bit * extra_bits) / 10);
    const int rounds = points.bits_per_symbol() == 1 ? binary_rounds : other_rounds;
    // Real symbols see each frequency together with its mirror image, and half the noise.
    const double sides = points.is_real() ? 2 : 1;
    for (const std::vector<float>& spectrum : channel.spectra) {
        std::vector<float> snrs(spectrum.size());
        for (std::size_t k = 0; k < snrs.size(); ++k) {
            const float mirror =
                points.is_real() ? spectrum[(snrs.size() - k) % snrs.size()] : 0;
            snrs[k] = (spectrum[k] + mirror) / static_cast<float>(snr_margin);
        }
        for (std::size_t step = 0; step < prior_steps; ++step) {
            const double unknown = 1 - static_cast<double>(step) / (prior_steps - 1);
            double sinr = linear_sinr(snrs, static_cast<float>(unknown));
            for (int round = 0; round < rounds; ++round) {
                const double posterior = unknown * alphabet.variance(sinr / sides);
                const double extrinsic =
                    posterior / std::max(1 - posterior * sinr, posterior + 1e-30);
                sinr =
                    linear_sinr(snrs, static_cast<float>(std::min(unknown, extrinsic)));
            }
            curve.at(step) += channel.usable * alphabet.information(sinr / sides) /
                              static_cast<double>(channel.spectra.size());
        }
    }
    return curve;
}

bool converges(const equalizer_curve& equalized, const code_curve& decoded)
{
    double information = equalized[0];
    for (int round = 0; round < loop_rounds && information < decoded.enough(); ++round) {
        const double place =
            std::clamp(decoded(information), 0.0, 1.0) * (prior_steps - 1);
        const std::size_t below =
            std::min(static_cast<std::size_t>(place), prior_steps - 2);
        information =
            equalized.at(below) + (equalized.at(below + 1) - equalized.at(below)) *
                                      (place - static_cast<double>(below));
    }
    return information >= decoded.enough();
}

} // namespace

//! Made by the first thread that asks.
template <typename T>
class lazy
{
public:
    template <typename Source>
    const T& get(const Source& source)
    {
        std::call_once(d_once, [&] { d_value.emplace(source); });
        return *d_value;
    }

private:
    std::once_flag d_once;
    std::optional<T> d_value;
};

struct rate_adviser::curves {
    struct choice {
        burst_header header;
        double code_rate;
        double bits_per_symbol;
    };

    const burst_formats& formats;
    std::vector<choice> choices; //!< the fastest first
    std::deque<lazy<alphabet_curve>> alphabets;
    std::deque<lazy<code_curve>> codes;
};

rate_adviser::rate_adviser(const burst_formats& formats)
    : d_curves(new curves{ formats, {}, {}, {} })
{
    constexpr std::size_t long_message = 720720; // every small rate divides it
    d_curves->alphabets.resize(formats.modulations().size());
    d_curves->codes.resize(formats.codes().size());
    for (std::size_t c = 0; c < formats.codes().size() && formats.has_header(); ++c) {
        const code& spec = formats.codes()[c];
        if (spec.most_bits().value_or(SIZE_MAX) < 8 * formats.capacity()) {
            continue; // a file's frames would not fit
        }
        const std::size_t bits =
            spec.most_bits().value_or(long_message - spec.crc().bits);
        const double rate = static_cast<double>(bits + spec.crc().bits) /
                            static_cast<double>(spec.coded_bits(bits));
        // Without a code, one click or one fade loses a frame at any SNR.
        for (std::size_t m = 0;
             m < formats.modulations().size() && spec.kind() != code::family::none;
             ++m) {
            d_curves->choices.push_back(
                { { 0, m, c },
                  rate,
                  rate *
                      static_cast<double>(formats.modulations()[m].bits_per_symbol()) });
        }
    }
    // Of two as fast, the one with the smaller alphabet is less work.
    std::stable_sort(d_curves->choices.begin(),
                     d_curves->choices.end(),
                     [](const auto& a, const auto& b) {
                         return std::pair(a.bits_per_symbol, a.code_rate) >
                                std::pair(b.bits_per_symbol, b.code_rate);
                     });
}

rate_adviser::~rate_adviser() = default;

std::optional<burst_header>
rate_adviser::fastest(const channel_quality& channel,
                      const std::optional<burst_header>& failed) const
{
    const burst_formats& formats = d_curves->formats;
    std::vector<std::optional<equalizer_curve>> equalized(formats.modulations().size());
    const auto is_carried = [&](const curves::choice& each) {
        const burst_header& header = each.header;
        auto& curve = equalized[header.modulation];
        if (!curve) {
            const modulation& points = formats.modulations()[header.modulation];
            curve = evolve(
                channel, points, d_curves->alphabets[header.modulation].get(points));
        }
        // No code has a rate above the area under the curve, and so most need no
        // measuring.
        const double area = (std::accumulate(curve->begin(), curve->end(), 0.0) -
                             (curve->front() + curve->back()) / 2) /
                            (prior_steps - 1);
        return each.code_rate < area &&
               converges(*curve,
                         d_curves->codes[header.code].get(formats.codes()[header.code]));
    };
    double too_fast = HUGE_VAL;
    for (const auto& each : d_curves->choices) {
        if (failed && each.header.modulation == failed->modulation &&
            each.header.code == failed->code && is_carried(each)) {
            too_fast = each.bits_per_symbol;
        }
    }
    for (const auto& each : d_curves->choices) {
        if (each.bits_per_symbol < too_fast && is_carried(each)) {
            return each.header;
        }
    }
    return std::nullopt;
}

} // namespace gr::sise

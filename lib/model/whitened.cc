// SPDX-License-Identifier: GPL-3.0-or-later
#include "model/whitened.h"

#include "simd/sequences.h"

#include <atomic>
#include <cmath>
#include <optional>

namespace gr::sise {
namespace {

using cdouble = std::complex<double>;

//! Far beyond any sample that the model explains, and safe to square.
constexpr float sample_limit = 1e8F;

std::uint64_t next_id()
{
    static std::atomic<std::uint64_t> last{ 0 };
    return ++last;
}

struct square_grid {
    std::vector<cfloat> levels;
    bool imaginary_first;
};

//! Whether each half of the bits picks one coordinate, from the same levels.
std::optional<square_grid> as_square(const std::vector<cfloat>& points)
{
    const auto side = static_cast<std::size_t>(std::lround(std::sqrt(points.size())));
    if (side * side != points.size()) {
        return std::nullopt;
    }
    const double tolerance = 1e-12 * std::norm(points[0] - points[1]);
    for (const bool imaginary_first : { true, false }) {
        square_grid grid{ {}, imaginary_first };
        for (std::size_t i = 0; i < side; ++i) {
            grid.levels.emplace_back(imaginary_first ? points[i].real()
                                                     : points[i].imag());
        }
        bool fits = true;
        for (std::size_t i = 0; i < side * side && fits; ++i) {
            const float first = grid.levels[i / side].real();
            const float second = grid.levels[i % side].real();
            const cfloat expected =
                imaginary_first ? cfloat(second, first) : cfloat(first, second);
            fits = std::norm(points[i] - expected) <= tolerance;
        }
        if (fits) {
            return grid;
        }
    }
    return std::nullopt;
}

//! A sub-channel, turned so that its taps are as real as they can be.
struct turned_subchannel {
    std::size_t index;
    cdouble gain; //!< turns it, and brings its noise to unit variance
    bool real;
};

std::vector<turned_subchannel> turn(const channel& path, double symbol_power)
{
    std::vector<turned_subchannel> result;
    for (std::size_t p = 0; p < path.subchannels(); ++p) {
        const double energy = path.energy(p);
        if (energy == 0) {
            continue;
        }
        cdouble squares = 0;
        for (const cdouble tap : path.taps()[p]) {
            squares += tap * tap;
        }
        const double signal = energy * symbol_power;
        const double noise =
            std::clamp(path.noise_var()[p], signal / highest_snr, signal * 1e12);
        const double imaginary_energy = (energy - std::abs(squares)) / 2;
        result.push_back({ p,
                           std::polar(1 / std::sqrt(noise), -std::arg(squares) / 2),
                           imaginary_energy <= 1e-10 * energy });
    }
    return result;
}

//! The real part of gain * sample.
whitened_channel::source real_part(std::size_t subchannel, cdouble gain)
{
    return { subchannel,
             static_cast<float>(gain.real()),
             static_cast<float>(-gain.imag()) };
}

} // namespace

double make_alphabet(const std::vector<cfloat>& points, bool complex, simd::alphabet& out)
{
    const auto size = static_cast<double>(points.size());
    cdouble mean = 0;
    for (const cdouble point : points) {
        mean += point / size;
    }
    double variance = 0;
    double least = HUGE_VAL;
    double widest = 0;
    for (std::size_t i = 0; i < points.size(); ++i) {
        variance += std::norm(cdouble(points[i]) - mean) / size;
        for (std::size_t j = 0; j < i; ++j) {
            const double apart = std::norm(cdouble(points[i]) - cdouble(points[j]));
            least = std::min(least, apart);
            widest = std::max(widest, apart);
        }
    }
    const double deviation = std::sqrt(variance);
    out = {};
    out.bits = static_cast<std::size_t>(std::lround(std::log2(size)));
    out.complex = complex;
    out.least_distance = static_cast<float>(std::sqrt(least) / deviation);
    out.diameter = static_cast<float>(std::sqrt(widest) / deviation);
    for (const cfloat point : points) {
        out.re.push_back(static_cast<float>(point.real() / deviation));
        out.im.push_back(complex ? static_cast<float>(point.imag() / deviation) : 0.0F);
    }
    out.antipodal = !complex && out.re == std::vector<float>{ -1.0F, 1.0F };
    if (const auto grid = complex ? as_square(points) : std::nullopt) {
        simd::alphabet axis;
        axis.bits = out.bits / 2;
        for (const cfloat level : grid->levels) {
            axis.re.push_back(static_cast<float>(level.real() / deviation));
        }
        axis.im.resize(axis.re.size());
        out.axis = std::make_shared<simd::alphabet>(std::move(axis));
        out.imaginary_first = grid->imaginary_first;
    }
    return deviation;
}

whitened_channel::whitened_channel(const channel& path,
                                   const modulation& alphabet,
                                   bool complex_samples)
    : id(next_id())
{
    const auto turned = turn(path, alphabet.power());
    const bool real_taps = std::all_of(
        turned.begin(), turned.end(), [](const auto& sub) { return sub.real; });
    const auto grid =
        real_taps && !alphabet.is_real() ? as_square(alphabet.points()) : std::nullopt;
    const bool complex = !alphabet.is_real() && !grid;
    const double deviation =
        make_alphabet(grid ? grid->levels : alphabet.points(), complex, points);

    std::size_t end = path.length();
    const auto silent = [&path](std::size_t k) {
        return std::all_of(path.taps().begin(), path.taps().end(), [k](const auto& row) {
            return row[k] == 0.0F;
        });
    };
    for (; silent(delay); ++delay) {
    }
    for (; silent(end - 1); --end) {
    }
    const auto add_taps = [&](std::size_t subchannel, cdouble gain) {
        auto& row = taps.emplace_back();
        for (std::size_t k = delay; k < end; ++k) {
            const cdouble tap = cdouble(path.taps()[subchannel][k]) * gain * deviation;
            row.push_back(complex ? tap : tap.real());
        }
    };

    // Each part of complex noise has half its variance.
    const double part = complex_samples && !complex ? std::sqrt(2.0) : 1.0;
    const cdouble to_imaginary(0, -1);
    for (const auto& sub : turned) {
        const cdouble gain = sub.gain * part;
        add_taps(sub.index, gain);
        sources.push_back(real_part(
            sub.index, grid && grid->imaginary_first ? gain * to_imaginary : gain));
        if (complex || !sub.real) {
            sources.push_back(real_part(sub.index, gain * to_imaginary));
        }
        if (!complex && !sub.real) {
            add_taps(sub.index, gain * to_imaginary);
        }
    }
    if (grid) {
        rails = 2;
        for (const auto& sub : turned) {
            const cdouble gain = sub.gain * part;
            sources.push_back(
                real_part(sub.index, grid->imaginary_first ? gain : gain * to_imaginary));
        }
    }
}

void whitened_frame::load(const float* values,
                          bool complex_values,
                          std::size_t subchannels,
                          std::size_t symbol_count)
{
    id = next_id();
    symbols = symbol_count;
    const std::size_t count = symbols + model.memory();
    const std::size_t parts = complex_values ? 2 : 1;
    const std::size_t stride = parts * subchannels;
    auto source = model.sources.begin();
    const auto fill = [&](simd::plane& out) {
        out.reset(count);
        const float* in = values + model.delay * stride + source->subchannel * parts;
        if (complex_values) {
            simd::project(in,
                          stride,
                          source->from_re,
                          source->from_im,
                          sample_limit,
                          count,
                          out.data());
        } else {
            simd::take_column(
                in, stride, source->from_re, sample_limit, count, out.data());
        }
        ++source;
    };
    rails.resize(model.rails);
    for (auto& rail : rails) {
        rail.resize(model.taps.size());
        for (auto& samples : rail) {
            fill(samples.re);
            if (model.points.complex) {
                fill(samples.im);
            }
        }
    }
}

} // namespace gr::sise

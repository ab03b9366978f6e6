// SPDX-License-Identifier: GPL-3.0-or-later
#include "serial/turbo_window.h"

#include "simd/sequences.h"

#include <numeric>

namespace gr::sise {
namespace {

//! Steps at the end of a running code that wait for the bits after them.
constexpr std::int64_t traceback = 40;
//! Bits are released at once if their own LLRs expect a lower error rate.
constexpr double settled_error_rate = 1e-7;
//! A loop ends when so many passes have not brought the expected errors below this share.
constexpr int stalled_passes = 2;
constexpr double progress_share = 0.95;
//! With no decoder, the equalizer's own decisions refine the channel this often.
constexpr int uncoded_iterations = 3;
//! Of a segment whose data have less variance than this, another pass says nothing new.
constexpr double settled_variance = 1e-3;
constexpr int settling_passes = 3;

//! A convolutional interleaver has no end to wait for. The loop runs this many times
//! while a bit goes through it, and as many passes each time. A bit in doubt then waits
//! for half as long again, since the symbols around its own carry later bits.
constexpr std::int64_t sliding_rounds = 4;

constexpr std::size_t constellation_points = 512;

//! As `fd-ep` has them. Two points gain next to nothing from them.
int self_iterations_for(const serial_mode& mode)
{
    return mode.points.size() > 2 ? 3 : 1;
}

} // namespace

turbo_window::turbo_window(const serial_mode& mode,
                           bool opened,
                           std::int64_t first_symbol,
                           int iterations)
    : d_mode(mode),
      d_standard(find_standard(mode.standard)),
      d_opened(opened),
      d_iterations(mode.code == serial_mode::coding::none
                       ? std::min(iterations, uncoded_iterations)
                       : iterations),
      d_decoder(mode, opened, first_symbol),
      d_marks(mode),
      d_symbols(first_symbol),
      d_released(d_decoder.first_step()),
      d_tried(d_released)
{
}

void turbo_window::equalize(held_segment& segment)
{
    const int rounds = self_iterations_for(d_mode);
    const auto llrs =
        segment.mapping.demap(segment.air->equalize(segment.mapping.symbols(), rounds));
    const std::int64_t begin = d_mode.bit_at(segment.first, d_opened);
    const std::int64_t end = d_mode.bit_at(
        segment.first + static_cast<std::int64_t>(d_standard.segment), d_opened);
    d_decoder.set(
        begin, llrs.data() + (begin - segment.mapping.first_bit()), end - begin);
    ++segment.passes;
}

void turbo_window::add(std::unique_ptr<stream_segment> segment)
{
    if (segment) {
        const std::int64_t first =
            d_symbols - static_cast<std::int64_t>(d_standard.margin);
        const auto [begin, end] = segment->live();
        d_live = { has_segments() ? d_live.first
                                  : first + static_cast<std::int64_t>(begin),
                   first + static_cast<std::int64_t>(end) };
        symbol_mapping mapping(
            d_mode, d_opened, first, segment->known(), segment->live());
        d_segments.push_back({ d_symbols, std::move(segment), std::move(mapping) });
        equalize(d_segments.back());
        d_marks.add(d_segments.back().air->estimates(), first, d_standard.margin);
    }
    d_symbols += static_cast<std::int64_t>(d_standard.segment);
}

/*
 * The tracker gets the symbols' posteriors. With dense alphabets, the decoder's output
 * alone has wrong symbols far from the right ones, which the tracker takes for noise.
 */
void turbo_window::iterate(held_segment& segment)
{
    symbol_mapping& mapping = segment.mapping;
    if (mapping.symbols().places().empty() ||
        (segment.passes >= settling_passes && segment.variance < settled_variance) ||
        segment.passes >= d_iterations) {
        return;
    }

    mapping.set_priors(d_decoder.priors(mapping.first_bit(), mapping.bits()));
    const symbol_belief belief = mapping.symbols().believe(&segment.air->estimates());
    segment.variance = 0;
    for (const std::uint32_t n : mapping.symbols().places()) {
        segment.variance +=
            n >= d_standard.margin && n < d_standard.margin + d_standard.segment
                ? belief.variance[n] / static_cast<double>(d_standard.segment)
                : 0;
    }
    segment.air->improve(belief);
    equalize(segment);
}

//! Those of which most bits lie within the signal. Passes for the others would be in
//! vain.
std::pair<std::int64_t, std::int64_t> turbo_window::heard_steps() const
{
    // The signal's ends are known only to within the gap between its known symbols.
    const std::int64_t gap =
        std::min(d_mode.unit_symbols, static_cast<std::int64_t>(d_standard.margin));
    return { d_mode.units_in(d_live.first + gap) * d_mode.unit_steps,
             (d_mode.units_in(d_live.second - gap) + 1) * d_mode.unit_steps -
                 d_mode.delay_steps };
}

//! Leaves the LLRs of the steps up to `target`, having decoded those up to `decoded`.
void turbo_window::run_loop(std::int64_t target,
                            std::int64_t decoded,
                            int most,
                            std::vector<float>& llrs)
{
    const std::int64_t begin = std::clamp(heard_steps().first, d_released, target);
    const std::int64_t end = std::clamp(heard_steps().second, begin, target);
    double least = HUGE_VAL;
    int stalled = 0;
    for (d_passes = 1;; ++d_passes) {
        // The bits that are released go on giving priors, and so are decoded too.
        d_decoder.decode(d_released - (d_mode.code == serial_mode::coding::running
                                           ? d_mode.delay_steps / sliding_rounds
                                           : 0),
                         decoded);
        llrs = d_decoder.message(d_released, target);
        const double errors =
            simd::expected_errors(llrs.data() + (begin - d_released), end - begin);
        stalled = errors < progress_share * least ? 0 : stalled + 1;
        least = std::min(least, errors);
        if (errors <= settled_error_rate * static_cast<double>(end - begin) ||
            d_passes >= most || stalled == stalled_passes) {
            return;
        }
        for (held_segment& segment : d_segments) {
            if (d_mode.units_in(segment.first) * d_mode.unit_steps < decoded) {
                iterate(segment);
            }
        }
    }
}

std::vector<float> turbo_window::release(bool last)
{
    const bool sliding = d_mode.delay_steps > 0 && !last;
    const std::int64_t units =
        d_mode.units_in(d_symbols) +
        (last && d_mode.symbols_in(d_mode.units_in(d_symbols)) < d_symbols ? 1 : 0);
    const std::int64_t decoded = units * d_mode.unit_steps;
    const std::int64_t held = d_mode.code == serial_mode::coding::running ? traceback : 0;
    const std::int64_t target = last ? decoded : decoded - d_mode.delay_steps - held;
    std::vector<float> llrs;
    if (target <= d_released ||
        (!last && target <= d_tried + d_mode.delay_steps / sliding_rounds)) {
        return llrs;
    }
    d_tried = target;
    run_loop(target,
             decoded,
             sliding ? std::min<int>(d_iterations, sliding_rounds) : d_iterations,
             llrs);
    if (sliding && d_iterations > 1) {
        const auto sure = static_cast<float>(-std::log(settled_error_rate) / 2);
        const auto waiting =
            std::min<std::int64_t>(d_mode.delay_steps / 2, target - d_released);
        llrs.erase(std::find_if(llrs.end() - waiting,
                                llrs.end(),
                                [sure](float llr) { return std::abs(llr) < sure; }),
                   llrs.end());
    }
    d_released += static_cast<std::int64_t>(llrs.size());
    describe();
    const auto length = static_cast<std::int64_t>(d_standard.segment);
    const std::int64_t needed =
        d_mode.symbols_in(floor_divide(d_released + held, d_mode.unit_steps) + 1) -
        d_mode.unit_symbols;
    for (; !d_segments.empty() && d_segments.front().first + length <= needed;
         d_segments.pop_front()) {
        d_retired.add(measure(d_segments.front()));
    }
    d_decoder.forget_before(d_released - d_mode.steps_in(2 * length));
    return llrs;
}

air_sums turbo_window::measure(const held_segment& segment) const
{
    return segment.air->measure(d_standard.margin,
                                d_standard.margin + d_standard.segment);
}

air_sums turbo_window::all_air() const
{
    air_sums all = d_retired;
    for (const held_segment& segment : d_segments) {
        all.add(measure(segment));
    }
    return all;
}

void turbo_window::describe()
{
    d_recent = {};
    d_constellation.clear();
    for (held_segment& segment : d_segments) {
        d_recent.add(measure(segment));
        const scrambled_symbols& symbols = segment.mapping.symbols();
        const std::size_t count = symbols.places().size();
        const std::size_t wanted =
            std::min(count / 2, constellation_points / d_segments.size());
        for (std::size_t i = 0; i < wanted; ++i) {
            d_constellation.push_back(symbols.unscrambled(
                segment.air->estimates(), count / 4 + count / 2 * i / wanted));
        }
    }
}

} // namespace gr::sise

// SPDX-License-Identifier: GPL-3.0-or-later
#include "serial/message_reader.h"

#include "serial/llr_algebra.h"
#include "simd/sequences.h"

#include <bitset>

namespace gr::sise {
namespace {

//! In nats, of the 22 that a marker can have. Other bits reach it once in 10^8 places.
constexpr float marker_evidence = 18.5F;
constexpr std::size_t most_marker_errors = 8;
//! What so many zeros after it add, which is little since files have them too. And the
//! share of its LLR that a wrong bit then costs, since an error event is too sure of
//! itself.
constexpr std::size_t flush_bits = 64;
constexpr float flush_evidence = 8;
constexpr float wrong_llr_share = 0.3F;
//! After the end come zeros. One in so many may be a sure 1.
constexpr std::size_t flush_error_ratio = 8;
constexpr float sure_llr = 2;

//! Bits are good if so many in a row expect a lower error rate. Garbage has over 0.2.
constexpr std::size_t good_run = 48;
constexpr double good_error_rate = 0.05;
//! Changes from bit to bit that show a message under way. The marker of a start has 8.
constexpr std::size_t message_changes = 48;
//! So many equal bits after fewer changes show that the line is idle.
constexpr std::size_t idle_run = 512;
//! Of the bits that count for those, and that are given of a block that was cut short.
constexpr float certain_llr = 7;

} // namespace

std::optional<std::size_t> find_marker(const std::vector<float>& llrs,
                                       std::size_t begin,
                                       std::uint32_t marker,
                                       std::size_t flush)
{
    std::uint32_t latest = 0;
    for (std::size_t end = begin - std::min(begin, marker_bits); end < llrs.size();) {
        latest = latest << 1U | (llrs[end++] > 0 ? 1U : 0U);
        if (end <= begin || end < marker_bits ||
            std::bitset<marker_bits>(latest ^ marker).count() > most_marker_errors) {
            continue;
        }
        const bool flushed = flush > 0 && end + flush <= llrs.size() &&
                             std::all_of(&llrs[end],
                                         llrs.data() + end + flush,
                                         [](float llr) { return llr < 0; });
        float evidence = flushed ? flush_evidence : 0;
        for (std::size_t i = 0; i < marker_bits; ++i) {
            const float llr =
                (marker >> i & 1U) != 0 ? llrs[end - 1 - i] : -llrs[end - 1 - i];
            evidence += gain_of_one(flushed && llr < 0 ? wrong_llr_share * llr : llr);
        }
        if (latest == marker || evidence > marker_evidence) {
            return end;
        }
    }
    return std::nullopt;
}

message_reader::message_reader(const serial_mode& mode,
                               bool opened,
                               std::int64_t first_step,
                               character_framing framing)
    : d_mode(mode),
      d_framing(framing),
      d_first(first_step),
      d_begun(opened),
      d_has_start(opened)
{
}

void message_reader::drop(std::size_t count)
{
    d_llrs.erase(d_llrs.begin(), d_llrs.begin() + static_cast<std::ptrdiff_t>(count));
    d_first += static_cast<std::int64_t>(count);
    d_good -= std::min(d_good, count);
}

void message_reader::deliver(std::size_t count, std::vector<std::uint8_t>& bytes)
{
    for (std::size_t i = 0; i < count; ++i) {
        d_framing.decode(d_llrs[i] > 0 ? 1 : 0, bytes);
    }
    d_bits += count;
    d_errors += simd::expected_errors(d_llrs.data(), count);
    drop(count);
}

void message_reader::find_good(std::size_t from)
{
    constexpr std::size_t step = 8;
    const auto sure = [this](std::size_t i) { return std::abs(d_llrs[i]) > sure_llr; };
    for (std::size_t end = std::max(from, good_run); end < d_llrs.size() + step;
         end += step) {
        std::size_t last = std::min(end, d_llrs.size());
        if (last < good_run || simd::expected_errors(&d_llrs[last - good_run], good_run) >
                                   good_error_rate * good_run) {
            // A block of which only a part was heard has good runs among its garbage.
            d_first_good = d_begun || end > d_llrs.size() || d_mode.marks_start
                               ? d_first_good
                               : std::nullopt;
            continue;
        }
        if (!d_first_good) {
            std::size_t first = last - good_run;
            for (; first > 0 && sure(first - 1); --first) {
            }
            for (; !sure(first); ++first) {
            }
            d_first_good = d_first + static_cast<std::int64_t>(first);
        }
        for (; !sure(last - 1); --last) {
        }
        d_good = std::max(d_good, last);
    }
}

//! Without a start, bytes are taken to begin where the mode's blocks or frames do.
void message_reader::find_start(bool last)
{
    if (const auto start = d_mode.marks_start ? find_marker(d_llrs, 0, start_of_message)
                                              : std::nullopt) {
        drop(*start);
        d_begun = d_has_start = true;
        return;
    }
    if (!d_first_good) {
        return;
    }
    const auto first = static_cast<std::size_t>(
        std::max<std::int64_t>(0, 8 * floor_divide(*d_first_good + 7, 8) - d_first));
    std::size_t changes = 0;
    std::size_t idle_from = first + 2 * good_run;
    for (std::size_t i = first + 1; i < d_good; ++i) {
        const float before = d_llrs[i - 1];
        if (std::min(std::abs(before), std::abs(d_llrs[i])) > certain_llr &&
            before * d_llrs[i] < 0) {
            ++changes;
            idle_from = i + idle_run;
        }
    }
    if (changes >= message_changes / (last ? 4 : 1)) {
        drop(std::min(first, d_llrs.size()));
        d_begun = true;
    } else if (d_good > idle_from) {
        drop(first + (d_good - first - good_run) / 8 * 8);
    }
}

//! A message may hold the marker too, but seldom with the flush after it.
bool message_reader::find_end(std::size_t from,
                              bool last,
                              std::vector<std::uint8_t>& bytes)
{
    while (const auto end = find_marker(d_llrs, from, end_of_message, flush_bits)) {
        if (!last && d_llrs.size() - *end < std::min(marker_bits, d_mode.flush)) {
            return false; // the next bits will tell
        }
        const std::size_t following = std::min(marker_bits, d_llrs.size() - *end);
        const float* flush = d_llrs.data() + *end;
        const std::size_t ones = std::count_if(
            flush, flush + following, [](float llr) { return llr > sure_llr; });
        if (ones <= following / flush_error_ratio) {
            deliver(*end - marker_bits, bytes);
            d_good = marker_bits;
            return true;
        }
        from = *end;
    }
    return false;
}

void message_reader::push(const std::vector<float>& llrs,
                          std::int64_t heard_until,
                          bool last,
                          std::vector<std::uint8_t>& bytes)
{
    const std::size_t old = d_llrs.size();
    const bool begun = d_begun;
    d_llrs.insert(d_llrs.end(), llrs.begin(), llrs.end());
    find_good(old);
    if (!d_begun) {
        find_start(last);
    }
    if (!d_begun) {
        return;
    }
    d_has_end = find_end(begun ? old - std::min(old, flush_bits) : 0, last, bytes);
    if (d_has_end) {
        return;
    }
    // The last ones may be a marker whose flush is still to come.
    const std::size_t held = last ? 0 : std::min(d_good, marker_bits + flush_bits);
    const auto good = static_cast<std::int64_t>(d_good - held);
    const auto doubt = std::find_if(
        d_llrs.begin() + std::clamp<std::int64_t>(heard_until - d_first, 0, good),
        d_llrs.begin() + good,
        [](float llr) { return std::abs(llr) < certain_llr; });
    deliver(doubt - d_llrs.begin(), bytes);
}

} // namespace gr::sise

// SPDX-License-Identifier: GPL-3.0-or-later
#include "serial/mode_trial.h"

#include "serial/message_reader.h"
#include "serial/sliding_decoder.h"

#include "simd/sequences.h"

#include <map>

namespace gr::sise {
namespace {

//! In nats. The channel is only roughly known, so no symbol counts for more.
constexpr float most_symbol_evidence = 2;
//! A candidate is out when it is this far behind the best by its known symbols.
constexpr double pruning_margin = 25;
//! While its preamble would go on, it is given more than one word that a fade turns
//! round.
constexpr double patient_margin = 75;
//! What a preamble's variable part must gain over unknown symbols.
constexpr double least_header_evidence = 8;
//! What a code must gain over none, which is 40 sure bits; and over the next candidate's.
constexpr double least_fit = 28;
constexpr double fit_margin = 15;
//! Of the gain that its own LLRs promise. Sparse bits can seem to fit a wrong code a
//! little.
constexpr double kept_promise = 0.4;
//! In nats a symbol, by which an alphabet may fit worse than the largest.
constexpr double alphabet_margin = 0.01;
//! The codes are tried again when the symbols have grown by this factor.
constexpr double refit_growth = 1.3;
//! Where no code fits, bits with a lower error rate have none, if this share of them
//! differs from the one before.
constexpr double uncoded_error_rate = 0.02;
constexpr double least_change_share = 0.1;
constexpr float unheard = 1e9F;
//! Between sure bits of a decoded message, before its code's fit counts.
constexpr std::size_t least_changes = 12;

std::size_t count_changes(const std::vector<float>& llrs)
{
    constexpr float sure = 2;
    std::size_t changes = 0;
    for (std::size_t i = 1; i < llrs.size(); ++i) {
        const auto [low, high] = std::minmax(llrs[i - 1], llrs[i]);
        changes += low < -sure && high > sure ? 1 : 0;
    }
    return changes;
}

//! In nats: that an estimate is of this point, over that it is of an unknown one.
float evidence_of(cfloat point, cfloat value, float variance)
{
    return std::clamp(std::norm(value) / (1 + variance) -
                          std::norm(value - point) / variance + std::log1p(1 / variance),
                      -most_symbol_evidence,
                      most_symbol_evidence);
}

//! Further from all known symbols, the channel is a guess. Between two it is known
//! further.
bool is_near_known(const waveform& known, std::size_t n)
{
    constexpr std::size_t beyond = 48;
    constexpr std::size_t between = 300;
    std::size_t before = 1;
    std::size_t after = 1;
    for (; before <= between && (before > n || known[n - before] == 0.0F); ++before) {
    }
    for (; after <= between && (n + after >= known.size() || known[n + after] == 0.0F);
         ++after) {
    }
    return std::min(before, after) <= beyond || before + after <= between;
}

//! Whether the two would give the same bits.
bool are_alike(const sync_pattern::candidate& a, const sync_pattern::candidate& b)
{
    return a.mode == b.mode &&
           (a.symbol == b.symbol || !(a.mode->interleaved || a.opened));
}

//! In symbols: the longest that a bit's copies lie apart.
std::int64_t span_of(const serial_mode& mode) { return mode.symbols_for(1); }

} // namespace

mode_trial::mode_trial(const serial_standard& standard, const sync_pattern& pattern)
    : d_standard(standard),
      d_periodic(pattern.periodic),
      d_pattern_length(static_cast<std::int64_t>(pattern.known.size()))
{
    for (const candidate& each : pattern.candidates) {
        d_entries.push_back({ each });
    }
}

bool mode_trial::keep_only(const serial_mode& mode)
{
    const auto end =
        std::stable_partition(d_entries.begin(), d_entries.end(), [&](auto& each) {
            return each.who.mode == &mode;
        });
    if (end == d_entries.begin()) {
        return false;
    }
    d_entries.erase(end, d_entries.end());
    return true;
}

waveform mode_trial::known(std::int64_t first, std::size_t count) const
{
    std::vector<candidate> left;
    for (const entry& each : d_entries) {
        left.push_back(each.who);
    }
    return agreed_symbols(left, first, count);
}

void mode_trial::weigh_known(std::int64_t first,
                             const symbol_estimates& seen,
                             const waveform& agreed)
{
    const std::size_t end = d_standard.margin + d_standard.segment;
    for (std::size_t n = d_seen.value.empty() ? 0 : d_standard.margin; n < end; ++n) {
        if (agreed[n] != 0.0F || seen.variance[n] >= unheard ||
            !is_near_known(agreed, n)) {
            continue;
        }
        std::array<float, 8> by_turn{};
        for (unsigned turn = 0; turn < by_turn.size(); ++turn) {
            by_turn.at(turn) =
                evidence_of(eighth_turn(turn), seen.value[n], seen.variance[n]);
        }
        const std::int64_t symbol = first + static_cast<std::int64_t>(n);
        const auto sent_by = [symbol](const entry& each) {
            return each.who.mode->slot_at(each.who.symbol + symbol, each.who.opened);
        };
        // Zeros in one mode's data look like another's probes.
        const bool may_be_data =
            std::any_of(d_entries.begin(), d_entries.end(), [&](auto& each) {
                return sent_by(each).kind == slot::role::data;
            });
        for (entry& each : d_entries) {
            const slot sent = sent_by(each);
            if (may_be_data && !(each.who.opened && each.who.symbol + symbol < 0)) {
                continue;
            }
            if (sent.kind == slot::role::known) {
                each.evidence += by_turn.at(sent.turn);
                each.header +=
                    symbol >= 0 && symbol < d_pattern_length ? by_turn.at(sent.turn) : 0;
            } else if (sent.kind == slot::role::optional) {
                each.evidence +=
                    std::max(by_turn.at(sent.turn), by_turn.at(sent.turn ^ 4U));
            }
        }
    }
    const double best = leader().evidence;
    const std::int64_t next_end =
        first + static_cast<std::int64_t>(end + d_standard.segment);
    const auto is_out = [&](const entry& each) {
        const bool goes_on = each.who.opened && each.who.symbol + next_end <= 0;
        return each.evidence < best - (goes_on ? patient_margin : pruning_margin);
    };
    d_entries.erase(std::remove_if(d_entries.begin(), d_entries.end(), is_out),
                    d_entries.end());
}

void mode_trial::add(stream_segment* segment)
{
    const std::size_t before = d_seen.value.size();
    if (segment != nullptr) {
        scrambled_symbols unknown(segment->known(), { -1.0F, 1.0F }, {}, {});
        const symbol_estimates& seen = segment->equalize(unknown, 0);
        weigh_known(d_first + static_cast<std::int64_t>(before) -
                        static_cast<std::int64_t>(d_standard.margin),
                    seen,
                    segment->known().mean);
        const auto own = [this](auto& to, const auto& from) {
            std::copy_n(
                &from[d_standard.margin], d_standard.segment, std::back_inserter(to));
        };
        own(d_seen.value, seen.value);
        own(d_seen.variance, seen.variance);
    }
    d_seen.value.resize(before + d_standard.segment);
    d_seen.variance.resize(d_seen.value.size(), unheard);
}

bool mode_trial::is_adrift() const
{
    constexpr std::size_t least_known_ratio = 20;
    const waveform next = known(d_first + static_cast<std::int64_t>(d_seen.value.size()),
                                d_standard.segment);
    return least_known_ratio *
               static_cast<std::size_t>(energy(next.data(), next.size())) <
           next.size();
}

const mode_trial::entry& mode_trial::leader() const
{
    return *std::max_element(d_entries.begin(), d_entries.end(), [](auto& a, auto& b) {
        return a.evidence < b.evidence;
    });
}

bool mode_trial::is_refuted() const
{
    return !d_periodic && leader().header < least_header_evidence;
}

symbol_mapping mode_trial::mapping_of(const candidate& who) const
{
    const std::size_t count = d_seen.value.size();
    return { *who.mode,
             who.opened,
             who.symbol + d_first,
             { waveform(count), std::vector<float>(count) },
             { 0, count } };
}

//! The log-likelihood of the data symbols, if they are any of the alphabet's.
double mode_trial::fit_alphabet(const candidate& who) const
{
    constexpr float outlier_chance = 1e-3F;
    const waveform& points = who.mode->points;
    double sum = 0;
    for (std::size_t n = 0; n < d_seen.value.size(); ++n) {
        const slot sent = who.mode->slot_at(
            who.symbol + d_first + static_cast<std::int64_t>(n), who.opened);
        if (sent.kind != slot::role::data || d_seen.variance[n] >= unheard) {
            continue;
        }
        const cfloat value = d_seen.value[n] * std::conj(eighth_turn(sent.turn));
        float likelihood = 0;
        for (const cfloat point : points) {
            likelihood += std::exp(-std::norm(value - point) / d_seen.variance[n]);
        }
        sum += std::log(likelihood / static_cast<float>(points.size()) + outlier_chance);
    }
    return sum;
}

/*
 * One alphabet's bits may fit another's code in part, so each must fit the symbols as
 * well as the largest does. A message of zeros fits the smallest best. But where zeros
 * are sent as a point that the smaller alphabets lack, none of those may fit better
 * either.
 */
void mode_trial::fit_codes()
{
    std::map<std::size_t, double> by_size;
    for (const entry& each : d_entries) {
        if (const auto [place, added] = by_size.try_emplace(each.who.mode->points.size());
            added) {
            place->second = fit_alphabet(each.who);
        }
    }
    const double margin =
        fit_margin + alphabet_margin * static_cast<double>(d_seen.value.size());
    const double best =
        std::max_element(by_size.begin(), by_size.end(), [](auto a, auto b) {
            return a.second < b.second;
        })->second;
    for (entry& each : d_entries) {
        const waveform& points = each.who.mode->points;
        const double bar = (points[0] == 1.0F ? by_size.rbegin()->second : best) - margin;
        each.fit = each.rest = each.whole = 0;
        if (const bool fits = by_size[points.size()] > bar;
            fits || each.who.mode->marks_start) {
            fit_code(each, fits);
        }
    }
}

void mode_trial::fit_code(entry& tried, bool alphabet_fits) const
{
    const candidate& who = tried.who;
    const serial_mode& mode = *who.mode;
    const auto count = static_cast<std::int64_t>(d_seen.value.size());
    const bool too_few =
        mode.interleaved && 2 * count < span_of(mode); // of any step's bits
    if (too_few && !mode.walsh) {
        return;
    }
    symbol_mapping mapping = mapping_of(who);
    const std::vector<float> llrs = mapping.demap(d_seen);
    tried.rest = mapping.word_evidence();
    if (mode.code == serial_mode::coding::none) {
        tried.marked = mode.marks_start && find_marker(llrs, 0, start_of_message);
        return;
    }
    const std::int64_t first = who.symbol + d_first;
    sliding_decoder decoder(mode, who.opened, first);
    decoder.set(mode.bit_at(first, who.opened), llrs.data(), llrs.size());
    const std::int64_t end = (mode.units_in(first + count - 1) + 1) * mode.unit_steps;
    decoder.decode(decoder.first_step(), std::max(end, decoder.first_step()));
    const std::vector<float> message = decoder.message(decoder.first_step(), end);
    tried.marked = mode.marks_start && find_marker(message, 0, start_of_message);
    const auto [whole, telling, promised] =
        decoder.evidence(mode.bit_at(first, who.opened), llrs.size());
    tried.whole = whole;
    // A line that has only gone from zeros to ones fits the slower modes too.
    const bool proven = telling > kept_promise * promised &&
                        (!mode.marks_start || count_changes(message) >= least_changes);
    tried.fit = !alphabet_fits ? 0 : proven ? telling : std::min(telling, 0.0);
    // After a preamble the alphabet is known, and a steady message favours none unduly.
    tried.rest += d_periodic ? 0 : whole - tried.fit;
}

std::int64_t mode_trial::heard() const
{
    return std::count_if(d_seen.variance.begin(),
                         d_seen.variance.end(),
                         [](float variance) { return variance < unheard; });
}

//! The smallest alphabet that holds the symbols, once every code has had time to fit, and
//! none does.
std::optional<mode_trial::candidate> mode_trial::uncoded() const
{
    const std::int64_t symbols = heard();
    const candidate* best = nullptr;
    double best_evidence = -HUGE_VAL;
    for (const entry& each : d_entries) {
        const serial_mode& mode = *each.who.mode;
        if (mode.code != serial_mode::coding::none) {
            if (each.whole > least_fit ||
                symbols < span_of(mode) + (mode.delay_steps > 0 ? 0 : span_of(mode))) {
                return std::nullopt;
            }
        } else if (const double evidence = each.evidence + fit_alphabet(each.who);
                   evidence > best_evidence) {
            best = &each.who;
            best_evidence = evidence;
        }
    }
    if (best == nullptr) {
        return std::nullopt;
    }
    // An idle line shows nothing of a code.
    const std::vector<float> llrs = mapping_of(*best).demap(d_seen);
    const std::size_t word = best->mode->word_bits;
    double changes = 0;
    for (std::size_t i = word; i < llrs.size(); ++i) {
        changes += (llrs[i] > 0) != (llrs[i - word] > 0) ? 1 : 0;
    }
    const double bits = static_cast<double>(llrs.size()) * static_cast<double>(symbols) /
                        static_cast<double>(d_seen.value.size());
    const double errors = simd::expected_errors(llrs.data(), llrs.size()) -
                          (static_cast<double>(llrs.size()) - bits) / 2;
    const bool clean = errors < uncoded_error_rate * bits;
    return clean && changes > least_change_share * bits ? std::optional(*best)
                                                        : std::nullopt;
}

std::optional<mode_trial::candidate> mode_trial::decide(bool last)
{
    const auto has_rival = [this](const candidate& who, double bar) {
        return std::any_of(d_entries.begin(), d_entries.end(), [&](const entry& each) {
            return !are_alike(each.who, who) && each.total() > bar;
        });
    };
    if (!d_periodic && !has_rival(likeliest(), -HUGE_VAL)) {
        return likeliest();
    }
    if (!last && d_seen.value.size() < d_next_fit) {
        return std::nullopt;
    }
    d_next_fit =
        static_cast<std::size_t>(refit_growth * static_cast<double>(d_seen.value.size()));
    fit_codes();
    for (const entry& each : d_entries) {
        if (each.marked) {
            return each.who;
        }
    }
    const entry& best =
        *std::max_element(d_entries.begin(), d_entries.end(), [](auto& a, auto& b) {
            return a.total() < b.total();
        });
    if (best.fit > least_fit) {
        // Until a block's end has come by, its bits fit as well if they are rotated.
        const serial_mode& mode = *best.who.mode;
        if (d_periodic && mode.interleaved && mode.delay_steps == 0 &&
            heard() < mode.unit_symbols +
                          (last ? -mode.unit_symbols / 16 : mode.unit_symbols / 4)) {
            return std::nullopt;
        }
        const bool clear = last || !has_rival(best.who, best.total() - fit_margin);
        return clear ? std::optional(best.who) : std::nullopt;
    }
    if (!d_periodic) {
        return last && !is_refuted()
                   ? std::optional(best.fit + best.rest > 0 ? best.who : likeliest())
                   : std::nullopt;
    }
    return uncoded();
}

} // namespace gr::sise

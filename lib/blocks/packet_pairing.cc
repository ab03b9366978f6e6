// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/packet_pairing.h"

#include <algorithm>

namespace gr::sise {
namespace {

std::string blame(std::size_t port, const std::string& fault)
{
    return "on input " + std::to_string(port) + " " + fault;
}

} // namespace

bool packet_pairing::ready() const
{
    return std::none_of(
        inputs.begin(), inputs.end(), [](const auto& input) { return input.empty(); });
}

void packet_pairing::drop_front(std::size_t port, const std::string& reason)
{
    packet_reader& input = inputs[port];
    const std::uint64_t number = input.front_number();
    const std::uint64_t span = input.front_span();
    const std::string& fault = input.front().fault;
    // The same packet may be left over on several inputs. It is lost once.
    if (number >= d_counted_below) {
        d_drop(std::max<std::uint64_t>(span, 1),
               blame(port, fault.empty() ? reason : fault));
        d_counted_below = number + span;
        d_unmatched += span;
    }
    input.pop(d_discarded, span);
}

bool packet_pairing::drop_stragglers()
{
    const auto by_number = [](const auto& a, const auto& b) {
        return a.front_number() < b.front_number();
    };
    const auto [earliest, latest] =
        std::minmax_element(inputs.begin(), inputs.end(), by_number);
    if (!by_number(*earliest, *latest)) {
        return false;
    }
    drop_front(earliest - inputs.begin(), "it has no partner on the other inputs");
    d_doubt = 3;
    return true;
}

bool packet_pairing::drop_damaged()
{
    const auto is_sound = [](packet_reader& input) {
        return input.front().fault.empty();
    };
    const auto damaged = std::find_if_not(inputs.begin(), inputs.end(), is_sound);
    if (damaged == inputs.end()) {
        return false;
    }
    const auto sound = std::find_if(inputs.begin(), inputs.end(), is_sound);
    if (sound == inputs.end()) {
        for (std::size_t port = 0; port < inputs.size(); ++port) {
            drop_front(port, "");
        }
        return true;
    }

    // Items without a tag may be no packet, one or several. A sound partner tells which.
    const auto expected = [&](std::size_t port) {
        return d_lengths(
            port, inputs[port].front(), sound - inputs.begin(), sound->front());
    };
    for (std::size_t port = 0; port < inputs.size(); ++port) {
        const packet& head = inputs[port].front();
        if (inputs[port].front_is_remainder() ||
            (head.untagged && head.items < expected(port))) {
            d_drop(1, blame(port, head.fault));
            inputs[port].pop(d_discarded, 0);
            return true;
        }
    }
    d_drop(1, blame(damaged - inputs.begin(), damaged->front().fault));
    std::vector<std::size_t> lengths;
    for (std::size_t port = 0; port < inputs.size(); ++port) {
        lengths.push_back(is_sound(inputs[port]) ? SIZE_MAX : expected(port));
    }
    for (std::size_t port = 0; port < inputs.size(); ++port) {
        if (inputs[port].front().items > lengths[port]) {
            inputs[port].shorten_front(lengths[port]);
        } else {
            inputs[port].pop(d_discarded);
        }
    }
    return true;
}

//! Whether the front of `port` has the length to go with a packet queued on `other`.
bool packet_pairing::fits(std::size_t port, std::size_t other, std::size_t place)
{
    const packet& own = inputs[port].front();
    const packet& partner = inputs[other].at(place);
    return partner.fault.empty() && d_lengths(port, own, other, partner) == own.items;
}

/*
 * Among packets of mixed lengths, a block upstream can only guess how many a stretch
 * without tags held. The lengths of the next ones then show where they belong.
 */
bool packet_pairing::realign()
{
    constexpr std::size_t furthest = 16;
    bool all_fit = true;
    for (std::size_t port = 0; port < inputs.size() && d_doubt > 0; ++port) {
        for (std::size_t other = 0; other < inputs.size(); ++other) {
            if (other == port || fits(port, other, 0)) {
                continue;
            }
            all_fit = false;
            const std::size_t end = inputs[other].lengths_vary()
                                        ? std::min(inputs[other].size(), furthest)
                                        : 0;
            for (std::size_t place = 1; place < end; ++place) {
                if (fits(port, other, place)) {
                    inputs[port].renumber(place);
                    return true;
                }
            }
        }
    }
    d_doubt -= d_doubt > 0 && all_fit ? 1 : 0;
    return false;
}

std::optional<std::uint64_t> packet_pairing::next(std::vector<packet>& set)
{
    while (ready()) {
        if (drop_stragglers() || drop_damaged() || realign()) {
            continue;
        }
        const std::uint64_t number = inputs[0].front_number();
        set.resize(inputs.size());
        for (std::size_t port = 0; port < inputs.size(); ++port) {
            inputs[port].pop(set[port]);
        }
        for (std::size_t port = 0; port < inputs.size() && inputs.size() > 1; ++port) {
            const std::size_t other = port == 0 ? 1 : 0;
            const std::size_t due = d_lengths(port, set[port], other, set[other]);
            inputs[port].expect_remainder(due - std::min(due, set[port].items));
        }
        return number;
    }
    return std::nullopt;
}

} // namespace gr::sise

// SPDX-License-Identifier: GPL-3.0-or-later
#include "serial/block_marks.h"

namespace gr::sise {
namespace {

//! In nats. One block counts for no more, since a click or a fade can spoil all its
//! marks.
constexpr float most_block_evidence = 20;
constexpr float sure_evidence = 1.5F * most_block_evidence;

} // namespace

void block_marks::add(const symbol_estimates& seen,
                      std::int64_t first,
                      std::size_t margin)
{
    float evidence = 0;
    for (std::size_t n = margin; n + margin < seen.value.size(); ++n) {
        const slot sent = d_mode.slot_at(first + static_cast<std::int64_t>(n), false);
        if (sent.kind == slot::role::optional) {
            // The LLR of the mark against its opposite, which is the plain probe.
            evidence += 4 * std::real(seen.value[n] * std::conj(eighth_turn(sent.turn))) /
                        seen.variance[n];
        }
    }
    d_evidence += std::clamp(evidence, -most_block_evidence, most_block_evidence);
    d_highest = std::max(d_highest, d_evidence);
}

bool block_marks::have_moved() const
{
    return d_highest >= most_block_evidence && d_evidence < d_highest - sure_evidence;
}

} // namespace gr::sise

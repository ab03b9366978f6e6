// SPDX-License-Identifier: GPL-3.0-or-later
#include "receivers/stop_rule.h"

#include "simd/sequences.h"

namespace gr::sise {

bool stop_rule::update(const decoded_message& message)
{
    const double before = d_expected_errors;
    d_expected_errors = simd::expected_errors(message.llr.data(), message.llr.size());
    // A stalled frame expects errors in a few percent of its bits.
    const bool plausible =
        d_expected_errors < 1 + 0.002 * static_cast<double>(message.bits.size());
    if (message.crc_ok) {
        // Without the second test, every stalled iteration could fool a short CRC.
        return *message.crc_ok &&
               d_expected_errors < 4 + 0.01 * static_cast<double>(message.bits.size());
    }
    const bool settled = message.bits == d_previous && d_expected_errors > before / 2;
    d_previous = message.bits;
    return d_expected_errors < 1e-3 || (settled && plausible);
}

} // namespace gr::sise

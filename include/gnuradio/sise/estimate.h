// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/sise/api.h>
#include <gnuradio/sise/channel.h>

namespace gr::sise {

/*!
 * \brief Taps and noise variance from known symbols, by regularized least squares.
 *
 * \param received a row for each sub-channel, starting at the first training symbol's
 *        first tap. What follows the training does no harm. Nor does what comes
 *        before it, if the training is at least four times `length` long.
 * \param length taps to estimate for each sub-channel
 * \throws std::invalid_argument if the training is too short or too narrow in
 *         spectrum to tell that many taps apart, or a value is not finite
 */
SISE_API channel estimate_channel(const std::vector<std::vector<cfloat>>& received,
                                  const std::vector<cfloat>& training,
                                  std::size_t length);

} // namespace gr::sise

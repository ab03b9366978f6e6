// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/equalize/scrambled_symbols.h"
#include "serial/frame/serial_mode.h"

namespace gr::sise {

/*!
 * Watches the probes that mark a block's end. If samples are lost by a whole number of
 * the scrambler's periods, all other probes still match, and the rotated blocks still fit
 * the code. Only these marks are then gone.
 */
class block_marks
{
public:
    explicit block_marks(const serial_mode& mode) : d_mode(mode) {}

    //! \param seen from symbol `first` on \param margin at each end, of other segments
    void add(const symbol_estimates& seen, std::int64_t first, std::size_t margin);

    //! Whether the sender has been seen to send them, and they have since stopped.
    bool have_moved() const;

private:
    const serial_mode& d_mode;
    //! In nats, that they are there: the sum so far, and its highest value.
    float d_evidence = 0;
    float d_highest = 0;
};

} // namespace gr::sise

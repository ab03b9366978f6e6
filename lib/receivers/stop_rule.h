// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/sise/decoder.h>

namespace gr::sise {

//! Tells from the decoder's output alone whether another iteration could still help.
class stop_rule
{
public:
    void start() { d_previous.clear(); }

    //! \return whether the frame has converged
    bool update(const decoded_message& message);

    //! Wrong bits that the last message's own LLRs expect.
    double expected_errors() const { return d_expected_errors; }

private:
    std::vector<std::uint8_t> d_previous;
    double d_expected_errors = 0;
};

} // namespace gr::sise

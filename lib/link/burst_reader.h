// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/burst_demodulator.h"
#include "link/frame/rate_adviser.h"

#include <list>

namespace gr::sise {

//! Receives the bursts of one profile, each by the layout that its header has given.
class burst_reader
{
public:
    //! What the readers on several threads have in common.
    struct common {
        explicit common(const link_profile& profile);

        burst_formats formats;
        std::optional<preamble_fit> fit;
        rate_adviser adviser;
    };

    explicit burst_reader(const common& link) : d_link(link) {}

    /*!
     * For the next run(). Without a header that the profile should have, that receives
     * the opening alone, and fails.
     */
    const burst_layout& prepare(const std::optional<burst_header>& header);

    //! \return the fastest choice that the channel would carry, if there are choices
    std::optional<burst_header>
    run(const cut_burst& burst, const burst_request& request, demodulated_burst& result);

private:
    struct prepared {
        prepared(const common& link, const std::optional<burst_header>& told);

        std::optional<burst_header> header;
        burst_layout layout;
        burst_demodulator demodulator;
    };

    const common& d_link;
    std::list<prepared> d_recent; //!< the latest first
    bool d_was_inverted = false;
};

} // namespace gr::sise

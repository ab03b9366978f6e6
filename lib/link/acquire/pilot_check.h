// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "model/waveform.h"

namespace gr::sise {

/*!
 * Where a burst's own pilots explain most of the power, it has neither been cut short nor
 * drowned, so no other that could be received begins there.
 */
class pilot_check
{
public:
    //! \param known each of the burst's symbols, or 0 \param preamble of those, the first
    pilot_check(const waveform& known, std::size_t preamble);

    struct burst {
        const cfloat*
            samples; //!< two a symbol, which begin `begin` after its first symbol's peak
        std::size_t begin;
        std::size_t end;
        double frequency; //!< radians a sample, once the spectrum is upright
        bool inverted;
    };

    //! \return the sample up to which the pilots vouch for it; `begin` if for none
    std::size_t unbroken_until(const burst& heard) const;

private:
    struct run {
        std::size_t first; //!< sample
        waveform pilots;
    };

    static bool is_there(const run* first, const run* end, const burst& heard);

    std::vector<run> d_runs;
};

} // namespace gr::sise

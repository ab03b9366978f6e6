// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "serial/frame/serial_mode.h"

namespace gr::sise {

//! The values from some index on of an endless sequence. All others are 0.
class sliding_values
{
public:
    explicit sliding_values(std::int64_t first) : d_first(first) {}

    float operator[](std::int64_t index) const
    {
        const auto at = static_cast<std::size_t>(index - d_first);
        return at < d_values.size() ? d_values[at] : 0.0F;
    }

    //! Does nothing before the first index.
    void set(std::int64_t index, float value);
    void forget_before(std::int64_t index);

private:
    std::int64_t d_first;
    std::vector<float> d_values;
};

/*!
 * A mode's interleaver, repetition and code over a window of an endless transmission.
 * LLRs of the sent bits may come in any order, and be replaced.
 */
class sliding_decoder
{
public:
    //! \param first_symbol that it may be told of \param opened as for serial_mode
    sliding_decoder(const serial_mode& mode, bool opened, std::int64_t first_symbol);

    //! The earliest on which a symbol from that one on may bear.
    std::int64_t first_step() const { return d_first_step; }

    void set(std::int64_t first_bit, const float* llrs, std::size_t count);

    //! What all other bits say of these, as far as they have been decoded.
    std::vector<float> priors(std::int64_t first_bit, std::size_t count) const;

    //! Of these steps, which for a tail-biting code are whole blocks.
    void decode(std::int64_t begin, std::int64_t end);

    //! The steps' posterior LLRs. Where the bits do not fit the code they are next to 0.
    std::vector<float> message(std::int64_t begin, std::int64_t end) const;

    //! In nats: how much better than chance bits are predicted by the others.
    struct fit {
        double whole = 0;
        //! Without runs of equal symbols, which fit any mode as equal or alternating
        //! bits.
        double telling = 0;
        double promised = 0; //!< what that would be on average if the LLRs were true
    };
    fit evidence(std::int64_t first_bit, std::size_t count) const;

    void forget_before(std::int64_t step);

private:
    //! \param ring whether the first step follows the last
    void decode_run(std::int64_t begin, std::int64_t end, bool ring);

    const serial_mode& d_mode;
    bool d_opened;
    code d_code{ serial_code };
    std::int64_t d_first_step;
    sliding_values d_sent;      //!< by sent bit
    sliding_values d_sums;      //!< of those, by place
    sliding_values d_extrinsic; //!< the code's, by place
    sliding_values d_message;   //!< by step
};

} // namespace gr::sise

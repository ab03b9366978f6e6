// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/sise/decoder.h>
#include <gnuradio/sise/equalizer.h>

namespace gr::sise {

//! Where a frame stands after an outer iteration. LLRs are in the order sent.
struct iteration_report {
    const std::vector<float>& equalized; //!< the main equalizer's extrinsic output
    const std::vector<float>& decoded;   //!< the decoder's
    const decoded_message& message;
    double expected_errors; //!< in the message, by its own LLRs
    bool last;
};

/*!
 * What a receiver equalizes through. The plain one holds a frame with a known channel;
 * others put pilots in, estimate the channel between iterations, or watch the loop.
 */
class front_end
{
public:
    virtual ~front_end() = default;

    //! Coded bits in the frame, with the last symbol's fill.
    virtual std::size_t bits() const = 0;

    //! An observation with the channel as now believed.
    virtual const observation& typical() const = 0;

    virtual void equalize(equalizer& with, const float* prior, float* extrinsic) = 0;

    //! Hard decisions for the call to equalize() just made.
    virtual void decide(equalizer& with,
                        const float* prior,
                        const float* extrinsic,
                        std::uint8_t* bits) = 0;

    //! Asked after each of a turbo loop's iterations, which count from 1.
    virtual bool gives_up(int /*iteration*/, const iteration_report& /*report*/)
    {
        return false;
    }

    virtual void iterated(const iteration_report& /*report*/) {}

    //! Whether the channel, its length included, may change from one pass to the next.
    virtual bool estimates_channel() const { return false; }

    //! Such a channel must from now on be cut to this many taps.
    virtual void limit_taps(std::size_t /*taps*/) {}
};

class known_channel : public front_end
{
public:
    explicit known_channel(const observation& frame) : d_frame(frame) {}

    std::size_t bits() const override { return d_frame.bits(); }
    const observation& typical() const override { return d_frame; }

    void equalize(equalizer& with, const float* prior, float* extrinsic) override
    {
        with.equalize(d_frame, prior, extrinsic);
    }

    void decide(equalizer& with,
                const float* prior,
                const float* extrinsic,
                std::uint8_t* bits) override
    {
        with.decide(d_frame, prior, extrinsic, bits);
    }

private:
    const observation& d_frame;
};

} // namespace gr::sise

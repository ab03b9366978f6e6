// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/burst_estimator.h"
#include "link/burst_patience.h"
#include "link/frame/bit_mapping.h"
#include "receivers/front_end.h"

#include <functional>

namespace gr::sise {

struct demodulated_burst {
    std::vector<std::uint8_t> payload;
    bool good = false; //!< nothing says that it is wrong
    std::optional<bool> crc_ok;
    double error_rate = 0; //!< of the message's bits, as their own LLRs expect it
    int iterations = 0;
    bool converged = false;
    std::string receiver;
    double snr_db = 0; //!< Es/N0, of all sensors together
    std::vector<double> sensor_snr_db;
    double carrier_offset = 0; //!< in cycles a symbol
    double clock_offset = 0;   //!< the sender's symbol rate over the expected one, less 1
    waveform taps;         //!< the best sensor's, at two samples a symbol, in mid-burst
    double taps_delay = 0; //!< of the first after the first strong path, in symbols
    bool inverted = false; //!< it is the samples' conjugates that make sense
    bool hurried = false;  //!< it was given up with less than the profile's effort
    waveform unequalized;  //!< the frame's symbols as they came on the strongest path
    waveform symbols;      //!< equalized, for a constellation plot
};

//! What the caller wants of a burst besides its payload, and what it can spare.
struct burst_request {
    bool symbols = false;
    bool unequalized = false;
    //! Of the profile's iterations, from 0 to 1. It is asked after each.
    std::function<double()> share = [] { return 1.0; };
};

//! Receives one burst with everything unknown, estimating anew after each iteration.
class burst_demodulator : private front_end
{
public:
    //! \param fit of the same layout; null if it has no preamble
    burst_demodulator(const burst_layout& layout, const preamble_fit* fit);

    /*!
     * If a CRC can confirm it, the plainest model is tried first.
     *
     * Where only the code or the CRC can tell an inverted spectrum, it first tries what
     * the caller expects, and then the other. The result's offset and taps are those of
     * the samples that it decoded.
     */
    void run(const cut_burst& burst,
             demodulated_burst& result,
             bool expect_inverted = false,
             const burst_request& request = {});

    //! As the last attempt has left it.
    const burst_estimator& estimator() const { return d_estimator; }

private:
    std::size_t bits() const override { return d_mapping.size(); }
    const observation& typical() const override { return d_frame.typical(); }
    void equalize(equalizer& with, const float* prior, float* extrinsic) override;
    void decide(equalizer& with,
                const float* prior,
                const float* extrinsic,
                std::uint8_t* bits) override;
    bool gives_up(int iteration, const iteration_report& report) override;
    void iterated(const iteration_report& report) override;
    bool estimates_channel() const override { return true; }
    void limit_taps(std::size_t taps) override;

    bool has_time() const;
    bool may_go_on();
    cut_burst oriented(cut_burst burst, bool inverted);
    bool
    attempt_plainly(const cut_burst& burst, bool inverted, demodulated_burst& result);
    void attempt_fully(const cut_burst& burst, bool inverted, demodulated_burst& result);
    void attempt(const cut_burst& burst, bool inverted, demodulated_burst& result);
    void describe(const received_message& message, demodulated_burst& result) const;
    void load_frame();

    const burst_layout& d_layout;
    bool d_coded;
    receiver d_receiver;
    std::size_t d_most_taps; //!< that it takes
    std::size_t d_taps_now = 0;
    bit_mapping d_mapping;
    symbol_belief d_known; //!< before anything is decoded
    burst_estimator d_estimator;
    piecewise_frame d_frame;
    burst_patience d_patience;
    //! Of the sent bits: the last equalizer's output, and that with the decoder's.
    std::vector<float> d_sent;
    std::vector<float> d_posterior;
    std::vector<std::uint8_t> d_decisions;

    waveform d_conjugates;
    burst_request d_request;
    bool d_hurried = false;
    bool d_plain = false; //!< this attempt keeps its channel from iteration to iteration
    double d_code_match = 0;       //!< of this attempt's first iteration
    double d_least_code_match = 0; //!< that makes it worth a second
};

} // namespace gr::sise

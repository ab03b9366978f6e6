// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "model/waveform.h"

#include <gnuradio/sise/api.h>

#include <deque>
#include <memory>
#include <string>

namespace gr::sise {

//! What a receiver has to say of a transmission.
struct serial_report {
    enum class kind {
        begin,
        data, //!< its figures are those of its own bytes, and of the last few seconds
        end,  //!< its figures are those of the whole transmission
        other //!< a preamble of another mode than the one that was asked for
    };
    enum class ending { message_end, signal_lost, input_ended };

    kind event = kind::data;
    std::string waveform_name;
    std::string mode;
    double seconds = 0; //!< into the stream
    bool inverted = false;
    bool joined = false; //!< its start was missed
    ending ended_by = ending::message_end;
    std::vector<std::uint8_t> bytes;

    std::uint64_t bits = 0;
    double error_rate = 0;        //!< as the bits' own LLRs expect it
    double snr_db = 0;            //!< in 3 kHz, of all sensors together
    double delay_spread_ms = 0;   //!< two standard deviations, as the standards quote it
    double doppler_spread_hz = 0; //!< likewise
    double carrier_offset_hz = 0;
    double clock_offset = 0;
    int iterations = 0;
    std::vector<float>
        profile;      //!< the echoes' shares of the power, at 4800 delays a second
    waveform symbols; //!< some, equalized and unscrambled
};

struct serial_options {
    std::string waveform_name = "auto";
    std::string mode; //!< empty for any
    std::string framing = "sync";
    int iterations = usual_iterations;
};

//! Receives transmissions of the HF standards from endless streams, one from each sensor.
class SISE_API serial_receiver
{
public:
    //! \throws std::invalid_argument listing what is allowed
    serial_receiver(const serial_options& options,
                    double samples_per_symbol,
                    std::size_t sensors);
    ~serial_receiver();

    //! \param samples of each sensor, at 0 Hz; null for one that has ended
    void push(const std::vector<const cfloat*>& samples, std::size_t count);

    //! The stream has ended. Nothing may be pushed afterwards.
    void finish();

    std::deque<serial_report> reports;

private:
    class impl;
    std::unique_ptr<impl> d_impl;
};

} // namespace gr::sise

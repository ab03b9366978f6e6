// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/sise/api.h>
#include <gnuradio/sise/types.h>

namespace gr::sise {

/*!
 * \brief Receives MIL-STD-188-110A, STANAG 4285 and STANAG 4539 from audio or IQ.
 *
 * Each input is one antenna. The output has the messages' bytes, in tagged packets as
 * they are decoded. The port `reports` has the same as PDUs, with the mode and the
 * channel's figures, and an empty PDU at each transmission's beginning and end.
 */
template <typename T>
class SISE_API hf_receiver : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<hf_receiver<T>>;

    /*!
     * \param waveform ms110a, stanag4285, stanag4539, or auto for all three
     * \param offset of the signal's centre from the stream's, in Hz. For real samples,
     *        0 takes the standards' 1800 Hz.
     * \param mode such as 2400L, to receive no other; empty for any
     * \param framing sync, start-stop or ita2
     * \param iterations the most of the turbo loop; 1 equalizes and decodes once
     * \throws std::invalid_argument listing what is allowed
     */
    static sptr make(const std::string& waveform,
                     double sample_rate,
                     double offset = 0,
                     const std::string& mode = "",
                     const std::string& framing = "sync",
                     int iterations = usual_iterations,
                     const std::string& length_tag = "packet_len");
};

using hf_receiver_fb = hf_receiver<float>;
using hf_receiver_cb = hf_receiver<gr_complex>;

} // namespace gr::sise

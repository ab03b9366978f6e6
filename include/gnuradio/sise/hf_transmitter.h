// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/hier_block2.h>
#include <gnuradio/sise/api.h>

namespace gr::sise {

/*!
 * \brief Sends bytes as MIL-STD-188-110A, STANAG 4285 or STANAG 4539, in audio or IQ.
 *
 * Each tagged packet is one transmission, which leaves with a length tag, `tx_sob` and
 * `tx_eob`. Bytes outside any packet are sent as they come, in a transmission that lasts
 * until the stream ends or a packet begins.
 */
template <typename T>
class SISE_API hf_transmitter : virtual public gr::hier_block2
{
public:
    using sptr = std::shared_ptr<hf_transmitter<T>>;

    /*!
     * \param mode such as 2400L
     * \param offset, framing as for hf_receiver
     * \param amplitude that no sample exceeds
     * \param padding as for an upconverter
     * \throws std::invalid_argument listing what is allowed
     */
    static sptr make(const std::string& waveform,
                     const std::string& mode,
                     double sample_rate,
                     double offset = 0,
                     const std::string& framing = "sync",
                     double amplitude = 0.9,
                     std::size_t padding = 0,
                     const std::string& length_tag = "packet_len");

    //! Those that have been sent whole so far.
    virtual std::uint64_t packets() const = 0;
};

using hf_transmitter_bf = hf_transmitter<float>;
using hf_transmitter_bc = hf_transmitter<gr_complex>;

} // namespace gr::sise

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/sise/link_profile.h>
#include <gnuradio/sise/packet_block.h>

#include <optional>

namespace gr::sise {

/*!
 * \brief Synchronizes, equalizes and decodes the detector's bursts.
 *
 * Good frames leave as PDUs on `pdus`, and those that fail their CRC on `failed`. With
 * no CRC they leave on `pdus`, with the `fate` `unchecked` and an `error_rate`. The
 * port `taps` has each burst's channel, and the stream output its equalized symbols. An
 * optional second one has the same symbols before equalization. The port `cut` passes on
 * the detector's reports.
 */
class SISE_API burst_decoder_cc : virtual public packet_block
{
public:
    using sptr = std::shared_ptr<burst_decoder_cc>;

    /*!
     * \param threads that share the bursts already waiting; 0 for one on each core
     * \param symbols if false, they are not worked out, and the stream outputs stay empty
     * \param live whether to give up sooner on bursts while others back up. By default it
     *        does behind a radio, a sound card or a UDP source.
     */
    static sptr make(const link_profile& profile = {},
                     std::size_t threads = 1,
                     const std::string& length_tag = "packet_len",
                     bool symbols = true,
                     std::optional<bool> live = std::nullopt);

    virtual std::uint64_t good() const = 0;
    virtual std::uint64_t failed() const = 0;
    //! Frames that were given up to keep up with a live source.
    virtual std::uint64_t hurried() const = 0;
};

} // namespace gr::sise

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/sise/packet_block.h>

namespace gr::sise {

/*!
 * \brief Compares sent bits with received ones.
 *
 * Out, one item for each packet: the bit error rate, and optionally the frame error
 * rate. A packet that never arrives counts as dropped, not as wrong.
 */
class SISE_API error_counter_bf : virtual public packet_block
{
public:
    using sptr = std::shared_ptr<error_counter_bf>;

    //! \param window the counts cover this many of the last packets; 0 for all
    static sptr make(std::size_t window = 0,
                     const std::string& length_tag = "packet_len");

    virtual std::uint64_t bits() const = 0;
    virtual std::uint64_t bit_errors() const = 0;
    virtual std::uint64_t frames() const = 0;
    virtual std::uint64_t frame_errors() const = 0;
    virtual double ber() const = 0;
    virtual double fer() const = 0;
    virtual void reset() = 0;
};

} // namespace gr::sise

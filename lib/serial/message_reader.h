// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "serial/frame/characters.h"
#include "serial/frame/serial_mode.h"

namespace gr::sise {

//! \param flush zeros that follow it, and vouch for a marker with errors
//! \return the place just after a marker's first match that ends after `begin`, if any.
std::optional<std::size_t> find_marker(const std::vector<float>& llrs,
                                       std::size_t begin,
                                       std::uint32_t marker,
                                       std::size_t flush = 0);

/*!
 * Finds a message's start and end in a transmission's bits, and makes bytes of the rest.
 * Bits that are garbage wait until good ones follow. So a fade keeps its length, and the
 * noise after a signal gives nothing.
 */
class message_reader
{
public:
    //! \param opened whether `first_step` is the transmission's first
    message_reader(const serial_mode& mode,
                   bool opened,
                   std::int64_t first_step,
                   character_framing framing);

    /*!
     * Appends to `bytes`.
     * \param heard_until the step from which on the signal has ended too soon, so far
     * \param last no more will come
     */
    void push(const std::vector<float>& llrs,
              std::int64_t heard_until,
              bool last,
              std::vector<std::uint8_t>& bytes);


    bool has_start() const { return d_has_start; } //!< nothing before it was missed
    bool has_end() const { return d_has_end; }

    //! The step after the last good bit, or after the end's marker.
    std::int64_t good_until() const
    {
        return d_first + static_cast<std::int64_t>(d_good);
    }
    //! Steps since then.
    std::size_t garbage() const { return d_llrs.size() - d_good; }

    //! Of the message so far, and the errors that their LLRs expect.
    std::uint64_t bits() const { return d_bits; }
    double errors() const { return d_errors; }

private:
    void find_good(std::size_t from);
    void find_start(bool last);
    bool find_end(std::size_t from, bool last, std::vector<std::uint8_t>& bytes);
    void deliver(std::size_t count, std::vector<std::uint8_t>& bytes);
    void drop(std::size_t count);

    const serial_mode& d_mode;
    character_framing d_framing;
    std::vector<float> d_llrs;
    std::int64_t d_first; //!< their step
    std::size_t d_good = 0;
    std::optional<std::int64_t> d_first_good;
    bool d_begun;
    bool d_has_start;
    bool d_has_end = false;
    std::uint64_t d_bits = 0;
    double d_errors = 0;
};

} // namespace gr::sise

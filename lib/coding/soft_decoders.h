// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/sise/code.h>

#include <memory>

namespace gr::sise {

//! Decodes the unpunctured codeword, held in an order of its own choice.
class soft_decoder
{
public:
    static std::unique_ptr<soft_decoder> make(const code& spec);
    virtual ~soft_decoder() = default;

    /*!
     * Prepares for messages of this length, CRC included.
     * \return where each bit of the codeword is held
     */
    virtual std::vector<std::uint32_t> arrange(std::size_t bits) = 0;

    virtual void decode(const float* llr, float* extrinsic, float* message_llr) = 0;
};

} // namespace gr::sise

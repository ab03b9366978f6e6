// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/sise/api.h>

#include <cstdint>
#include <string>
#include <vector>

namespace gr::sise {

/*!
 * \brief The order in which coded bits are sent: sent[i] = coded[permutation[i]].
 *
 * `random:SEED` is the same everywhere: start from 0..n-1 and, for i from n-1 down to
 * 1, swap entries i and g() mod (i+1), with g = std::mt19937_64(SEED).
 * `block:ROWS` writes rows of ceil(n / ROWS) bits and reads the columns.
 */
class SISE_API interleaver
{
public:
    //! `random` (seed 1), `random:SEED`, `block:ROWS` or `none`.
    explicit interleaver(const std::string& text = "random");

    //! \throws std::invalid_argument unless each of 0..n-1 appears once
    explicit interleaver(const std::vector<std::int64_t>& permutation);

    //! The text it was made from, or "custom".
    const std::string& name() const { return d_name; }

    //! The one length that a custom permutation fits; 0 for the others.
    std::size_t fixed_length() const { return d_custom.size(); }

    //! \throws std::invalid_argument if a custom permutation has another length
    std::vector<std::uint32_t> permutation(std::size_t length) const;

private:
    enum class kind { none, random, block, custom };

    std::string d_name;
    kind d_kind = kind::none;
    std::uint64_t d_parameter = 1;
    std::vector<std::uint32_t> d_custom;
};

} // namespace gr::sise

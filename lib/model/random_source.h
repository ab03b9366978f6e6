// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <boost/random/mersenne_twister.hpp>
#include <boost/random/normal_distribution.hpp>

#include <cstdint>

namespace gr::sise {

//! Random numbers that depend on the seeds alone, with any compiler.
class random_source
{
public:
    //! Different streams of one seed are independent.
    explicit random_source(std::uint64_t seed, std::uint64_t stream = 0)
        : d_engine(mix(mix(seed) + stream))
    {
    }

    //! Zero mean, unit variance.
    float gaussian() { return d_normal(d_engine); }

    void fill_bits(std::uint8_t* bits, std::size_t count)
    {
        std::uint64_t word = 0;
        for (std::size_t i = 0; i < count; ++i, word >>= 1) {
            if (i % 64 == 0) {
                word = d_engine();
            }
            bits[i] = word & 1U;
        }
    }

private:
    //! The SplitMix64 step, so that neighbouring seeds give unrelated states.
    static std::uint64_t mix(std::uint64_t z)
    {
        z += 0x9e3779b97f4a7c15;
        z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9;
        z = (z ^ (z >> 27)) * 0x94d049bb133111eb;
        return z ^ (z >> 31);
    }

    boost::random::mt19937_64 d_engine;
    boost::random::normal_distribution<float> d_normal;
};

} // namespace gr::sise

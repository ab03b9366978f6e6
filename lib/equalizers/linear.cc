// SPDX-License-Identifier: GPL-3.0-or-later
#include "equalizers/builtin.h"

namespace gr::sise {
namespace {

class linear : public planar_equalizer
{
public:
    explicit linear(const filter_settings& settings) : d_filter(settings, false) {}

    void check(const observation& frame) const override
    {
        d_filter.check(frame.whitened().model);
    }

private:
    void equalize_rail(const rail& input,
                       const simd::bit_planes& prior,
                       simd::bit_planes& extrinsic) override
    {
        d_filter.run(input, prior);
        simd::demap(input.points(), prior, d_filter.estimates(), extrinsic);
    }

    forward_filter d_filter;
};

} // namespace

equalizer::sptr make_linear(const filter_settings& settings)
{
    return std::make_shared<linear>(settings);
}

} // namespace gr::sise

// SPDX-License-Identifier: GPL-3.0-or-later
#include "equalizers/builtin.h"
#include "equalizers/channel_trellis.h"
#include "model/checks.h"
#include "simd/sequences.h"

#include <cmath>
#include <optional>

namespace gr::sise {
namespace {

class map : public planar_equalizer
{
public:
    void check(const observation& frame) const override
    {
        const whitened_channel& model = frame.whitened().model;
        if (trellis_fits(model)) {
            return;
        }
        const std::size_t state_bits = model.points.bits * model.memory();
        const std::string power =
            std::to_string(model.points.re.size()) + "^" + std::to_string(model.memory());
        refuse("map needs ",
               power,
               state_bits < 64 ? " = " + std::to_string(std::uint64_t{ 1 } << state_bits)
                               : "",
               " trellis states for ",
               frame.modulation().name(),
               " on ",
               model.memory() + 1,
               " taps, and the limit is ",
               limits::trellis_states,
               " states or ",
               limits::trellis_branches,
               " branches; use auto, fd-ep or sise2:ti-bidfe+qti-le instead");
    }

private:
    void equalize_rail(const rail& input,
                       const simd::bit_planes& prior,
                       simd::bit_planes& extrinsic) override
    {
        const whitened_channel& model = input.model();
        if (model.id != d_channel_id) {
            d_trellis = make_trellis(model);
            d_channel_id = model.id;
        }
        d_job.inputs = input.symbols();
        d_job.steps = input.symbols() + model.memory();
        d_job.observed.clear();
        d_observed.resize(d_trellis->dimensions);
        for (std::size_t p = 0; p < model.taps.size(); ++p) {
            observe(input, p, false);
            if (model.points.complex) {
                observe(input, p, true);
            }
        }
        simd::reset(extrinsic, prior.size(), input.symbols());
        d_job.prior.clear();
        d_job.input_llr.clear();
        for (std::size_t j = 0; j < prior.size(); ++j) {
            d_job.prior.push_back(prior[j].data());
            d_job.input_llr.push_back(extrinsic[j].data());
        }
        simd::run_bcjr(*d_trellis, d_job, d_work);
    }

    /*!
     * The trellis has no state for the silence around a frame. So the samples are
     * given what point 0 would have added there, and the trellis rests on that point.
     */
    void observe(const rail& input, std::size_t p, bool imaginary)
    {
        const auto& taps = input.model().taps[p];
        const std::complex<double> rest(input.points().re[0], input.points().im[0]);
        const float gain = input.points().complex ? std::sqrt(2.0F) : 1.0F;
        const simd::plane& samples =
            imaginary ? input.samples()[p].im : input.samples()[p].re;
        simd::plane& out = d_observed[d_job.observed.size()];
        out.reset(samples.size());
        simd::scale(samples.data(), gain, HUGE_VALF, samples.size(), out.data());
        for (std::size_t k = 0; k < taps.size(); ++k) {
            const auto term = taps[k] * rest;
            const float added =
                gain * static_cast<float>(imaginary ? term.imag() : term.real());
            for (std::size_t t = 0; t < k; ++t) {
                out[t] += added;
            }
            for (std::size_t t = input.symbols() + k; t < out.size(); ++t) {
                out[t] += added;
            }
        }
        d_job.observed.push_back(out.data());
    }

    std::uint64_t d_channel_id = 0;
    std::optional<simd::trellis> d_trellis;
    std::vector<simd::plane> d_observed;
    simd::bcjr_job d_job;
    simd::aligned_floats d_work;
};

} // namespace

equalizer::sptr make_map() { return std::make_shared<map>(); }

} // namespace gr::sise

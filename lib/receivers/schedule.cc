// SPDX-License-Identifier: GPL-3.0-or-later
#include "receivers/schedule.h"

#include "model/checks.h"
#include "simd/sequences.h"

#include <cmath>

namespace gr::sise {

schedule::schedule(const std::string& kind,
                   equalizer::sptr main,
                   std::vector<equalizer::sptr> branches,
                   int self_iterations,
                   bool coded)
    : d_self_iterations(self_iterations), d_main(std::move(main))
{
    if (kind != "turbo" && kind != "sise" && kind != "sise1" && kind != "sise2") {
        refuse("unknown schedule '",
               kind,
               "'; use sise, sise1, sise2, or turbo for no branch");
    }
    const bool alone = kind == "turbo";
    require_range<std::size_t>("the number of branch equalizers",
                               branches.size(),
                               alone ? 0 : 1,
                               alone ? 0 : limits::branch_equalizers);
    if (!d_main || std::count(branches.begin(), branches.end(), nullptr) > 0) {
        refuse("main and every branch must be an equalizer, not none");
    }
    for (auto& core : branches) {
        d_branches.push_back({ std::move(core), {}, {} });
    }
    if (coded && kind != "sise") {
        d_self_iterations = 1;
        d_order = kind == "sise2" ? order::beside_decoder : order::before_decoder;
    }
}

schedule schedule::parse(const std::string& name, int self_iterations, bool coded)
{
    try {
        const auto fields = split(normalized(name), ':');
        if (fields.size() == 1) {
            return { "turbo", equalizer::make(fields[0]), {}, self_iterations, coded };
        }
        if (fields.size() > 2) {
            refuse("it has more than one colon");
        }
        const auto members = split(fields[1], '+');
        std::vector<equalizer::sptr> branches;
        for (std::size_t i = 1;
             i < std::min(members.size(), limits::branch_equalizers + 2);
             ++i) {
            branches.push_back(equalizer::make(members[i]));
        }
        return { fields[0],
                 equalizer::make(members[0]),
                 std::move(branches),
                 self_iterations,
                 coded };
    } catch (const std::invalid_argument& error) {
        refuse("unknown receiver '",
               name,
               "': ",
               error.what(),
               ". A receiver is auto, an equalizer, or sise, sise1 or sise2 followed by "
               ":main+branch, as in sise2:ti-bidfe+qti-le");
    }
}

void schedule::check(const observation& frame) const
{
    d_main->check(frame);
    for (const auto& side : d_branches) {
        side.core->check(frame);
    }
}

void schedule::start(std::size_t bits)
{
    d_main_has_run = false;
    d_branches_have_run = false;
    d_extrinsic.resize(bits);
    if (!d_branches.empty()) {
        d_prior.resize(bits);
        d_from_branches.resize(bits);
    }
    for (auto& side : d_branches) {
        side.prior.resize(bits);
        side.extrinsic.resize(bits);
    }
}

void schedule::run_main(front_end& source, const float* from_decoder)
{
    const float* prior = d_branches_have_run ? d_from_branches.data() : from_decoder;
    if (d_branches_have_run && from_decoder != nullptr) {
        simd::mix(from_decoder,
                  1.0F,
                  d_from_branches.data(),
                  1.0F,
                  d_prior.size(),
                  d_prior.data());
        prior = d_prior.data();
    }
    source.equalize(*d_main, prior, d_extrinsic.data());
    d_main_has_run = true;
}

void schedule::self_iterate(front_end& source)
{
    const std::size_t count = d_extrinsic.size();
    for (auto& side : d_branches) {
        // A lone branch's share is all of B. With more, each share is its own output,
        // scaled.
        const float* share =
            d_branches.size() == 1 ? d_from_branches.data() : side.extrinsic.data();
        d_exchanges.assign(1,
                           { d_branches_have_run ? share : nullptr, d_extrinsic.data() });
        d_decorrelator.combine(d_exchanges, count, side.prior.data());
        source.equalize(*side.core, side.prior.data(), side.extrinsic.data());
    }
    d_exchanges.clear();
    for (const auto& side : d_branches) {
        d_exchanges.push_back({ side.prior.data(), side.extrinsic.data() });
    }
    d_decorrelator.combine(d_exchanges, count, d_from_branches.data());
    d_branches_have_run = true;
}

const std::vector<float>& schedule::run(front_end& source, const float* from_decoder)
{
    // SISE 2's self-iteration belongs to the pass before. It waits until now, so that
    // a frame that has already converged does not pay for it.
    if (d_order == order::beside_decoder && d_main_has_run) {
        self_iterate(source);
    }
    run_main(source, from_decoder);
    for (int i = 0; d_order == order::before_decoder && i < self_iterations(); ++i) {
        self_iterate(source);
        run_main(source, from_decoder);
    }
    return d_extrinsic;
}

void schedule::conclude(front_end& source, std::vector<float>& llr)
{
    const float* prior = d_branches_have_run ? d_from_branches.data() : nullptr;
    d_decisions.resize(d_extrinsic.size());
    source.decide(*d_main, prior, d_extrinsic.data(), d_decisions.data());
    llr.resize(d_extrinsic.size());
    for (std::size_t i = 0; i < llr.size(); ++i) {
        const float sum = d_extrinsic[i] + (prior != nullptr ? prior[i] : 0.0F);
        const float size = std::max(std::abs(sum), 1e-30F);
        llr[i] = d_decisions[i] != 0 ? size : -size;
    }
}

} // namespace gr::sise

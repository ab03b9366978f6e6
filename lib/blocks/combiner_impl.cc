// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/packet_base.h"
#include "blocks/tag_values.h"
#include "model/checks.h"

#include <gnuradio/sise/combiner.h>
#include <gnuradio/sise/decorrelator.h>

namespace gr::sise {
namespace {

class combiner_impl : public combiner_ff, public packet_base
{
public:
    combiner_impl(int inputs, const std::string& length_tag)
        : gr::block("combiner_ff",
                    io_signature::make(inputs, inputs, sizeof(float)),
                    io_signature::make(1, 1, sizeof(float))),
          packet_base(length_tag, 1, 1)
    {
    }

private:
    void process(std::size_t /*worker*/, packet_job& job) override
    {
        const std::size_t count = job.in[0].items;
        for (const packet& in : job.in) {
            if (in.items != count) {
                refuse("its inputs have ",
                       count,
                       " and ",
                       in.items,
                       " LLRs; all must have one length");
            }
            require_llrs("an input", in.as<float>(), count);
        }
        d_branches.clear();
        for (std::size_t port = 0; port < job.in.size(); port += 2) {
            d_branches.push_back(
                { job.in[port].as<float>(), job.in[port + 1].as<float>() });
        }
        const auto& rho =
            d_core.combine(d_branches, count, job.out[0].resize<float>(count));
        job.out[0].mark(keys().rho, number_or_vector({ rho.begin(), rho.end() }));
    }

    decorrelator d_core;
    std::vector<exchange> d_branches;
};

} // namespace

combiner_ff::sptr combiner_ff::make(std::size_t branches, const std::string& length_tag)
{
    require_range<std::size_t>("branches", branches, 1, limits::branch_equalizers);
    return gnuradio::make_block_sptr<combiner_impl>(static_cast<int>(2 * branches),
                                                    length_tag);
}

} // namespace gr::sise

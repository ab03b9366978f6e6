// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receivers/front_end.h"

#include <gnuradio/sise/decorrelator.h>

namespace gr::sise {

//! A main equalizer and its branches, and the order in which they run.
class schedule
{
public:
    enum class order {
        before_decoder, //!< self-iterations, then the decoder: uncoded SISE and SISE 1
        beside_decoder  //!< one self-iteration for the next pass: SISE 2
    };

    //! \param self_iterations of the schedule `sise`, and of all when there is no code
    schedule(const std::string& kind,
             equalizer::sptr main,
             std::vector<equalizer::sptr> branches,
             int self_iterations,
             bool coded);

    //! From a receiver's name.
    static schedule parse(const std::string& name, int self_iterations, bool coded);

    void check(const observation& frame) const;

    //! Forgets the last frame.
    void start(std::size_t bits);

    //! One outer iteration. \param from_decoder null at first \return the main's output
    const std::vector<float>& run(front_end& source, const float* from_decoder);

    //! After run() with no decoder: the posterior LLRs, with the signs of the decisions.
    void conclude(front_end& source, std::vector<float>& llr);

    int self_iterations() const { return d_branches.empty() ? 0 : d_self_iterations; }

private:
    struct branch {
        equalizer::sptr core;
        std::vector<float> prior;
        std::vector<float> extrinsic;
    };

    void run_main(front_end& source, const float* from_decoder);
    void self_iterate(front_end& source);

    order d_order = order::before_decoder;
    int d_self_iterations;
    equalizer::sptr d_main;
    std::vector<branch> d_branches;
    decorrelator d_decorrelator;
    std::vector<exchange> d_exchanges;
    bool d_main_has_run = false;
    bool d_branches_have_run = false;
    std::vector<float> d_prior;
    std::vector<float> d_extrinsic;
    std::vector<float> d_from_branches;
    std::vector<std::uint8_t> d_decisions;
};

} // namespace gr::sise

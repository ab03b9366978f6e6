// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "study/trial.h"

namespace gr::sise {

/*!
 * Times a receiver on frames made beforehand, from their samples to its output.
 *
 * \param iterations of the turbo loop; 0 for one pass of an equalizer, with priors
 * \param new_channel gives every frame a channel of its own, so that no filter or trellis
 *        can be kept from the frame before
 * \return seconds for one pass, or one iteration, over one frame
 */
SISE_API double time_passes(const trial_setup& setup,
                            const std::string& name,
                            int iterations,
                            bool new_channel,
                            double seconds);

//! Of floats on this core, in a second, measured over so long.
SISE_API double multiply_add_peak(double seconds);

/*!
 * For each symbol of such a pass or iteration: those of the filters and the recursions in
 * their direct form. Exponentials, and data movement, count for nothing.
 */
SISE_API double
multiply_adds(const trial_setup& setup, const std::string& name, bool coded);

//! A Highway kernel beside the fastest VOLK form of the same work, on one frame.
struct volk_comparison {
    std::string name;
    double fused_rate; //!< symbols a second
    double volk_rate;
    //! The largest difference from any VOLK form's values, over the largest value.
    double difference;
};

//! Runs each form of each kernel for this long, and at least once.
SISE_API std::vector<volk_comparison> compare_with_volk(double seconds);

} // namespace gr::sise

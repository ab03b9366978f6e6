// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "model/spectrum.h"
#include "receivers/front_end.h"

namespace gr::sise {

/*!
 * When to give up on a burst whose turbo loop has stalled. Each of its iterations also
 * estimates the channel, so that a hopeless burst would cost as much as dozens of good
 * ones.
 */
class burst_patience
{
public:
    enum class verdict {
        go_on,
        stalled, //!< more iterations would not help, however much time there is
        hurried  //!< they might, but it has had its share
    };

    //! \param rate of the message, in bits a data symbol
    burst_patience(int iterations, double rate) : d_iterations(iterations), d_rate(rate)
    {
    }

    /*!
     * \param steady the channel, if it needs only the plain model
     * \param share of the iterations that can be spared, up to 1
     */
    verdict judge(int iteration,
                  const iteration_report& report,
                  const whitened_channel* steady,
                  double share);

private:
    double d_iterations;
    double d_rate;
    rate_estimator d_rates;
    double d_fewest_errors = 0;
    int d_idle = 0; //!< iterations since they last fell
};

} // namespace gr::sise

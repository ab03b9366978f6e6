// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/clean/noise_model.h"

namespace gr::sise {

//! Estimates one burst's noise from what its tracks leave unexplained, and takes the
//! worst of it out.
class burst_cleaner
{
public:
    //! \param white_symbols whether unknown symbols are, as scrambled ones are
    burst_cleaner(const burst_geometry& burst, bool white_symbols);

    //! Takes the noise for white and Gaussian.
    //! \param late whether to learn its colour after the preamble, which may lack it
    void reset(bool late = false);

    /*!
     * Finds the noise's colour and each sample's weight anew, and applies them.
     * \param tracked whether the tracks hold after the preamble. Until they do, pilots
     *        that are not as expected are no outliers.
     */
    void
    estimate(const sensor_streams& samples, const sensor_tracks& tracks, bool tracked);

    //! From the next estimate() on, these samples do not count at all.
    void erase(std::size_t begin, std::size_t end) { d_erased.emplace_back(begin, end); }

    //! Applies them to samples or tracks that have changed a little.
    void apply(const sensor_streams& samples, const sensor_tracks& tracks);

    //! Whether the residual is white, and about as strong as the tracks say the noise is.
    bool is_plain(const sensor_tracks& tracks) const;

    bool dirty() const { return d_colour || !d_weights.empty(); }
    //! What takes the strong interference out; none if there is no need.
    const std::optional<matrix_filter>& suppressor() const { return d_suppressor; }
    //! None for white and independent noise.
    const std::optional<noise_model>& colour() const { return d_colour; }
    //! Of each sample, from 0 to 1. Empty if all are 1.
    const std::vector<float>& weights() const { return d_weights; }

    //! The samples less what was expected, and less the outliers. To be whitened.
    const sensor_streams& residual() const { return d_residual; }
    //! The samples without outliers or strong interference, for estimators that take the
    //! noise for white. What is taken from the signal is replaced by what was expected.
    const sensor_streams& cleaned() const { return d_cleaned; }

    //! The samples without outliers or strong interference, and without the signal that
    //! lies under that. Unlike cleaned(), they owe nothing there to the tracks.
    sensor_streams notched(const sensor_tracks& tracks) const;

    //! For a search, which must not find what it was told: samples that owe nothing at
    //! all to the tracks, and the tracks with the taps that these then have.
    std::pair<sensor_streams, sensor_tracks> unbiased(const sensor_streams& samples,
                                                      const sensor_tracks& tracks) const;

private:
    void subtract(const sensor_streams& samples, const sensor_tracks& tracks);
    void fit_colour(const sensor_tracks& tracks);
    void suppress();
    void weigh(const sensor_streams& samples, const sensor_tracks& tracks, bool tracked);
    void remove_outliers();
    void restore(const sensor_tracks& tracks);

    const burst_geometry& d_burst;
    bool d_white_symbols;
    bool d_late = false;
    std::optional<noise_model> d_colour;
    std::optional<matrix_filter> d_suppressor;
    std::vector<std::pair<std::size_t, std::size_t>> d_erased;
    std::vector<float> d_weights;
    sensor_streams d_outliers; //!< empty if there are none
    sensor_streams d_residual;
    sensor_streams d_suppressed; //!< the residual without interference, with outliers
    sensor_streams d_cleaned;
};

} // namespace gr::sise

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/stream_segment.h"
#include "serial/block_marks.h"
#include "serial/sliding_decoder.h"
#include "serial/symbol_mapping.h"

#include <deque>

namespace gr::sise {

/*!
 * The turbo loop of one transmission. It holds the segments that bear on bits which have
 * not been released, and iterates over them only while those bits are in doubt.
 */
class turbo_window
{
public:
    //! \param first_symbol of the first segment's own, without its margin
    turbo_window(const serial_mode& mode,
                 bool opened,
                 std::int64_t first_symbol,
                 int iterations);

    //! The next segment. \param segment null where there is no signal
    void add(std::unique_ptr<stream_segment> segment);

    bool has_segments() const { return d_live.first < d_live.second; }

    bool has_slipped() const { return d_marks.have_moved(); }

    //! The step up to which all bits had been sent when the signal was last there.
    std::int64_t heard_until() const
    {
        return d_mode.units_in(d_live.second) * d_mode.unit_steps - d_mode.delay_steps;
    }

    //! The step that release() gives next.
    std::int64_t released() const { return d_released; }

    //! The LLRs of the message bits that will get no better. \param last no more will
    //! come
    std::vector<float> release(bool last);

    //! Of the segments that the last release() worked on, and of all so far.
    const air_sums& recent_air() const { return d_recent; }
    air_sums all_air() const;
    int passes() const { return d_passes; } //!< of the last release()
    //! Some of its data symbols, equalized and unscrambled.
    const waveform& constellation() const { return d_constellation; }

private:
    struct held_segment {
        std::int64_t first; //!< of its own symbols
        std::unique_ptr<stream_segment> air;
        symbol_mapping mapping;
        int passes = 0;
        double variance = 1; //!< of its data, as last believed
    };

    void equalize(held_segment& segment);
    void iterate(held_segment& segment);
    void run_loop(std::int64_t target,
                  std::int64_t decoded,
                  int most,
                  std::vector<float>& llrs);
    std::pair<std::int64_t, std::int64_t> heard_steps() const;
    air_sums measure(const held_segment& segment) const;
    void describe();

    const serial_mode& d_mode;
    const serial_standard& d_standard;
    bool d_opened;
    int d_iterations;
    sliding_decoder d_decoder;
    block_marks d_marks;
    std::deque<held_segment> d_segments;
    std::int64_t d_symbols; //!< where the last segment's own end
    std::int64_t d_released;
    std::int64_t d_tried; //!< the steps that were whole at the last loop

    //! The symbols from the first with a signal to the last.
    std::pair<std::int64_t, std::int64_t> d_live;

    int d_passes = 0;
    air_sums d_recent;
    air_sums d_retired;
    waveform d_constellation;
};

} // namespace gr::sise

// SPDX-License-Identifier: GPL-3.0-or-later
#include "model/checks.h"
#include "receivers/schedule.h"
#include "receivers/stop_rule.h"

#include <gnuradio/sise/receiver.h>

namespace gr::sise {

struct receiver::impl {
    impl(const frame_format& frame, const receiver_options& settings)
        : format(frame),
          options(settings),
          coded(frame.code.kind() != code::family::none),
          code_decoder(frame)
    {
        require_range("iterations", options.iterations, 1, limits::iterations);
        require_range("self_iterations", options.self_iterations, 0, limits::iterations);
        require_range("effort", options.effort, 1.0, 1e9);
    }

    void take(const decoded_message& message)
    {
        static_cast<decoded_message&>(result) = message;
    }

    void run_uncoded(schedule& plan, front_end& source, std::size_t message_bits)
    {
        plan.run(source, nullptr);
        plan.conclude(source, posterior);
        take(code_decoder.decode(
            posterior.data(), posterior.size(), message_bits, decoded.data()));
        result.iterations = std::max(1, plan.self_iterations());
        result.converged = stop.update(result);
        source.iterated({ posterior, decoded, result, stop.expected_errors(), true });
    }

    void run_turbo(schedule& plan, front_end& source, std::size_t message_bits)
    {
        for (int iteration = 1;; ++iteration) {
            const auto& equalized =
                plan.run(source, iteration == 1 ? nullptr : decoded.data());
            const auto& message = code_decoder.decode(
                equalized.data(), equalized.size(), message_bits, decoded.data());
            result.converged = stop.update(message);
            const bool last = iteration == options.iterations ||
                              (result.converged && options.early_stop);
            source.iterated(
                { equalized, decoded, message, stop.expected_errors(), last });
            if (last) {
                take(message);
                result.iterations = iteration;
                return;
            }
        }
    }

    frame_format format;
    receiver_options options;
    bool coded;
    std::optional<schedule> fixed;
    decoder code_decoder;
    stop_rule stop;
    std::vector<float> decoded;
    std::vector<float> posterior;
    received_message result;
};

receiver::receiver(const std::string& name,
                   const frame_format& format,
                   const receiver_options& options)
    : d_impl(std::make_unique<impl>(format, options))
{
    d_impl->fixed = schedule::parse(name,
                                    options.self_iterations,
                                    d_impl->coded,
                                    format.modulation.bits_per_symbol());
    d_impl->result.receiver = normalized(name);
}

receiver::receiver(const std::string& schedule,
                   equalizer::sptr main,
                   std::vector<equalizer::sptr> branches,
                   const frame_format& format,
                   const receiver_options& options)
    : d_impl(std::make_unique<impl>(format, options))
{
    d_impl->fixed.emplace(normalized(schedule),
                          std::move(main),
                          std::move(branches),
                          options.self_iterations,
                          d_impl->coded,
                          format.modulation.bits_per_symbol());
    d_impl->result.receiver = normalized(schedule);
}

receiver::~receiver() = default;

const frame_format& receiver::format() const { return d_impl->format; }

void receiver::check(const observation& frame) const
{
    if (frame.modulation().points() != format().modulation.points()) {
        refuse("the observation's modulation, ",
               frame.modulation().name(),
               ", is not the receiver's, ",
               format().modulation.name());
    }
    d_impl->fixed->check(frame);
}

const received_message& receiver::decode(const observation& frame,
                                         std::size_t message_bits)
{
    known_channel source(frame);
    return decode(source, message_bits);
}

const received_message& receiver::decode(front_end& source, std::size_t message_bits)
{
    impl& self = *d_impl;
    check(source.typical());
    const std::size_t bits =
        message_bits != 0 ? message_bits
                          : format().message_bits(source.bits() /
                                                  format().modulation.bits_per_symbol());
    self.decoded.resize(source.bits());
    self.stop.start();
    self.fixed->start(source.bits());
    if (self.coded) {
        self.run_turbo(*self.fixed, source, bits);
    } else {
        self.run_uncoded(*self.fixed, source, bits);
    }
    return self.result;
}

} // namespace gr::sise

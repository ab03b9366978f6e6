// SPDX-License-Identifier: GPL-3.0-or-later
#include "model/checks.h"
#include "receivers/ladder.h"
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

    static void start(const ladder::rung& rung, front_end& source)
    {
        if (rung.taps > 0) {
            source.limit_taps(rung.taps);
        }
        rung.plan->start(source.bits());
    }

    void
    run_uncoded(const ladder::rung& only, front_end& source, std::size_t message_bits)
    {
        start(only, source);
        only.plan->run(source, nullptr);
        only.plan->conclude(source, posterior);
        take(code_decoder.decode(
            posterior.data(), posterior.size(), message_bits, decoded.data()));
        result.iterations = std::max(1, only.plan->self_iterations());
        stop.update(posterior, decoded, result);
        result.converged = result.crc_ok.value_or(stop.expected_errors() < 0.5);
        result.receiver = only.name;
        source.iterated({ posterior, decoded, result, stop.expected_errors(), true });
    }

    //! Whether to hand the frame to the next rung, which goes on from the decoder's
    //! output.
    bool should_climb(const ladder::rung* rung,
                      std::size_t above,
                      int on_rung,
                      int left,
                      double spent) const
    {
        if (above == 0 || on_rung < 2 || spent + 3 * rung[1].cost > options.effort) {
            return false;
        }
        // Each rung above keeps a quarter of the iterations for itself.
        const int own =
            left - static_cast<int>(above) * std::max(1, options.iterations / 4);
        return own <= 0 || stop.needs_more_than(own);
    }

    void run_turbo(const std::vector<ladder::rung>& rungs,
                   front_end& source,
                   std::size_t message_bits)
    {
        const ladder::rung* rung = rungs.data();
        double spent = 0;
        for (int iteration = 1, on_rung = 1;; ++iteration, ++on_rung) {
            if (on_rung == 1) {
                start(*rung, source);
            }
            const auto& equalized =
                rung->plan->run(source, iteration == 1 ? nullptr : decoded.data());
            const auto& message = code_decoder.decode(
                equalized.data(),
                equalized.size(),
                message_bits,
                decoded.data(),
                iteration == 1 ? soft_decoder::pass::first : soft_decoder::pass::again);
            spent += rung->cost;
            result.converged = stop.update(equalized, decoded, message);
            const bool climbs =
                !result.converged && should_climb(rung,
                                                  &rungs.back() - rung,
                                                  on_rung,
                                                  options.iterations - iteration,
                                                  spent);
            const bool stuck =
                !climbs && on_rung > stop_rule::patience && stop.has_stalled();
            iteration_report report{
                equalized,
                decoded,
                message,
                stop.expected_errors(),
                iteration == options.iterations || spent + rung->cost > options.effort ||
                    ((result.converged || stuck) && options.early_stop)
            };
            report.last = source.gives_up(iteration, report) || report.last;
            source.iterated(report);
            if (report.last) {
                take(message);
                result.iterations = iteration;
                result.receiver = rung->name;
                return;
            }
            if (climbs) {
                ++rung;
                on_rung = 0;
            }
        }
    }

    void fix(const std::string& name, schedule plan)
    {
        fixed = std::move(plan);
        fixed_rung = { { name, &*fixed, 0 } };
    }

    frame_format format;
    receiver_options options;
    bool coded;
    std::optional<schedule> fixed;
    std::vector<ladder::rung> fixed_rung;
    std::optional<ladder> automatic;

    decoder code_decoder;
    stop_rule stop;
    std::vector<float> decoded;
    std::vector<float> posterior;
    received_message result;
};

receiver_options receiver_options::suited_to(const code& spec)
{
    receiver_options options;
    options.effort *= static_cast<double>(spec.core().iterations()) / options.iterations;
    options.iterations = spec.core().iterations();
    return options;
}

receiver::receiver(const std::string& name,
                   const frame_format& format,
                   const receiver_options& options)
    : d_impl(std::make_unique<impl>(format, options))
{
    if (normalized(name) == "auto") {
        d_impl->automatic.emplace(format, options.effort);
    } else {
        d_impl->fix(normalized(name),
                    schedule::parse(name, options.self_iterations, d_impl->coded));
    }
}

receiver::receiver(const std::string& schedule,
                   equalizer::sptr main,
                   std::vector<equalizer::sptr> branches,
                   const frame_format& format,
                   const receiver_options& options)
    : d_impl(std::make_unique<impl>(format, options))
{
    d_impl->fix(normalized(schedule),
                { normalized(schedule),
                  std::move(main),
                  std::move(branches),
                  options.self_iterations,
                  d_impl->coded });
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
    if (d_impl->fixed) {
        d_impl->fixed->check(frame);
    }
}

const received_message& receiver::decode(const observation& frame,
                                         std::size_t message_bits)
{
    known_channel source(frame);
    return decode_any_length(source, message_bits);
}

const received_message& receiver::decode_any_length(front_end& source,
                                                    std::size_t message_bits)
{
    const received_message& message = decode(source, message_bits);
    if (message_bits != 0 || message.converged || !d_impl->coded ||
        format().interleaver.fixed_length() != 0) {
        return message;
    }
    // Where the last symbol is not full, the length was a guess, and the interleaver too.
    const std::size_t guess = message.bits.size();
    const std::size_t symbols = format().symbols(guess);
    std::size_t bits = guess;
    while (bits != format().code.most_bits() && format().symbols(bits + 1) == symbols) {
        ++bits;
    }
    if (bits == 1 || format().symbols(bits - 1) != symbols) {
        return message; // no other length gives as many symbols
    }
    received_message first = message;
    for (; bits > 0 && format().symbols(bits) == symbols; --bits) {
        if (bits != guess && decode(source, bits).converged) {
            return message;
        }
    }
    return d_impl->result = std::move(first);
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
    const auto& rungs =
        self.fixed ? self.fixed_rung
                   : self.automatic->for_channel(source.typical().whitened().model,
                                                 source.estimates_channel());
    if (self.coded) {
        self.run_turbo(rungs, source, bits);
    } else {
        self.run_uncoded(rungs.front(), source, bits);
    }
    return self.result;
}

} // namespace gr::sise

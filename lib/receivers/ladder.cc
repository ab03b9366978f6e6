// SPDX-License-Identifier: GPL-3.0-or-later
#include "receivers/ladder.h"

#include "equalizers/builtin.h"
#include "equalizers/channel_trellis.h"

#include <cmath>

namespace gr::sise {
namespace {

// Rough costs, fitted to measured times. They need only put the receivers in order.
constexpr double spectral_cost = 1.5;
constexpr double ep_cost = 3;

double linear_cost(const whitened_channel& model)
{
    const auto memory = static_cast<double>(model.memory());
    const auto rows = static_cast<double>(model.taps.size() * model.rails) *
                      (model.points.complex ? 4 : 1);
    return 1 + rows * memory * (0.01 + memory * 1e-4);
}

double trellis_cost(const whitened_channel& model, std::size_t memory)
{
    return 1 + count_branches(model, memory) / 16;
}

//! A rung must be able to run this many iterations within the effort.
constexpr double least_iterations = 5;

} // namespace

ladder::ladder(const frame_format& format, double effort)
    : d_coded(format.code.kind() != code::family::none), d_effort(effort)
{
    constexpr std::size_t long_message = 1 << 16;
    d_bits_per_symbol = static_cast<double>(long_message) /
                        static_cast<double>(format.symbols(long_message));
}

void ladder::add(const std::string& name, double cost)
{
    if (d_coded && cost * least_iterations > d_effort && !d_rungs.empty()) {
        return;
    }
    auto found = d_plans.find(name);
    if (found == d_plans.end()) {
        found = d_plans.emplace(name, schedule::parse(name, 2, d_coded)).first;
    }
    d_rungs.push_back({ name, &found->second, cost });
}

void ladder::add_shortened(const whitened_channel& model, std::size_t memory)
{
    const bool usual = memory == shortened_memory(model.points);
    add(usual ? "cs-map" : "cs-map/" + std::to_string(memory + 1),
        spectral_cost + trellis_cost(model, memory));
}

void ladder::build_uncoded(const whitened_channel& model)
{
    // With no decoder to tell a bad frame from a good one, one strong pass is all.
    const double budget = d_effort / least_iterations;
    if (model.memory() == 0) {
        add("qti-le", 1);
    } else if (trellis_cost(model, model.memory()) <= budget) {
        add("map", 1);
    } else if (linear_cost(model) * 10 <= budget) {
        add("ti-bidfe", 1);
    } else {
        add("fd-ep", 1);
    }
}

void ladder::build_coded(const whitened_channel& model)
{
    const channel_rates rates = d_rates(model);
    const double map_cost = trellis_cost(model, model.memory());
    const std::size_t shortened = shortened_memory(model.points);
    const double middle_cost = model.points.bits == 1 && !model.points.complex
                                   ? spectral_cost + trellis_cost(model, shortened)
                                   : ep_cost;

    const bool flat = rates.linear > 0.97 * rates.no_isi;
    const bool easy = rates.linear > 0.9 * d_bits_per_symbol;
    const bool hopeless = rates.capacity < 0.8 * d_bits_per_symbol;
    if (flat || easy || hopeless ||
        std::min(map_cost, middle_cost) * least_iterations > d_effort) {
        const bool long_channel = linear_cost(model) > spectral_cost;
        add(long_channel ? "cs-map/1" : "qti-le",
            long_channel ? spectral_cost : linear_cost(model));
    }
    if (flat || hopeless) {
        return;
    }
    // Each further rung costs several times the last, so that a failed one wastes little.
    double last_cost = 0;
    const bool marginal = rates.capacity < 1.2 * d_bits_per_symbol &&
                          map_cost * least_iterations <= d_effort;
    if (map_cost > 2 * middle_cost && !marginal) {
        last_cost = middle_cost;
        if (middle_cost == ep_cost) {
            add("fd-ep", ep_cost);
        } else {
            add_shortened(model, shortened);
        }
    }
    std::size_t affordable = 0;
    while (affordable < model.memory() &&
           (spectral_cost + trellis_cost(model, affordable + 1)) * least_iterations <=
               d_effort) {
        ++affordable;
    }
    const double top_cost = trellis_cost(model, affordable);
    for (std::size_t memory = 2; memory < affordable; ++memory) {
        const double cost = trellis_cost(model, memory);
        if (last_cost > 0 && cost > 4 * last_cost && 3.5 * cost < top_cost) {
            add_shortened(model, memory);
            break;
        }
    }
    if (map_cost * least_iterations <= d_effort) {
        add("map", map_cost);
    } else if (affordable >= 2 && top_cost > 2 * last_cost) {
        add_shortened(model, affordable);
    }
}

const std::vector<ladder::rung>& ladder::for_channel(const whitened_channel& model)
{
    if (model.id != d_channel_id) {
        d_rungs.clear();
        if (d_coded) {
            build_coded(model);
        } else {
            build_uncoded(model);
        }
        d_channel_id = model.id;
    }
    return d_rungs;
}

} // namespace gr::sise

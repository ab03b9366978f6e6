// SPDX-License-Identifier: GPL-3.0-or-later
#include "simd/targets.h"

#include <hwy/highway.h>

#include <cstdlib>
#include <iostream>
#include <strings.h>

namespace gr::sise::simd {
namespace {

const std::vector<std::int64_t>& usable()
{
    static const auto targets = hwy::SupportedAndGeneratedTargets();
    return targets;
}

bool apply_environment() noexcept
{
    const char* name = std::getenv("SISE_SIMD"); // NOLINT(concurrency-mt-unsafe)
    if (name != nullptr && *name != '\0' && !select_target(name)) {
        std::cerr << "gr-sise: ignoring SISE_SIMD=" << name << "; this CPU runs";
        for (const auto& target : available_targets()) {
            std::cerr << ' ' << target;
        }
        std::cerr << '\n';
    }
    return true;
}

const bool environment_applied = apply_environment();

} // namespace

std::vector<std::string> available_targets()
{
    std::vector<std::string> names;
    for (const auto target : usable()) {
        names.emplace_back(hwy::TargetName(target));
    }
    return names;
}

std::string active_target()
{
    return hwy::TargetName(hwy::SupportedAndGeneratedTargets().front());
}

bool select_target(const std::string& name)
{
    for (const auto target : usable()) {
        if (strcasecmp(name.c_str(), hwy::TargetName(target)) == 0) {
            hwy::SetSupportedTargetsForTest(target);
            hwy::GetChosenTarget().Update(target);
            return true;
        }
    }
    return false;
}

flush_denormals::flush_denormals()
{
    fegetmode(&d_saved);
    femode_t mode = d_saved;
#if defined(__x86_64__)
    mode.__mxcsr |= 0x8040U; // flush to zero, denormals are zero
#elif defined(__aarch64__) || defined(__arm__)
    mode |= 1U << 24; // flush to zero
#endif
    fesetmode(&mode);
}

flush_denormals::~flush_denormals() { fesetmode(&d_saved); }

} // namespace gr::sise::simd

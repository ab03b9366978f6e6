// SPDX-License-Identifier: GPL-3.0-or-later
#include "simd/targets.h"

#include <gtest/gtest.h>

#include <strings.h>

int main(int argc, char** argv)
{
    testing::InitGoogleTest(&argc, argv);
    const char* wanted = std::getenv("SISE_SIMD");
    const std::string active = gr::sise::simd::active_target();
    if (wanted != nullptr && strcasecmp(wanted, active.c_str()) != 0) {
        std::cout << "Skipped: this CPU does not run " << wanted << '\n';
        return 77;
    }
    std::cout << "Vector target: " << active << '\n';
    return RUN_ALL_TESTS();
}

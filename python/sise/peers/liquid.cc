// SPDX-License-Identifier: GPL-3.0-or-later
// liquid-dsp's packet modem, as a peer for the benchmark. It is a module of its own,
// loaded with ctypes, so that nothing else depends on liquid-dsp.
#include <complex>
// After <complex>, so that its samples are std::complex.
#include <liquid/liquid.h>

namespace {

int count_good(unsigned char* /*header*/,
               int /*header_valid*/,
               unsigned char* /*payload*/,
               unsigned int /*bytes*/,
               int payload_valid,
               framesyncstats_s /*stats*/,
               void* good)
{
    *static_cast<int*>(good) += payload_valid != 0 ? 1 : 0;
    return 0;
}

} // namespace

extern "C" {
/*!
 * One frame of BPSK with the Golay (24, 12) code and a CRC-32, at two samples a symbol.
 * \return its samples; they are written only if `room` holds them
 */
__attribute__((visibility("default"))) int sise_liquid_send(const unsigned char* payload,
                                                            int bytes,
                                                            std::complex<float>* samples,
                                                            int room)
{
    flexframegenprops_s settings{
        LIQUID_CRC_32, LIQUID_FEC_GOLAY2412, LIQUID_FEC_NONE, LIQUID_MODEM_BPSK
    };
    flexframegen sender = flexframegen_create(&settings);
    flexframegen_assemble(sender, nullptr, payload, bytes);
    const auto count = static_cast<int>(flexframegen_getframelen(sender));
    if (count <= room) {
        flexframegen_write_samples(sender, samples, count);
    }
    flexframegen_destroy(sender);
    return count;
}

//! \return the frames whose CRC holds
__attribute__((visibility("default"))) int
sise_liquid_receive(std::complex<float>* samples, int count)
{
    int good = 0;
    flexframesync receiver = flexframesync_create(count_good, &good);
    flexframesync_execute(receiver, samples, count);
    flexframesync_destroy(receiver);
    return good;
}
}

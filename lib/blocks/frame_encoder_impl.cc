// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/packet_base.h"
#include "blocks/tag_values.h"
#include "coding/encoder.h"
#include "model/checks.h"

#include <gnuradio/sise/frame_encoder.h>

namespace gr::sise {
namespace {

template <typename T>
class frame_encoder_impl : public frame_encoder<T>, public packet_base
{
    static constexpr bool complex = !std::is_same_v<T, float>;

public:
    frame_encoder_impl(const frame_format& format, const std::string& length_tag)
        : gr::block(complex ? "encoder_bc" : "encoder_bf",
                    io_signature::make(1, 1, 1),
                    io_signature::make(1, 1, sizeof(T))),
          packet_base(length_tag),
          d_core(format)
    {
        if (!complex && !format.modulation.is_real()) {
            refuse("modulation ",
                   format.modulation.name(),
                   " is complex but the output is real; use the complex block, or bpsk "
                   "or pam4");
        }
    }

private:
    void process(std::size_t /*worker*/, packet_job& job) override
    {
        const packet& in = job.in[0];
        const auto symbols = d_core.symbols(in.as<std::uint8_t>(), in.items);
        std::transform(symbols.begin(),
                       symbols.end(),
                       job.out[0].resize<T>(symbols.size()),
                       [](cfloat symbol) {
                           if constexpr (complex) {
                               return symbol;
                           } else {
                               return symbol.real();
                           }
                       });
        job.out[0].mark(keys().message_bits, pmt::from_long(static_cast<long>(in.items)));
    }

    encoder d_core;
};

} // namespace

template <typename T>
typename frame_encoder<T>::sptr frame_encoder<T>::make(const frame_format& format,
                                                       const std::string& length_tag)
{
    return gnuradio::make_block_sptr<frame_encoder_impl<T>>(format, length_tag);
}

template class frame_encoder<float>;
template class frame_encoder<gr_complex>;

} // namespace gr::sise

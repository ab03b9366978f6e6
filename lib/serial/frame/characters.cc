// SPDX-License-Identifier: GPL-3.0-or-later
#include "serial/frame/characters.h"

#include "model/checks.h"

#include <algorithm>
#include <string_view>

namespace gr::sise {
namespace {

// ITU-T S.1, by the value of the five bits. A tilde prints nothing. The three figures
// that are left to national use are as on most teleprinters.
constexpr std::string_view ita2_letters = "~E\nA SIU\rDRJNFCKTZLWHYPQOBG~MXV~";
constexpr std::string_view ita2_figures = "~3\n- '87\r\0054\a,!:(5+)2#6019?&~./=~";
constexpr char unprinted = '~';
constexpr unsigned figures_shift = 27;
constexpr unsigned letters_shift = 31;

} // namespace

std::vector<std::string> character_framing::names()
{
    return { "sync", "start-stop", "ita2" };
}

character_framing::character_framing(const std::string& name)
{
    const auto known = names();
    const auto found = std::find(known.begin(), known.end(), normalized(name));
    if (found == known.end()) {
        refuse("unknown framing '", name, "'; use one of ", join(known));
    }
    d_kind = static_cast<kind>(found - known.begin());
}

std::size_t character_framing::width() const { return d_kind == kind::ita2 ? 5 : 8; }

void character_framing::send(unsigned value, std::vector<std::uint8_t>& bits) const
{
    const std::size_t delimiters = d_kind == kind::synchronous ? 0 : 1;
    bits.insert(bits.end(), delimiters, 0);
    for (std::size_t i = 0; i < width(); ++i) {
        bits.push_back(value >> i & 1U);
    }
    bits.insert(bits.end(), delimiters, 1);
}

bool character_framing::encode(std::uint8_t byte, std::vector<std::uint8_t>& bits)
{
    if (d_kind != kind::ita2) {
        send(byte, bits);
        return true;
    }
    const auto character =
        static_cast<char>(byte >= 'a' && byte <= 'z' ? byte - 'a' + 'A' : byte);
    const std::size_t letter = ita2_letters.find(character);
    const std::size_t figure = ita2_figures.find(character);
    const std::size_t value = std::min(letter, figure);
    if (character == unprinted || value == std::string_view::npos) {
        encode('?', bits);
        return false;
    }
    if (letter != figure && d_figures != (figure < letter)) {
        d_figures = figure < letter;
        send(figure < letter ? figures_shift : letters_shift, bits);
    }
    send(static_cast<unsigned>(value), bits);
    if (character == ' ' && d_figures == true) {
        d_figures.reset(); // some printers go back to letters at a space
    }
    return true;
}

void character_framing::print(unsigned value, std::vector<std::uint8_t>& bytes)
{
    if (d_kind != kind::ita2) {
        bytes.push_back(static_cast<std::uint8_t>(value));
    } else if (value == figures_shift || value == letters_shift) {
        d_figures = value == figures_shift;
    } else if (const char character =
                   (d_figures.value_or(false) ? ita2_figures : ita2_letters)[value];
               character != unprinted) {
        bytes.push_back(character);
    }
}

void character_framing::decode(std::uint8_t bit, std::vector<std::uint8_t>& bytes)
{
    const bool delimited = d_kind != kind::synchronous;
    d_held |= static_cast<unsigned>(bit) << d_count;
    if (++d_count < width() + (delimited ? 2 : 0) && !(delimited && d_held % 2 != 0)) {
        return;
    }
    if (!delimited || (d_held % 2 == 0 && bit != 0)) {
        print(d_held >> (delimited ? 1U : 0U) & ((1U << width()) - 1), bytes);
        d_held = 0;
        d_count = 0;
        return;
    }
    // The line is idle, or the stop bit is missing: the next zero may be a start bit.
    do {
        d_held >>= 1U;
    } while (--d_count > 0 && d_held % 2 != 0);
}

} // namespace gr::sise

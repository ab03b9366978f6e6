// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/tags.h>

#include <optional>
#include <string>
#include <vector>

namespace gr::sise {

//! The items of one packet, with tags whose offsets count from its start.
struct packet {
    template <typename T>
    const T* as() const
    {
        return reinterpret_cast<const T*>(bytes.data());
    }

    template <typename T>
    T* resize(std::size_t count)
    {
        items = count;
        bytes.resize(count * sizeof(T));
        return reinterpret_cast<T*>(bytes.data());
    }

    template <typename T>
    void assign(const std::vector<T>& values)
    {
        std::copy(values.begin(), values.end(), resize<T>(values.size()));
    }

    //! The value of the last tag with this key, or null.
    pmt::pmt_t find(const pmt::pmt_t& key) const
    {
        for (auto tag = tags.rbegin(); tag != tags.rend(); ++tag) {
            if (pmt::eq(tag->key, key)) {
                return tag->value;
            }
        }
        return nullptr;
    }

    //! Tags the first item.
    void mark(const pmt::pmt_t& key, const pmt::pmt_t& value)
    {
        gr::tag_t& tag = tags.emplace_back();
        tag.offset = 0;
        tag.key = key;
        tag.value = value;
    }

    std::vector<char> bytes;
    std::size_t items = 0;
    std::vector<gr::tag_t> tags;
    std::optional<std::uint64_t> number; //!< from its own tag
    std::string fault;                   //!< empty when it is sound
    bool untagged = false; //!< stray items, which may be no packet or several
};

} // namespace gr::sise

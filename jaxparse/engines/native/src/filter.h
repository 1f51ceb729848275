// A Bloom filter of words with one hash, to save a look into a map for most words that are not in it.
#pragma once

#include <bitset>
#include <cstdint>
#include <string_view>

namespace jaxparse {

template <int kBits>
class Filter {
 public:
  void add(std::string_view word) { bits_.set(place(word)); }
  bool may_hold(std::string_view word) const { return bits_[place(word)]; }

 private:
  static size_t place(std::string_view word) {
    uint64_t hash = 0;
    for (const char byte : word) hash = hash * 131 + static_cast<uint8_t>(byte);
    return size_t(hash * 0x9E3779B97F4A7C15 >> (64 - kBits));
  }

  std::bitset<size_t{1} << kBits> bits_;
};

}  // namespace jaxparse

// A Bloom filter of words with one hash, to save a look into a map for most words that are not in it.
#pragma once

#include <bitset>
#include <string_view>

#include "key.h"

namespace jaxparse {

template <int kBits>
class Filter {
 public:
  void add(std::string_view word) { bits_.set(place(Key(word))); }
  bool may_hold(const Key& key) const { return bits_[place(key)]; }
  bool may_hold(std::string_view word) const { return may_hold(Key(word)); }

 private:
  static size_t place(const Key& key) { return size_t(key.hash() >> (64 - kBits)); }

  std::bitset<size_t{1} << kBits> bits_;
};

}  // namespace jaxparse

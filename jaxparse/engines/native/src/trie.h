// The dictionary's token sequences, numbered as in grammar/trie.py. Node 0 means no sequence.
#pragma once

#include <cstdint>
#include <vector>

#include "require.h"

namespace jaxparse {

class Trie {
 public:
  Trie(Span<int32_t> parents, Span<int32_t> lasts, size_t words) : size_(parents.size) {
    require(words > 0 && size_ >= words && lasts.size == size_, "its trie does not fit its vocabulary");
    while ((size_t{1} << bits_) < 2 * (size_ - words)) ++bits_;
    edges_.resize(size_t{1} << bits_);
    filter_.resize((edges_.size() << kFilterBits) / 64 + 1);
    for (size_t node = 0; node < size_; ++node) {
      const int32_t parent = parents[node], word = lasts[node];
      if (node < words) {
        require(parent == 0 && size_t(word) == node, "a word is not its own node of the trie");
        continue;
      }
      require(parent > 0 && size_t(parent) < node, "a node of its trie has no parent before it");
      require(word > 0 && size_t(word) < words, "a node of its trie has no word");
      Edge& edge = edges_[place(parent, word)];
      require(!edge.node, "its trie holds a sequence twice");
      edge = {parent, word, static_cast<int32_t>(node)};
      const size_t bit = filter_bit(parent, word);
      filter_[bit / 64] |= uint64_t{1} << bit % 64;
    }
  }

  size_t size() const { return size_; }

  // False for nearly every child that does not exist. It takes no branch, and reads little memory.
  bool may_have(int32_t parent, int32_t word) const {
    const size_t bit = filter_bit(parent, word);
    return filter_[bit / 64] >> bit % 64 & 1;
  }

  int32_t child(int32_t parent, int32_t word) const {
    return may_have(parent, word) ? edges_[place(parent, word)].node : 0;
  }

 private:
  // The filter has 2 ** kFilterBits bits for each place of `edges_`.
  static constexpr int kFilterBits = 4;

  struct Edge {
    int32_t parent = 0, word = 0, node = 0;
  };

  size_t filter_bit(int32_t parent, int32_t word) const {
    const uint64_t key = uint64_t(uint32_t(parent)) << 32 | uint32_t(word);
    return size_t(key * 0x9E3779B97F4A7C15 >> (64 - kFilterBits - bits_));
  }

  size_t place(int32_t parent, int32_t word) const {
    size_t at = filter_bit(parent, word) >> kFilterBits;
    while (edges_[at].node && (edges_[at].parent != parent || edges_[at].word != word)) {
      at = (at + 1) & (edges_.size() - 1);
    }
    return at;
  }

  size_t size_;
  int bits_ = 1;
  std::vector<Edge> edges_;
  std::vector<uint64_t> filter_;
};

}  // namespace jaxparse

// The dictionary's token sequences, numbered as in grammar/trie.py. Node 0 means no sequence.
#pragma once

#include <cstdint>
#include <vector>

#include "prefetch.h"
#include "require.h"

namespace jaxparse {

class Trie {
 public:
  Trie(Span<int32_t> parents, Span<int32_t> lasts, size_t words) : size_(parents.size) {
    require(words > 0 && size_ >= words && lasts.size == size_, "its trie does not fit its vocabulary");
    while ((size_t{1} << bits_) < 2 * (size_ - words)) ++bits_;
    edges_.resize(size_t{1} << bits_);
    followers_.resize(size_);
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
      followers_[size_t(parent)] |= bit(word);
    }
  }

  size_t size() const { return size_; }

  void expect(int32_t parent, int32_t word) const {
    prefetch(&followers_[size_t(parent)]), prefetch(&edges_[home(parent, word)]);
  }

  int32_t child(int32_t parent, int32_t word) const {
    return followers_[size_t(parent)] & bit(word) ? edges_[place(parent, word)].node : 0;
  }

 private:
  struct Edge {
    int32_t parent = 0, word = 0, node = 0;
  };

  static uint32_t bit(int32_t word) { return 1u << (word & 31); }

  size_t home(int32_t parent, int32_t word) const {
    return (uint64_t(parent) << 32 | uint64_t(word)) * 0x9E3779B97F4A7C15 >> (64 - bits_);
  }

  size_t place(int32_t parent, int32_t word) const {
    size_t at = home(parent, word);
    while (edges_[at].node && (edges_[at].parent != parent || edges_[at].word != word)) {
      at = (at + 1) & (edges_.size() - 1);
    }
    return at;
  }

  size_t size_;
  int bits_ = 1;
  std::vector<Edge> edges_;
  // For each node, a filter on its children's words. It spares most searches that would fail.
  std::vector<uint32_t> followers_;
};

}  // namespace jaxparse

// Words to token codes, as text/vocabulary.py numbers them.
#pragma once

#include <algorithm>
#include <cstring>
#include <string>
#include <string_view>
#include <vector>

#include "prefetch.h"
#include "require.h"
#include "text.h"

namespace jaxparse {

class Vocabulary {
 public:
  // A word's length and first bytes. Nearly all words fit, and are then found with one read of memory.
  struct Key {
    static constexpr size_t kRoom = 11;

    explicit Key(std::string_view word = {})
        : size(static_cast<uint8_t>(std::min<size_t>(word.size(), 255))) {
      for (size_t at = 0; at < std::min(word.size(), kRoom); ++at) bytes[at] = word[at];
    }

    char bytes[kRoom] = {};
    uint8_t size;
  };

  // `joined` holds each word and then a line feed, which no word can hold. Word 0 is the unknown one.
  Vocabulary(std::string joined, const std::vector<std::pair<std::string, int>>& roles)
      : joined_(std::move(joined)) {
    for (size_t at = 0; at < joined_.size(); ++at) {
      if (joined_[at] == '\n') starts_.push_back(at + 1);
    }
    require(size() < INT32_MAX >> kRoleBits, "its vocabulary is too large");
    while ((size_t{1} << bits_) < 2 * (size() + roles.size())) ++bits_;
    slots_.resize(size_t{1} << bits_);
    for (size_t word = 1; word < size(); ++word) insert(spell(word), static_cast<int32_t>(word << kRoleBits));
    // A word has its role even if it is unknown.
    for (const auto& [word, role] : roles) {
      require(word.size() <= Key::kRoom, "a word with a role is too long");
      insert(word, code(Key(word), word) | role);
    }
  }

  size_t size() const { return starts_.size() - 1; }

  std::string_view spell(size_t word) const {
    return {joined_.data() + starts_[word], starts_[word + 1] - starts_[word] - 1};
  }

  void expect(const Key& key) const { prefetch(&slots_[home(key)]); }

  // The code of an ASCII word, or of its longest stem. `word` is read only if it does not fit in `key`.
  int32_t code(const Key& key, std::string_view word = {}) const {
    if (const Slot& own = slots_[place(key, word)]; own.key.size) return own.code;
    for (const size_t length : {7u, 5u}) {
      if (!std::all_of(key.bytes, key.bytes + length, [](char c) { return c >= 'a' && c <= 'z'; })) continue;
      Key stem({key.bytes, length});
      stem.bytes[stem.size++] = '*';
      if (const Slot& guess = slots_[place(stem, {})]; guess.key.size) return guess.code;
    }
    return 0;
  }

 private:
  struct Slot {
    Key key;
    int32_t code = 0;
  };

  size_t home(const Key& key) const {
    uint64_t head;
    uint32_t rest;
    std::memcpy(&head, &key, 8), std::memcpy(&rest, reinterpret_cast<const char*>(&key) + 8, 4);
    return (head ^ head >> 29 ^ rest * 0xC2B2AE3D27D4EB4F) * 0x9E3779B97F4A7C15 >> (64 - bits_);
  }

  // The slot that holds the word, or else the empty one where it belongs.
  size_t place(const Key& key, std::string_view word) const {
    for (size_t at = home(key);; at = (at + 1) & (slots_.size() - 1)) {
      const Slot& slot = slots_[at];
      if (std::memcmp(&slot.key, &key, sizeof(Key)) == 0) {
        if (key.size <= Key::kRoom || spell(size_t(slot.code >> kRoleBits)) == word) return at;
      } else if (!slot.key.size) {
        return at;
      }
    }
  }

  void insert(std::string_view word, int32_t code) { slots_[place(Key(word), word)] = {Key(word), code}; }

  std::string joined_;
  std::vector<size_t> starts_{0};
  std::vector<Slot> slots_;
  int bits_ = 4;
};

}  // namespace jaxparse

// Words to token codes, as text/vocabulary.py numbers them.
#pragma once

#include <algorithm>
#include <cstring>
#include <string>
#include <string_view>
#include <vector>

#include "text.h"

namespace jaxparse {

class Vocabulary {
 public:
  // `joined` holds each word and then a line feed, which no word can hold. Word 0 is the unknown one.
  Vocabulary(std::string joined, const std::vector<std::pair<std::string, int>>& roles)
      : joined_(std::move(joined)) {
    for (size_t at = 0; at < joined_.size(); ++at) {
      if (joined_[at] == '\n') starts_.push_back(at + 1);
    }
    size_ = starts_.size() - 1;
    while ((size_t{1} << bits_) < 2 * (size_ + roles.size())) ++bits_;
    slots_.resize(size_t{1} << bits_);
    for (size_t word = 1; word < size_; ++word) insert(word, static_cast<int32_t>(word << kRoleBits));
    // A word has its role even if it is unknown.
    for (const auto& [word, role] : roles) {
      const int32_t known = code(word);
      joined_.append(word).push_back('\n');
      starts_.push_back(joined_.size());
      insert(starts_.size() - 2, known | role);
    }
  }

  size_t size() const { return size_; }

  std::string_view spell(size_t word) const {
    return {joined_.data() + starts_[word], starts_[word + 1] - starts_[word] - 1};
  }

  // The code of an ASCII word, or of its longest stem. A stretched word is left to Python.
  int32_t code(std::string_view word) const {
    if (const Slot& own = slots_[place(word)]; own.word) return own.code;
    for (const size_t length : {7u, 5u}) {
      if (word.size() < length || !std::all_of(word.begin(), word.begin() + length, is_lower)) continue;
      char stem[8];
      word.copy(stem, length);
      stem[length] = '*';
      if (const Slot& guess = slots_[place({stem, length + 1})]; guess.word) return guess.code;
    }
    return 0;
  }

 private:
  // Most words fit in `head`, and are then found with one read of memory.
  struct Slot {
    uint64_t head = 0;
    uint32_t word = 0;
    int32_t code = 0;
  };

  static bool is_lower(char letter) { return letter >= 'a' && letter <= 'z'; }

  // Up to seven bytes of the word, and its length.
  static uint64_t head_of(std::string_view word) {
    uint64_t head = word.size() & 0xFF;
    for (const char byte : word.substr(0, 7)) head = head << 8 | static_cast<uint8_t>(byte);
    return head;
  }

  // The slot that holds the word, or else the empty one where it belongs.
  size_t place(std::string_view word) const {
    const uint64_t head = head_of(word);
    uint64_t hash = head;
    for (size_t at = 7; at < word.size(); ++at) hash = hash * 131 + static_cast<uint8_t>(word[at]);
    for (size_t at = hash * 0x9E3779B97F4A7C15 >> (64 - bits_);; at = (at + 1) & (slots_.size() - 1)) {
      const Slot& slot = slots_[at];
      if (!slot.word || (slot.head == head && (word.size() < 7 || spell(slot.word) == word))) return at;
    }
  }

  void insert(size_t word, int32_t code) {
    slots_[place(spell(word))] = {head_of(spell(word)), static_cast<uint32_t>(word), code};
  }

  std::string joined_;
  std::vector<size_t> starts_{0};
  std::vector<Slot> slots_;
  size_t size_ = 0;
  int bits_ = 4;
};

}  // namespace jaxparse

// The classes of the small words in languages/clauses.txt, as `clause_words` in trees/clauses.py gives them.
#pragma once

#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "utf8.h"

namespace jaxparse {

class ClauseWords {
 public:
  using Table = std::vector<std::pair<std::string, uint32_t>>;

  // A word is known by a 64-bit hash of its characters in lower case, which is made as it is read.
  using Key = uint64_t;
  static constexpr Key kEmpty = 0xCBF29CE484222325;

  static Key extended(Key key, char32_t code) { return (key ^ code) * 0x9E3779B97F4A7C15; }

  explicit ClauseWords(const Table& table = {}) {
    while (size_t{1} << bits_ < 4 * table.size()) ++bits_;
    slots_.resize(size_t{1} << bits_);
    for (const auto& [word, classes] : table) slots_[place(key_of(word))] = {key_of(word), classes};
  }

  // `word` is in lower case.
  bool has(std::string_view word) const { return classes(key_of(word)) != 0; }

  // 0 for a word that is not listed.
  uint32_t classes(Key key) const { return slots_[place(key)].classes; }

 private:
  struct Slot {
    Key key = 0;
    uint32_t classes = 0;
  };

  static Key key_of(std::string_view word) {
    Key key = kEmpty;
    for (size_t at = 0; at < word.size();) {
      const std::string_view character = character_at(word, at);
      key = extended(key, code_point(character));
      at += character.size();
    }
    return key;
  }

  size_t place(Key key) const {
    size_t at = size_t(key >> (64 - bits_));
    while (slots_[at].classes && slots_[at].key != key) at = (at + 1) & (slots_.size() - 1);
    return at;
  }

  int bits_ = 1;
  std::vector<Slot> slots_;
};

}  // namespace jaxparse

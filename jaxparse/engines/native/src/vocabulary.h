// Words to token codes, as text/vocabulary.py numbers them.
#pragma once

#include <algorithm>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "language.h"
#include "prefetch.h"
#include "require.h"
#include "spelling.h"
#include "text.h"

namespace jaxparse {

class Vocabulary {
 public:
  // A word's length and first bytes. Nearly all words fit, and are then found with one read of memory.
  struct Key {
    static constexpr size_t kRoom = 11;

    // It is put together in registers: bytes that are stored one by one are slow to read back as a whole.
    explicit Key(std::string_view word = {}) : rest(uint32_t(std::min<size_t>(word.size(), 255)) << 24) {
      const auto byte = [&](size_t at) { return uint32_t{static_cast<uint8_t>(word[at])}; };
      uint64_t first = 0;
      for (size_t at = std::min<size_t>(word.size(), 8); at-- > 0;) first = first << 8 | byte(at);
      for (size_t at = 8; at < std::min(word.size(), kRoom); ++at) rest |= byte(at) << 8 * (at - 8);
      head = first;
    }

    Key(uint64_t bytes, uint32_t length) : head(bytes), rest(length << 24) {}

    size_t size() const { return rest >> 24; }
    char operator[](size_t at) const {
      return static_cast<char>(at < 8 ? head >> 8 * at : rest >> 8 * (at - 8));
    }

    uint64_t head;
    uint32_t rest;
  };

  // `joined` holds each word and then a line feed, which no word can hold. Word 0 is the unknown one.
  Vocabulary(std::string joined, const Language::Tables& tables)
      : language(tables), joined_(std::move(joined)) {
    const auto& flagged = std::get<Language::kFlags>(tables);
    for (size_t at = 0; at < joined_.size(); ++at) {
      if (joined_[at] == '\n') starts_.push_back(at + 1);
    }
    require(size() < INT32_MAX >> kRoleBits, "its vocabulary is too large");
    while ((size_t{1} << bits_) < 2 * (size() + flagged.size())) ++bits_;
    slots_.resize(size_t{1} << bits_);
    for (size_t word = 1; word < size(); ++word) insert(spell(word), static_cast<int32_t>(word << kRoleBits));
    for (const auto& [plain, word] : std::get<Language::kPlainNumbers>(tables)) {
      require(word < size(), "a plain form is not in its vocabulary");
      plain_codes_[plain] = static_cast<int32_t>(word << kRoleBits);
    }
    // A word has its flags even if it is unknown.
    for (const auto& [word, flags] : flagged) {
      const size_t role = size_t(std::find(roles_.begin(), roles_.end(), flags) - roles_.begin());
      if (role == roles_.size()) roles_.push_back(flags);
      require(role < 1 << kRoleBits, "its language has too many classes of words");
      const int32_t own = code(Key(word), word) | int32_t(role);
      if (word.size() <= Key::kRoom || slots_[place(Key(word), word)].rest) {
        insert(word, own);
      } else {
        long_unknown_[word] = own;
      }
    }
    // These come last, so that a word which the language lists is not respelt.
    for (const size_t word : std::get<Language::kSpellings>(tables)) {
      require(word < size(), "a spelling is not in its vocabulary");
      speller_.add(spell(word), static_cast<int32_t>(word));
    }
    name = code(Key("<name>"));
  }

  size_t size() const { return starts_.size() - 1; }

  std::string_view spell(size_t word) const {
    return {joined_.data() + starts_[word], starts_[word + 1] - starts_[word] - 1};
  }

  void expect(const Key& key) const { prefetch(&slots_[home(key)]); }

  // The code of an ASCII word. `word` is read only if it does not fit in `key`.
  int32_t code(const Key& key, std::string_view word = {}) const {
    const Slot& own = slots_[place(key, word)];
    return own.rest ? own.code : guess(key, word);
  }

  uint32_t flags(int32_t code) const { return roles_[size_t(code & kRoleMask)]; }

  // The code of "<name>".
  int32_t name = 0;
  Language language;

 private:
  // A key and its code, in 16 bytes.
  struct Slot {
    uint64_t head = 0;
    uint32_t rest = 0;
    int32_t code = 0;
  };

  static constexpr int32_t kRoleMask = (1 << kRoleBits) - 1;

  // The code of the word that an unknown one was meant to be, or of its longest stem.
  int32_t guess(const Key& key, std::string_view word) const {
    char letters[Key::kRoom];
    if (key.size() <= Key::kRoom) {
      for (size_t at = 0; at < Key::kRoom; ++at) letters[at] = key[at];
      word = {letters, key.size()};
    } else if (const auto found = long_unknown_.find(word); found != long_unknown_.end()) {
      return found->second;
    }
    if (const int32_t accented = plain_code(word)) return accented;
    if (const int32_t meant = speller_.empty() ? 0 : speller_.meant(word)) return meant << kRoleBits;
    char stem[8];
    size_t size = 0;
    for (; size < 7 && key[size] >= 'a' && key[size] <= 'z'; ++size) stem[size] = key[size];
    for (const size_t length : {7u, 5u}) {
      if (size < length) continue;
      stem[length] = '*';
      if (const Slot& slot = slots_[place(Key({stem, length + 1}), {})]; slot.rest) return slot.code;
      if (const int32_t accented = plain_code({stem, length + 1})) return accented;
    }
    return 0;
  }

  int32_t plain_code(std::string_view word) const {
    const auto found = plain_codes_.find(word);
    return found == plain_codes_.end() ? 0 : found->second;
  }

  size_t home(const Key& key) const {
    return (key.head ^ key.head >> 29 ^ key.rest * 0xC2B2AE3D27D4EB4F) * 0x9E3779B97F4A7C15 >> (64 - bits_);
  }

  // The slot that holds the word, or else the empty one where it belongs.
  size_t place(const Key& key, std::string_view word) const {
    for (size_t at = home(key);; at = (at + 1) & (slots_.size() - 1)) {
      const Slot& slot = slots_[at];
      if (slot.head == key.head && slot.rest == key.rest) {
        if (key.size() <= Key::kRoom || spell(size_t(slot.code >> kRoleBits)) == word) return at;
      } else if (!slot.rest) {
        return at;
      }
    }
  }

  void insert(std::string_view word, int32_t code) {
    const Key key(word);
    slots_[place(key, word)] = {key.head, key.rest, code};
  }

  std::string joined_;
  std::vector<size_t> starts_{0};
  std::vector<Slot> slots_;
  int bits_ = 4;
  // Each distinct set of flags. The low bits of a code choose one.
  std::vector<uint32_t> roles_{0};
  // Words with flags that neither fit in a slot nor have a spelling in `joined_`.
  std::map<std::string, int32_t, std::less<>> long_unknown_;
  std::map<std::string, int32_t, std::less<>> plain_codes_;
  Speller speller_;
};

}  // namespace jaxparse

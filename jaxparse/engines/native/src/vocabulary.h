// Words to token codes, as text/vocabulary.py numbers them.
#pragma once

#include <Python.h>

#include <algorithm>
#include <map>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "key.h"
#include "language.h"
#include "prefetch.h"
#include "require.h"
#include "spelling.h"
#include "text.h"

namespace jaxparse {

class Vocabulary {
 public:
  // The bit of a code that says that its word is spelt otherwise than the one looked up.
  static constexpr int32_t kGuessed = 1 << (kRoleBits - 1);

  using Key = jaxparse::Key;

  // `joined` holds each word and then a line feed, which no word can hold. Word 0 is the unknown one.
  Vocabulary(std::string joined, const Language::Tables& tables)
      : language(tables), joined_(std::move(joined)) {
    const auto& flagged = std::get<Language::kFlags>(tables);
    const auto& plain_numbers = std::get<Language::kPlainNumbers>(tables);
    for (size_t at = 0; at < joined_.size(); ++at) {
      if (joined_[at] == '\n') starts_.push_back(at + 1);
    }
    require(size() < INT32_MAX >> kRoleBits, "its vocabulary is too large");
    while ((size_t{1} << bits_) < 2 * (size() + flagged.size()) + plain_numbers.size()) ++bits_;
    slots_.resize(size_t{1} << bits_);
    for (size_t word = 1; word < size(); ++word) {
      const std::string_view own = spell(word);
      insert(own, static_cast<int32_t>(word << kRoleBits));
      if (!own.empty() && own.back() == '*') stems_.add(language.plain(own));
    }
    for (const auto& [plain, word] : plain_numbers) {
      require(word < size(), "a plain form is not in its vocabulary");
      plain_numbers_[plain] = static_cast<int32_t>(word);
      plain_forms_.add(plain);
      // Words that are typed without their accents are too common to be guessed each time.
      if (plain.size() <= Key::kRoom && !number(plain)) insert(plain, int32_t(word << kRoleBits) | kGuessed);
    }
    // A word has its flags even if it is unknown.
    for (const auto& [word, flags] : flagged) {
      const size_t role = size_t(std::find(roles_.begin(), roles_.end(), flags) - roles_.begin());
      if (role == roles_.size()) roles_.push_back(flags);
      require(role < kGuessed, "its language has too many classes of words");
      const int32_t own = code(word) | int32_t(role);
      if (word.size() <= Key::kRoom || slots_[place(Key(word), word)].rest) {
        insert(word, own);
      } else {
        long_unknown_[word] = own;
        long_unknown_filter_.add(word);
      }
    }
    // These come last, so that a word which the language lists is not respelt.
    for (const size_t word : std::get<Language::kSpellings>(tables)) {
      require(word < size(), "a spelling is not in its vocabulary");
      if (language.has_plain_letters()) {
        const std::string plain = language.plain(spell(word));
        speller_.add(plain, entry(plain));
      } else {
        speller_.add(spell(word), static_cast<int32_t>(word));
      }
    }
    name = code("<name>");
  }

  size_t size() const { return starts_.size() - 1; }

  std::string_view spell(size_t word) const {
    return {joined_.data() + starts_[word], starts_[word + 1] - starts_[word] - 1};
  }

  // Begins to fetch the slot at which the search for a word starts, and returns its place.
  size_t expect(const Key& key) const {
    const size_t at = home(key);
    prefetch(&slots_[at]);
    return at;
  }

  // The code of a word, given what `expect` returned. `word` is read only if it does not fit in its key.
  int32_t code(const Key& key, size_t at, std::string_view word) const {
    if (key.size() > Key::kRoom) return code(key, word);
    const Slot& first = slots_[at];
    if (first.head == key.head && first.rest == key.rest) return first.code;
    char letters[Key::kRoom];
    return code(key, key.spell(letters));
  }

  int32_t code(const Key& key, std::string_view word) const {
    const Slot& own = slots_[place(key, word)];
    return own.rest ? own.code : guess(word);
  }

  int32_t code(std::string_view word) const { return code(Key(word), word); }

  // The number of the entry that is spelt just so, or 0.
  int32_t number(std::string_view word) const {
    const int32_t own = slots_[place(Key(word), word)].code;
    return own & kGuessed ? 0 : own >> kRoleBits;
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

  static constexpr int32_t kRoleMask = kGuessed - 1;

  // The code of an unknown word, by the fall-backs of `Vocabulary.number`.
  int32_t guess(std::string_view word) const {
    if (word.size() > Key::kRoom && long_unknown_filter_.may_hold(word)) {
      if (const auto found = long_unknown_.find(word); found != long_unknown_.end()) return found->second;
    }
    int32_t found = language.has_plain_letters() ? accented(word) : 0;
    if (!found) found = unstretched(word);
    if (!found && !speller_.empty())
      found = language.has_plain_letters() && !is_ascii(word) ? speller_.meant(language.plain(word))
                                                              : speller_.meant(word);
    return (found ? found : longest_stem(word)) << kRoleBits | kGuessed;
  }

  // The first entry that differs only in the language's plain letters.
  int32_t accented(std::string_view word) const {
    if (is_ascii(word) && !plain_forms_.may_hold(word)) return 0;
    const std::string plain = language.plain(word);
    const auto found = plain_forms_.may_hold(plain) ? plain_numbers_.find(plain) : plain_numbers_.end();
    return found != plain_numbers_.end() ? found->second : number(plain);
  }

  int32_t entry(std::string_view word) const {
    const int32_t own = number(word);
    return own || !language.has_plain_letters() ? own : accented(word);
  }

  // The entry for "goood": each of the first three triple letters is tried double, and then single.
  int32_t unstretched(std::string_view word) const {
    if (!may_repeat(word, 3)) return 0;
    std::pair<size_t, size_t> triples[3];
    size_t count = 0;
    for (size_t at = 0; at + 2 < word.size() && count < 3;) {
      const std::string_view letter = character_at(word, at);
      const size_t size = letter.size();
      const bool is_triple = at + 3 * size <= word.size() && word[at + 2 * size] == word[at] &&
                             word.substr(at, 2 * size) == word.substr(at + size, 2 * size) &&
                             (letter == "_" || Py_UNICODE_ISALPHA(code_point(letter)));
      if (is_triple) triples[count++] = {at, size};
      at += is_triple ? 3 * size : size;
    }
    for (size_t singles = 0; count && singles < size_t{1} << count; ++singles) {
      std::string shorter(word);
      for (size_t later = 0; later < count; ++later) {
        const auto [at, size] = triples[count - 1 - later];
        shorter.erase(at, size << (singles >> later & 1));
      }
      if (const int32_t found = entry(shorter)) return found;
    }
    return 0;
  }

  int32_t longest_stem(std::string_view word) const {
    size_t ends[8] = {}, letters = 0;
    for (; letters < 7 && ends[letters] < word.size(); ++letters) {
      const std::string_view letter = character_at(word, ends[letters]);
      const uint32_t code = code_point(letter);
      if (code - 'a' >= 26 && !Py_UNICODE_ISALPHA(code)) break;
      ends[letters + 1] = ends[letters] + letter.size();
    }
    char stem[32];
    for (const size_t length : {7u, 5u}) {
      if (letters < length) continue;
      stem[word.copy(stem, ends[length])] = '*';
      const std::string_view own(stem, ends[length] + 1);
      if (ends[length] == length && !stems_.may_hold(own)) continue;
      if (const int32_t found = entry(own)) return found;
    }
    return 0;
  }

  size_t home(const Key& key) const { return size_t(key.hash() >> (64 - bits_)); }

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
  Filter<10> long_unknown_filter_;
  std::unordered_map<std::string, int32_t> plain_numbers_;
  Filter<18> plain_forms_;
  // The plain form of each stem.
  Filter<16> stems_;
  Speller speller_;
};

}  // namespace jaxparse

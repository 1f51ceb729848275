// What the finders of ratings, lists and letters need of Python's strings and regular expressions.
//
// The classes of characters are Python's own. They are tables, so they need no GIL.
#pragma once

#include <Python.h>

#include <algorithm>
#include <bitset>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "utf8.h"

namespace jaxparse::marking {

using Wide = std::u32string_view;
using WideSet = std::set<std::u32string, std::less<>>;

// The classes \d, [^\W_], \w and \s.
inline bool is_decimal(char32_t c) { return c < 128 ? c - U'0' < 10 : Py_UNICODE_ISDECIMAL(c); }
inline bool is_alphanumeric(char32_t c) {
  return c < 128 ? (c | 32) - U'a' < 26 || c - U'0' < 10 : Py_UNICODE_ISALNUM(c);
}
inline bool is_word(char32_t c) { return is_alphanumeric(c) || c == U'_'; }
inline bool is_space(char32_t c) { return Py_UNICODE_ISSPACE(c); }

inline bool is_upper(char32_t c) { return Py_UNICODE_ISUPPER(c); }
inline bool is_lower(char32_t c) { return Py_UNICODE_ISLOWER(c); }
inline bool is_one_of(char32_t c, Wide these) { return these.find(c) != these.npos; }

// 0 past either end, since a place before the first wraps round.
inline char32_t character(Wide text, size_t at) { return at < text.size() ? text[at] : 0; }

// The end of the run of characters from `at` that pass the test.
template <class Test>
size_t skip(Wide text, size_t at, Test&& test) {
  while (at < text.size() && test(text[at])) ++at;
  return at;
}

inline size_t skip_any(Wide text, size_t at, Wide these) {
  return skip(text, at, [&](char32_t c) { return is_one_of(c, these); });
}

// The last characters of `text` that pass the test.
template <class Test>
Wide last_run(Wide text, Test&& test) {
  size_t start = text.size();
  while (start && test(text[start - 1])) --start;
  return text.substr(start);
}

// The last `most` characters before `end`.
inline Wide before_place(Wide text, size_t end, size_t most) {
  return text.substr(0, end).substr(end - std::min(end, most));
}

inline Wide without_last_spaces(Wide text) {
  return text.substr(0, text.size() - last_run(text, is_space).size());
}

// `text.split()[-1]`, or nothing.
inline Wide last_word(Wide text) {
  return last_run(without_last_spaces(text), [](char32_t c) { return !is_space(c); });
}

// `len(text.split())`.
inline size_t count_words(Wide text) {
  size_t count = 0;
  for (size_t at = 0; at < text.size(); ++at) count += !is_space(text[at]) && (!at || is_space(text[at - 1]));
  return count;
}

inline std::u32string widened(std::string_view text) {
  std::u32string wide;
  for (size_t at = 0; at < text.size(); at += character_at(text, at).size())
    wide += code_point(character_at(text, at));
  return wide;
}

// A text beside its form in lower case with straight apostrophes, in which phrases are looked for.
struct Cased {
  Cased substr(size_t start, size_t count = Wide::npos) const {
    return {written.substr(start, count), lower.substr(start, count)};
  }

  Wide written, lower;
};

// Where a part of a pattern may end, in the order in which a regular expression would try them.
using Ends = std::vector<size_t>;

// `any_of` of text/patterns.py.
class AnyOf {
 public:
  explicit AnyOf(const WideSet& phrases) : phrases_(phrases.begin(), phrases.end()) {
    std::stable_sort(phrases_.begin(), phrases_.end(), [](Wide a, Wide b) { return a.size() > b.size(); });
    for (const Wide phrase : phrases_) {
      for (char32_t second = 0; second < 32; ++second) {
        if (phrase.size() == 1 || second == phrase[1] % 32) beginnings_.set(place(phrase[0], second));
      }
    }
  }

  // False for most places at which no phrase begins.
  bool may_begin(Wide lower, size_t at) const {
    return at < lower.size() && beginnings_[place(lower[at], character(lower, at + 1))];
  }

  // The end of each phrase that begins at `at`, the longest first.
  Ends ends(Wide lower, size_t at) const {
    Ends found;
    if (!may_begin(lower, at)) return found;
    for (const Wide phrase : phrases_) {
      if (phrase[0] == lower[at] && lower.substr(at, phrase.size()) == phrase)
        found.push_back(at + phrase.size());
    }
    return found;
  }

  bool begins(Wide lower, size_t at) const { return !ends(lower, at).empty(); }

  bool is_in(Wide lower) const {
    for (size_t at = 0; at < lower.size(); ++at) {
      if (may_begin(lower, at) && begins(lower, at)) return true;
    }
    return false;
  }

 private:
  static size_t place(char32_t first, char32_t second) { return first % 128 * 32 + second % 32; }

  std::vector<std::u32string> phrases_;
  std::bitset<128 * 32> beginnings_;
};

// The word classes of text/language.py, by their names.
class WordClasses {
 public:
  using Table = std::vector<std::pair<std::string, std::vector<std::string>>>;

  explicit WordClasses(const Table& table) : table_(table) {}

  // The union of some classes.
  WideSet operator()(std::initializer_list<std::string_view> names) const {
    WideSet words;
    for (const auto& [name, own] : table_) {
      if (std::find(names.begin(), names.end(), name) == names.end()) continue;
      for (const std::string& word : own) {
        if (!word.empty()) words.insert(widened(word));
      }
    }
    return words;
  }

 private:
  const Table& table_;
};

}  // namespace jaxparse::marking

// Writing markers into a text for its ratings and lists, as text/structure.py does.
// A text that may be an e-mail, or that has rows of stars or markers spelt out, is left to Python.
#pragma once

#include <algorithm>
#include <cstring>

#include "letters.h"
#include "lists.h"
#include "ratings.h"
#include "text.h"

namespace jaxparse {

// The cue of a text that has several lines. The other cues are flags of its tokens.
constexpr uint32_t kLines = 1u << 31;

// The signs that a text with these tokens may need markers.
inline uint32_t cues_of(const Text& text, const Token* tokens, size_t count) {
  const size_t size = text.size ? text.size - 1 : 0;
  const bool has_lines = text.visit([&](const auto* codes) {
    if constexpr (sizeof(*codes) == 1) return std::memchr(codes, '\n', size) != nullptr;
    return std::count(codes, codes + size, uint8_t{'\n'}) > 0;
  });
  uint32_t cues = has_lines ? kLines : 0;
  for (size_t at = 0; at < count; ++at) {
    const uint32_t before = at ? tokens[at - 1].flags : 0;
    cues |= tokens[at].flags & ((before << 1 & (kUnit | kColon)) | kSymbol | kSignOff);
  }
  for (size_t at = 0; at < std::min<size_t>(count, 2); ++at) cues |= tokens[at].flags & kGreeting;
  return cues;
}

// A language's finders. Threads share them.
struct Structure {
  explicit Structure(const marking::WordClasses& classes)
      : letters(classes), ratings(classes), lists(classes) {}

  marking::Letters letters;
  marking::Ratings ratings;
  marking::Lists lists;
};

// One thread's copy of a text, with its markers.
class MarkedText {
 public:
  enum Outcome { kUnchanged, kMarked, kLeftToPython };

  Outcome mark(const Structure& structure, const Text& original, uint32_t cues) {
    if (cues & kSymbol || !copy(original)) return kLeftToPython;
    if (cues & (kLines | kSignOff | kGreeting) && structure.letters.may_have_parts(lower_))
      return kLeftToPython;
    bool is_marked = false;
    if (cues & kUnit) is_marked |= apply(structure.ratings);
    if (cues & (kLines | kColon)) is_marked |= apply(structure.lists);
    return is_marked ? kMarked : kUnchanged;
  }

  Text text() const { return {written_.data(), written_.size(), 4}; }

 private:
  // False if the text has a letter whose case Python's strings and patterns change in different ways.
  bool copy(const Text& original) {
    written_.resize(original.size);
    lower_.resize(original.size);
    original.visit([&](const auto* codes) { std::copy_n(codes, original.size, written_.data()); });
    std::transform(written_.begin(), written_.end(), lower_.begin(),
                   [](char32_t c) { return c - U'A' < 26 ? c + 32 : c; });
    for (char32_t& c : lower_) {
      if (c < 128) continue;
      if (marking::is_one_of(c, U"\u0130\u0131\u017F\u03A3\u03C2")) return false;
      c = c == U'\u2019' ? U'\'' : Py_UNICODE_TOLOWER(c);
    }
    return true;
  }

  template <class Finder>
  bool apply(const Finder& finder) {
    stretches_.clear();
    finder.find({written_, lower_}, stretches_);
    overwrite(written_, stretches_);
    overwrite(lower_, stretches_);
    return std::any_of(stretches_.begin(), stretches_.end(),
                       [](const Stretch& x) { return x.start < x.end; });
  }

  std::u32string written_, lower_;
  std::vector<Stretch> stretches_;
};

}  // namespace jaxparse

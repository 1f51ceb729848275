// Whether a text may have the parts of an e-mail. Only then does text/letters.py have to look for them.
#pragma once

#include "patterns.h"

namespace jaxparse::marking {

class Letters {
 public:
  explicit Letters(const WordClasses& classes)
      : greetings_(classes({"greetings"})),
        sign_offs_(classes({"sign_offs"})),
        line_openings_(classes({"sign_offs", "thanks", "mail_footers"})),
        mail_fields_(classes({"mail_fields"})),
        disclaimers_(classes({"disclaimers"})) {}

  // True whenever one of that file's patterns matches, and seldom otherwise.
  bool may_have_parts(Wide lower) const {
    for (const size_t end : greetings_.ends(lower, skip(lower, 0, is_space))) {
      if (!is_word(character(lower, end))) return true;
    }
    if (has_last_words(before_place(lower, lower.size(), kLastWords))) return true;
    const size_t first_line_end = lower.find(U'\n');
    if (first_line_end == lower.npos) return false;
    if (is_one_of(U'>', lower) || disclaimers_.is_in(lower.substr(first_line_end))) return true;
    for (size_t line = 0; line < lower.size(); line = std::min(lower.find(U'\n', line), lower.size()) + 1) {
      const size_t start = skip_any(lower, line, U" \t");
      if (lower.substr(start, 2) == U"--" || line_openings_.begins(lower, start)) return true;
      for (const size_t end : mail_fields_.ends(lower, start)) {
        if (character(lower, end) == U':') return true;
      }
    }
    return false;
  }

 private:
  static constexpr size_t kLastWords = 200;

  // A sign-off that is not the beginning of a longer word.
  bool has_last_words(Wide ending) const {
    for (size_t at = 0; at < ending.size(); ++at) {
      if (!sign_offs_.may_begin(ending, at)) continue;
      for (const size_t end : sign_offs_.ends(ending, at)) {
        if (!is_word(character(ending, end))) return true;
      }
    }
    return false;
  }

  AnyOf greetings_, sign_offs_, line_openings_, mail_fields_, disclaimers_;
};

}  // namespace jaxparse::marking

// A text's words, as drawings and reasons quote them: trees/words.py and trees/printable.py.
#pragma once

#include <Python.h>

#include <algorithm>
#include <string_view>

#include "buffer.h"
#include "text.h"

namespace jaxparse {

// Some characters of a text. It is empty unless `start < end`.
struct Range {
  size_t start, end;

  bool empty() const { return start >= end; }
};

class Wording {
 public:
  explicit Wording(Text text = {}) : text_(text) {}

  size_t size() const { return text_.size; }

  // 0 beyond either end.
  char32_t operator[](size_t at) const { return at < text_.size ? char32_t{text_[at]} : 0; }

  // Calls `read` with a pointer to the characters.
  template <class Read>
  auto visit(Read&& read) const {
    return text_.visit(read);
  }

  template <class Test>
  bool contains(Range range, Test&& test) const {
    return !range.empty() &&
           visit([&](const auto* data) { return std::any_of(data + range.start, data + range.end, test); });
  }

  static bool is_ascii_letter(char32_t code) { return (code | 32) - U'a' < 26; }

  static bool is_apostrophe(char32_t code) {
    return code == '\'' || code == 0x2019 || code == 0x2018 || code == 0x2BC || code == 0xB4;
  }

  // `MARKS` in trees/drivers.py.
  static bool is_mark(char32_t code) {
    return !is_ascii_letter(code) &&
           std::u32string_view(
               U" !?.,;:-\"'\u2026\u2013\u2014\u2018\u2019\u201c\u201d\u3002\u3001\uff0c\uff01\uff1f"
               U"\uff1b\uff1a\u00a1\u00bf\u00ab\u00bb\u201e")
                   .find(code) != kNowhere;
  }

  template <class Test>
  Range stripped(Range range, Test&& test) const {
    while (!range.empty() && test((*this)[range.start])) ++range.start;
    while (!range.empty() && test((*this)[range.end - 1])) --range.end;
    return range;
  }

  Range stripped(Range range) const {
    return stripped(range, [](char32_t code) { return code - U'!' >= 0x5E && Py_UNICODE_ISSPACE(code); });
  }

  Range widened(Range range) const {
    for (size_t step = 0; step < kLongestWord && is_inside(range.start); ++step) --range.start;
    for (size_t step = 0; step < kLongestWord && is_inside(range.end); ++step) ++range.end;
    return range;
  }

  // `length` in trees/words.py.
  size_t length(Range range) const {
    if (range.empty()) return 0;
    size_t letters = range.end - range.start;
    for (size_t at = range.start; text_.width > 1 && at < range.end; ++at) {
      letters += is_unspaced((*this)[at]) ? 2 : 0;
    }
    return letters;
  }

  bool is_attached(size_t cut) const {
    if (!cut || cut >= size()) return false;
    const char32_t before = (*this)[cut - 1], after = (*this)[cut];
    if (is_unspaced(before) || is_unspaced(after))
      return !Py_UNICODE_ISSPACE(before) && !Py_UNICODE_ISSPACE(after);
    return is_apostrophe(before) && is_letter(after) && is_letter((*this)[cut - 2]);
  }

  size_t between_words(size_t cut) const {
    const Wording& text = *this;
    const bool is_negation = (text[cut] | 32) == 'n';
    if (!(is_negation || is_apostrophe(text[cut])) || !is_ascii_letter(text[cut - 1])) return cut;
    const size_t first = cut + 1 + (is_negation && is_apostrophe(text[cut + 1]));
    size_t end = first;
    while (end < first + 3 && is_ascii_letter(text[end])) ++end;
    if (end == first || end == first + 3) return cut;
    if (!is_negation) return end;
    for (size_t step = 0; step < kLongestWord && is_ascii_letter(text[cut - 1]); ++step) --cut;
    return cut;
  }

  // `one_line`, and with `kHtml` what trees/html.py makes of that.
  template <bool kHtml = false>
  void write(Range range, Buffer& out) const {
    if ((range = stripped(range)).empty()) return;
    char* end = out.room((kHtml ? 14 : 6) * (range.end - range.start) + 1);
    text_.visit([&](const auto* data) {
      for (size_t at = range.start; at < range.end; ++at) {
        const char32_t code = data[at];
        if (code == ' ' || code == '\t' || code == '\r' || code == '\n') {
          if (end[-1] != ' ') *end++ = ' ';
        } else if (code > (kHtml ? '>' : ' ') && code < 0x7F) {
          *end++ = char(code);
        } else {
          end = spell(code, kHtml, end);
        }
      }
    });
    out.keep(end);
  }

  // `shortened` in trees/drivers.py.
  void write_short(Range range, Buffer& out) const {
    range = stripped(range);
    if (range.empty() || range.end - range.start <= kLongestPhrase) return write(range, out);
    const size_t head = range.start + kLongestPhrase / 2, tail = range.end - kLongestPhrase / 2;
    size_t before = head - 1, after = tail;
    while (before > range.start && (*this)[before] != ' ') --before;
    while (after < range.end && (*this)[after] != ' ') ++after;
    write({range.start, before > range.start ? before : head}, out);
    write({after < range.end ? after : tail, range.end}, out << kEllipsis);
  }

  static constexpr std::string_view kEllipsis = " \xE2\x80\xA6 ";

 private:
  static constexpr size_t kLongestWord = 40, kLongestPhrase = 60, kNowhere = std::string_view::npos;

  static bool is_letter(char32_t code) {
    if (code < 0xC0) return is_ascii_letter(code) || code - U'0' < 10;
    return (code < 0x250 && code != 0xD7 && code != 0xF7) || code - 0x300 < 0x230 || code - 0x1E00 < 0x200;
  }

  static bool is_unspaced(char32_t code) {
    return code - 0x3001 < 0xFF || code - 0x3400 < 0x6C00 || code - 0xFF01 < 0x60;
  }

  static bool joins(char32_t code) { return is_apostrophe(code) || code == '-' || code - 0x2010 < 2; }

  bool is_inside(size_t cut) const {
    const Wording& text = *this;
    if (is_letter(text[cut]))
      return is_letter(text[cut - 1]) || (joins(text[cut - 1]) && is_letter(text[cut - 2]));
    return joins(text[cut]) && is_letter(text[cut - 1]) && is_letter(text[cut + 1]);
  }

  static char* spell(char32_t code, bool html, char* out) {
    const auto put = [&](std::string_view text) { return std::copy(text.begin(), text.end(), out); };
    if (html) {
      switch (code) {
        case '&':
          return put("&amp;");
        case '<':
          return put("&lt;");
        case '>':
          return put("&gt;");
        case '"':
          return put("&quot;");
        case '\'':
          return put("&#x27;");
        case '$':
          return put("<span>$</span>");
      }
    }
    if (code < ' ' || code - 0x7F < 0x21 || code - 0x2028 < 7 || code - 0x2066 < 4 || code - 0xD800 < 0x800 ||
        code - 0xFFFE < 2) {
      out = put(code < 0x100 ? "\\x" : "\\u");
      for (int shift = code < 0x100 ? 4 : 12; shift >= 0; shift -= 4)
        *out++ = "0123456789abcdef"[code >> shift & 15];
      return out;
    }
    const int more = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
    *out++ = char(more ? 0xFF80u >> more | code >> 6 * more : code);
    for (int left = more; left-- > 0;) *out++ = char(0x80 | (code >> 6 * left & 63));
    return out;
  }

  Text text_;
};

}  // namespace jaxparse

// The items of lists, and their headings. text/lists.py is the definition, and has the patterns that this
// follows.
#pragma once

#include <optional>

#include "markers.h"
#include "patterns.h"

namespace jaxparse::marking {

class Lists {
 public:
  explicit Lists(const WordClasses& classes)
      : pro_headings_(classes({"pro_headings"})),
        con_headings_(classes({"con_headings"})),
        conclusions_(classes({"conclusions"})),
        continuing_words_(classes({"continuing_words"})),
        abbreviations_(classes(
            {"abbreviations", "honorifics", "initials", "number_abbreviations", "final_abbreviations"})) {}

  void find(const Cased& text, std::vector<Stretch>& found) const {
    size_t section = 0;
    Marker label = kBreakMarker;
    for (size_t at = 0; at < text.lower.size(); ++at) {
      const bool may_begin = pro_headings_.may_begin(text.lower, at) ||
                             con_headings_.may_begin(text.lower, at) || text.lower[at] == U'*' ||
                             text.lower[at] == U'#';
      const std::optional<Heading> heading = may_begin ? heading_at(text, at) : std::nullopt;
      if (!heading) continue;
      if (is_heading(text, at, *heading, label != kBreakMarker)) {
        add_items(text, section, at, label, found);
        section = heading->end;
        label = heading->label;
        found.push_back({at, section, label});
      }
      at = heading->end - 1;
    }
    add_items(text, section, text.lower.size(), label, found);
  }

 private:
  static constexpr size_t kWrappedWidth = 40, kWrappedWords = 4, kItemWords = 10;
  static constexpr Wide kDashes = U"-\u2013\u2014";
  static constexpr char32_t kRoundBullet = U'\u2022';

  // `mark` is the colon or the first dash after it, or 0 if it ends its line.
  struct Heading {
    size_t words, end;
    Marker label;
    char32_t mark;
  };

  // A line that is not blank. It has a bullet if `bullet < rest`.
  struct Line {
    bool has_bullet() const { return bullet < rest; }
    Cased words(const Cased& section) const { return section.substr(rest, end - rest); }

    size_t start, bullet, rest, end;
  };

  static bool is_blank(char32_t c) { return is_space(c) && c != U'\n'; }
  static bool is_letter_or_underscore(char32_t c) { return is_word(c) && !is_decimal(c); }

  // The end of the bullet at `at`, or `at` if there is none.
  static size_t bullet_end(Wide text, size_t at) {
    const char32_t first = character(text, at), next = character(text, at + 1);
    if (is_one_of(first, U"\u2022\u00B7\u25AA\u25E6\u2023\u25CF")) return at + 1;
    if (is_one_of(first, U"-*+\u2013\u2014") && is_space(next)) return at + 1;
    if (is_one_of(first, U"-+") && is_letter_or_underscore(next)) return at + 1;
    const size_t digits = at + (first == U'('), end = std::min(skip(text, digits, is_decimal), digits + 2);
    const bool is_numbered = end > digits && is_one_of(character(text, end), U".)");
    return is_numbered && is_space(character(text, end + 1)) ? end + 1 : at;
  }

  std::optional<Heading> heading_at(const Cased& cased, size_t at) const {
    const Wide text = cased.written;
    const char32_t previous = character(text, at - 1);
    const bool is_camel_case =
        previous - U'a' < 26 && text[at] - U'A' < 26 && character(text, at + 1) - U'a' < 26;
    if (is_alphanumeric(previous) && !is_camel_case) return {};
    // Markdown's emphasis or heading.
    size_t words = at;
    if (!is_one_of(previous, U"*#")) {
      const size_t hashes = std::min(skip_any(text, at, U"#"), at + 6);
      words = std::min(skip_any(text, at, U"*"), at + 3);
      if (hashes > at && character(text, hashes) == U' ') words = hashes + 1;
    }
    for (const Marker label : {kProMarker, kConMarker}) {
      for (const size_t end :
           (label == kProMarker ? pro_headings_ : con_headings_).ends(cased.lower, words)) {
        size_t mark = skip_any(text, end, U"*");
        mark += character(text, mark) == U' ';
        const size_t dashes_end = skip_any(text, mark, kDashes);
        if (character(text, mark) == U':' && !is_one_of(character(text, mark + 1), U"()"))
          return Heading{words, skip_any(text, mark + 1, U"*"), label, U':'};
        if (dashes_end > mark && is_space(character(text, dashes_end)))
          return Heading{words, dashes_end, label, text[mark]};
        if (character(text, skip_any(text, end, U"* \t\r")) == U'\n') return Heading{words, end, label, 0};
      }
    }
    return {};
  }

  bool is_heading(const Cased& text, size_t start, const Heading& heading, bool follows_one) const {
    Wide before = before_place(text.lower, start, 20);
    before.remove_suffix(last_run(before, [](char32_t c) { return c == U' ' || c == U'\t'; }).size());
    if (before.empty() || before.back() == U'\n') return true;
    const Wide last = last_word(before);
    if (!heading.mark || last.empty() || continuing_words_.count(last) || is_one_of(last.back(), U"&/"))
      return false;
    return is_upper(text.written[heading.words]) ||
           (heading.mark == U':' && (follows_one || is_one_of(last.back(), U".!?")));
  }

  static std::vector<Line> lines_of(Wide section) {
    std::vector<Line> lines;
    for (size_t start = 0, end = 0; start < section.size(); start = end + 1) {
      end = std::min(section.find(U'\n', start), section.size());
      const size_t first = skip(section, start, is_blank);
      const size_t rest = skip(section, bullet_end(section, first), is_blank);
      // A bullet with nothing after it is the line's text.
      if (first < end) lines.push_back({start, first, rest < end ? rest : first, end});
    }
    return lines;
  }

  // The marker for an item at `start`. It takes the place of the bullet, or else of the space before.
  static Stretch item(size_t bullet, size_t start, Marker label) {
    if (bullet < start) return {bullet, start, label};
    return {start - 1, start,
            label == kProMarker   ? kEmptyProMarker
            : label == kConMarker ? kEmptyConMarker
                                  : label};
  }

  // Those from `origin` to `end`. With no heading before them, `label` is a break.
  void add_items(const Cased& text, size_t origin, size_t end, Marker label,
                 std::vector<Stretch>& found) const {
    const Cased section = text.substr(origin, end - origin);
    const std::vector<Line> lines = lines_of(section.written);
    const auto sign = [&](const Line& line) { return line.has_bullet() ? section.written[line.bullet] : 0; };
    const auto has_sign = [&](char32_t wanted) {
      return std::any_of(lines.begin(), lines.end(), [&](const Line& line) { return sign(line) == wanted; });
    };
    const bool is_signed = label == kBreakMarker && has_sign(U'+') && has_sign(U'-');
    const bool has_dashes =
        is_one_of(character(text.written, origin - 1), kDashes) || (!lines.empty() && lines[0].has_bullet());
    for (size_t number = 0; number < lines.size(); ++number) {
      const Line& line = lines[number];
      const bool is_paragraph = number && line.start > lines[number - 1].end + 1;
      if (!number && !is_signed) {
        found.push_back({origin + line.bullet, origin + line.rest, kBlankMarker});
      } else if (!number || line.has_bullet() || is_paragraph ||
                 !is_wrapped(section, lines[number - 1], line)) {
        if (is_signed) {
          label = sign(line) == U'+' ? kProMarker : sign(line) == U'-' ? kConMarker : kBreakMarker;
        } else if (!line.has_bullet() && (is_paragraph || ends_list(line.words(section), 0))) {
          label = kBreakMarker;
        }
        found.push_back(item(origin + line.bullet, origin + line.rest, label));
      }
      const Shape shape{line.has_bullet(), lines.size() == 1, has_dashes};
      label = add_inner_items(line.words(section), origin + line.rest, shape, label, found);
    }
  }

  struct Shape {
    bool has_bullet, is_only_line, has_dashes;
  };

  // The items that begin inside a line: at a bullet, or after a sentence. Returns the label after them.
  Marker add_inner_items(const Cased& line, size_t origin, Shape shape, Marker label,
                         std::vector<Stretch>& found) const {
    const Wide text = line.written;
    if (label == kBreakMarker && !is_one_of(kRoundBullet, text)) return label;
    for (size_t at = 0; at < text.size(); ++at) {
      if ((text[at] | 32) - U'a' < 26) continue;
      const char32_t previous = at ? text[at - 1] : U' ';
      const size_t bullet = is_space(previous) || is_one_of(previous, U".!") ? bullet_end(text, at) : at;
      if (bullet == at && !is_one_of(previous, U".!?;")) continue;
      const size_t start = skip(text, bullet, is_blank);
      if (start == at || !is_alphanumeric(character(text, start))) continue;
      const bool is_labelled = label != kBreakMarker;
      if (bullet > at) {
        if (text[at] == kRoundBullet || (is_labelled && shape.has_dashes && shape.is_only_line))
          found.push_back(item(origin + at, origin + start, label));
      } else if (bullet_end(text, start) > start) {
        continue;
      } else if (is_labelled && !is_abbreviated(line.lower, at)) {
        if (!ends_list(line, start) && (!shape.has_bullet || shape.is_only_line)) {
          found.push_back(item(origin + start, origin + start, label));
        } else if (!shape.has_bullet) {
          label = kBreakMarker;
        }
      }
      at = start - 1;
    }
    return label;
  }

  bool is_abbreviated(Wide lower, size_t end) const {
    return lower[end - 1] == U'.' &&
           abbreviations_.count(last_run(before_place(lower, end - 1, 11), is_alphanumeric));
  }

  bool ends_list(const Cased& line, size_t at) const {
    const Wide text = line.lower, opening = text.substr(at, 200);
    if (count_words(opening.substr(0, opening.find_first_of(U".!?;"))) > kItemWords) return true;
    for (const size_t end : conclusions_.ends(text, at)) {
      if (is_word(text[end - 1]) != is_word(character(text, end))) return true;
    }
    // Another heading: up to three words and a colon.
    for (size_t word = 0; word < 3 && is_letter_or_underscore(character(text, at)); ++word, ++at) {
      at = skip(text, at, is_letter_or_underscore);
      if (character(text, at) != U' ')
        return character(text, at) == U':' && (at + 1 == text.size() || is_space(text[at + 1]));
    }
    return false;
  }

  // `str.isupper`.
  static bool is_all_capitals(Wide text) {
    const auto is_small = [](char32_t c) { return is_lower(c) || Py_UNICODE_ISTITLE(c); };
    return std::any_of(text.begin(), text.end(), is_upper) &&
           std::none_of(text.begin(), text.end(), is_small);
  }

  bool is_wrapped(const Cased& section, const Line& above, const Line& line) const {
    const Cased before =
        above.words(section).substr(0, without_last_spaces(above.words(section).lower).size());
    const Wide rest = line.words(section).written, last = last_word(before.lower);
    const bool is_wide = before.lower.size() >= kWrappedWidth;
    if (last.back() == U',' || continuing_words_.count(last) || before_place(last, last.size(), 3) == U"n't")
      return true;
    if (is_one_of(last.back(), U".!?:"))
      return is_abbreviated(before.lower, before.lower.size()) && !is_upper(rest[0]);
    if (above.has_bullet() && line.bullet - line.start > above.bullet - above.start) return true;
    if (is_upper(rest[0]) && rest.size() > 1 && !is_space(rest[1]) && rest[1] != U'\'')
      return is_wide && is_all_capitals(before.written);
    const bool is_sentence = is_upper(before.written[0]) && count_words(before.lower) >= kWrappedWords;
    const bool ends_sentence = is_one_of(without_last_spaces(rest).back(), U".!?");
    return is_wide || (is_lower(rest[0]) && (is_sentence || ends_sentence));
  }

  AnyOf pro_headings_, con_headings_, conclusions_;
  WideSet continuing_words_, abbreviations_;
};

}  // namespace jaxparse::marking

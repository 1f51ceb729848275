// Ratings in words and figures. text/ratings.py is the definition, and has the pattern that this follows.
#pragma once

#include <cstdlib>
#include <map>
#include <optional>

#include "markers.h"
#include "patterns.h"

namespace jaxparse::marking {

class Ratings {
 public:
  explicit Ratings(const WordClasses& classes)
      : values_(values_of(classes({"numbers"}))),
        number_words_(words_of(values_)),
        and_a_half_(classes({"and_a_half"})),
        stars_(classes({"stars"})),
        out_of_(classes({"out_of"})),
        plural_stars_(classes({"plural_stars"})),
        after_ratings_(classes({"after_ratings"})),
        measuring_words_(classes({"measuring_words"})),
        date_cues_(classes({"date_cues"})),
        promising_words_(classes({"promising_words"})) {}

  void find(const Cased& text, std::vector<Stretch>& found) const {
    for (size_t at = 0; at < text.lower.size(); ++at) {
      const char32_t first = text.lower[at];
      if (!is_decimal(first) && first != U'-' && !number_words_.may_begin(text.lower, at)) continue;
      const std::optional<Match> match = match_at(text.lower, at);
      if (!match) continue;
      at = match->end - 1;
      const double score = value(match->score) + 0.5 * match->has_half;
      const double scale = !match->scale.empty() ? value(match->scale) : score == 10 ? 10 : 5;
      if ((scale != 5 && scale != 10 && scale != 100) || score > 1.2 * scale) continue;
      const bool is_negative = first == U'-' && character(text.lower, match->start - 1) == U' ';
      const int stars = is_negative ? 1 : std::clamp(static_cast<int>(5 * score / scale + 0.5), 1, 5);
      if (is_rating(text, *match, stars))
        found.push_back({match->start + (first == U'-'), match->end, kOneStarMarker + char32_t(stars - 1)});
    }
  }

 private:
  using Values = std::map<std::u32string, double, std::less<>>;
  static constexpr size_t kNear = 3, kFar = 6, kClause = 60;

  // `unit` is the word for stars, if there is one.
  struct Match {
    size_t start, end;
    Wide score, scale, unit;
    bool has_half;
  };

  static Values values_of(const WideSet& pairs) {
    Values values;
    for (const Wide pair : pairs) {
      const size_t space = pair.find(U' ');
      if (space && space != pair.npos)
        values[std::u32string(pair.substr(0, space))] = figures(pair.substr(space + 1));
    }
    return values;
  }

  static WideSet words_of(const Values& values) {
    WideSet words;
    for (const auto& pair : values) words.insert(pair.first);
    return words;
  }

  // The value of digits, with a decimal mark among them at most.
  static double figures(Wide number) {
    double digits = 0, divisor = 1;
    bool is_fraction = false;
    for (const char32_t c : number) {
      if (is_decimal(c)) {
        digits = 10 * digits + Py_UNICODE_TODECIMAL(c);
        divisor *= is_fraction ? 10 : 1;
      } else {
        is_fraction = true;
      }
    }
    return digits / divisor;
  }

  double value(Wide number) const {
    const auto found = values_.find(number);
    return found == values_.end() ? figures(number) : found->second;
  }

  // Up to three digits and perhaps two decimals, or a number's name.
  Ends numbers(Wide text, size_t at) const {
    Ends ends;
    for (size_t end = std::min(skip(text, at, is_decimal), at + 3); end > at; --end) {
      if (is_one_of(character(text, end), U".,") && is_decimal(character(text, end + 1))) {
        if (is_decimal(character(text, end + 2))) ends.push_back(end + 3);
        ends.push_back(end + 2);
      }
      ends.push_back(end);
    }
    for (const size_t end : number_words_.ends(text, at)) ends.push_back(end);
    return ends;
  }

  Ends stars(Wide text, size_t at) const {
    return stars_.ends(text, at + is_one_of(character(text, at), U" -"));
  }

  // A slash or "out of", with the spaces around it.
  Ends separators(Wide text, size_t at) const {
    Ends ends;
    const bool has_space = character(text, at) == U' ';
    if (const size_t slash = at + has_space; character(text, slash) == U'/')
      ends.push_back(slash + 1 + (character(text, slash + 1) == U' '));
    for (const size_t end : has_space ? out_of_.ends(text, at + 1) : Ends{}) {
      if (character(text, end) == U' ') ends.push_back(end + 1);
    }
    return ends;
  }

  // The ends of a part that may be left out.
  static Ends or_nothing(Ends ends, size_t at) {
    ends.push_back(at);
    return ends;
  }

  static bool may_begin(Wide text, size_t at) {
    const char32_t previous = character(text, at - 1);
    if (is_word(previous) || is_one_of(previous, U"/$\u00A3\u20AC#+")) return false;
    return !(is_one_of(previous, U".,:-") && is_decimal(character(text, at - 2)));
  }

  static bool may_end(Wide text, size_t at) {
    const char32_t next = character(text, at), second = character(text, at + 1);
    if (is_word(next) || is_one_of(next, U"/%\"\u201D")) return false;
    return !(is_one_of(next, U".,:-") && is_decimal(second)) && !(next == U'-' && is_word(second));
  }

  std::optional<Match> match_at(Wide text, size_t start) const {
    if (!may_begin(text, start)) return {};
    const bool has_minus = text[start] == U'-' && (!start || is_space(text[start - 1])) &&
                           is_decimal(character(text, start + 1));
    const auto part = [&](size_t from, size_t to) { return text.substr(from, to - from); };
    for (const size_t score_end : numbers(text, start + has_minus)) {
      if (is_word(character(text, score_end)) && !stars_.may_begin(text, score_end)) continue;
      const Wide score = part(start + has_minus, score_end);
      const Ends halves = character(text, score_end) == U' ' ? and_a_half_.ends(text, score_end + 1) : Ends{};
      for (const size_t half_end : or_nothing(halves, score_end)) {
        const bool has_half = half_end > score_end;
        for (const size_t stars_end : or_nothing(stars(text, half_end), half_end)) {
          const std::optional<Scale> scale = scale_at(text, stars_end);
          if (!scale) continue;
          const Wide unit = scale->unit.empty() ? part(half_end, stars_end) : scale->unit;
          return Match{start, scale->end, score, scale->number, unit, has_half};
        }
        for (const size_t end : stars(text, half_end)) {
          if (may_end(text, end)) return Match{start, end, score, {}, part(half_end, end), has_half};
        }
      }
    }
    return {};
  }

  // Such as "/10" or " out of five stars".
  struct Scale {
    Wide number, unit;
    size_t end;
  };

  std::optional<Scale> scale_at(Wide text, size_t at) const {
    for (const size_t start : separators(text, at)) {
      for (const size_t number_end : numbers(text, start)) {
        for (const size_t end : or_nothing(stars(text, number_end), number_end)) {
          if (may_end(text, end))
            return Scale{text.substr(start, number_end - start), text.substr(number_end, end - number_end),
                         end};
        }
      }
    }
    return {};
  }

  // The words of the rating's clause that come before it, the nearest first.
  static std::vector<Wide> words_before(Wide text, size_t end) {
    const Wide clause =
        last_run(before_place(text, end, kClause), [](char32_t c) { return !is_one_of(c, U".!?,;:\n"); });
    std::vector<Wide> words;
    for (size_t at = 0; at < clause.size();) {
      const bool is_clitic = clause[at] == U'\'' && is_word(character(clause, at + 1));
      const size_t word_end =
          is_clitic ? skip(clause, at + 1, is_word)
                    : skip(clause, at, [](char32_t c) { return is_alphanumeric(c) && !is_decimal(c); });
      if (word_end > at) words.push_back(clause.substr(at, word_end - at));
      at = std::max(word_end, at + 1);
    }
    std::reverse(words.begin(), words.end());
    return words;
  }

  // `str.istitle`.
  static bool is_title(Wide word) {
    bool follows_cased = false, has_cased = false;
    for (const char32_t c : word) {
      const bool is_capital = is_upper(c) || Py_UNICODE_ISTITLE(c);
      if (is_capital ? follows_cased : is_lower(c) && !follows_cased) return false;
      follows_cased = is_capital || is_lower(c);
      has_cased |= follows_cased;
    }
    return has_cased;
  }

  bool is_rating(const Cased& text, const Match& match, int star_count) const {
    const std::vector<Wide> before = words_before(text.lower, match.start);
    const auto is_near = [&](const WideSet& words, size_t reach) {
      const auto end = before.begin() + ptrdiff_t(std::min(reach, before.size()));
      return std::any_of(before.begin(), end, [&](Wide word) { return words.count(word); });
    };
    const size_t next = skip_any(text.lower, match.end, U" ");
    const Cased following = text.substr(next, skip(text.lower, next, is_alphanumeric) - next);
    const Wide unit = match.unit.substr(skip_any(match.unit, 0, U" -"));
    if (star_count > 3 && is_near(promising_words_, kFar)) return false;
    if (is_near(measuring_words_, kNear) || measuring_words_.count(following.lower)) return false;
    if (unit.empty() && is_near(date_cues_, 1)) return false;
    const bool is_whole = following.lower.empty() || after_ratings_.count(following.lower);
    return is_whole || plural_stars_.count(unit) ||
           (unit.empty() && is_title(following.written) && before.empty());
  }

  Values values_;
  AnyOf number_words_, and_a_half_, stars_, out_of_;
  WideSet plural_stars_, after_ratings_, measuring_words_, date_cues_, promising_words_;
};

}  // namespace jaxparse::marking

// The clause around some words. trees/clauses.py is the definition, and explains each cost.
#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "clause_words.h"
#include "wording.h"

namespace jaxparse {

// Another phrase that counts in the sentence, and whether it is on the side of the quoted one.
struct Neighbour {
  Range range;
  bool agrees;
};

class Clauses {
 public:
  Clauses(const Wording& text, const ClauseWords& listed) : text_(text), listed_(listed) {}

  size_t after_small_words(Range phrase) {
    if (!may_begin_small(phrase)) return phrase.start;
    read({phrase.start, std::min(phrase.end, phrase.start + kReach)});
    for (size_t at = 0; at + 1 < count_; ++at) {
      const Word &word = words_[at], &following = words_[at + 1];
      const bool is_weightless = word.classes & kWeightless && !(word.classes & kAuxiliaryVerb);
      const bool is_small = is_weightless || conjunction_at(at) & kCoordinator;
      if (word.start != phrase.start || following.start == word.end || following.mark || !is_small) break;
      phrase.start = following.start;
    }
    return phrase.start;
  }

  size_t head_end(Range slot) {
    read({slot.start, std::min(slot.end, slot.start + kReach)});
    int size = 0;
    for (size_t at = 0; at < count_ && size < 2 * kWordSize; ++at) {
      const Word& word = words_[at];
      if (size && (word.mark || word.classes & (kConjunction | kRelative | kSubject | kPreposition))) break;
      if (word.classes & (kNeverLast | kPronoun)) continue;
      size += word.size;
      slot.end = word.end;
    }
    return slot.end;
  }

  Range around(Range phrase, Range bounds, const std::vector<Neighbour>& neighbours) {
    const size_t first = std::max(bounds.start + kReach, phrase.start) - kReach;
    const size_t last = std::min(bounds.end, phrase.end + kReach);
    read({first, last});
    size_t before = 0, after = 0;
    while (after < count_ && words_[after].start < phrase.end) ++after;
    if (!after) return phrase;
    while (before + 1 < after && words_[before].end <= phrase.start) ++before;
    if (const Range inside = brackets_around(before, after); !inside.empty()) {
      const Range within{std::min(phrase.start, inside.start), std::max(phrase.end, inside.end)};
      if (bounds.start < within.start) return around(phrase, within, neighbours);
    }
    find_starts(before, phrase.start, first == bounds.start, neighbours);
    find_ends(after, phrase.end, last == bounds.end, neighbours);

    Cut start = cheapest(starts_, [](size_t) { return true; });
    Cut end = cheapest(ends_, [](size_t) { return true; });
    int size = start.size + end.size;
    for (size_t at = before; at < after; ++at) size += words_[at].size;
    if (size < kLeastSize) {
      const Cut earlier = cheapest(starts_, [&](size_t position) { return position < start.position; });
      const Cut later = cheapest(ends_, [&](size_t position) { return position > end.position; });
      if (earlier.cost - start.cost <= std::min(kWorthWidening, later.cost - end.cost)) {
        start = earlier;
      } else if (later.cost - end.cost <= kWorthWidening) {
        end = later;
      }
    }
    return {start.position, tidy_end({start.position, end.position}, bounds.end)};
  }

 private:
  // The classes of languages/clauses.txt.
  static constexpr uint32_t kContrast = 1, kCoordinator = 2, kLinker = 4, kSubordinator = 8, kRelative = 16,
                            kSubject = 32, kPronoun = 64, kDeterminer = 128, kAuxiliary = 256,
                            kPreposition = 512, kAuxiliaryVerb = 1024, kMention = 4096;
  static constexpr uint32_t kConjunction = kContrast | kCoordinator | kSubordinator;
  static constexpr uint32_t kBeginsSubject = kSubject | kPronoun | kDeterminer;
  static constexpr uint32_t kNeverLast =
      kConjunction | kRelative | kSubject | kDeterminer | kAuxiliary | kPreposition | kAuxiliaryVerb;
  static constexpr uint32_t kWeightless = kContrast | kBeginsSubject | kAuxiliary;

  // What a character is: a mark, from the weakest to the strongest, or else one of the last three.
  enum Kind : uint8_t {
    kNoMark,
    kClosing,
    kComma,
    kHeadingMark,
    kOpening,
    kPause,
    kStop,
    kSpace,
    kHan,
    kInWord
  };

  static constexpr int kWordSize = 2, kOpposed = 30, kAgreeing = -4, kDangling = 40, kForbidden = 1000;
  static constexpr int kLeastSize = 3 * kWordSize, kWorthWidening = 24;
  static constexpr size_t kReach = 140;

  struct Word {
    size_t start, end;
    uint32_t classes;
    int depth, size;
    Kind mark;
    bool is_title;
  };

  struct Cut {
    int cost, size;
    size_t position;
  };

  static constexpr std::array<Kind, 128> kAsciiKinds = [] {
    std::array<Kind, 128> kinds{};
    const auto set = [&](std::string_view characters, Kind kind) {
      for (const char character : characters) kinds[size_t(character)] = kind;
    };
    for (Kind& kind : kinds) kind = kInWord;
    set(" \t\v\f\r\x1c\x1d\x1e\x1f", kSpace);
    set(")]", kClosing);
    set(",", kComma);
    set(":", kHeadingMark);
    set("([", kOpening);
    set(".;!?|~\n", kStop);
    return kinds;
  }();

  static Kind kind_of(char32_t code) { return code < 128 ? kAsciiKinds[code] : wide_kind_of(code); }

  static Kind wide_kind_of(char32_t code) {
    const auto is_in = [&](std::u32string_view marks) { return marks.find(code) != marks.npos; };
    if (code - 0x3041 < 0xBF || code - 0x3400 < 0x6C00) return kHan;
    if (code - 0xC0 < 0x500) return kInWord;
    if (code == 0xFF09) return kClosing;
    if (code == 0x3001 || code == 0x60C) return kComma;
    if (code == 0xFF1A) return kHeadingMark;
    if (code == 0xFF08) return kOpening;
    if (code == 0xFF0C) return kPause;
    if (is_in(U"\u2026\u2014\u2013\u2022\u00bf\u00a1\u3002\uff01\uff1f\uff1b\uff5e")) return kStop;
    return Py_UNICODE_ISSPACE(code) ? kSpace : kInWord;
  }

  // Most phrases are one word, or begin with one that is not listed, and need not be read any further.
  bool may_begin_small(Range phrase) const {
    return text_.visit([&](const auto* data) {
      ClauseWords::Key key = ClauseWords::kEmpty;
      size_t at = phrase.start;
      for (; at < phrase.end && Wording::is_ascii_letter(data[at]); ++at) {
        key = ClauseWords::extended(key, data[at] | 32u);
      }
      if (at >= phrase.end) return false;
      if (data[at] == ' ') return (listed_.classes(key) & (kWeightless | kCoordinator | kLinker)) != 0;
      return std::find(data + at, data + phrase.end, ' ') != data + phrase.end;
    });
  }

  // `words_between`. The words are followed by an empty one, so that each has a next.
  void read(Range window) {
    const size_t most = window.empty() ? 1 : window.end - window.start + 1;
    if (words_.size() < most) words_.resize(most);
    count_ = 0;
    text_.visit([&](const auto* data) { read(data, window); });
    words_[count_] = {};
  }

  template <class Code>
  void read(const Code* data, Range window) {
    // A lone full stop, and a comma or a colon between digits, belong to a word.
    const auto kind_at = [&](size_t at) {
      const Kind kind = kind_of(data[at]);
      if (kind >= kSpace) return kind;
      const char32_t before = at > window.start ? data[at - 1] : 0,
                     after = at + 1 < window.end ? data[at + 1] : 0;
      if (data[at] == '.') return before == '.' || after == '.' ? kind : kInWord;
      const bool is_in_number =
          (data[at] == ',' || data[at] == ':') && before - U'0' < 10 && after - U'0' < 10;
      return is_in_number ? kInWord : kind;
    };
    Kind mark = kNoMark;
    int depth = 0;
    bool was_han = false;
    for (size_t at = window.start; at < window.end;) {
      const size_t start = at;
      const Kind kind = kind_at(at++);
      if (kind == kSpace) continue;
      if (kind < kSpace) {
        mark = std::max(mark, kind == kClosing && !depth ? kStop : kind);
        depth = std::max(0, depth + (kind == kOpening) - (kind == kClosing));
        continue;
      }
      ClauseWords::Key key = ClauseWords::extended(ClauseWords::kEmpty, lower(data[start]));
      uint32_t classes = 0;
      if (kind == kHan) {
        if (was_han && words_[count_ - 1].end < start && text_[start - 1] != 0x3001) {
          mark = std::max(mark, kPause);
        }
        if (at < window.end) classes = listed_.classes(ClauseWords::extended(key, data[at]));
        at += classes != 0;
        if (!classes) classes = listed_.classes(key);
      } else {
        bool is_plain = Wording::is_ascii_letter(data[start]);
        for (; at < window.end && Wording::is_ascii_letter(data[at]); ++at) {
          key = ClauseWords::extended(key, data[at] | 32u);
        }
        for (; at < window.end && kind_at(at) == kInWord; ++at) is_plain = false;
        if (!is_plain && is_bullet({start, at})) {
          mark = kStop;
          continue;
        }
        classes = is_plain ? listed_.classes(key) : classes_of({start, at});
      }
      const bool is_title = data[start] - U'A' < 26 && start + 1 < at && data[start + 1] - U'a' < 26;
      words_[count_++] = {start, at,      classes, depth, kind == kHan ? int(at - start) : kWordSize,
                          mark,  is_title};
      mark = kNoMark;
      was_han = kind == kHan;
    }
  }

  static char32_t lower(char32_t code) { return code - U'A' < 26 || code - 0xC0 < 0x1F ? code + 32 : code; }

  bool is_bullet(Range word) const {
    return !text_.contains(word, [](char32_t code) { return code != '-' && code != '+' && code != '*'; });
  }

  uint32_t classes_of(Range word) const {
    if (text_[word.start] == '@') return kMention;
    ClauseWords::Key key = ClauseWords::kEmpty;
    for (size_t at = word.start; at < word.end; ++at) {
      if (Wording::is_apostrophe(text_[at])) {
        if (!(listed_.classes(key) & (kSubject | kPronoun))) return 0;
        return word.end - at <= 3 ? kSubject : kSubject | kAuxiliaryVerb;
      }
      key = ClauseWords::extended(key, lower(text_[at]));
    }
    return listed_.classes(key);
  }

  Range brackets_around(size_t first, size_t last) const {
    int depth = words_[first].depth;
    for (size_t at = first; depth && at < last; ++at) depth = std::min(depth, words_[at].depth);
    if (!depth) return {};
    while (first && words_[first - 1].depth >= depth) --first;
    while (last < count_ && words_[last].depth >= depth) ++last;
    return {words_[first].start, words_[last - 1].end};
  }

  void find_starts(size_t own, size_t latest, bool is_whole, const std::vector<Neighbour>& neighbours) {
    starts_.clear();
    int size = 0;
    for (size_t at = own;; size += words_[--at].size) {
      int cost = is_whole ? 0 : kForbidden;
      if (at) cost = words_[at].depth > words_[own].depth ? kForbidden : start_cost(at);
      const size_t position = std::min(latest, words_[after_conjunctions(at, own)].start);
      starts_.push_back({cost + size + crossing({position, latest}, position, neighbours), size, position});
      if (!at) return;
    }
  }

  void find_ends(size_t after, size_t earliest, bool is_whole, const std::vector<Neighbour>& neighbours) {
    ends_.clear();
    int size = 0;
    for (size_t at = after; at <= count_; size += words_[at++].size) {
      int cost = 0;
      if (at == count_) {
        const bool dangles = at > after && words_[at - 1].classes & kConjunction;
        cost = dangles || !is_whole ? kForbidden : 0;
      } else {
        const bool is_bracketed = std::min(words_[at - 1].depth, words_[at].depth) > words_[after - 1].depth;
        cost = is_bracketed ? kForbidden : end_cost(at);
      }
      const size_t position = std::max(earliest, words_[at - 1].end);
      ends_.push_back({cost + size + crossing({earliest, position}, position, neighbours), size, position});
    }
  }

  template <class Test>
  static Cut cheapest(const std::vector<Cut>& cuts, Test&& is_allowed) {
    Cut best{1000 * kForbidden, 0, 0};
    for (const Cut& cut : cuts) {
      if (cut.cost < best.cost && is_allowed(cut.position)) best = cut;
    }
    return best;
  }

  uint32_t conjunction_at(size_t at) const {
    const Word &word = words_[at], &following = words_[at + 1];
    if (word.classes & (kLinker | kMention) && following.classes & kBeginsSubject) return kCoordinator;
    if (word.classes & kMention && (following.classes & kMention || following.is_title)) return kCoordinator;
    return word.classes & kConjunction;
  }

  size_t after_conjunctions(size_t at, size_t limit) const {
    while (at < limit && conjunction_at(at)) ++at;
    return at;
  }

  bool begins_clause(size_t at) const {
    const uint32_t classes = words_[at].classes;
    return classes & kSubject ||
           (classes & kPronoun && words_[at + 1].classes & (kAuxiliary | kAuxiliaryVerb));
  }

  bool is_capitalised_subject(size_t at) const {
    return words_[at].is_title && words_[at].classes & kBeginsSubject && !words_[at - 1].is_title;
  }

  int start_cost(size_t at) const {
    const Word &word = words_[at], &previous = words_[at - 1];
    if (!word.classes && !word.mark) return 72;
    const uint32_t conjunction = conjunction_at(at);
    const size_t subject = after_conjunctions(at, count_ - 1);
    const bool is_sure = begins_clause(subject), is_likely = words_[subject].classes & kBeginsSubject;
    if (word.mark == kStop) return 0;
    if (is_capitalised_subject(at)) return 4;
    if (conjunction & kContrast) return is_likely ? 0 : 6;
    if (word.mark == kPause || word.mark == kOpening) return 4;
    if (word.mark == kHeadingMark) return 8;
    if (word.mark == kComma) {
      return is_sure ? 4 : is_likely ? 8 : word.classes & (kRelative | kPreposition) ? 26 : 16;
    }
    if (conjunction & kSubordinator) return is_likely ? 10 : 40;
    if (conjunction) return is_sure ? 4 : is_likely ? 10 : 28;
    if (is_sure) return previous.classes & kNeverLast ? 38 : 24;
    if (word.classes & kRelative) return begins_clause(at + 1) ? 26 : 40;
    return word.classes & kDeterminer ? 52 : 72;
  }

  int end_cost(size_t at) const {
    const Word &word = words_[at], &previous = words_[at - 1];
    const int dangling =
        previous.classes & (word.mark ? kConjunction | kDeterminer : kNeverLast) ? kDangling : 0;
    if (!word.classes && !word.mark) return dangling + 64;
    const uint32_t conjunction = conjunction_at(at);
    const size_t subject = after_conjunctions(at, count_ - 1);
    const bool is_sure = begins_clause(subject), is_likely = words_[subject].classes & kBeginsSubject;
    if (word.mark >= kPause || conjunction & kContrast) return dangling;
    if ((word.mark == kOpening || word.mark == kClosing) && !(is_sure || conjunction)) return 30;
    if (word.mark) return dangling + (is_sure ? 2 : is_likely || conjunction ? 6 : 10);
    if (is_capitalised_subject(at)) return dangling + 4;
    if (conjunction & kSubordinator) return dangling + 16;
    if (conjunction) return dangling + (is_sure ? 2 : is_likely ? 10 : 16);
    if (word.classes & kRelative && previous.classes & kPronoun) return kDangling + 26;
    if (is_sure || word.classes & kRelative) return dangling + 26;
    return dangling + (word.classes & kPreposition ? 44 : 64);
  }

  static int crossing(Range taken, size_t cut, const std::vector<Neighbour>& neighbours) {
    int cost = 0;
    for (const auto& [range, agrees] : neighbours) {
      if (range.start < cut && cut < range.end) {
        cost += kForbidden;
      } else if (taken.start <= range.start && range.end <= taken.end) {
        cost += agrees ? kAgreeing : kOpposed;
      }
    }
    return cost;
  }

  int open_brackets(Range clause) const {
    int open = 0;
    for (size_t at = clause.start; at < clause.end; ++at) {
      open += (kind_of(text_[at]) == kOpening) - (kind_of(text_[at]) == kClosing);
    }
    return open;
  }

  size_t tidy_end(Range clause, size_t most) const {
    const char32_t next = clause.end < most ? text_[clause.end] : 0;
    if (next == '?' || next == 0xFF1F) return clause.end + 1;
    if (kind_of(next) == kClosing && open_brackets(clause) > 0) return clause.end + 1;
    const bool is_closed = clause.end > clause.start + 1 && text_[clause.end - 1] == ')';
    if (is_closed && Wording::is_ascii_letter(text_[clause.end - 2]) && open_brackets(clause) < 0)
      --clause.end;
    for (; clause.end > clause.start + 1; --clause.end) {
      const char32_t last = text_[clause.end - 1];
      if (last != '.' && last != ',' && last != 0x3002 && last != 0xFF0C && !Py_UNICODE_ISSPACE(last)) break;
    }
    return clause.end;
  }

  const Wording& text_;
  const ClauseWords& listed_;
  std::vector<Word> words_;
  size_t count_ = 0;
  std::vector<Cut> starts_, ends_;
};

}  // namespace jaxparse

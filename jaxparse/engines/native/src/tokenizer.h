// The common part of text/splitting.py: words, numbers, hashtags, emoticons, ideographs and punctuation.
// A chunk with anything else, such as an address, markup or a combining mark, is left whole to Python.
#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "characters.h"
#include "markers.h"
#include "positions.h"
#include "token_list.h"

namespace jaxparse {

class Tokenizer {
 public:
  explicit Tokenizer(const Vocabulary& vocabulary)
      : tokens(vocabulary), vocabulary_(vocabulary), language_(vocabulary.language) {
    mark_codes_.fill(kNoCode);
    for (const char mark : std::string_view(",.!?;:)"))
      mark_codes_[uint8_t(mark)] = vocabulary.code({&mark, 1});
  }

  // Fills `tokens`. `unusual(start, end)` is asked to add those of any chunk that is not read here, which
  // includes all markup. If it returns false, so does this.
  template <class Unusual>
  bool tokenize(const Text& text, Unusual&& unusual) {
    text_ = text;
    has_bracket_.reset();
    tokens.start(text.size);
    if (folded_.size() < text.size + kPadding) folded_.resize(text.size + kPadding);
    std::fill_n(&folded_[text.size], kPadding, ' ');
    has_lookalikes_ =
        text.visit([&](const auto* codes) { return characters.fold(codes, text.size, folded_.data()); });

    for (size_t at = 0; at < text.size;) {
      at = text.visit([&](const auto* codes) { return add_plain_chunks(codes, at); });
      if (at < text.size && !add_chunk(at, unusual)) return false;
    }
    tokens.look_up();
    return true;
  }

  TokenList tokens;
  Characters characters;

 private:
  // The spaces after the folded text, so that reading ahead needs no test.
  static constexpr size_t kPadding = 24;
  static constexpr int32_t kNoCode = -1;
  static constexpr uint64_t kEachByte = 0x0101010101010101, kHighBits = 0x80 * kEachByte;

  // How many of the eight characters at `at` are letters, before the first that is not.
  static size_t letters_in_eight(const char* at) {
    const auto bytes = little_endian<uint64_t>(at);
    // Each sum sets the high bit of the bytes that are at least so large. `kLetter` is the high bit alone.
    const uint64_t low = bytes & ~kHighBits;
    const uint64_t from_a = low + (0x80 - 'a') * kEachByte, past_z = low + (0x80 - 'z' - 1) * kEachByte;
    const uint64_t letters = (~bytes & from_a & ~past_z) | (bytes & ~(low + 0x7F * kEachByte));
    const uint64_t others = ~letters & kHighBits;
    return others ? size_t(lowest(others)) / 8 : 8;
  }

  // False if none of a word's first eight letters begins a run of four alike.
  static bool may_be_stretched(const char* word, size_t size) {
    const auto from = [&](size_t at) { return little_endian<uint64_t>(word + at); };
    const uint64_t changes = (from(0) ^ from(1)) | (from(0) ^ from(2)) | (from(0) ^ from(3));
    return (changes - kEachByte) & ~changes & kHighBits & low_bytes(size);
  }

  // Most chunks are a word, a mark, or the two together. This reads such chunks from `at`,
  // eight characters at a time, and returns where the first chunk of another kind begins.
  template <class Code>
  size_t add_plain_chunks(const Code* codes, size_t at) {
    const char* const folded = folded_.data();
    for (const size_t text_size = text_.size; at < text_size;) {
      const char* const word = folded + at;
      size_t size = letters_in_eight(word);
      size += letters_in_eight(word + 8) & (0 - size / 8);
      const size_t end = at + size;
      const int32_t mark = mark_codes_[uint8_t(word[size])];
      const bool has_mark = mark != kNoCode;
      if (word[size + has_mark] != ' ') break;
      if (word[size + 2] == '.' && begins_spaced_dots(word + size)) break;
      const Key key = Key::of_padded(word, size);
      const bool is_short_ascii =
          size <= Key::kRoom && !((key.head | key.rest) & kHighBits) && !has_lookalikes_;
      if (is_short_ascii && !language_.may_change(key) && !may_be_stretched(word, size)) {
        if (size) tokens.add(key, at, end, ascii_shape(codes + at, size));
      } else if (size && !add_word({word, size}, characters.shape(codes + at, size, true))) {
        break;
      }
      tokens.add(has_mark ? mark : 0, end, end + 1, has_mark);
      at = end + has_mark + 1;
    }
    return at;
  }

  // Adds a run of letters, unless it is two words.
  bool add_word(std::string_view run, uint32_t shape) {
    const Match match = first_word(run);
    if (match.size != run.size()) return false;
    tokens.add(match.spelling(), place(run), place(run) + run.size());
    tokens[tokens.size() - 1].flags |= shape;
    return true;
  }

  // The flags of a chunk's first word, which is ASCII letters.
  template <class Code>
  static uint32_t ascii_shape(const Code* word, size_t size) {
    const uint32_t capital = word[size > 1] >= 'a' ? kCapital | kTitle : kCapital;
    return kVerbatim | (word[0] >= 'a' ? kLower : capital);
  }

  // Reads the chunk at `at`, and moves `at` past it. Markers divide it into parts that are read apart.
  template <class Unusual>
  bool add_chunk(size_t& at, Unusual&& unusual) {
    bool is_after_break = false;
    while (folded_[at] != ' ') {
      const size_t start = at, first = tokens.size();
      if (folded_[at] == kMarker) {
        const uint32_t marker = text_[at++];
        while (at < text_.size && text_[at] == kMarkerPadding) ++at;
        if (marker == kBreakMarker) {
          is_after_break = true;
        } else {
          tokens.add(marker_token(marker), marker < kEmptyProMarker ? start : at, at);
        }
      } else {
        bool is_usual = true;
        for (; folded_[at] != ' ' && folded_[at] != kMarker; ++at) is_usual &= folded_[at] != kUnusual;
        if (!(is_usual && add_part(start, at)) && !unusual(start, at)) return false;
      }
      if (is_after_break && tokens.size() > first) {
        tokens[first].flags |= kBeginsPiece;
        is_after_break = false;
      }
    }
    ++at;
    return true;
  }

  // Adds nothing if it returns false.
  bool add_part(size_t start, size_t end) {
    const size_t first = tokens.size();
    if (begins_spaced_dots(&folded_[end - 1]) || !scan({&folded_[start], end - start})) {
      tokens.truncate(first);
      return false;
    }
    text_.visit([&](const auto* codes) {
      for (size_t at = first; at < tokens.size(); ++at) {
        const auto begins = size_t(tokens[at].start);
        tokens[at].flags |=
            characters.shape(codes + begins, size_t(tokens[at].end) - begins, begins == start);
      }
    });
    return true;
  }

  static bool begins_spaced_dots(const char* at) { return std::string_view(at, 5) == ". . ."; }

  static bool is_digit(char c) { return c >= '0' && c <= '9'; }
  static bool is_letter(char c) { return (c >= 'a' && c <= 'z') || is_digit(c) || c == kLetter; }
  static bool is_in_name(char c) { return is_letter(c) || c == '_' || c == kIdeograph; }
  static bool is_among(char c, std::string_view these) { return these.find(c) != these.npos; }
  static char peek(std::string_view text, size_t at) { return at < text.size() ? text[at] : ' '; }
  static bool begins(std::string_view text, std::string_view with) {
    return text.substr(0, with.size()) == with;
  }

  static bool begins_word(std::string_view text, std::string_view word) {
    return begins(text, word) && !is_letter(peek(text, word.size()));
  }

  // Treebank's brackets, such as -LRB-.
  static bool begins_bracket(std::string_view text) { return peek(text, 3) == 'b' && peek(text, 4) == '-'; }

  // A token's spelling, and how many characters it takes. None means that the chunk is unusual.
  // It is small enough to be returned in registers.
  struct Match {
    Match(std::string_view spelt = {}, size_t taken = 0)
        : letters(spelt.data()), length(uint32_t(spelt.size())), size(uint32_t(taken)) {}

    std::string_view spelling() const { return {letters, length}; }

    const char* letters;
    uint32_t length, size;
  };

  // The place in the text of a part of the chunk.
  size_t place(std::string_view part) const { return size_t(part.data() - folded_.data()); }
  char before(std::string_view part) const { return part.data() == chunk_.data() ? ' ' : part.data()[-1]; }

  template <class Test>
  static size_t end_of_run(std::string_view text, size_t at, Test&& test) {
    while (at < text.size() && test(text[at])) ++at;
    return at;
  }

  bool scan(std::string_view chunk) {
    chunk_ = chunk;
    for (std::string_view rest = chunk; !rest.empty();) {
      if (rest[0] == kIdeograph && is_common_ideograph(text_[place(rest)])) {
        const size_t size = end_of_run(rest, 1, [](char c) { return c == kModifier; });
        tokens.add(ideograph_code(text_[place(rest)]), place(rest), place(rest) + size);
        rest.remove_prefix(size);
        continue;
      }
      if (rest[0] == '#' && uint8_t(peek(rest, 1) - 'a') < 26) {
        const size_t size = end_of_run(rest, 1, is_letter);
        if (!add_hashtag(rest.substr(1, size - 1))) return false;
        rest.remove_prefix(size);
        continue;
      }
      const Match match = is_letter(rest[0]) ? word(rest) : mark(rest);
      if (!match.size) return false;
      tokens.add(match.spelling(), place(rest), place(rest) + match.size);
      rest.remove_prefix(match.size);
    }
    return true;
  }

  int32_t ideograph_code(uint32_t ideograph) {
    if (ideograph_codes_.empty()) ideograph_codes_.assign(kIdeographs, kNoCode);
    int32_t& code = ideograph_codes_[ideograph - kFirstIdeograph];
    if (code == kNoCode) code = vocabulary_.code(language_.respelt(three_bytes(ideograph)));
    return code;
  }

  bool add_hashtag(std::string_view letters) {
    bool is_usual = true;
    // Whether `test(word, match)` holds for each word of a run of letters. A contraction has two.
    const auto all_words = [&](std::string_view run, auto&& test) {
      for (Match match; !run.empty(); run.remove_prefix(match.size)) {
        match = first_word(run);
        if (!(is_usual &= match.size > 0) || !test(run, match)) return false;
      }
      return true;
    };
    const auto is_known = [&](std::string_view run) {
      return all_words(run,
                       [&](std::string_view, Match match) { return vocabulary_.number(match.spelling()); });
    };
    size_t start = place(letters) - 1;
    const auto add_word = [&](std::string_view run, Match match) {
      const size_t end = place(run) + match.size;
      tokens.add(match.spelling(), start, end);
      start = end;
      return true;
    };
    while (!letters.empty()) {
      const size_t size = cased_size(letters);
      language_.hashtags.split(letters.substr(0, size), is_known,
                               [&](std::string_view run) { all_words(run, add_word); });
      letters.remove_prefix(size);
    }
    return is_usual;
  }

  // The length of the first part of "SOGood" or "soGood".
  size_t cased_size(std::string_view letters) const {
    const auto is_capital = [&](size_t at) { return characters.is_capital(text_[place(letters) + at]); };
    size_t size = 0;
    while (size < letters.size() && is_capital(size)) ++size;
    if (size && (size == letters.size() || is_digit(letters[size]))) return size;
    if (size > 1) return size - 1;
    while (size < letters.size() && !is_capital(size)) ++size;
    return size;
  }

  // A run of letters in UTF-8, and in lower case.
  std::string_view spelt(std::string_view run) {
    if (is_ascii(run)) return run;
    if (spelt_.size() < run.size() * Characters::kLongestSpelling)
      spelt_.resize(run.size() * Characters::kLongestSpelling);
    char* end = spelt_.data();
    for (size_t at = 0; at < run.size(); ++at) {
      if (run[at] == kLetter) {
        const Characters::Character& own = characters[text_[place(run) + at]];
        std::memcpy(end, own.letters, sizeof own.letters);
        end += own.size;
      } else {
        *end++ = run[at];
      }
    }
    return {spelt_.data(), size_t(end - spelt_.data())};
  }

  // The word's respelling, or else the word with no more than three of a letter in a row.
  std::string_view normal(std::string_view written) {
    if (const std::string_view read = language_.respelt(written); read.data() != written.data()) return read;
    if (!may_repeat(written, 4)) return written;
    shortened_.clear();
    std::string_view last;
    for (size_t at = 0, repeats = 0; at < written.size(); at += last.size()) {
      const std::string_view letter = character_at(written, at);
      repeats = letter == last && !is_digit(letter[0]) ? repeats + 1 : 0, last = letter;
      if (repeats < 3) shortened_ += letter;
    }
    return shortened_;
  }

  // A run of letters, or the first half of a contraction.
  Match first_word(std::string_view run) {
    const std::string_view written = spelt(run);
    if (!language_.may_change(written) && !may_repeat(written, 4)) return {written, run.size()};
    const size_t half = language_.first_half(written);
    if (half == written.size()) return {normal(written), run.size()};
    return written.data() == run.data() ? Match{normal(run.substr(0, half)), half} : Match{};
  }

  Match word(std::string_view rest) {
    const size_t size = end_of_run(rest, 1, is_letter);
    const std::string_view run = rest.substr(0, size);
    if (size == rest.size()) return first_word(run);
    const char next = rest[size];
    if (next == ':' && (begins(rest, "http://") || begins(rest, "https://"))) return link(rest);
    if (may_be_address(rest.substr(size)) || (run == "www" && (next == '.' || next == kEllipsis))) return {};
    if (const size_t digits = is_digit(rest[0]) ? number_size(rest) : 0; digits > size) {
      if (may_be_address(rest.substr(digits))) return {};
      return with_hyphen(rest, language_.respelt(rest.substr(0, digits)), digits);
    }
    if (next == '\'' && is_letter(peek(rest, size + 1)) && language_.is_elision(spelt(run)))
      return is_ascii(run) ? Match{normal(run), size + 1} : Match{};
    Match match = first_word(run);
    if (next == '\'' && match.size == size) {
      // A clitic may begin before its apostrophe, as "n't" does.
      for (const std::string& clitic : language_.clitics) {
        const size_t letters = clitic.find('\'');
        if (!letters || letters > size || !begins_word(rest.substr(size - letters), clitic)) continue;
        const size_t taken = letters == size ? clitic.size() : size - letters;
        match = {normal(spelt(rest.substr(0, taken))), taken};
        break;
      }
    }
    return match.size ? with_hyphen(rest, match.spelling(), match.size) : match;
  }

  // Whether what follows a word may make it part of an e-mail address or a domain.
  static bool may_be_address(std::string_view after) {
    return peek(after, 0) == '@' || (peek(after, 0) == '.' && may_end_domain(after.substr(1)));
  }

  static bool may_end_domain(std::string_view rest) {
    size_t size = 0;
    while (is_letter(peek(rest, size))) ++size;
    if (peek(rest, size) == '/') return true;
    for (const std::string_view ending : {"com", "org", "net", "edu", "gov", "io", "co"}) {
      if (rest.substr(0, size) == ending) return true;
    }
    return false;
  }

  // Digits with separators between them, as in "1,299.50" and "10:30".
  static size_t number_size(std::string_view rest) {
    for (size_t size = 1;; ++size) {
      const char c = peek(rest, size);
      if (!is_digit(c) && !((c == '.' || c == ',' || c == ':') && is_digit(peek(rest, size + 1))))
        return size;
    }
  }

  static Match link(std::string_view rest) {
    size_t size = end_of_run(rest, 0, [](char c) { return uint8_t(c) < 0x80 || c == kEllipsis; });
    if (peek(rest, size) == kModifier || rest.substr(0, size).find_first_of("[]<&=\\") != rest.npos)
      return {};
    while (!is_letter(rest[size - 1]) && rest[size - 1] != '/') --size;
    return size > rest.find(':') + 3 ? Match{"<url>", size} : Match{};
  }

  // A hyphen inside a compound falls in the first word's span.
  static Match with_hyphen(std::string_view rest, std::string_view spelling, size_t size) {
    if (peek(rest, size) != '-' || !is_letter(peek(rest, size + 1))) return {spelling, size};
    return begins_bracket(rest.substr(size)) ? Match{} : Match{spelling, size + 1};
  }

  Match mark(std::string_view rest) {
    const auto run = [&](size_t at) { return end_of_run(rest, at, [&](char c) { return c == rest[at]; }); };
    const char next = peek(rest, 1);
    const Match alone{rest.substr(0, 1), 1};
    switch (rest[0]) {
      case kIdeograph:
      case kSign:
        return {characters[text_[place(rest)]].spelling(), next == kModifier ? run(1) : 1};
      case kControl:
        return next == kModifier ? Match{} : Match{characters[text_[place(rest)]].spelling(), 1};
      case kModifier:
        return {};
      case '`':
        return next == '`' ? Match{"\"", 2} : Match{"'", 1};
      case '!':
      case '?':
        return {alone.spelling(), run(0)};
      case '.':
      case kEllipsis: {
        const size_t size = end_of_run(rest, 1, [](char c) { return c == '.' || c == kEllipsis; });
        return size > 1 || rest[0] == kEllipsis ? Match{"...", size} : alone;
      }
      case '-':
      case '^': {
        if (rest[0] == '-' && next == '-') return {"--", run(0)};
        const size_t last = next == '_' ? run(1) : 1, size = peek(rest, last) == rest[0] ? last + 1 : 1;
        // "^[" begins a terminal code.
        if (rest[0] == '-' ? begins_bracket(rest) : peek(rest, size) == '[') return {};
        return {rest.substr(0, size), size};
      }
      case '\'':
        for (const std::string_view clitic : language_.clitics) {
          if (begins_word(rest, clitic)) return with_hyphen(rest, language_.respelt(clitic), clitic.size());
        }
        return next == '\'' ? Match{"\"", 2} : alone;
      case '@': {
        const size_t size = end_of_run(rest, 1, is_in_name);
        return size > 1 && !is_letter(before(rest)) ? Match{"<user>", size} : alone;
      }
      case '&':
        return is_among(';', rest.substr(0, 11)) ? Match{} : alone;
      case '\\':
        // An escaped character, or a terminal code that is spelt out.
        return is_among(next, "u/*e0x") ? Match{} : alone;
      case '<':
        return next == '3' && !is_digit(peek(rest, run(1))) ? Match{rest.substr(0, run(1)), run(1)} : Match{};
      case '[':
        // Markup has a closing tag, an equals sign or a link's target.
        return next == '/' ? Match{} : alone;
      case ']':
        return next == '(' ? Match{} : alone;
      case '=':
        if (has_bracket()) return {};
        [[fallthrough]];
      case ':':
      case ';': {
        const size_t mouth = is_among(next, "'^o-") ? 2 : 1;
        const char shape = peek(rest, mouth);
        if (shape == ')' || shape == '(') return {shape == ')' ? ":)" : ":(", run(mouth)};
        if (rest[0] == '=' || (mouth == 2 && next != '-') || !is_among(shape, "dp/|][")) return alone;
        const char after = peek(rest, mouth + 1);
        if (is_digit(before(rest)) || is_in_name(after) || after == '/') return alone;
        if (shape == ']') return {};
        return {rest[0] == ':' ? std::string_view(spelt_ = {':', shape}) : rest.substr(0, mouth + 1),
                mouth + 1};
      }
      default:
        return alone;
    }
  }

  bool has_bracket() {
    if (!has_bracket_)
      has_bracket_ = text_.visit(
          [&](const auto* codes) { return std::count(codes, codes + text_.size, uint8_t{'['}) > 0; });
    return *has_bracket_;
  }

  const Vocabulary& vocabulary_;
  const Language& language_;
  Text text_{};
  // Whether the text has a square bracket, once that is needed.
  std::optional<bool> has_bracket_;
  // The text with a byte for each character, and the part of it that is being scanned.
  std::string folded_;
  std::string_view chunk_;
  // Whether some of the text's letters are folded to ASCII from beyond it.
  bool has_lookalikes_ = false;
  std::string spelt_, shortened_;
  // The code of each mark that may end a plain chunk, and of each common ideograph once it has been met.
  std::array<int32_t, 256> mark_codes_;
  std::vector<int32_t> ideograph_codes_;
};

}  // namespace jaxparse

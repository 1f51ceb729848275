// The common part of text/splitting.py: words, numbers, hashtags, emoticons, ideographs and punctuation.
// A chunk with anything else, such as an address, markup or a combining mark, is left whole to Python.
#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "characters.h"
#include "vocabulary.h"

namespace jaxparse {

class Tokenizer {
 public:
  explicit Tokenizer(const Vocabulary& vocabulary)
      : vocabulary_(vocabulary), language_(vocabulary.language) {}

  // Appends the text's tokens. `unusual(start, end)` is asked to append those of any chunk that is not read
  // here, which includes all markup. If it returns false, so does this.
  template <class Unusual>
  bool tokenize(const Text& text, std::vector<Token>& tokens, Unusual&& unusual) {
    waiting_.clear(), text_ = text, has_bracket_.reset();
    const bool whole = text.visit([&](const auto* codes) {
      char chunk[kShortChunk];
      for (size_t start = 0, end = 0; start < text.size; start = ++end) {
        bool plain = true;
        Run run, but_last;
        for (; end < text.size; ++end) {
          const char c = characters.fold(codes[end]);
          if (c == ' ') break;
          plain &= c != kUnusual;
          chunk[(end - start) % kShortChunk] = c;
          but_last = run, run.add(codes[end] < 128 ? c : kUnusual);
        }
        if (start == end) continue;
        const bool is_dotted = begins_spaced_dots(codes + end - 1, text.size - end + 1);
        const bool has_mark = run.size > 1 && (codes[end - 1] == ',' || codes[end - 1] == '.') && !is_dotted;
        if (has_mark) run = but_last;
        if (run.simple && run.size <= 8 && !language_.may_change(run.size, run.ending)) {
          add(Vocabulary::Key(run.bytes, run.size), {}, start, run.size, tokens);
          tokens.back().flags = characters.shape(codes + start, run.size, true) | kVerbatim;
          if (has_mark) add(Vocabulary::Key(uint64_t{codes[end - 1]}, 1), {}, end - 1, 1, tokens);
          continue;
        }
        const size_t before = tokens.size(), waiting = waiting_.size();
        plain &= !is_dotted;
        const char* folded = chunk;
        if (plain && end - start > kShortChunk) {
          long_chunk_.resize(end - start);
          for (size_t at = start; at < end; ++at) long_chunk_[at - start] = characters.fold(codes[at]);
          folded = long_chunk_.data();
        }
        if (plain && scan({folded, end - start}, start, tokens)) {
          for (Token* token = &tokens[before]; token <= &tokens.back(); ++token) {
            const size_t at = size_t(token->start);
            token->flags |= characters.shape(codes + at, size_t(token->end) - at, at == start);
          }
          continue;
        }
        tokens.resize(before), waiting_.resize(waiting);
        if (!unusual(start, end)) return false;
      }
      return true;
    });
    if (!whole) return false;
    for (const auto& [key, token] : waiting_) {
      Token& own = tokens[token];
      own.code = vocabulary_.code(key);
      own.flags |= vocabulary_.flags(own.code);
      if (own.code & Vocabulary::kGuessed) own.flags &= ~kVerbatim;
    }
    return true;
  }

  Characters characters;

 private:
  static constexpr size_t kShortChunk = 128;

  template <class Character>
  static bool begins_spaced_dots(const Character* at, size_t size) {
    return at[0] == '.' && size >= 5 && at[1] == ' ' && at[2] == '.' && at[3] == ' ' && at[4] == '.';
  }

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

  // Most chunks are a short word that stands as it is, and perhaps a comma or a full stop. This finds them
  // with no second reading, and no branch.
  struct Run {
    void add(char c) {
      const auto byte = static_cast<uint8_t>(c);
      simple &= (uint8_t(byte - 'a') < 26) & (ending != byte * 0x101);
      bytes |= uint64_t{byte} << 8 * (size++ & 7);
      ending = uint16_t(ending << 8 | byte);
    }

    uint64_t bytes = 0;
    uint32_t size = 0;
    uint16_t ending = 0;
    bool simple = true;
  };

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
  size_t place(std::string_view part) const { return origin_ + size_t(part.data() - chunk_.data()); }
  char before(std::string_view part) const { return part.data() == chunk_.data() ? ' ' : part.data()[-1]; }

  template <class Test>
  static size_t end_of_run(std::string_view text, size_t at, Test&& test) {
    while (at < text.size() && test(text[at])) ++at;
    return at;
  }

  bool scan(std::string_view chunk, size_t origin, std::vector<Token>& tokens) {
    chunk_ = chunk, origin_ = origin;
    for (std::string_view rest = chunk; !rest.empty();) {
      if (rest[0] == '#' && uint8_t(peek(rest, 1) - 'a') < 26) {
        const size_t size = end_of_run(rest, 1, is_letter);
        if (!add_hashtag(rest.substr(1, size - 1), tokens)) return false;
        rest.remove_prefix(size);
        continue;
      }
      const Match match = is_letter(rest[0]) ? word(rest) : mark(rest);
      if (!match.size) return false;
      add(Vocabulary::Key(match.spelling()), match.spelling(), place(rest), match.size, tokens);
      rest.remove_prefix(match.size);
    }
    return true;
  }

  bool add_hashtag(std::string_view letters, std::vector<Token>& tokens) {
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
      add(Vocabulary::Key(match.spelling()), match.spelling(), start, end - start, tokens);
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

  void add(const Vocabulary::Key& key, std::string_view spelling, size_t start, size_t size,
           std::vector<Token>& tokens) {
    const bool fits = key.size() <= key.kRoom;
    if (fits) vocabulary_.expect(key), waiting_.emplace_back(key, tokens.size());
    Token& token = tokens.emplace_back();
    if (!fits) token.code = vocabulary_.code(key, spelling), token.flags = vocabulary_.flags(token.code);
    token.start = static_cast<int32_t>(start), token.end = static_cast<int32_t>(start + size);
  }

  // A run of letters in UTF-8, and in lower case.
  std::string_view spelt(std::string_view run) {
    if (is_ascii(run)) return run;
    spelt_.clear();
    for (size_t at = 0; at < run.size(); ++at)
      run[at] == kLetter ? spelt_ += characters[text_[place(run) + at]].spelling() : spelt_ += run[at];
    return spelt_;
  }

  // The word's respelling, or else the word with no more than three of a letter in a row.
  std::string_view normal(std::string_view written) {
    if (const std::string_view read = language_.respelt(written); read.data() != written.data()) return read;
    bool may_be_stretched = !is_ascii(written);
    for (size_t at = 3; at < written.size(); ++at)
      may_be_stretched |= written[at] == written[at - 3] && written[at] == written[at - 1];
    if (!may_be_stretched) return written;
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
    bool is_simple = true;
    for (size_t at = 0; at < run.size(); ++at)
      is_simple &= (run[at] != kLetter) & (at < 3 || run[at] != run[at - 1] || run[at] != run[at - 3]);
    if (is_simple && !language_.may_change(run)) return {run, run.size()};
    const std::string_view written = spelt(run);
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
      case kModifier:
        return {};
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
  // The chunk being read, with a byte for each character, and its place in the text.
  std::string_view chunk_;
  size_t origin_ = 0;
  std::string long_chunk_, spelt_, shortened_;
  // The tokens that are looked up at the end of the text, when their slots have arrived from memory.
  std::vector<std::pair<Vocabulary::Key, size_t>> waiting_;
};

}  // namespace jaxparse

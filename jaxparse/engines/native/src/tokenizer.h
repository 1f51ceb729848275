// The common part of text/splitting.py: ASCII words, numbers, clitics and punctuation.
// Whatever else a chunk holds, it is left whole to the Python tokeniser.
#pragma once

#include <algorithm>
#include <array>
#include <string>
#include <string_view>
#include <vector>

#include "text.h"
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
    waiting_.clear();
    const bool whole = text.visit([&](const auto* characters) {
      char chunk[kShortChunk];
      for (size_t start = 0, end = 0; start < text.size; start = ++end) {
        bool plain = true;
        Run run;
        for (; end < text.size; ++end) {
          const char c = fold(characters[end]);
          if (c == ' ') break;
          plain &= c != 0;
          chunk[(end - start) % kShortChunk] = c;
          run.add(c);
        }
        if (start == end) continue;
        if (run.simple && run.size <= 8 && !language_.may_change(run.size, run.ending)) {
          add(Vocabulary::Key(run.bytes, run.size), {}, static_cast<int32_t>(start), run.size, tokens);
          tokens.back().flags = shape(characters + start, run.size, true);
          continue;
        }
        const size_t before = tokens.size(), waiting = waiting_.size();
        plain &= !begins_spaced_dots(characters + end - 1, text.size - end + 1);
        const char* folded = chunk;
        if (plain && end - start > kShortChunk) {
          long_chunk_.resize(end - start);
          std::transform(characters + start, characters + end, long_chunk_.begin(), fold);
          folded = long_chunk_.data();
        }
        if (plain && scan({folded, end - start}, static_cast<int32_t>(start), tokens)) {
          for (Token* token = &tokens[before]; token <= &tokens.back(); ++token) {
            const size_t at = size_t(token->start);
            token->flags |= shape(characters + at, size_t(token->end) - at, at == start);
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
      tokens[token].code = vocabulary_.code(key);
      tokens[token].flags |= vocabulary_.flags(tokens[token].code);
    }
    return true;
  }

 private:
  static constexpr size_t kShortChunk = 128;

  static constexpr std::array<char, 128> kFolded = [] {
    std::array<char, 128> folded{};
    for (size_t code = '!'; code <= '~'; ++code) folded[code] = static_cast<char>(code);
    for (size_t code = 'A'; code <= 'Z'; ++code) folded[code] = static_cast<char>(code - 'A' + 'a');
    for (const char space : std::string_view(" \t\n\v\f\r\x1c\x1d\x1e\x1f")) folded[size_t(space)] = ' ';
    for (const char unusual : std::string_view("#&<=\\^`")) folded[size_t(unusual)] = 0;
    return folded;
  }();

  // The character in lower case, ' ' for any white space, or 0 for one that is left to Python.
  static char fold(uint32_t code) {
    if (code < kFolded.size()) return kFolded[code];
    if (code == 0x2018 || code == 0x2019) return '\'';
    if (code == 0x201C || code == 0x201D) return '"';
    const bool space = code == 0x85 || code == 0xA0 || code == 0x1680 || (code >= 0x2000 && code <= 0x200A) ||
                       code == 0x2028 || code == 0x2029 || code == 0x202F || code == 0x205F || code == 0x3000;
    return space ? ' ' : 0;
  }

  template <class Character>
  static bool begins_spaced_dots(const Character* at, size_t size) {
    return at[0] == '.' && size >= 5 && at[1] == ' ' && at[2] == '.' && at[3] == ' ' && at[4] == '.';
  }

  // The flags for how a token is written, as in text/flags.py.
  template <class Character>
  static uint32_t shape(const Character* at, size_t size, bool begins_chunk) {
    const auto is_lower = [](uint32_t code) { return code - 'a' < 26; };
    if (is_lower(at[0])) return kLower;
    if (uint32_t(at[0]) - 'A' < 26)
      return (begins_chunk ? kCapital : 0) | (size > 1 && is_lower(at[1]) ? kTitle : 0);
    return uint32_t(at[0]) - '0' < 10 ? kDigit | kNumber : 0;
  }

  static bool is_digit(char c) { return c >= '0' && c <= '9'; }
  static bool is_letter(char c) { return (c >= 'a' && c <= 'z') || is_digit(c); }
  static char peek(std::string_view text, size_t at) { return at < text.size() ? text[at] : ' '; }
  static bool begins(std::string_view text, std::string_view with) {
    return text.substr(0, with.size()) == with;
  }

  static bool begins_word(std::string_view text, std::string_view word) {
    return begins(text, word) && !is_letter(peek(text, word.size()));
  }

  // Most chunks are a short word that stands as it is. This finds them with no second reading, and no branch.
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

  bool scan(std::string_view chunk, int32_t origin, std::vector<Token>& tokens) {
    for (size_t at = 0; at < chunk.size();) {
      const std::string_view rest = chunk.substr(at);
      const Match match = is_letter(rest[0]) ? word(rest) : mark(rest, at == 0);
      if (!match.size) return false;
      add(Vocabulary::Key(match.spelling()), match.spelling(), origin + static_cast<int32_t>(at), match.size,
          tokens);
      at += match.size;
    }
    return true;
  }

  void add(const Vocabulary::Key& key, std::string_view spelling, int32_t start, uint32_t size,
           std::vector<Token>& tokens) {
    const bool fits = key.size() <= key.kRoom;
    if (fits) vocabulary_.expect(key), waiting_.emplace_back(key, tokens.size());
    Token& token = tokens.emplace_back();
    if (!fits) token.code = vocabulary_.code(key, spelling), token.flags = vocabulary_.flags(token.code);
    token.start = start, token.end = start + static_cast<int32_t>(size);
  }

  Match word(std::string_view rest) const {
    size_t size = 1;
    bool stretched = false;
    for (; is_letter(peek(rest, size)); ++size) {
      stretched |=
          size > 1 && rest[size] == rest[size - 1] && rest[size] == rest[size - 2] && rest[size] > '9';
    }
    if (size < rest.size()) {
      const char next = rest[size];
      if (next == ':' && (begins(rest, "http://") || begins(rest, "https://"))) return link(rest);
      if (next == '@' || next == '_' || next == '+') return {};
      if (next == '.' && (begins(rest, "www.") || may_end_domain(rest.substr(size + 1)))) return {};
      if (const size_t digits = is_digit(rest[0]) ? number_size(rest) : 0; digits > size) {
        // What follows may make it part of an address.
        const char after = peek(rest, digits);
        if (is_letter(after) || (digits + 1 < rest.size() && after != '-')) return {};
        return with_hyphen(rest, rest.substr(0, digits), digits);
      }
    }
    if (stretched) return {};
    if (peek(rest, size) == '\'' && is_letter(peek(rest, size + 1)) &&
        language_.is_elision(rest.substr(0, size)))
      return {language_.respelt(rest.substr(0, size)), size + 1};
    size_t taken = language_.first_half(rest.substr(0, size));
    if (taken == size && peek(rest, size) == '\'') {
      // A clitic may begin before its apostrophe, as "n't" does.
      for (const std::string& clitic : language_.clitics) {
        const size_t letters = clitic.find('\'');
        if (!letters || letters > size || !begins_word(rest.substr(size - letters), clitic)) continue;
        taken = letters == size ? clitic.size() : size - letters;
        break;
      }
    }
    return with_hyphen(rest, language_.respelt(rest.substr(0, taken)), taken);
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
    if (rest.find_first_of("[]") != rest.npos) return {};
    size_t size = rest.size();
    while (!is_letter(rest[size - 1]) && rest[size - 1] != '/') --size;
    return size > rest.find(':') + 3 ? Match{"<url>", size} : Match{};
  }

  // A hyphen inside a compound falls in the first word's span.
  static Match with_hyphen(std::string_view rest, std::string_view spelling, size_t size) {
    if (peek(rest, size) != '-' || !is_letter(peek(rest, size + 1))) return {spelling, size};
    return begins_bracket(rest.substr(size)) ? Match{} : Match{spelling, size + 1};
  }

  Match mark(std::string_view rest, bool first) const {
    const auto run = [&] { return std::min(rest.find_first_not_of(rest[0]), rest.size()); };
    const bool repeats = peek(rest, 1) == rest[0];
    const Match alone{rest.substr(0, 1), 1};
    switch (rest[0]) {
      case '!':
      case '?':
        return {alone.spelling(), run()};
      case '.':
        return repeats ? Match{"...", run()} : alone;
      case '-':
        if (repeats) return {"--", run()};
        return begins_bracket(rest) || peek(rest, 1) == '_' ? Match{} : alone;
      case '\'':
        for (const std::string_view clitic : language_.clitics) {
          if (begins_word(rest, clitic)) return with_hyphen(rest, language_.respelt(clitic), clitic.size());
        }
        return repeats ? Match{"\"", 2} : alone;
      case '@': {
        size_t size = 1;
        while (is_letter(peek(rest, size)) || peek(rest, size) == '_') ++size;
        return first && size > 1 ? Match{"<user>", size} : Match{};
      }
      case '[':
        // Markup has a closing tag, an equals sign or a link's target.
        return peek(rest, 1) == '/' ? Match{} : alone;
      case ']':
        return peek(rest, 1) == '(' ? Match{} : alone;
      case ':':
      case ';':
        // With anything after it, it may be an emoticon.
        return rest.size() == 1 ? alone : Match{};
      default:
        return alone;
    }
  }

  const Vocabulary& vocabulary_;
  const Language& language_;
  std::string long_chunk_;
  // The tokens that are looked up at the end of the text, when their slots have arrived from memory.
  std::vector<std::pair<Vocabulary::Key, size_t>> waiting_;
};

}  // namespace jaxparse

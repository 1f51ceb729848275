// The characters of a word in UTF-8.
#pragma once

#include <algorithm>
#include <cstdint>
#include <string>
#include <string_view>

namespace jaxparse {

// The bytes of the character that begins at `at`.
inline std::string_view character_at(std::string_view word, size_t at) {
  const auto first = static_cast<uint8_t>(word[at]);
  return word.substr(at, size_t(1 + (first >= 0xC0) + (first >= 0xE0) + (first >= 0xF0)));
}

inline uint32_t code_point(std::string_view character) {
  uint32_t code = static_cast<uint8_t>(character[0]);
  if (character.size() > 1) code &= 0x7Fu >> character.size();
  for (const char byte : character.substr(1)) code = code << 6 | (static_cast<uint8_t>(byte) & 63);
  return code;
}

// Of a character from U+0800 to U+FFFF.
inline std::string three_bytes(uint32_t code) {
  return {char(0xE0 | code >> 12), char(0x80 | (code >> 6 & 63)), char(0x80 | (code & 63))};
}

inline bool is_ascii(std::string_view word) {
  uint8_t bits = 0;
  for (size_t at = 0; at < word.size() && bits < 0x80; ++at) bits |= static_cast<uint8_t>(word[at]);
  return bits < 0x80;
}

// False for most words that have no character `times` times in a row.
inline bool may_repeat(std::string_view word, size_t times) {
  size_t run = 1, longest_run = 1, high_bytes = 0;
  for (size_t at = 0; at < word.size(); ++at) {
    run = at && word[at] == word[at - 1] ? run + 1 : 1;
    longest_run = std::max(longest_run, run);
    high_bytes += static_cast<uint8_t>(word[at]) >> 7;
  }
  return longest_run >= times || high_bytes >= 2 * times;
}

}  // namespace jaxparse

// What the tokeniser knows of characters. text/characters.py describes those beyond ASCII, as they are met.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "text.h"

namespace jaxparse {

// A text is read as one byte for each character: its ASCII form in lower case, ' ' for any white space, or
// one of these.
constexpr char kUnusual = 0, kLetter = '\x80', kIdeograph = '\x81', kSign = '\x82', kModifier = '\x83',
               kEllipsis = '\x84';

class Characters {
 public:
  struct Character {
    std::string_view spelling() const { return {letters, size}; }

    // The flags of a token that is this character alone.
    uint32_t shape = 0;
    char folded = kUnusual;
    bool is_described = false, is_capital = false;
    uint8_t size = 0;
    char letters[8] = {};
  };

  Characters() : pages_(0x1100) {}

  // Of a character beyond ASCII.
  const Character& operator[](uint32_t code) const {
    static constexpr Character kUndescribed{0, kUnusual, false, false, 0, {}};
    const auto& page = pages_[code >> 8];
    return page ? (*page)[code & 255] : kUndescribed;
  }

  void describe(uint32_t code, uint8_t kind, std::string_view spelling, uint32_t shape, bool is_capital) {
    auto& page = pages_[code >> 8];
    if (!page) page = std::make_unique<Page>();
    Character& own = (*page)[code & 255];
    own.is_described = true, own.is_capital = is_capital, own.shape = shape;
    if (spelling.size() > sizeof own.letters) return;
    own.folded = kind < 128 ? kFolded[kind] : static_cast<char>(kind);
    own.size = static_cast<uint8_t>(spelling.copy(own.letters, sizeof own.letters));
  }

  char fold(uint32_t code) const { return code < 128 ? kFolded[code] : (*this)[code].folded; }
  bool is_capital(uint32_t code) const { return code < 128 ? code - 'A' < 26 : (*this)[code].is_capital; }

  // The flags for how a token is written, as in text/flags.py.
  template <class Code>
  uint32_t shape(const Code* at, size_t size, bool begins_chunk) const {
    const uint32_t first = shape(at[0]);
    if (first != kCapital) return first;
    return (begins_chunk ? kCapital : 0) | (size > 1 && shape(at[1]) == kLower ? kTitle : 0);
  }

 private:
  using Page = std::array<Character, 256>;

  static constexpr std::array<char, 128> kFolded = [] {
    std::array<char, 128> folded{};
    for (size_t code = '!'; code <= '~'; ++code) folded[code] = static_cast<char>(code);
    for (size_t code = 'A'; code <= 'Z'; ++code) folded[code] = static_cast<char>(code - 'A' + 'a');
    for (const char space : std::string_view(" \t\n\v\f\r\x1c\x1d\x1e\x1f")) folded[size_t(space)] = ' ';
    folded['`'] = kUnusual;
    return folded;
  }();

  uint32_t shape(uint32_t code) const {
    if (code - 'a' < 26) return kLower;
    if (code - 'A' < 26) return kCapital;
    return code - '0' < 10 ? kDigit | kNumber : code < 128 ? 0 : (*this)[code].shape;
  }

  std::vector<std::unique_ptr<Page>> pages_;
};

}  // namespace jaxparse

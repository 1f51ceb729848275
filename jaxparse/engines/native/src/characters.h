// What the tokeniser knows of characters. text/characters.py describes those beyond ASCII, as they are met.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "key.h"
#include "text.h"

namespace jaxparse {

// A text is read as one byte for each character: its ASCII form in lower case, ' ' for any white space, or
// one of these.
constexpr char kUnusual = 0, kLetter = '\x80', kIdeograph = '\x81', kSign = '\x82', kModifier = '\x83',
               kEllipsis = '\x84', kControl = '\x85', kMarker = '\x86';

// The common ideographs, which need no describing.
constexpr uint32_t kFirstIdeograph = 0x4E00, kIdeographs = 0xA000 - kFirstIdeograph;
inline bool is_common_ideograph(uint32_t code) { return code - kFirstIdeograph < kIdeographs; }

class Characters {
 public:
  static constexpr size_t kLongestSpelling = 8;

  struct Character {
    std::string_view spelling() const { return {letters, size}; }

    // The flags of a token that is this character alone.
    uint32_t shape = 0;
    char folded = kUnusual;
    bool is_described = false, is_capital = false;
    uint8_t size = 0;
    char letters[kLongestSpelling] = {};
  };

  Characters() : pages_(0x1100) { std::copy(kFolded.begin(), kFolded.end(), latin_.begin()); }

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
    if (code < latin_.size()) latin_[code] = own.folded;
    own.size = static_cast<uint8_t>(spelling.copy(own.letters, sizeof own.letters));
  }

  bool is_described(uint32_t code) const {
    return code < 128 || is_common_ideograph(code) || (*this)[code].is_described;
  }

  // Writes a byte for each character. Returns whether one beyond ASCII was read as an ASCII letter.
  template <class Code>
  bool fold(const Code* codes, size_t size, char* folded) const {
    if (size < kBlock) return fold_each(codes, size, folded);
    bool has_lookalikes = false;
    for (size_t end = kBlock; end < size + kBlock; end += kBlock) {
      // The last block overlaps the one before.
      const size_t start = std::min(end, size) - kBlock;
      if (!fold_printable(codes + start, folded + start))
        has_lookalikes |= fold_each(codes + start, kBlock, folded + start);
    }
    return has_lookalikes;
  }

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
  static constexpr size_t kBlock = 16;

  // Folds a block, and says whether it was all printable ASCII. With no branch, the compiler makes it a few
  // vector instructions.
  template <class Code>
  static bool fold_printable(const Code* codes, char* folded) {
    char lower[kBlock], is_other[kBlock];
    for (size_t at = 0; at < kBlock; ++at) {
      const auto byte = static_cast<uint8_t>(codes[at]);
      lower[at] = static_cast<char>(byte | (uint8_t(byte - 'A') < 26 ? 32 : 0));
      is_other[at] = Code(codes[at] - ' ') > '~' - ' ';
    }
    std::memcpy(folded, lower, kBlock);
    return !(little_endian<uint64_t>(is_other) | little_endian<uint64_t>(is_other + 8));
  }

  template <class Code>
  bool fold_each(const Code* codes, size_t size, char* folded) const {
    bool has_lookalikes = false;
    for (size_t at = 0; at < size; ++at) {
      const uint32_t code = codes[at];
      const char own = code < 256                  ? latin_[code]
                       : is_common_ideograph(code) ? kIdeograph
                                                   : (*this)[code].folded;
      has_lookalikes |= (code >= 128) & (uint8_t(own - 'a') < 26);
      folded[at] = own;
    }
    return has_lookalikes;
  }

  static constexpr std::array<char, 128> kFolded = [] {
    std::array<char, 128> folded{};
    for (size_t code = '!'; code <= '~'; ++code) folded[code] = static_cast<char>(code);
    for (size_t code = 'A'; code <= 'Z'; ++code) folded[code] = static_cast<char>(code - 'A' + 'a');
    for (const char space : std::string_view(" \t\n\v\f\r\x1c\x1d\x1e\x1f")) folded[size_t(space)] = ' ';
    return folded;
  }();

  uint32_t shape(uint32_t code) const {
    if (code - 'a' < 26) return kLower;
    if (code - 'A' < 26) return kCapital;
    return code - '0' < 10 ? kDigit | kNumber : code < 128 ? 0 : (*this)[code].shape;
  }

  std::vector<std::unique_ptr<Page>> pages_;
  // How the first 256 characters are folded.
  std::array<char, 256> latin_{};
};

}  // namespace jaxparse

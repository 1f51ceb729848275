// A word's length and first bytes, in two registers. Nearly all words fit, and are found with one read of
// memory.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <string_view>

namespace jaxparse {

// The bytes at `at` as a number, the first byte lowest.
template <class Number>
Number little_endian(const char* at) {
  Number number = 0;
#if defined(__BYTE_ORDER__) && __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
  for (size_t byte = sizeof number; byte-- > 0;) number = number << 8 | static_cast<uint8_t>(at[byte]);
#else
  std::memcpy(&number, at, sizeof number);
#endif
  return number;
}

// Ones in the lowest `count` bytes, or in all eight.
inline uint64_t low_bytes(size_t count) {
  static constexpr uint64_t kMasks[] = {0,
                                        0xFF,
                                        0xFFFF,
                                        0xFFFFFF,
                                        0xFFFFFFFF,
                                        0xFFFFFFFFFF,
                                        0xFFFFFFFFFFFF,
                                        0xFFFFFFFFFFFFFF,
                                        0xFFFFFFFFFFFFFFFF};
  return kMasks[std::min<size_t>(count, 8)];
}

struct Key {
  static constexpr size_t kRoom = 11, kLongest = 255;

  Key() = default;
  Key(uint64_t first_bytes, uint32_t others) : head(first_bytes), rest(others) {}

  explicit Key(std::string_view word) : rest(uint32_t(std::min<size_t>(word.size(), kLongest)) << 24) {
    const auto byte = [&](size_t at) { return uint32_t{static_cast<uint8_t>(word[at])}; };
    const size_t length = word.size();
    // Reads that overlap take a word of any length with no loop.
    if (length >= 8) {
      const size_t kept = std::min(length, kRoom);
      head = little_endian<uint64_t>(word.data());
      rest |= uint32_t(uint64_t{little_endian<uint32_t>(word.data() + kept - 4)} >> 8 * (12 - kept));
    } else if (length >= 4) {
      const uint64_t last = little_endian<uint32_t>(word.data() + length - 4);
      head = little_endian<uint32_t>(word.data()) | last << 8 * (length - 4);
    } else if (length) {
      head = byte(0) | byte(length / 2) << 8 * (length / 2) | byte(length - 1) << 8 * (length - 1);
    }
  }

  // The same with no branch, for a word of under 256 bytes in a buffer that has 12 bytes from its start.
  static Key of_padded(const char* word, size_t length) {
    Key key;
    const size_t beyond_head = std::clamp<size_t>(length, 8, kRoom) - 8;
    key.head = little_endian<uint64_t>(word) & low_bytes(length);
    key.rest = uint32_t((little_endian<uint32_t>(word + 8) & low_bytes(beyond_head)) | length << 24);
    return key;
  }

  size_t size() const { return rest >> 24; }

  // The word, if it fits.
  std::string_view spell(char (&letters)[kRoom]) const {
    for (size_t at = 0; at < 8; ++at) letters[at] = static_cast<char>(head >> 8 * at);
    for (size_t at = 8; at < kRoom; ++at) letters[at] = static_cast<char>(rest >> 8 * (at - 8));
    return {letters, size()};
  }

  // Its high bits are the best.
  uint64_t hash() const { return (head ^ head >> 29 ^ rest * 0xC2B2AE3D27D4EB4F) * 0x9E3779B97F4A7C15; }

  uint64_t head = 0;
  // Three more bytes, and the length above them.
  uint32_t rest = 0;
};

}  // namespace jaxparse

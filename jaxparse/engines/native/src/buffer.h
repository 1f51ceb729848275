// Text being written, and numbers spelt as Python spells them.
#pragma once

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <memory>
#include <string_view>

// These libraries cannot print a float with `to_chars`.
#if (defined(__ENVIRONMENT_MAC_OS_X_VERSION_MIN_REQUIRED__) &&  \
     __ENVIRONMENT_MAC_OS_X_VERSION_MIN_REQUIRED__ < 130300) || \
    (defined(_LIBCPP_VERSION) && _LIBCPP_VERSION < 14000) ||    \
    (defined(__GLIBCXX__) && !defined(__cpp_lib_to_chars))
#define JAXPARSE_PRINTF_FLOATS
#endif

namespace jaxparse {

// Unlike a `std::string`, it appends without a call, and lends its spare room.
class Buffer {
 public:
  size_t size() const { return size_; }
  std::string_view view(size_t start = 0) const { return {data_.get() + start, size_ - start}; }
  void clear() {
    size_ = 0;
    if (capacity_ <= kKeptBytes) return;
    data_.reset();
    capacity_ = 0;
  }
  void truncate(size_t size) { size_ = size; }

  // Room for `most` more bytes. `keep` then says where they end.
  char* room(size_t most) {
    if (size_ + most > capacity_) grow(most);
    return data_.get() + size_;
  }
  void keep(const char* end) { size_ = size_t(end - data_.get()); }

  Buffer& operator<<(std::string_view text) {
    if (!text.empty()) std::memcpy(room(text.size()), text.data(), text.size());
    size_ += text.size();
    return *this;
  }

  Buffer& operator<<(char letter) {
    *room(1) = letter;
    ++size_;
    return *this;
  }

  Buffer& operator<<(size_t value) {
    char* const start = room(20);
    keep(std::to_chars(start, start + 20, value).ptr);
    return *this;
  }

  // As `repr`: the shortest digits that read back, with an exponent only if far from 1.
  Buffer& operator<<(double value) {
    if (std::isnan(value)) return *this << "NaN";
    if (std::isinf(value)) return *this << (value > 0 ? "Infinity" : "-Infinity");
    const bool is_fixed = value == 0 || (std::abs(value) >= 1e-4 && std::abs(value) < 1e16);
    keep(shortest(value, is_fixed, room(kFloatBytes)));
    return is_fixed && value == std::trunc(value) ? *this << ".0" : *this;
  }

  // The size of `value`, with 1 to 4 decimals.
  Buffer& decimals(double value, int places) {
    size_t unit = 1;
    while (places-- > 0) unit *= 10;
    const auto scaled = size_t(std::nearbyint(std::min(1e18, std::abs(value) * double(unit))));
    *this << scaled / unit << '.';
    for (unit /= 10; unit; unit /= 10) *this << char('0' + scaled / unit % 10);
    return *this;
  }

 private:
  static constexpr size_t kFloatBytes = 48, kKeptBytes = 1 << 22;

  void grow(size_t most) {
    capacity_ = 2 * (size_ + most) + 64;
    std::unique_ptr<char[]> larger(new char[capacity_]);
    if (size_) std::memcpy(larger.get(), data_.get(), size_);
    data_ = std::move(larger);
  }

  static char* shortest(double value, bool is_fixed, char* out) {
#ifndef JAXPARSE_PRINTF_FLOATS
    const auto format = is_fixed ? std::chars_format::fixed : std::chars_format::scientific;
    return std::to_chars(out, out + kFloatBytes, value, format).ptr;
#else
    char spelt[kFloatBytes];
    for (int digits = is_fixed ? 15 : 1; digits <= 17; ++digits) {
      if (is_fixed && value == std::trunc(value)) digits = 17;
      std::snprintf(spelt, sizeof spelt, is_fixed ? "%.*g" : "%.*e", is_fixed ? digits : digits - 1, value);
      if (std::strtod(spelt, nullptr) == value) break;
    }
    // The locale chooses the decimal mark.
    for (const char* at = spelt; *at; ++at) {
      if (std::strchr("0123456789+-e", *at)) {
        *out++ = *at;
      } else if (out[-1] != '.') {
        *out++ = '.';
      }
    }
    return out;
#endif
  }

  std::unique_ptr<char[]> data_;
  size_t size_ = 0, capacity_ = 0;
};

}  // namespace jaxparse

// A model file is a user's input, so everything in it is checked before it is used as an index.
#pragma once

#include <cmath>
#include <cstddef>
#include <stdexcept>

namespace jaxparse {

inline void require(bool holds, const char* fault) {
  if (!holds) throw std::invalid_argument(fault);
}

template <class Number>
Number finite(Number value) {
  require(std::isfinite(value), "a weight is not a finite number");
  return value;
}

// An array that belongs to the caller.
template <class Value>
struct Span {
  const Value* data = nullptr;
  size_t size = 0;

  const Value& operator[](size_t at) const { return data[at]; }
  const Value* begin() const { return data; }
  const Value* end() const { return data + size; }
};

}  // namespace jaxparse

// A piece has at most 64 tokens, so a set of positions in it is one word of bits.
#pragma once

#include <bitset>
#include <cstdint>

namespace jaxparse {

using Positions = uint64_t;

inline Positions only(int position) { return Positions{1} << position; }
inline Positions only_if(bool holds, int position) { return Positions{holds} << position; }
inline bool has(Positions set, int position) { return set >> position & 1; }

// The positions before `end`, which is from 0 up.
inline Positions before(int end) { return end >= 64 ? ~Positions{0} : only(end) - 1; }

// The set must not be empty.
inline int lowest(Positions set) {
#ifdef __GNUC__
  return __builtin_ctzll(set);
#else
  return static_cast<int>(std::bitset<64>(~set & (set - 1)).count());
#endif
}

// The positions of a set in rising order, for a range-based loop.
struct Each {
  Each begin() const { return *this; }
  Each end() const { return {0}; }
  int operator*() const { return lowest(left); }
  void operator++() { left &= left - 1; }
  bool operator!=(const Each& other) const { return left != other.left; }

  Positions left;
};

}  // namespace jaxparse

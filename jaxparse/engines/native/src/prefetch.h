// The tables are larger than the nearest caches, so a sentence's reads are all begun before any is needed.
#pragma once

namespace jaxparse {

inline void prefetch([[maybe_unused]] const void* address) {
#ifdef __GNUC__
  __builtin_prefetch(address);
#endif
}

}  // namespace jaxparse

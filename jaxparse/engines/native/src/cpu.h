// Which vector instructions may be used. Whatever uses them has a plain twin that gives the same results.
//
// AVX2 is chosen at run time, since a wheel must run on any x86-64 processor. Every 64-bit ARM has NEON.
#pragma once

#include <cstdlib>

#if defined(__x86_64__) && defined(__GNUC__)
#include <immintrin.h>
#define JAXPARSE_AVX2
#define JAXPARSE_TARGET_AVX2 __attribute__((target("avx2")))
#elif defined(__aarch64__) && defined(__ARM_NEON)
#include <arm_neon.h>
#define JAXPARSE_NEON
#endif

// A function that is inlined is compiled for its caller's instructions.
#ifdef __GNUC__
#define JAXPARSE_ALWAYS_INLINE inline __attribute__((always_inline))
#else
#define JAXPARSE_ALWAYS_INLINE inline
#endif

namespace jaxparse {

// The environment variable JAXPARSE_PORTABLE asks for the plain twins, so that tests can compare the two.
// Call this and `has_avx2` when an object is made, and keep the answer.
inline bool wants_vectors() {
  const char* portable = std::getenv("JAXPARSE_PORTABLE");
  return !portable || !*portable;
}

inline bool has_avx2() {
#ifdef JAXPARSE_AVX2
  return wants_vectors() && __builtin_cpu_supports("avx2");
#else
  return false;
#endif
}

}  // namespace jaxparse

// The open dictionary of grammar/vectors.py: corrections for runs of two and three words, in whole numbers.
#pragma once

#include <algorithm>
#include <cstdint>

// SSE2 is part of every x86-64 processor. Any other takes the plain loop, which gives the same sums.
#if (defined(__SSE2__) || defined(_M_X64)) && !defined(JAXPARSE_PORTABLE)
#include <emmintrin.h>
#define JAXPARSE_SSE2
#endif

namespace jaxparse {

constexpr int kWidth = 32;
constexpr float kCorrectionUnit = 1.f / 4096, kPhraseScore = 1.f / 16;

// A word as the first, the middle and the last of a phrase. Each number is stored plus 128.
struct alignas(32) WordVectors {
  uint8_t first[kWidth], middle[kWidth], last[kWidth];
};

struct PhraseOutput {
  alignas(32) int16_t logit[kWidth], subjectivity[kWidth];
};

// Of the logit and the subjectivity, for the pair and then for the triple.
struct alignas(16) Corrections {
  int32_t values[4];
};

// The corrections of the pair `b c` and of the triple `a b c`.
inline Corrections correct(const WordVectors& a, const WordVectors& b, const WordVectors& c,
                           const PhraseOutput& output) {
  Corrections found{};
#ifdef JAXPARSE_SSE2
  const auto load = [](const void* from) { return _mm_load_si128(static_cast<const __m128i*>(from)); };
  const __m128i zero = _mm_setzero_si128(), twice = _mm_set1_epi16(256), thrice = _mm_set1_epi16(384);
  __m128i sums[4] = {zero, zero, zero, zero};
  for (int at = 0; at < kWidth; at += 8) {
    const auto wide = [&](const uint8_t* vector) {
      const __m128i bytes = load(vector + (at & ~15));
      return at & 8 ? _mm_unpackhi_epi8(bytes, zero) : _mm_unpacklo_epi8(bytes, zero);
    };
    // A subtraction that stops at zero takes the offsets away and is the ReLU.
    const __m128i last = wide(c.last);
    const __m128i hidden[2] = {
        _mm_subs_epu16(_mm_add_epi16(wide(b.first), last), twice),
        _mm_subs_epu16(_mm_add_epi16(_mm_add_epi16(wide(a.first), wide(b.middle)), last), thrice)};
    const __m128i weights[2] = {load(output.logit + at), load(output.subjectivity + at)};
    for (int sum = 0; sum < 4; ++sum)
      sums[sum] = _mm_add_epi32(sums[sum], _mm_madd_epi16(hidden[sum / 2], weights[sum % 2]));
  }
  const auto halved = [](__m128i x, __m128i y) {
    return _mm_add_epi32(_mm_unpacklo_epi32(x, y), _mm_unpackhi_epi32(x, y));
  };
  const __m128i pair = halved(sums[0], sums[1]), triple = halved(sums[2], sums[3]);
  _mm_store_si128(reinterpret_cast<__m128i*>(found.values),
                  _mm_add_epi32(_mm_unpacklo_epi64(pair, triple), _mm_unpackhi_epi64(pair, triple)));
#else
  for (int at = 0; at < kWidth; ++at) {
    const int pair = std::max(b.first[at] + c.last[at] - 256, 0);
    const int triple = std::max(a.first[at] + b.middle[at] + c.last[at] - 384, 0);
    found.values[0] += pair * output.logit[at], found.values[1] += pair * output.subjectivity[at];
    found.values[2] += triple * output.logit[at], found.values[3] += triple * output.subjectivity[at];
  }
#endif
  return found;
}

}  // namespace jaxparse

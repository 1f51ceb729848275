// The open dictionary of grammar/vectors.py: corrections for runs of two and three words, in whole numbers.
#pragma once

#include <algorithm>
#include <cstdint>

#include "cpu.h"

namespace jaxparse {

constexpr int kWidth = 32;
constexpr float kCorrectionUnit = 1.f / 4096, kPhraseScore = 1.f / 16;

// A word as the first, the middle and the last of a phrase.
struct WordVectors {
  int8_t first[kWidth], middle[kWidth], last[kWidth];
};

struct PhraseOutput {
  alignas(32) int16_t logit[kWidth], subjectivity[kWidth];
};

struct Correction {
  int32_t logit, subjectivity;
};

struct Corrections {
  Correction pair, triple;
};

// The corrections of the pair `b c` and of the triple `a b c`. Compilers turn this into SSE2 or NEON.
inline Corrections correct(const WordVectors& a, const WordVectors& b, const WordVectors& c,
                           const PhraseOutput& output) {
  Corrections found{};
  for (int at = 0; at < kWidth; ++at) {
    const int16_t pair = std::max<int16_t>(int16_t(b.first[at] + c.last[at]), 0);
    const int16_t triple = std::max<int16_t>(int16_t(a.first[at] + b.middle[at] + c.last[at]), 0);
    found.pair.logit += pair * output.logit[at];
    found.pair.subjectivity += pair * output.subjectivity[at];
    found.triple.logit += triple * output.logit[at];
    found.triple.subjectivity += triple * output.subjectivity[at];
  }
  return found;
}

#ifdef JAXPARSE_AVX2

// Sixteen of a vector's numbers, each in 16 bits.
JAXPARSE_TARGET_AVX2 inline __m256i widened(const int8_t* numbers) {
  return _mm256_cvtepi8_epi16(_mm_loadu_si128(reinterpret_cast<const __m128i*>(numbers)));
}

// `sums`, with the products of the ReLU of sixteen hidden numbers and their weights added to its eight lanes.
JAXPARSE_TARGET_AVX2 inline __m256i add_products(__m256i sums, __m256i hidden, const int16_t* weights) {
  const __m256i active = _mm256_max_epi16(hidden, _mm256_setzero_si256());
  const __m256i loaded = _mm256_load_si256(reinterpret_cast<const __m256i*>(weights));
  return _mm256_add_epi32(sums, _mm256_madd_epi16(active, loaded));
}

JAXPARSE_TARGET_AVX2 inline Corrections correct_avx2(const WordVectors& a, const WordVectors& b,
                                                     const WordVectors& c, const PhraseOutput& output) {
  const __m256i zero = _mm256_setzero_si256();
  __m256i pair_logit = zero, pair_subjectivity = zero, triple_logit = zero, triple_subjectivity = zero;
  for (int at = 0; at < kWidth; at += 16) {
    const __m256i last = widened(c.last + at);
    const __m256i pair = _mm256_add_epi16(widened(b.first + at), last);
    const __m256i triple =
        _mm256_add_epi16(_mm256_add_epi16(widened(a.first + at), widened(b.middle + at)), last);
    pair_logit = add_products(pair_logit, pair, output.logit + at);
    pair_subjectivity = add_products(pair_subjectivity, pair, output.subjectivity + at);
    triple_logit = add_products(triple_logit, triple, output.logit + at);
    triple_subjectivity = add_products(triple_subjectivity, triple, output.subjectivity + at);
  }
  // Each half of `halves` has a part of each of the four sums, in the order of `Corrections`.
  const __m256i halves = _mm256_hadd_epi32(_mm256_hadd_epi32(pair_logit, pair_subjectivity),
                                           _mm256_hadd_epi32(triple_logit, triple_subjectivity));
  const __m128i sums = _mm_add_epi32(_mm256_castsi256_si128(halves), _mm256_extracti128_si256(halves, 1));
  Corrections found;
  _mm_storeu_si128(reinterpret_cast<__m128i*>(&found), sums);
  return found;
}

#endif

}  // namespace jaxparse

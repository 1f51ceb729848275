// How a text's pieces are weighed against each other, as in grammar/sentences.py.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "grammar.h"

namespace jaxparse {

constexpr double kKnee = 4.0, kLimit = 6.5;

// The factor by which a logit levels off.
inline double levelling(double logit) {
  const double size = std::abs(logit);
  return size > kKnee ? (kKnee + (kLimit - kKnee) * std::tanh((size - kKnee) / (kLimit - kKnee))) / size : 1;
}

// Sets how many times each piece's logit counts in the text's, and returns the text's.
inline double weigh(const Grammar& grammar, const std::vector<double>& logits, std::vector<double>& weights) {
  const auto total = [&] {
    double sum = 0;
    for (size_t piece = 0; piece < logits.size(); ++piece) sum += weights[piece] * logits[piece];
    return sum;
  };
  weights.assign(logits.size(), 1);
  if (!grammar.sentences) return total();
  const auto is_polar = [&](double logit) { return std::abs(logit) > grammar.slot_threshold; };
  const auto polar = std::count_if(logits.begin(), logits.end(), is_polar);
  const auto [first, last, negative, count] = *grammar.sentences;
  for (size_t piece = 0, seen = 0; piece < logits.size(); ++piece) {
    const double logit = logits[piece];
    if (!is_polar(logit)) {
      weights[piece] /= static_cast<double>(logits.size());
    } else if (polar > 1) {
      ++seen;
      weights[piece] = std::exp(first * (seen == 1) + last * (seen == size_t(polar)) +
                                negative * (logit < 0) + count * std::log(static_cast<double>(polar)));
    }
    weights[piece] *= levelling(logit);
  }
  if (logits.size() > 1) {
    const double factor = levelling(total());
    for (double& weight : weights) weight *= factor;
  }
  return total();
}

}  // namespace jaxparse

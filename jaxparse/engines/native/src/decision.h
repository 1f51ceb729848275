// From a tree's numbers to a verdict. trees/verdict.py is the definition, and explains each function.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

namespace jaxparse {

enum Label : uint8_t { kNegative, kNeutral, kPositive };
constexpr std::string_view kLabels[] = {"negative", "neutral", "positive"};
constexpr double kOpinion = 2.0, kKnee = 4.0, kLimit = 6.5;

// A model of two classes has none.
using Subjectivity = std::optional<double>;

inline double sigmoid(double logit) {
  const double small = std::exp(-std::abs(logit));
  return (logit >= 0 ? 1 : small) / (1 + small);
}

inline double opinion_strength(double logit, double subjectivity) {
  return subjectivity + std::abs(logit) / 2;
}

inline double opinion_logit(double logit, double subjectivity) {
  return subjectivity - kOpinion + std::abs(logit) / 2 + std::log1p(std::exp(-std::abs(logit)));
}

inline double neutrality(double logit, Subjectivity subjectivity) {
  if (!subjectivity) return logit == 0 ? 1 : 0;
  if (logit == 0 && *subjectivity == 0) return 1;
  return sigmoid(-opinion_logit(logit, *subjectivity));
}

inline Label decide(double logit, Subjectivity subjectivity, std::optional<double> band) {
  const double half_width = band ? 2 * std::atanh(2 * *band) : 0;
  if (std::abs(logit) <= half_width) return kNeutral;
  if (!band && subjectivity && opinion_strength(logit, *subjectivity) < kOpinion) return kNeutral;
  return logit > 0 ? kPositive : kNegative;
}

struct SubjectivityWeights {
  double constant = 0, own = 0, first = 0, last = 0;
};

inline double rule_subjectivity(const SubjectivityWeights& weights, double logit, double first, double last) {
  return weights.constant + weights.own * std::abs(logit) + weights.first * first + weights.last * last;
}

struct SentenceWeights {
  double first, last, negative, length;
};

// The factor by which a logit levels off.
inline double levelling(double logit) {
  const double size = std::abs(logit);
  if (size <= kKnee) return 1;
  return (kKnee + (kLimit - kKnee) * std::tanh((size - kKnee) / (kLimit - kKnee))) / size;
}

// The sentences of one text.
class Sentences {
 public:
  // Without `weights` they are added up. A sentence is polar if its logit passes `threshold` in size.
  Sentences(std::optional<SentenceWeights> weights, double threshold)
      : features_(weights), threshold_(threshold) {}

  void clear() { logits_.clear(); }

  void add(double logit, double subjectivity) {
    subjectivity_ = logits_.empty() ? subjectivity : std::max(subjectivity_, subjectivity);
    logits_.push_back(logit);
  }

  // The text's logit. It also finds each `weight`.
  double weigh() {
    weights_.resize(size());
    if (size() == 1) {
      weights_[0] = features_ ? levelling(logits_[0]) : 1;
    } else if (features_) {
      weigh_several(*features_);
    } else {
      std::fill(weights_.begin(), weights_.end(), 1);
    }
    return total();
  }

  size_t size() const { return logits_.size(); }
  double logit(size_t sentence) const { return logits_[sentence]; }
  // How many times a sentence's logit counts in the text's.
  double weight(size_t sentence) const { return weights_[sentence]; }
  // That of the most subjective sentence.
  double subjectivity() const { return logits_.empty() ? 0 : subjectivity_; }

 private:
  void weigh_several(const SentenceWeights& features) {
    const auto is_polar = [&](double logit) { return std::abs(logit) > threshold_; };
    const auto polar = std::count_if(logits_.begin(), logits_.end(), is_polar);
    const double for_length = polar > 1 ? features.length * std::log(static_cast<double>(polar)) : 0;
    int rank = 0;
    for (size_t sentence = 0; sentence < size(); ++sentence) {
      const double logit = logits_[sentence];
      double share = 1;
      if (!is_polar(logit)) {
        share /= static_cast<double>(size());
      } else if (polar > 1) {
        ++rank;
        const double for_place = features.first * (rank == 1) + features.last * (rank == polar);
        share = std::exp(for_place + features.negative * (logit < 0) + for_length);
      }
      weights_[sentence] = share * levelling(logit);
    }
    const double factor = levelling(total());
    for (double& weight : weights_) weight *= factor;
  }

  double total() const {
    double sum = 0;
    for (size_t sentence = 0; sentence < size(); ++sentence) sum += weights_[sentence] * logits_[sentence];
    return sum;
  }

  const std::optional<SentenceWeights> features_;
  const double threshold_;
  std::vector<double> logits_, weights_;
  double subjectivity_ = 0;
};

}  // namespace jaxparse

// A verdict's reason. trees/reason.py is the definition, and explains each step.
#pragma once

#include <vector>

#include "drivers.h"

namespace jaxparse {

// The first few phrases that differ in more than ASCII capitals, each in quotation marks.
class Quotes {
 public:
  Quotes(const Verdict& verdict, const Drivers& drivers) : verdict_(verdict), drivers_(drivers) {}

  void reset(size_t most) { most_ = most, size = 0, spelt_.clear(); }

  // Whether the share's phrase is now among them.
  bool add(const Share& share) {
    const size_t start = spelt_.size();
    drivers_.write_phrase(share, spelt_ << '"');
    spelt_ << '"';
    write_note(share);
    const std::string_view own = spelt_.view(start);
    bool is_known = false;
    for (size_t at = 0; at < size && !is_known; ++at) {
      const std::string_view other = quote(at);
      is_known = std::equal(own.begin(), own.end(), other.begin(), other.end(), [](char one, char two) {
        return one == two || ((one ^ two) == 32 && Wording::is_ascii_letter(uint8_t(one)));
      });
    }
    if (is_known || size == most_) return spelt_.truncate(start), is_known;
    bounds_[++size] = spelt_.size();
    return true;
  }

  // With commas and "and", and with `more` as a last item if there is one.
  void write(Buffer& out, std::string_view more = {}) const {
    const size_t items = size + !more.empty();
    for (size_t at = 0; at < items; ++at) {
      out << (!at ? "" : at + 1 < items ? ", " : " and ") << (at < size ? quote(at) : more);
    }
  }

  size_t size = 0;

 private:
  std::string_view quote(size_t at) const {
    return spelt_.view(bounds_[at]).substr(0, bounds_[at + 1] - bounds_[at]);
  }

  void write_note(const Share& share) {
    const size_t start = spelt_.size();
    spelt_ << " (";
    bool has_note = share.frame;
    if (has_note) spelt_ << verdict_.rule_name(*share.frame);
    for (const Node* node = share.source; !has_note && node < verdict_.after(*share.source); ++node) {
      has_note = node->rule == kLeaf && verdict_.write_reading(*node, spelt_);
    }
    has_note ? void(spelt_ << ')') : spelt_.truncate(start);
  }

  const Verdict& verdict_;
  const Drivers& drivers_;
  Buffer spelt_;
  size_t most_ = 0, bounds_[4] = {};
};

class Reason {
 public:
  Reason(const Verdict& verdict, const Drivers& drivers)
      : verdict_(verdict),
        drivers_(drivers),
        losers_(verdict),
        for_(verdict, drivers),
        against_(verdict, drivers) {}

  // `drivers` must have been found for the root.
  void write(Buffer& out) {
    static constexpr std::string_view kOpenings[] = {"Negative: ", "Neutral: ", "Positive: "};
    out << kOpenings[verdict_.label];
    verdict_.label == kNeutral ? write_neutral(out) : write_polar(out);
    const auto is_aside = [&](const Node& node) { return verdict_.tree.aside(node) == Aside::kPassage; };
    if (verdict_.tree.may_set_aside() &&
        std::any_of(&verdict_.root(), verdict_.after(verdict_.root()), is_aside)) {
      out << "; part of the text is set aside";
    }
    out << '.';
  }

 private:
  static constexpr size_t kMostFor = 3, kMostAgainst = 2;

  void write_polar(Buffer& out) {
    const double logit = verdict_.root().logit;
    for_.reset(kMostFor), against_.reset(kMostAgainst);
    const Node* contrast = nullptr;
    double weight = 0, opposed = 0;
    bool is_one_contrast = true;
    for (const Share* share : drivers_.by_weight) {
      if (!(share->weight * logit > 0) || !for_.add(*share)) continue;
      weight += std::abs(share->weight);
      if (!contrast) contrast = share->contrast;
      is_one_contrast &= contrast && share->contrast == contrast;
    }

    Range middle{};
    if (contrast) {
      const Node &first = contrast[1], &last = *verdict_.after(first);
      losers_.find(first.logit * logit < 0 ? first : last);
      for (const Share* share : losers_.by_weight) {
        if (!against_.size && share->weight * logit < 0) against_.add(*share);
      }
      if (against_.size && first.logit * logit < 0)
        middle = {verdict_.range(first).end, verdict_.range(last).start};
    }
    for (const Share* share : drivers_.by_weight) {
      if (share->weight * logit < 0) opposed += std::abs(share->weight), against_.add(*share);
    }

    const bool suffices = weight > opposed && 2 * weight >= std::abs(logit);
    if (!for_.size) {
      out << (against_.size ? "faint signs together outweigh "
                            : "faint signs add up, though no phrase stands out");
      return against_.write(out);
    }
    for_.write(against_.size ? out : out << "because of ", suffices ? "" : "other words");
    if (!against_.size) return;
    middle = verdict_.text.stripped(verdict_.text.stripped(middle, Wording::is_mark));
    if (suffices && is_one_contrast && !middle.empty()) {
      verdict_.text.write_short(middle, out << ", after \"");
      out << "\",";
    }
    against_.write(out << (suffices && for_.size == 1 ? " outweighs " : " outweigh "));
  }

  void write_neutral(Buffer& out) {
    const auto& found = drivers_.by_weight;
    if (found.empty()) {
      const bool is_blank = verdict_.text.stripped({0, verdict_.text.size()}).empty();
      out << (is_blank ? "there is no text" : "no opinion was found");
      return;
    }
    const auto opposes = [&](const Share* share) { return share->weight * found[0]->weight < 0; };
    const auto other = std::find_if(found.begin(), found.end(), opposes);
    for_.reset(kMostAgainst);
    if (other != found.end() && std::abs(verdict_.root().logit) < std::abs((*other)->weight)) {
      for_.add(*found[0]), for_.add(**other), for_.write(out);
      out << " pull in opposite directions, and neither wins";
      return;
    }
    for (const Share* share : found) for_.add(*share);
    for_.write(out);
    out << (for_.size == 1 ? " is" : " are") << " too weak to count as an opinion";
  }

  const Verdict& verdict_;
  const Drivers& drivers_;
  Drivers losers_;
  Quotes for_, against_;
};

}  // namespace jaxparse

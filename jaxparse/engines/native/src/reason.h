// A verdict's reason. trees/reason.py is the definition, and explains each step.
#pragma once

#include "quotations.h"

namespace jaxparse {

class Reason {
 public:
  Reason(const Verdict& verdict, const Drivers& drivers)
      : verdict_(verdict), text_(verdict.text), drivers_(drivers), quotations_(verdict.text, drivers) {}

  // `drivers` must have been found for the root.
  void write(Buffer& out) {
    static constexpr std::string_view kOpenings[] = {"Negative: ", "Neutral: ", "Positive: "};
    const Node& root = verdict_.root();
    side_ = root.logit > 0 ? 1 : -1;
    quotations_.clear();
    out << kOpenings[verdict_.label];
    if (verdict_.label == kNeutral) {
      write_neutral(out);
    } else {
      write_polar(out);
    }
    const auto is_aside = [&](const Node& node) { return verdict_.tree.aside(node) == Aside::kPassage; };
    if (verdict_.tree.may_set_aside() && std::any_of(&root, verdict_.after(root), is_aside)) {
      out << "; part of the text is set aside";
    }
    out << '.';
  }

 private:
  static constexpr double kRivalShare = 0.3, kLeaningLogit = 1.0;
  static constexpr size_t kLongestClause = 600;

  void write_polar(Buffer& out) {
    const Quotations::List& winners = quotations_.supporting(side_);
    if (winners.empty()) {
      out << "faint signs add up, though no phrase stands out";
      return;
    }
    const Quotation* rival = find_rival(winners);
    double weight = 0, whole_side = 0;
    for (const Quotation* each : winners) weight += std::abs(each->weight);
    for (const Share& share : drivers_.shares) {
      if (share.weight * side_ > 0) whole_side += std::abs(share.weight);
    }
    const bool suffice = 2 * weight >= whole_side && (!rival || weight > std::abs(rival->weight));

    if (!rival) out << "because of ";
    listed_ = winners;
    write_listed(out);
    if (!suffice) out << ", among other things";
    if (!rival) return;
    if (!suffice) {
      out << ',';
    } else if (const Range link = find_link(winners, *rival); !link.empty()) {
      text_.write_short(link, out << ", after \"");
      out << "\",";
    }
    write_quotation(*rival, out << (winners.size() == 1 ? " outweighs " : " outweigh "));
  }

  const Quotation* find_rival(const Quotations::List& winners) {
    const Node* contrast = winners[0]->key->contrast;
    const Quotation* rival = quotations_.clearest(-side_, contrast);
    if (!rival || (contrast && rival->key->contrast == contrast)) return rival;
    double polarity = 0;
    for (const Share& share : drivers_.shares) {
      if (share.polarity * side_ > 0 && drivers_.is_clear(share)) polarity += std::abs(share.polarity);
    }
    return std::abs(rival->polarity) >= kRivalShare * polarity ? rival : nullptr;
  }

  Range find_link(const Quotations::List& winners, const Quotation& rival) const {
    const Node* contrast = rival.key->contrast;
    if (!contrast) return {};
    const Node &first = verdict_.first_child(*contrast), &last = verdict_.tree.last_slot(*contrast);
    const Range between{verdict_.range(first).end, verdict_.range(last).start};
    if (rival.range.start >= between.start) return {};
    for (const Quotation* each : winners) {
      if (each->key->contrast != contrast || each->range.start < between.start) return {};
    }
    return text_.stripped(text_.stripped(between, Wording::is_mark));
  }

  void write_neutral(Buffer& out) {
    const Node& root = verdict_.root();
    const auto is_opinion = [&](const Node& node) {
      return node.logit != 0 && verdict_.label_of(node) != kNeutral;
    };
    if (std::abs(root.logit) < kLeaningLogit && std::none_of(&root, verdict_.after(root), is_opinion)) {
      out << (text_.stripped({0, text_.size()}).empty() ? "there is no text" : "no opinion was found");
      return;
    }
    const Quotation* praise = quotations_.clearest(1);
    const Quotation* complaint = quotations_.clearest(-1);
    if (praise && complaint && std::abs(root.logit) < std::min(praise->polarity, -complaint->polarity)) {
      listed_ = {praise, complaint};
      write_listed(out);
      out << " pull in opposite directions, and neither wins";
      return;
    }
    const Quotations::List& leaning = quotations_.supporting(side_);
    if (!leaning.empty() && std::abs(leaning[0]->weight) >= kLeastPolarity) {
      write_quotation(*leaning[0], out);
      out << (side_ > 0 ? " leans positive" : " leans negative");
    } else {
      out << "some words lean one way";
    }
    out << ", but the text as a whole gives no clear opinion";
  }

  void write_listed(Buffer& out) {
    // At most three, and equals keep their order.
    for (size_t next = 1; next < listed_.size(); ++next) {
      for (size_t at = next; at && listed_[at]->range.start < listed_[at - 1]->range.start; --at) {
        std::swap(listed_[at], listed_[at - 1]);
      }
    }
    for (size_t at = 0; at < listed_.size(); ++at) {
      out << (!at ? "" : at + 1 < listed_.size() ? ", " : " and ");
      write_quotation(*listed_[at], out);
    }
  }

  void write_quotation(const Quotation& quotation, Buffer& out) const {
    const Range clause = text_.stripped(quotation.range);
    out << '"';
    if (clause.end > clause.start + kLongestClause) {
      text_.write_short(clause, out);
    } else {
      text_.write(clause, out);
    }
    out << '"';

    const Share& key = *quotation.key;
    const size_t without_note = out.size();
    out << " (";
    bool has_note = key.frame;
    if (has_note) out << verdict_.rule_name(*key.frame);
    for (const Node* node = key.source; !has_note && node < verdict_.after(*key.source); ++node) {
      has_note = node->rule == kLeaf && verdict_.write_reading(*node, out);
    }
    out << ')';
    if (!has_note) out.truncate(without_note);
  }

  const Verdict& verdict_;
  const Wording& text_;
  const Drivers& drivers_;
  Quotations quotations_;
  Quotations::List listed_;
  // 1 if the text's logit is positive, and otherwise -1.
  int side_ = 1;
};

}  // namespace jaxparse

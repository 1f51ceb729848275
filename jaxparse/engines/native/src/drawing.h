// The plain drawing of a tree, in brackets or as HTML. trees/phrases.py is the definition of what is shown,
// and trees/columns.py and trees/html.py of how it is written.
#pragma once

#include <vector>

#include "verdict.h"

namespace jaxparse {

template <bool kHtml>
class Drawing {
 public:
  explicit Drawing(const Verdict& verdict) : verdict_(verdict) {}

  void write(Buffer& out) {
    const Node& root = verdict_.root();
    least_ = kIdleLogit;
    if (!verdict_.three_classes || verdict_.label_of(root) != kNeutral) {
      double strongest = 0;
      for (const Node* node = &root; node < verdict_.after(root); ++node) {
        if (node->rule == kLeaf) strongest = std::max(strongest, std::abs(node->logit));
      }
      least_ = std::min(kFaintLogit, strongest / 3);
    }
    choices_.assign(verdict_.tree.nodes.size(), {});
    choose(root);

    const Range whole = span(root);
    out_ = &out;
    cursor_ = whole.start;
    is_first_ = true;
    if (kHtml) out << "<div class=tree>";
    write_node(root);
    write_filler(whole.end);
    if (kHtml) out << "</div>";
  }

 private:
  static constexpr double kIdleLogit = 0.6, kSubjective = 1.0;

  // What is shown at a node or under it: how many phrases, the sum of their logits, and whether anything.
  struct Found {
    size_t phrases = 0;
    double logit = 0;
    bool any = false;
  };

  struct Choice {
    bool is_shown = false, has_parts = false;
    std::string_view note;
  };

  Range span(const Node& node) const {
    const Range range = verdict_.range(node);
    return {verdict_.text.between_words(range.start), verdict_.text.between_words(range.end)};
  }

  Choice& choice(const Node& node) { return choices_[size_t(&node - verdict_.tree.nodes.data())]; }
  bool is_polar(const Node& node) const { return node.logit != 0 && std::abs(node.logit) >= least_; }

  Found choose(const Node& node) {
    const Aside aside = verdict_.tree.aside(node);
    const bool counts = is_polar(node) || node.subjectivity >= kSubjective || aside != Aside::kNo;
    if ((node.rule == kLeaf && !counts && !verdict_.tree.is_override(node)) || span(node).empty()) return {};
    Found below;
    for (const Node& child : verdict_.children(node)) {
      const Found own = choose(child);
      below.phrases += own.phrases;
      below.logit += own.logit;
      below.any |= own.any;
    }
    Choice& chosen = choice(node);
    chosen.has_parts = below.any;
    if (node.rule >= 0) {
      if (!below.phrases && !is_polar(node)) return below;
      chosen.note = verdict_.rule_name(node);
      each_gap(node,
               [&](Range own, const Node*) { chosen.has_parts |= !verdict_.text.stripped(own).empty(); });
    } else if (node.rule != kLeaf) {
      const bool has_more = std::abs(node.logit - below.logit) >= std::max(least_, kFaintLogit);
      if (below.phrases < 2 && !has_more) return below;
      chosen.note = !has_more ? "together" : below.phrases ? "with fainter words" : "faint words together";
      if (node.rule == kSentences) chosen.note = "overall";
    }
    chosen.is_shown = true;
    if (aside == Aside::kNo) return {1, node.logit, true};
    chosen.note = aside == Aside::kName ? "a name" : "not the message";
    return {0, 0, true};
  }

  // Calls `use(gap, child)` for the text before each child, and with no child for the text after the last.
  template <class Use>
  void each_gap(const Node& node, Use&& use) const {
    Range rest = span(node);
    for (const Node& child : verdict_.children(node)) {
      const Range own = span(child);
      use(Range{rest.start, own.start}, &child);
      rest.start = own.end;
    }
    use(rest, nullptr);
  }

  void write_node(const Node& node) {
    const Choice& chosen = choice(node);
    if (!chosen.is_shown) {
      if (chosen.has_parts) write_children(node);
      return;
    }
    const Range range = span(node);
    const bool is_aside = verdict_.tree.aside(node) != Aside::kNo;
    write_filler(range.start);
    write_heading(node, is_aside);
    cursor_ = range.start;
    is_first_ = true;
    if (chosen.has_parts) {
      if (kHtml) *out_ << "<div class=under>";
      if (node.rule >= 0) {
        write_slots(node);
      } else {
        write_children(node);
      }
      write_filler(range.end);
      if (kHtml) *out_ << "</div>";
    } else {
      write_words(range, is_aside ? "<q class=aside>" : "<q>");
    }
    *out_ << (kHtml ? "</div>" : "]");
    cursor_ = range.end;
    is_first_ = false;
  }

  void write_children(const Node& node) {
    for (const Node& child : verdict_.children(node)) write_node(child);
  }

  void write_slots(const Node& rule) {
    each_gap(rule, [&](Range own, const Node* slot) {
      if (!verdict_.text.stripped(own).empty()) {
        write_filler(own.start);
        write_words(own, "<q class=own>");
        cursor_ = own.end;
      }
      if (slot) write_node(*slot);
    });
  }

  void write_heading(const Node& node, bool is_aside) {
    Buffer& out = *out_;
    Label label = is_aside ? kNeutral : verdict_.label_of(node);
    const bool leans = label == kNeutral && std::abs(node.logit) >= kFaintLogit;
    if (leans) label = node.logit > 0 ? kPositive : kNegative;
    if (kHtml) {
      out << "<div class=" << kLabels[label].substr(0, 3) << "><b>";
    } else {
      out << space_before(span(node)) << '[';
    }
    if (is_aside) {
      out << "set aside";
    } else {
      // `probability` in trees/outline.py.
      const double p_positive = sigmoid(node.logit), lean = 2 * std::abs(p_positive - 0.5);
      const int places = lean == 0 || lean >= 0.01 ? 2 : lean >= 0.001 ? 3 : 4;
      (out << (leans ? "leans " : "") << kLabels[label] << ' ').decimals(p_positive, places);
    }
    note_.clear();
    if (node.rule == kLeaf && !is_aside) {
      find_note(node);
    } else {
      note_ << choice(node).note;
    }
    if (note_.size() && kHtml) {
      out << " <i>";
      for (const char letter : note_.view()) out << (letter == '"' ? "&quot;" : std::string_view(&letter, 1));
      out << "</i>";
    } else if (note_.size()) {
      out << ", " << note_.view();
    }
    out << (kHtml ? "</b>" : ": ");
  }

  void find_note(const Node& leaf) {
    bool is_rating = false;
    for (size_t at = leaf.first; at < leaf.end; ++at)
      is_rating |= verdict_.tree.word(at).substr(0, 8) == "<rating-";
    if (verdict_.tree.is_override(leaf)) {
      note_ << "override";
    } else if (is_rating) {
      note_ << "rating";
    } else if (!verdict_.write_reading(leaf, note_) && !is_polar(leaf)) {
      note_ << "signals an opinion";
    }
  }

  std::string_view space_before(Range range) const {
    return is_first_ || verdict_.text.is_attached(range.start) ? "" : " ";
  }

  void write_filler(size_t end) {
    if (!verdict_.text.stripped({cursor_, end}).empty()) write_words({cursor_, end}, "<q class=filler>");
  }

  void write_words(Range range, std::string_view tag) {
    *out_ << (kHtml ? tag : space_before(range));
    verdict_.text.template write<kHtml>(range, *out_);
    if (kHtml) *out_ << "</q>";
    is_first_ = false;
  }

  const Verdict& verdict_;
  std::vector<Choice> choices_;
  Buffer note_;
  Buffer* out_ = nullptr;
  double least_ = 0;
  // The first character that is not yet written, and whether nothing is written since the last heading.
  size_t cursor_ = 0;
  bool is_first_ = true;
};

}  // namespace jaxparse

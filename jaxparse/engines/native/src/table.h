// The flat tables that cross to Python and back: `Pieces` of text/pieces.py, and `Derivations` of
// engines/derivations.py, which says what each column means.
#pragma once

#include <vector>

#include "arrays.h"
#include "batch.h"
#include "pieces.h"
#include "tree.h"

namespace jaxparse {

enum Kind : int8_t { kLeafKind = -1, kGlueKind = -2, kRuleKind = 0 };

// The tokens and the pieces of one block of texts.
struct PieceBlock {
  void add(Span<Token> own, size_t text, bool with_offsets) {
    const size_t first = tokens.size();
    tokens.resize(first + own.size);
    for (size_t at = 0; at < own.size; ++at) tokens[first + at] = own[at].word();
    for (size_t at = 0; with_offsets && at < own.size; ++at) {
      offsets.push_back(own[at].start);
      offsets.push_back(own[at].end);
    }
    for_each_piece(own.data, own.size, [&](size_t start, size_t end) {
      lengths.push_back(int64_t(end - start));
      owners.push_back(int64_t(text));
    });
  }

  std::vector<int32_t> tokens, offsets;
  std::vector<int64_t> lengths, owners;
};

inline nb::dict piece_arrays(const std::vector<PieceBlock>& blocks) {
  nb::dict arrays;
  arrays["tokens"] = joined_array(blocks, &PieceBlock::tokens);
  arrays["offsets"] = joined_array(blocks, &PieceBlock::offsets);
  arrays["lengths"] = joined_array(blocks, &PieceBlock::lengths);
  arrays["owners"] = joined_array(blocks, &PieceBlock::owners);
  return arrays;
}

// The trees of one block of texts. Rows and tokens are counted from the block's first.
struct TableBlock {
  void add(const Tree& tree, size_t text) {
    // The table has no row for the root over the pieces.
    const int64_t rows = int64_t(parent.size()) - 1, origin = int64_t(tokens.size());
    size_t piece = 0;
    for (size_t place = 1; place < tree.nodes.size(); ++place) {
      const Node& node = tree.nodes[place];
      if (node.parent == kNone) {
        owners.push_back(int64_t(text));
        scores.push_back(tree.piece_score(piece++));
      }
      parent.push_back(node.parent == kNone ? kNone : rows + node.parent);
      kind.push_back(kind_of(node));
      rule.push_back(node.rule);
      fragment.push_back(node.fragment);
      start.push_back(origin + int64_t(node.first));
      end.push_back(origin + int64_t(node.end));
      logit.push_back(node.logit);
      subjectivity.push_back(node.subjectivity);
    }
    for (const Token& token : tree.tokens()) {
      tokens.push_back(token.word());
      offsets.push_back(token.start);
      offsets.push_back(token.end);
    }
  }

  // Counts rows and tokens from the first of all the blocks.
  void shift(int64_t earlier_rows, int64_t earlier_tokens) {
    for (int64_t& row : parent) row = row == kNone ? kNone : row + earlier_rows;
    for (int64_t& position : start) position += earlier_tokens;
    for (int64_t& position : end) position += earlier_tokens;
  }

  static Kind kind_of(const Node& node) {
    if (node.rule == kLeaf) return kLeafKind;
    return node.rule == kGlue ? kGlueKind : kRuleKind;
  }

  std::vector<int64_t> parent, rule, fragment, start, end, owners;
  std::vector<int8_t> kind;
  std::vector<double> logit, subjectivity, scores;
  std::vector<int32_t> tokens, offsets;
};

inline nb::dict table_arrays(std::vector<TableBlock>& blocks) {
  int64_t rows = 0, tokens = 0;
  for (TableBlock& block : blocks) {
    block.shift(rows, tokens);
    rows += int64_t(block.parent.size());
    tokens += int64_t(block.tokens.size());
  }
  nb::dict arrays;
  arrays["parent"] = joined_array(blocks, &TableBlock::parent);
  arrays["kind"] = joined_array(blocks, &TableBlock::kind);
  arrays["rule"] = joined_array(blocks, &TableBlock::rule);
  arrays["fragment"] = joined_array(blocks, &TableBlock::fragment);
  arrays["start"] = joined_array(blocks, &TableBlock::start);
  arrays["end"] = joined_array(blocks, &TableBlock::end);
  arrays["logit"] = joined_array(blocks, &TableBlock::logit);
  arrays["subjectivity"] = joined_array(blocks, &TableBlock::subjectivity);
  arrays["owners"] = joined_array(blocks, &TableBlock::owners);
  arrays["scores"] = joined_array(blocks, &TableBlock::scores);
  arrays["tokens"] = joined_array(blocks, &TableBlock::tokens);
  arrays["offsets"] = joined_array(blocks, &TableBlock::offsets);
  return arrays;
}

// Fills trees from a table that has one tree for each piece. It checks whatever it uses as an index.
class TableReader {
 public:
  TableReader(const Grammar& grammar, const nb::dict& arrays, size_t texts)
      : grammar_(grammar),
        parent_(column<int64_t>(arrays, "parent")),
        rule_(column<int64_t>(arrays, "rule")),
        fragment_(column<int64_t>(arrays, "fragment")),
        start_(column<int64_t>(arrays, "start")),
        end_(column<int64_t>(arrays, "end")),
        owners_(column<int64_t>(arrays, "owners")),
        kind_(column<int8_t>(arrays, "kind")),
        logit_(column<double>(arrays, "logit")),
        subjectivity_(column<double>(arrays, "subjectivity")),
        scores_(column<double>(arrays, "scores")),
        tokens_(column<int32_t>(arrays, "tokens")),
        offsets_(column<int32_t>(arrays, "offsets")) {
    const size_t rows = parent_.size;
    for (const size_t size :
         {rule_.size, fragment_.size, start_.size, end_.size, kind_.size, logit_.size, subjectivity_.size}) {
      check(size == rows);
    }
    for (size_t row = 0; row < rows; ++row) {
      if (parent_[row] == kNone) roots_.push_back(row);
    }
    check(owners_.size == roots_.size() && scores_.size == roots_.size() &&
          offsets_.size == 2 * tokens_.size);
    roots_.push_back(rows);
    check(roots_[0] == 0);
    for (size_t text = 0, tree = 0; text <= texts; ++text) {
      first_trees_.push_back(tree);
      while (tree < owners_.size && owners_[tree] == int64_t(text)) ++tree;
    }
    check(first_trees_.back() == owners_.size);
  }

  // `tokens` is memory for the tree to keep them in.
  void fill(size_t text, size_t characters, std::vector<Token>& tokens, Tree& tree) const {
    const size_t first = first_trees_[text], last = first_trees_[text + 1];
    const int64_t origin = first < last ? start_[roots_[first]] : 0;
    read_tokens(origin, first < last ? end_[roots_[last - 1]] : 0, characters, tokens);
    tree.begin({tokens.data(), tokens.size()}, characters);
    for (size_t piece = first; piece < last; ++piece) {
      const size_t root = roots_[piece];
      const size_t after = add_node(root, kNone, 0, origin, {0, tokens.size()}, tree.nodes);
      check(after == roots_[piece + 1]);
      tree.add_piece(scores_[piece], logit_[root], subjectivity_[root]);
    }
    tree.finish();
  }

 private:
  // A rule and the glue under it have at least one more token than what is under them.
  static constexpr int kDeepest = 2 * kMaxPiece;

  static void check(bool holds) { require(holds, "the table of derivations is malformed"); }

  template <class Value>
  Span<Value> column(const nb::dict& arrays, const char* name) {
    const auto array = nb::cast<Input<Value>>(arrays[name], false);
    held_.push_back(arrays[name]);
    return span(array);
  }

  void read_tokens(int64_t start, int64_t end, size_t characters, std::vector<Token>& tokens) const {
    check(0 <= start && start <= end && size_t(end) <= tokens_.size);
    tokens.resize(size_t(end - start));
    for (size_t at = 0; at < tokens.size(); ++at) {
      const size_t place = size_t(start) + at;
      const int32_t word = tokens_[place], first = offsets_[2 * place], after = offsets_[2 * place + 1];
      check(size_t(word) < grammar_.words.size() && 0 <= first && first <= after &&
            size_t(after) <= characters);
      tokens[at] = {word << kRoleBits, first, after};
    }
  }

  // Adds a row and all below it, whose tokens must be `within` some. Returns the row after them.
  size_t add_node(size_t row, int32_t parent, int depth, int64_t origin, std::pair<size_t, size_t> within,
                  std::vector<Node>& nodes) const {
    const size_t first = size_t(start_[row] - origin), end = size_t(end_[row] - origin), place = nodes.size();
    check(within.first <= first && first < end && end <= within.second && depth <= kDeepest);
    check(size_t(fragment_[row]) < grammar_.fragments.size());
    const int32_t rule = rule_of(row);
    nodes.push_back({parent, rule, int32_t(fragment_[row]), logit_[row], subjectivity_[row], first, end, 0});
    size_t next = row + 1, children = 0;
    for (; next < parent_.size && parent_[next] == int64_t(row); ++children) {
      next = add_node(next, int32_t(place), depth + 1, origin, {first, end}, nodes);
    }
    if (rule >= 0) check(children == grammar_.rules[size_t(rule)].slots.size());
    if (rule < 0) check((children > 0) == (rule == kGlue));
    nodes[place].next = nodes.size();
    return next;
  }

  int32_t rule_of(size_t row) const {
    if (kind_[row] == kLeafKind) return kLeaf;
    if (kind_[row] == kGlueKind) return kGlue;
    check(size_t(rule_[row]) < grammar_.rules.size());
    return int32_t(rule_[row]);
  }

  const Grammar& grammar_;
  std::vector<nb::object> held_;
  const Span<int64_t> parent_, rule_, fragment_, start_, end_, owners_;
  const Span<int8_t> kind_;
  const Span<double> logit_, subjectivity_, scores_;
  const Span<int32_t> tokens_, offsets_;
  // Each tree's first row, and each text's first tree. Both end with the total.
  std::vector<size_t> roots_, first_trees_;
};

}  // namespace jaxparse

// Batches of Python strings in; tokens, numbers, tables, `Node` objects, columns or JSON out.
//
// A text goes from `Reader` (tokens) through `Search` (the chart) to a `Tree`, which the writers read. Where
// a method takes a `table` of another engine's derivations, the tree comes from that instead.
#pragma once

#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "arrays.h"
#include "batch.h"
#include "columns.h"
#include "gil.h"
#include "json_writer.h"
#include "node_objects.h"
#include "parallel.h"
#include "search.h"
#include "table.h"

namespace jaxparse {

class Engine {
 public:
  using Table = std::optional<nb::dict>;
  using Band = std::optional<double>;

  // The grammar must be complete, and is not to change. The binding keeps it alive.
  Engine(const Grammar& grammar, nb::object rewrite, nb::object locator, nb::object describe, nb::object node)
      : grammar_(grammar),
        rewrite_(rewrite),
        locator_(locator),
        describe_(describe),
        objects_(grammar, node) {}

  Engine(const Engine&) = delete;

  // The texts' tokens and pieces, for another engine to parse.
  nb::dict read(nb::handle texts, bool with_offsets, size_t threads) {
    const TextBatch batch(texts);
    std::vector<PieceBlock> blocks(batch.blocks());
    each_block(batch, threads, [&](Worker& worker, size_t block) {
      const Span<String> strings = batch.block(block);
      worker.reader.read(strings);
      for (size_t at = 0; at < strings.size; ++at) {
        blocks[block].add(worker.reader.tokens(at), batch.first(block) + at, with_offsets);
      }
    });
    return piece_arrays(blocks);
  }

  // Logits and subjectivities. The latter are zeros unless they are wanted.
  nb::tuple verdicts(nb::handle texts, bool with_subjectivity, size_t threads) {
    const TextBatch batch(texts);
    std::vector<double> logits(batch.size()), subjectivities(batch.size());
    const Need need = with_subjectivity ? Need::kSubjectivity : Need::kLogit;
    each_tree(batch, {}, need, threads, [&](Worker& worker, size_t, size_t text) {
      logits[text] = worker.tree.logit();
      subjectivities[text] = worker.tree.subjectivity();
    });
    return nb::make_tuple(array_of(std::move(logits)), array_of(std::move(subjectivities)));
  }

  nb::dict derivations(nb::handle texts, size_t threads) {
    const TextBatch batch(texts);
    std::vector<TableBlock> blocks(batch.blocks());
    each_tree(batch, {}, Need::kNodes, threads,
              [&](Worker& worker, size_t block, size_t text) { blocks[block].add(worker.tree, text); });
    return table_arrays(blocks);
  }

  // Each text's score and tree. Making the objects is most of the work, so one thread does it all.
  nb::list trees(nb::handle texts, const Table& table) {
    nb::list found;
    each_tree(TextBatch(texts), table, Need::kNodes, kKeepingGil, [&](Worker& worker, size_t, size_t) {
      found.append(nb::make_tuple(worker.tree.score, objects_.make(worker.tree, worker.verdict.root())));
    });
    return found;
  }

  // Labels, both probabilities, `mixed`, and a tuple of arrays for each column that is wanted, or else None.
  nb::list columns(nb::handle texts, const Table& table, const Wanted& wanted, bool wants_mixed, Band band,
                   size_t threads) {
    const TextBatch batch(texts);
    std::vector<uint8_t> labels(batch.size()), mixed(batch.size());
    std::vector<double> p_positive(batch.size()), p_neutral(batch.size());
    std::vector<Columns> blocks = borrow(columns_, batch.blocks());
    const bool explains = wants_mixed || std::count(wanted.begin(), wanted.end(), true);
    const Need need = explains ? Need::kNodes : Need::kSubjectivity;
    each_tree(batch, table, need, threads, [&](Worker& worker, size_t block, size_t text) {
      worker.verdict.decide(batch.text(text), band);
      labels[text] = worker.verdict.label;
      p_positive[text] = sigmoid(worker.tree.logit());
      p_neutral[text] = worker.verdict.neutrality(worker.tree.nodes[0]);
      if (!explains) return;
      worker.columns.find_drivers();
      if (wants_mixed) mixed[text] = worker.columns.is_mixed();
      worker.columns.write(wanted, blocks[block]);
    });
    nb::list found;
    found.append(array_of(std::move(labels)));
    found.append(array_of(std::move(p_positive)));
    found.append(array_of(std::move(p_neutral)));
    found.append(array_of(std::move(mixed)));
    for (size_t name = 0; name < kColumns; ++name) {
      found.append(wanted[name] ? nb::object(joined_column(blocks, name)) : nb::none());
    }
    if (blocks.size() <= kKeptBlocks) columns_ = std::move(blocks);
    return found;
  }

  // JSON Lines, as the bytes of each block. A line is its text's opening, and then the verdict.
  nb::list json_lines(nb::handle texts, const Table& table, const std::vector<std::string>& openings,
                      Band band, size_t threads) {
    const TextBatch batch(texts);
    require(openings.size() == batch.size(), "the texts and the openings differ in number");
    std::vector<Buffer> blocks = borrow(buffers_, batch.blocks());
    each_tree(batch, table, Need::kNodes, threads, [&](Worker& worker, size_t block, size_t text) {
      worker.verdict.decide(batch.text(text), band);
      worker.columns.find_drivers();
      worker.reason.clear();
      worker.columns.write_reason(worker.reason);
      blocks[block] << openings[text];
      worker.json.write(worker.reason.view(), worker.columns.is_mixed(), blocks[block]);
    });
    nb::list found;
    for (Buffer& block : blocks) {
      found.append(nb::bytes(block.view().data(), block.size()));
      block.clear();
    }
    if (blocks.size() <= kKeptBlocks) buffers_ = std::move(blocks);
    return found;
  }

  // The chart alone: the logit of each piece of tokens that are already numbered.
  nb::object piece_logits(Input<int32_t> words, Input<int64_t> starts, Input<int64_t> lengths) {
    const auto chart = std::make_unique<Chart>(grammar_);
    std::vector<double> logits;
    each_piece(words, starts, lengths, [&](Token* tokens, size_t, size_t length) {
      logits.push_back(chart->fill(tokens, static_cast<int>(length)).logit);
    });
    return array_of(std::move(logits));
  }

  // The width that the JAX chart needs for each.
  nb::object piece_widths(Input<int32_t> words, Input<int64_t> starts, Input<int64_t> lengths) {
    const auto lattice = std::make_unique<Lattice>(grammar_);
    std::vector<int64_t> widths;
    each_piece(words, starts, lengths, [&](Token* tokens, size_t, size_t length) {
      widths.push_back(int64_t(lattice->width(tokens, static_cast<int>(length))));
    });
    return array_of(std::move(widths));
  }

  // Their trees. `offsets` has the first character and the end of each of `words`.
  nb::list piece_trees(Input<int32_t> words, Input<int64_t> starts, Input<int64_t> lengths,
                       Input<int32_t> offsets) {
    require(offsets.size() == 2 * words.size(), "the tokens and their offsets differ in number");
    const auto search = std::make_unique<Search>(grammar_);
    Tree tree(grammar_);
    nb::list found;
    each_piece(words, starts, lengths, [&](Token* tokens, size_t start, size_t length) {
      for (size_t at = 0; at < length; ++at) {
        tokens[at].start = offsets(2 * (start + at));
        tokens[at].end = offsets(2 * (start + at) + 1);
      }
      require(length > 0, "no such piece");
      search->parse({tokens, length}, 0, Need::kNodes, tree);
      found.append(objects_.make(tree, tree.first_child(tree.nodes[0])));
    });
    return found;
  }

 private:
  static constexpr size_t kKeepingGil = 0, kKeptBlocks = 128;

  // One thread's memory.
  struct Worker {
    explicit Worker(const Engine& engine)
        : reader(engine.grammar_.vocabulary, engine.rewrite_, engine.locator_, engine.describe_),
          search(engine.grammar_),
          verdict(engine.grammar_),
          columns(verdict),
          json(engine.grammar_, verdict) {}

    Reader reader;
    Search search;
    Verdict verdict;
    Tree& tree = verdict.tree;
    ColumnWriter columns;
    JsonWriter json;
    Buffer reason;
    std::vector<Token> table_tokens;
  };

  // Fresh memory would cost more than the writing does, so each call takes what the last one left.
  template <class Block>
  static std::vector<Block> borrow(std::vector<Block>& kept, size_t size) {
    std::vector<Block> blocks = std::exchange(kept, std::vector<Block>());
    blocks.resize(size);
    return blocks;
  }

  // Calls `use(worker, block, text)` when `worker.tree` is that text's.
  template <class Use>
  void each_tree(const TextBatch& batch, const Table& table, Need need, size_t threads, Use&& use) {
    std::optional<TableReader> given;
    if (table) given.emplace(grammar_, *table, batch.size());
    each_block(batch, threads, [&](Worker& worker, size_t block) {
      const Span<String> strings = batch.block(block);
      if (!given) worker.reader.read(strings);
      for (size_t at = 0; at < strings.size; ++at) {
        const size_t text = batch.first(block) + at, characters = strings[at].text.size;
        if (given) {
          given->fill(text, characters, worker.table_tokens, worker.tree);
        } else {
          worker.search.parse(worker.reader.tokens(at), characters, need, worker.tree);
        }
        use(worker, block, text);
      }
    });
  }

  // Calls `use(worker, block)` for each block, from up to `threads` threads.
  template <class Use>
  void each_block(const TextBatch& batch, size_t threads, Use&& use) {
    std::vector<std::unique_ptr<Worker>> workers(std::max<size_t>(1, std::min(threads, batch.blocks())));
    for (auto& worker : workers) {
      if (idle_.empty()) idle_.push_back(std::make_unique<Worker>(*this));
      worker = std::move(idle_.back());
      idle_.pop_back();
    }
    const auto work = [&] {
      in_parallel(batch.blocks(), workers.size(),
                  [&](size_t thread, size_t block) { use(*workers[thread], block); });
    };
    if (threads == kKeepingGil || batch.is_brief()) {
      work();
    } else {
      without_gil(work);
    }
    for (auto& worker : workers) idle_.push_back(std::move(worker));
  }

  // Calls `use(tokens, start, length)` for each piece. The tokens have no flags, so nothing cuts it again.
  template <class Use>
  void each_piece(const Input<int32_t>& words, const Input<int64_t>& starts, const Input<int64_t>& lengths,
                  Use&& use) const {
    require(starts.size() == lengths.size(), "the starts and the lengths differ in number");
    Token tokens[kMaxPiece];
    for (size_t piece = 0; piece < starts.size(); ++piece) {
      const size_t start = size_t(starts(piece)), length = size_t(lengths(piece));
      require(length <= kMaxPiece && start <= words.size() && start + length <= words.size(),
              "no such piece");
      for (size_t at = 0; at < length; ++at) {
        require(size_t(words(start + at)) < grammar_.words.size(), "a token is not in the vocabulary");
        tokens[at] = {words(start + at) << kRoleBits, 0, 0};
      }
      use(tokens, start, length);
    }
  }

  const Grammar& grammar_;
  nb::object rewrite_, locator_, describe_;
  NodeObjects objects_;
  // Kept between calls for their buffers and caches. They are taken and returned only under the GIL.
  std::vector<std::unique_ptr<Worker>> idle_;
  std::vector<Buffer> buffers_;
  std::vector<Columns> columns_;
};

}  // namespace jaxparse

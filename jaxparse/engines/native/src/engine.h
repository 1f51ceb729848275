// Batches of Python strings in; arrays, columns, `Node` objects or JSON out.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "batch.h"
#include "columns.h"
#include "gil.h"
#include "json_writer.h"
#include "parallel.h"

namespace jaxparse {

template <class Value>
using Input = nb::ndarray<const Value, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

template <class Value>
nb::object array_of(std::vector<Value> values) {
  auto* held = new std::vector<Value>(std::move(values));
  const nb::capsule owner(held, [](void* data) noexcept { delete static_cast<std::vector<Value>*>(data); });
  return nb::ndarray<nb::numpy, Value>(held->data(), {held->size()}, owner).cast();
}

class Engine {
 public:
  // The grammar must be complete, and is not to change. The binding keeps it alive.
  Engine(const Grammar& grammar, nb::object rewrite, nb::object locator, nb::object describe, nb::object node)
      : grammar_(grammar), rewrite_(rewrite), locator_(locator), describe_(describe), node_(node) {}

  Engine(const Engine&) = delete;

  nb::object logits(nb::handle texts, size_t threads) {
    const Batch batch(texts);
    std::vector<double> logits(batch.size());
    parse(batch, threads, false,
          [&](Worker& worker, size_t, size_t text) { logits[text] = worker.tree.logit(); });
    return array_of(std::move(logits));
  }

  // Logits and subjectivities.
  nb::tuple verdicts(nb::handle texts, size_t threads) {
    const Batch batch(texts);
    std::vector<double> logits(batch.size()), subjectivities(batch.size());
    parse(batch, threads, grammar_.three_classes, [&](Worker& worker, size_t, size_t text) {
      logits[text] = worker.tree.logit(), subjectivities[text] = worker.tree.subjectivity();
    });
    return nb::make_tuple(array_of(std::move(logits)), array_of(std::move(subjectivities)));
  }

  // The columns of `Derivations`.
  nb::tuple derivations(nb::handle texts, size_t threads) {
    struct Row {
      int32_t above, rule, entry;
      float logit;
      size_t owner;
    };
    const Batch batch(texts);
    std::vector<std::vector<Row>> blocks(batch.blocks());
    parse(batch, threads, true, [&](Worker& worker, size_t block, size_t text) {
      for (size_t at = 1; at < worker.tree.nodes.size(); ++at) {
        const Node& node = worker.tree.nodes[at];
        const int32_t above = node.parent == kNone ? 0 : int32_t(at) - node.parent;
        const auto size = int32_t(node.end - node.first);
        const int32_t entry = node.rule == kLeaf && !node.entry && size > 1 ? -size : node.entry;
        blocks[block].push_back({above, node.rule, entry, static_cast<float>(node.logit), text});
      }
    });
    size_t size = 0;
    for (const auto& rows : blocks) size += rows.size();
    std::vector<int64_t> parents, rules, entries, owners;
    std::vector<double> logits;
    parents.reserve(size), rules.reserve(size), entries.reserve(size), logits.reserve(size);
    for (const auto& rows : blocks) {
      for (const Row& row : rows) {
        if (!row.above) owners.push_back(int64_t(row.owner));
        parents.push_back(row.above ? int64_t(parents.size()) - row.above : kNone);
        rules.push_back(row.rule), entries.push_back(row.entry), logits.push_back(row.logit);
      }
    }
    return nb::make_tuple(array_of(std::move(parents)), array_of(std::move(rules)),
                          array_of(std::move(entries)), array_of(std::move(logits)),
                          array_of(std::move(owners)));
  }

  // Each text's score and tree. Making the objects is most of the work, so one thread does it all.
  nb::list trees(nb::handle texts) {
    nb::list found;
    parse(Batch(texts), kKeepingGil, true, [&](Worker& worker, size_t, size_t) {
      found.append(nb::make_tuple(worker.tree.score, node_object(worker.tree, worker.tree.root())));
    });
    return found;
  }

  // Labels, both probabilities, and a tuple of arrays for each column that is wanted, or else None.
  nb::list columns(nb::handle texts, const Wanted& wanted, std::optional<double> band, size_t threads) {
    const Batch batch(texts);
    std::vector<uint8_t> labels(batch.size());
    std::vector<double> p_positive(batch.size()), p_neutral(batch.size());
    std::vector<Columns> blocks = borrow(columns_, batch.blocks());
    const bool is_asked = std::count(wanted.begin(), wanted.end(), true);
    parse(batch, threads, is_asked || grammar_.three_classes, [&](Worker& worker, size_t block, size_t text) {
      Verdict& verdict = worker.verdict;
      verdict.decide(batch.text(text), band);
      labels[text] = verdict.label;
      p_positive[text] = sigmoid(worker.tree.logit()),
      p_neutral[text] = verdict.neutrality(worker.tree.nodes[0]);
      if (is_asked) worker.columns.write(wanted, blocks[block]);
    });
    nb::list found;
    found.append(array_of(std::move(labels)));
    found.append(array_of(std::move(p_positive))), found.append(array_of(std::move(p_neutral)));
    for (size_t name = 0; name < kColumns; ++name)
      found.append(wanted[name] ? joined(blocks, name) : nb::none());
    if (blocks.size() <= kKeptBlocks) columns_ = std::move(blocks);
    return found;
  }

  // JSON Lines, as the bytes of each block. A line is its text's opening, and then the verdict.
  nb::list json_lines(nb::handle texts, const std::vector<std::string>& openings, std::optional<double> band,
                      size_t threads) {
    const Batch batch(texts);
    require(openings.size() == batch.size(), "the texts and the openings differ in number");
    std::vector<Buffer> blocks = borrow(buffers_, batch.blocks());
    parse(batch, threads, true, [&](Worker& worker, size_t block, size_t text) {
      worker.verdict.decide(batch.text(text), band);
      worker.reason.clear(), worker.columns.write_reason(worker.reason);
      worker.json.write(worker.reason.view(), blocks[block] << openings[text]);
    });
    nb::list found;
    for (Buffer& block : blocks) found.append(nb::bytes(block.view().data(), block.size())), block.clear();
    buffers_ = std::move(blocks);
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

  // Their trees. `offsets` has the first character and the end of each of `words`.
  nb::list piece_trees(Input<int32_t> words, Input<int64_t> starts, Input<int64_t> lengths,
                       Input<int32_t> offsets) {
    require(offsets.size() == 2 * words.size(), "the tokens and their offsets differ in number");
    const auto tree = std::make_unique<Tree>(grammar_);
    nb::list found;
    each_piece(words, starts, lengths, [&](Token* tokens, size_t start, size_t length) {
      require(length > 0, "no such piece");
      for (size_t at = 0; at < length; ++at) {
        tokens[at].start = offsets(2 * (start + at)), tokens[at].end = offsets(2 * (start + at) + 1);
      }
      tree->parse({tokens, length}, 0, true);
      found.append(node_object(*tree, 1));
    });
    return found;
  }

 private:
  static constexpr size_t kKeepingGil = 0, kKeptBlocks = 128;

  // One thread's memory.
  struct Worker {
    explicit Worker(const Engine& engine)
        : reader(engine.grammar_.vocabulary, engine.rewrite_, engine.locator_, engine.describe_),
          verdict(engine.grammar_),
          columns(verdict),
          json(engine.grammar_, verdict) {}

    Reader reader;
    Verdict verdict;
    Tree& tree = verdict.tree;
    ColumnWriter columns;
    JsonWriter json;
    Buffer reason;
  };

  // Fresh memory would cost more than the writing does, so each call takes what the last one left.
  template <class Block>
  static std::vector<Block> borrow(std::vector<Block>& kept, size_t size) {
    std::vector<Block> blocks = std::exchange(kept, std::vector<Block>());
    blocks.resize(size);
    return blocks;
  }

  // The offsets and the bytes of one column's strings, then the other arrays of `Drivers`. It empties them.
  static nb::object joined(std::vector<Columns>& blocks, size_t name) {
    size_t size = 0;
    for (const Columns& block : blocks) size += block[name].data.size();
    const nb::object data = nb::steal(PyBytes_FromStringAndSize(nullptr, Py_ssize_t(size)));
    if (!data) throw nb::python_error();
    Column all;
    all.ends = all.bounds = {0};
    const auto extend = [](auto& values, const auto& more) {
      values.insert(values.end(), more.begin(), more.end());
    };
    for (Columns& block : blocks) {
      Column& own = block[name];
      const int64_t bytes = all.ends.back(), strings = all.bounds.back();
      std::copy_n(own.data.view().data(), own.data.size(), PyBytes_AS_STRING(data.ptr()) + bytes);
      for (const int64_t end : own.ends) all.ends.push_back(bytes + end);
      for (const int64_t bound : own.bounds) all.bounds.push_back(strings + bound);
      extend(all.first, own.first), extend(all.last, own.last), extend(all.weights, own.weights);
      own.clear();
    }
    return nb::make_tuple(array_of(std::move(all.ends)), data, array_of(std::move(all.bounds)),
                          array_of(std::move(all.first)), array_of(std::move(all.last)),
                          array_of(std::move(all.weights)));
  }

  // Calls `use(tokens, start, length)` for each piece. The tokens have no roles, so nothing cuts it again.
  template <class Use>
  void each_piece(const Input<int32_t>& words, const Input<int64_t>& starts, const Input<int64_t>& lengths,
                  Use&& use) const {
    require(starts.size() == lengths.size(), "the starts and the lengths differ in number");
    for (size_t piece = 0; piece < starts.size(); ++piece) {
      const size_t start = size_t(starts(piece)), length = size_t(lengths(piece));
      require(length <= kMaxPiece && start <= words.size() && start + length <= words.size(),
              "no such piece");
      Token tokens[kMaxPiece];
      for (size_t at = 0; at < length; ++at) {
        require(size_t(words(start + at)) < grammar_.words.size(), "a token is not in the vocabulary");
        tokens[at] = {words(start + at) << kRoleBits, 0, 0};
      }
      use(tokens, start, length);
    }
  }

  // Calls `use(worker, block, text)` when `worker.tree` is that text's.
  template <class Use>
  void parse(const Batch& batch, size_t threads, bool trace, Use&& use) {
    std::vector<std::unique_ptr<Worker>> workers(std::max<size_t>(1, std::min(threads, batch.blocks())));
    for (auto& worker : workers) {
      if (idle_.empty()) idle_.push_back(std::make_unique<Worker>(*this));
      worker = std::move(idle_.back());
      idle_.pop_back();
    }
    const auto work = [&] {
      in_parallel(batch.blocks(), workers.size(), [&](size_t thread, size_t block) {
        Worker& worker = *workers[thread];
        const Span<String> strings = batch.block(block);
        worker.reader.read(strings);
        for (size_t at = 0; at < strings.size; ++at) {
          worker.tree.parse(worker.reader.tokens(at), strings[at].text.size, trace);
          use(worker, block, batch.first(block) + at);
        }
      });
    };
    threads == kKeepingGil || batch.is_brief() ? work() : without_gil(work);
    for (auto& worker : workers) idle_.push_back(std::move(worker));
  }

  nb::object optional(double subjectivity) const {
    return grammar_.three_classes ? nb::object(nb::float_(subjectivity)) : nb::none();
  }

  static nb::str string_of(std::string_view text) { return nb::str(text.data(), text.size()); }

  static nb::tuple tuple_of(const std::vector<double>& values) {
    if (values.empty()) return {};
    nb::list listed;
    for (const double value : values) listed.append(value);
    return nb::tuple(listed);
  }

  nb::object node_object(const Tree& tree, size_t place) const {
    const Node& node = tree.nodes[place];
    nb::list children;
    for (size_t child = place + 1; child < node.next; child = tree.nodes[child].next) {
      children.append(node_object(tree, child));
    }
    const std::string name = tree.name(node);
    nb::object made;
    or_park([&] {
      made = node_(tree.start(node), tree.end(node), string_of(tree.kind(node)), node.logit,
                   name.empty() ? nb::none() : nb::object(string_of(name)), nb::tuple(children),
                   tuple_of(tree.coefficients(node)), optional(node.subjectivity),
                   tuple_of(tree.subjectivity_coefficients(node)));
    });
    return made;
  }

  const Grammar& grammar_;
  nb::object rewrite_, locator_, describe_, node_;
  // Kept between calls for their buffers and caches. They are taken and returned only under the GIL.
  std::vector<std::unique_ptr<Worker>> idle_;
  std::vector<Buffer> buffers_;
  std::vector<Columns> columns_;
};

}  // namespace jaxparse

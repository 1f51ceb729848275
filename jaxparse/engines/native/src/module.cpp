// The extension module. Only the Python files beside this folder call it.
#include <nanobind/stl/array.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "csv.h"
#include "engine.h"

namespace jaxparse {

using Floats = Input<float>;
using Bytes = Input<uint8_t>;
using Numbers = Input<int32_t>;

}  // namespace jaxparse

NB_MODULE(_core, module) {
  using namespace jaxparse;
  using namespace nb::literals;
  // A parser in a module's globals may rightly outlive the interpreter.
  nb::set_leak_warnings(false);

  nb::class_<Grammar>(module, "Grammar")
      .def("__init__",
           [](Grammar* self, nb::bytes words, const Language::Tables& language, Numbers parents,
              Numbers lasts) {
             new (self)
                 Grammar(Vocabulary({words.c_str(), words.size()}, language), span(parents), span(lasts));
           })
      .def("set_fragments",
           [](Grammar& self, Bytes is_entry, Floats logits, Floats scores, Floats subjectivity,
              const std::vector<int32_t>& overridden) {
             self.set_fragments(span(is_entry), span(logits), span(scores), span(subjectivity), overridden);
           })
      .def("set_words",
           [](Grammar& self, Bytes classes, Bytes opens, Floats denials, Floats boundaries) {
             self.set_words(span(classes), span(opens), span(denials), span(boundaries));
           })
      .def("set_phrases", [](Grammar& self, Input<int8_t> vectors, Input<int16_t> output,
                             float threshold) { self.set_phrases(span(vectors), span(output), threshold); })
      .def("set_clause_words",
           [](Grammar& self, const ClauseWords::Table& table) { self.clause_words = ClauseWords(table); })
      .def("add_pattern", &Grammar::add_pattern)
      .def("add_rule", &Grammar::add_rule)
      .def("set_decoding", &Grammar::set_decoding);

  nb::class_<Engine>(module, "Engine")
      .def(nb::init<const Grammar&, nb::object, nb::object, nb::object, nb::object>(), nb::keep_alive<1, 2>())
      .def("read", &Engine::read)
      .def("verdicts", &Engine::verdicts)
      .def("derivations", &Engine::derivations)
      .def("trees", &Engine::trees, "texts"_a, "table"_a.none())
      .def("columns", &Engine::columns, "texts"_a, "table"_a.none(), "wanted"_a, "wants_mixed"_a,
           "band"_a.none(), "threads"_a)
      .def("json_lines", &Engine::json_lines, "texts"_a, "table"_a.none(), "openings"_a, "band"_a.none(),
           "threads"_a)
      .def("piece_logits", &Engine::piece_logits)
      .def("piece_widths", &Engine::piece_widths)
      .def("piece_trees", &Engine::piece_trees);

  bind_tables(module);
}

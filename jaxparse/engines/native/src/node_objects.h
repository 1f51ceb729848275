// A tree as the `Node` objects of trees/nodes.py. engines/nodes.py is the definition. It needs the GIL.
#pragma once

#include <nanobind/nanobind.h>

#include <string>
#include <vector>

#include "gil.h"
#include "tree.h"

namespace jaxparse {

namespace nb = nanobind;

class NodeObjects {
 public:
  NodeObjects(const Grammar& grammar, nb::object node_class) : grammar_(grammar), node_class_(node_class) {}

  nb::object make(const Tree& tree, const Node& node) const {
    nb::list children;
    for (const Node& child : tree.children(node)) children.append(make(tree, child));
    const std::string name = tree.name(node);
    const nb::object rule = name.empty() ? nb::none() : nb::object(string_of(name));
    const nb::object subjectivity =
        grammar_.three_classes ? nb::object(nb::float_(node.subjectivity)) : nb::none();
    nb::object made;
    or_park([&] {
      made = node_class_(tree.start(node), tree.end(node), string_of(tree.kind(node)), node.logit, rule,
                         nb::tuple(children), tuple_of(tree.coefficients(node)), subjectivity,
                         tuple_of(tree.subjectivity_coefficients(node)));
    });
    return made;
  }

 private:
  static nb::str string_of(std::string_view text) { return nb::str(text.data(), text.size()); }

  static nb::tuple tuple_of(const std::vector<double>& values) {
    if (values.empty()) return {};
    nb::list listed;
    for (const double value : values) listed.append(value);
    return nb::tuple(listed);
  }

  const Grammar& grammar_;
  nb::object node_class_;
};

}  // namespace jaxparse

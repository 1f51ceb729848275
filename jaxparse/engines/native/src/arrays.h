// NumPy arrays, in and out.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include <utility>
#include <vector>

#include "require.h"

namespace jaxparse {

namespace nb = nanobind;

template <class Value>
using Input = nb::ndarray<const Value, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

template <class Value>
Span<Value> span(const Input<Value>& array) {
  return {array.data(), array.size()};
}

// The array takes the vector's memory over.
template <class Value>
nb::object array_of(std::vector<Value> values) {
  auto* held = new std::vector<Value>(std::move(values));
  const nb::capsule owner(held, [](void* data) noexcept { delete static_cast<std::vector<Value>*>(data); });
  return nb::ndarray<nb::numpy, Value>(held->data(), {held->size()}, owner).cast();
}

// One field of all the blocks, end to end.
template <class Block, class Value>
nb::object joined_array(const std::vector<Block>& blocks, std::vector<Value> Block::* field) {
  size_t size = 0;
  for (const Block& block : blocks) size += (block.*field).size();
  std::vector<Value> all;
  all.reserve(size);
  for (const Block& block : blocks) all.insert(all.end(), (block.*field).begin(), (block.*field).end());
  return array_of(std::move(all));
}

}  // namespace jaxparse
